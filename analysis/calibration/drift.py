"""How far a gauge has moved since an earlier calibration."""

import math

import numpy as np

from virialab.analysis.calibration.uncertainty import correction, curve_errors
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration, CalibrationPoint


def with_drift(calibration: Calibration, previous: Calibration) -> Calibration:
    """The two calibrations count as independent, which overstates U where they share a tester."""
    if not (previous.is_of(calibration.gauge) or calibration.is_of(previous.gauge)):
        problem = f"is of the gauge {previous.gauge!r}, not {calibration.gauge!r}"
        raise InputError(f"The previous calibration {problem}.")
    if previous.date > calibration.date:
        raise InputError(f"The previous calibration, of {previous.date}, is later than this one.")

    def compared(point: CalibrationPoint) -> CalibrationPoint:
        if not previous.covers(point.reading):
            return point
        drift = point.fitted - float(correction(previous, point.reading)[0])
        expanded = math.hypot(point.U, 2 * float(np.linalg.norm(curve_errors(previous, point.reading))))
        return point.model_copy(update={"drift": drift, "U_drift": expanded})

    points = tuple(map(compared, calibration.points))
    changes: dict[str, object] = {"points": points, "previous_date": previous.date}
    if all(point.drift is None for point in points):
        changes["remarks"] = (*calibration.remarks, "The previous calibration covers none of these points.")
    elif moved := [(abs(p.drift), p.reading) for p in points if p.drift and abs(p.drift) > (p.U_drift or 0)]:
        size, reading = max(moved)
        warning = (
            f"The gauge has drifted since {previous.date}, by {calibration.shown(size, 2)} at "
            f"{calibration.shown(reading)}, which is more than the two calibrations' uncertainty."
        )
        changes["warnings"] = (*calibration.warnings, warning)
        changes["u_drift"] = max(calibration.u_drift, size / calibration.scale / math.sqrt(3))
    return calibration.model_copy(update=changes)
