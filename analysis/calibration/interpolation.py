"""The calibration that a gauge had on a day between two of its calibrations."""

import datetime
import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from virialab.analysis.calibration.drift import DRIFTED, on_scale_of
from virialab.analysis.calibration.history import INTERPOLATED, day_number, in_order
from virialab.analysis.calibration.sharing import own_covariance, shared_effects
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration


def _bracket(history: list[Calibration], day: datetime.date) -> tuple[Calibration, Calibration]:
    for before, after in pairwise(history):
        if before.date <= day.isoformat() <= after.date and before.date < after.date:
            if after.adjusted:
                raise InputError(
                    f"The gauge was adjusted between {before.date} and {after.date}, and not measured just before "
                    f"that, so nothing says how it had drifted by {day}"
                )
            return on_scale_of(before, after), after
    dates = ", ".join(each.date for each in history)
    raise InputError(
        f"{day} is not between two of the calibrations, which are of {dates}; none is extrapolated"
    )


def _rescaling(calibration: Calibration, scale: float, size: int) -> Array:
    """The matrix that takes its coefficients to `size` of them, in powers of reading / `scale`."""
    own = len(calibration.coefficients)
    return np.asarray(np.eye(size, own) * (scale / calibration.scale) ** np.arange(own))


def interpolate(calibrations: Iterable[Calibration], day: datetime.date) -> Calibration:
    """The curves on either side of `day`, weighted by nearness in time.

    The gauge may have moved in one step at any time between them, so the covariance allows for that.
    """
    before, after = _bracket(in_order(calibrations), day)
    lowest, highest = (
        max(before.valid_range[0], after.valid_range[0]),
        min(before.valid_range[1], after.valid_range[1]),
    )
    if lowest >= highest or before.of_raw_readings != after.of_raw_readings:
        raise InputError(f"The calibrations of {before.date} and {after.date} are not of the same readings")
    later = (day.toordinal() - day_number(before.date)) / (day_number(after.date) - day_number(before.date))
    size, weighted = (
        max(len(before.coefficients), len(after.coefficients)),
        ((1 - later, before), (later, after)),
    )
    curves, covariance, shared = [], np.zeros((size, size)), dict[str, Array]()
    for weight, each in weighted:
        rescaling = _rescaling(each, after.scale, size)
        curves.append(rescaling @ each.coefficients)
        covariance += weight**2 * rescaling @ own_covariance(each) @ rescaling.T
        for key, effect in shared_effects(each).items():
            shared[key] = shared.get(key, 0.0) + weight * rescaling @ effect
    change = curves[1] - curves[0]
    for effect in (math.sqrt(later * (1 - later)) * change, *shared.values()):
        covariance += np.outer(effect, effect)
    loops = [each.hysteresis for each in (before, after) if each.hysteresis]
    return Calibration(
        gauge=after.gauge,
        date=day.isoformat(),
        due=after.date,
        valid_range=(lowest, highest),
        scale=after.scale,
        coefficients=(curves[0] + later * change).tolist(),
        covariance=covariance.tolist(),
        shared={key: effect.tolist() for key, effect in shared.items()},
        includes_reference=before.includes_reference and after.includes_reference,
        hysteresis=max(loops, key=lambda loop: math.hypot(loop.value, loop.u), default=None),
        u_structure=sum(weight * each.u_structure for weight, each in weighted),
        unit=after.unit,
        mode=after.mode,
        per_count=after.per_count,
        of_raw_readings=after.of_raw_readings,
        simulated=before.simulated or after.simulated,
        remarks=(f"{INTERPOLATED} {day} between the calibrations of {before.date} and {after.date}.",),
        # The drift is what the interpolation corrects.
        warnings=tuple(w for each in (before, after) for w in each.warnings if not w.startswith(DRIFTED)),
    )
