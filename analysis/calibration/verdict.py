"""Whether a gauge meets its tolerance, in words: the verdict, the rule that gave it, and its risk."""

from statistics import NormalDist

from virialab.records.calibration import Calibration, CalibrationPoint

_RULES = {
    "guarded": "Guarded acceptance: a point passes if |correction| + U is within the tolerance. The chance that "
    "a point which passes is out of tolerance is then 2.3 % at most.",
    "simple": "Simple acceptance: a point passes if |correction| is within the tolerance. The chance that a "
    "point which passes is out of tolerance may then reach 50 %.",
}


def chance_outside(point: CalibrationPoint, tolerance: float) -> float:
    """That the true correction lies beyond the tolerance, if its error is normal."""
    true = NormalDist(point.correction, max(point.U_measured / 2, 1e-30))
    return true.cdf(-tolerance) + 1 - true.cdf(tolerance)


def decision_rule(calibration: Calibration) -> str:
    """Empty where no tolerance was judged."""
    if calibration.passed is None or (tolerance := calibration.tolerance) is None:
        return ""
    risk = max(chance_outside(point, tolerance) for point in calibration.points)
    size = "below 0.01" if risk < 1e-4 else f"{100 * risk:.2g}"
    return (
        _RULES[calibration.decision_rule] + f" Here it is {size} % at the worst point." * calibration.passed
    )


def verdict(calibration: Calibration) -> str:
    """Empty where no tolerance was judged."""
    if calibration.passed is None or (tolerance := calibration.tolerance) is None:
        return ""
    limit, points, rule = (
        f"the tolerance of ±{calibration.shown(tolerance)}",
        calibration.points,
        calibration.decision_rule,
    )
    if calibration.passed:
        spare = ", with U to spare" * (rule == "guarded")
        lacking = " This takes the reference as exact." * (not calibration.includes_reference)
        return f"PASS: at every point the uncorrected gauge is within {limit}{spare}.{lacking}"
    failing = [point for point in points if not point.is_within(tolerance, rule)]
    close = sum(abs(point.correction) <= tolerance for point in failing)
    because = f" ({close} only because of U)" if close else ""
    return (
        f"FAIL: at {len(failing)} of {len(points)} points{because} the uncorrected gauge cannot be shown to be "
        f"within {limit}. The correction holds all the same."
    )
