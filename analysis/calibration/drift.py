"""How far a gauge has moved since an earlier calibration."""

import math

import numpy as np

from virialab.analysis.calibration.sharing import joint_errors
from virialab.analysis.calibration.uncertainty import correction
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
    else:
        return
    raise InputError(f"The previous calibration, of {previous.date}, {problem}.")


def with_drift(calibration: Calibration, previous: Calibration) -> Calibration:
    """What the two calibrations share, such as one piston's area, cancels in the drift and is not in its U."""
    check_comparable(calibration, previous)
    if previous.date > calibration.date:
        raise InputError(f"The previous calibration, of {previous.date}, is later than this one.")
    changes: dict[str, object] = {"previous_date": previous.date}
    readings = [point.reading for point in calibration.points if previous.covers(point.reading)]
    if not readings:
        changes["remarks"] = (*calibration.remarks, "The previous calibration covers none of these points.")
        return calibration.model_copy(update=changes)

    drifts = correction(calibration, readings) - correction(previous, readings)
    before, after = joint_errors([previous, calibration], readings)
    errors = after - before
    spreads = np.linalg.norm(errors, axis=1)
    found = {
        reading: {"drift": float(drift), "U_drift": 2 * float(u)}
        for reading, drift, u in zip(readings, drifts, spreads, strict=True)
    }
    changes["points"] = tuple(p.model_copy(update=found.get(p.reading)) for p in calibration.points)
    # A doubtful zero moves every point alike, and must not hide a change of span.
    of_span = abs(drifts[-1] - drifts[0]) > _SIGNIFICANT * np.linalg.norm(errors[-1] - errors[0])
    if of_span or (abs(drifts) > _SIGNIFICANT * spreads).any():
        worst = int(np.argmax(abs(drifts)))
        size = abs(float(drifts[worst]))
        warning = (
            f"{DRIFTED} since {previous.date}, by {calibration.shown(size, 2)} at "
            f"{calibration.shown(readings[worst])}, which the two calibrations' uncertainty does not explain."
        )
        changes["warnings"] = (*calibration.warnings, warning)
        changes["u_drift"] = max(calibration.u_drift, size / calibration.scale / math.sqrt(3))
    return calibration.model_copy(update=changes)
