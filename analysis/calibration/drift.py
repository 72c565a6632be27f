"""How far a gauge has moved since an earlier calibration."""

import math
from typing import NamedTuple

import numpy as np

from virialab.analysis.calibration.sharing import joint_errors
from virialab.analysis.calibration.uncertainty import correction
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration

# Standard uncertainties. With 2, one of the many points of a steady gauge would too often stand out.
_SIGNIFICANT = 3.0
# A stored warning is known as that of drift only by this start, so it is part of the format.
DRIFTED = "The gauge has drifted"


def check_comparable(calibration: Calibration, previous: Calibration) -> None:
    """Raises InputError unless both are of one gauge, and of the same kind of reading."""
    if not (previous.is_of(calibration.gauge) or calibration.is_of(previous.gauge)):
        problem = f"is of the gauge {previous.gauge!r}, not {calibration.gauge!r}"
    elif previous.mode != calibration.mode:
        problem = f"is of {previous.mode} pressures, not {calibration.mode} ones"
    elif (previous.per_count is None) != (calibration.per_count is None):
        problem = "is of readings in " + (
            "counts, not pressure" if previous.per_count else "pressure, not counts"
        )
    else:
        return
    raise InputError(f"The previous calibration, of {previous.date}, {problem}.")


def on_scale_of(calibration: Calibration, latest: Calibration) -> Calibration:
    """Return the same curve from counts to pressure, with the readings on the scale of `latest`."""
    if not (calibration.per_count and latest.per_count) or calibration.per_count == latest.per_count:
        return calibration
    ratio, coefficients = latest.per_count / calibration.per_count, calibration.pressure_coefficients
    coefficients[1] -= ratio * calibration.scale
    added = len(coefficients) - len(calibration.coefficients)
    return calibration.model_copy(
        update={
            "per_count": latest.per_count,
            "scale": ratio * calibration.scale,
            "valid_range": tuple(ratio * end for end in calibration.valid_range),
            "coefficients": tuple(coefficients),
            "covariance": tuple(map(tuple, np.pad(calibration.covariance, (0, added)).tolist())),
            "shared": {key: (*effect, *[0.0] * added) for key, effect in calibration.shared.items()},
        }
    )


class CurveChange(NamedTuple):
    """How a gauge's curve has moved at each reading, and the standard uncertainty of that."""

    sizes: Array
    spreads: Array
    is_significant: bool


def change_between(before: Calibration, after: Calibration, readings: list[float]) -> CurveChange:
    """Compare two curves. What they share, such as one piston's area, cancels and is not in the uncertainty."""
    sizes = correction(after, readings) - correction(before, readings)
    earlier, later = joint_errors([before, after], readings)
    errors = later - earlier
    spreads = np.linalg.norm(errors, axis=1)
    # A doubtful zero moves every point alike, and must not hide a change of span.
    of_span = abs(sizes[-1] - sizes[0]) > _SIGNIFICANT * np.linalg.norm(errors[-1] - errors[0])
    return CurveChange(sizes, spreads, bool(of_span or (abs(sizes) > _SIGNIFICANT * spreads).any()))


def with_drift(calibration: Calibration, previous: Calibration) -> Calibration:
    """Return `calibration` with each point's drift since `previous`, and a warning if that is significant."""
    check_comparable(calibration, previous)
    if previous.date > calibration.date:
        raise InputError(f"The previous calibration, of {previous.date}, is later than this one.")
    previous = on_scale_of(previous, calibration)
    changes: dict[str, object] = {"previous_date": previous.date}
    readings = [point.reading for point in calibration.points if previous.covers(point.reading)]
    if calibration.adjusted or not readings:
        remark = (
            f"The gauge was adjusted after its calibration of {previous.date}, so its drift since then is not known."
            if calibration.adjusted
            else "The previous calibration covers none of these points."
        )
        return calibration.model_copy(update=changes | {"remarks": (*calibration.remarks, remark)})

    drifts, spreads, is_significant = change_between(previous, calibration, readings)
    by_reading = {
        reading: {"drift": float(drift), "U_drift": 2 * float(u)}
        for reading, drift, u in zip(readings, drifts, spreads, strict=True)
    }
    changes["points"] = tuple(p.model_copy(update=by_reading.get(p.reading)) for p in calibration.points)
    if is_significant:
        worst = int(np.argmax(abs(drifts)))
        size = abs(float(drifts[worst]))
        warning = (
            f"{DRIFTED} since {previous.date}, by {calibration.shown(size, 2)} at "
            f"{calibration.shown(readings[worst])}, which the two calibrations' uncertainty does not explain."
        )
        changes["warnings"] = (*calibration.warnings, warning)
        changes["u_drift"] = max(calibration.u_drift, size / calibration.scale / math.sqrt(3))
    return calibration.model_copy(update=changes)
