"""Whether a gauge meets its tolerance, in words: the verdict, the rule that gave it, and its risk."""

from statistics import NormalDist, fmean

from virialab.records.calibration import Calibration, CalibrationPoint

_RULES = {
    "guarded": "Guarded acceptance: a point passes if |correction| + U is within the tolerance. The chance that "
    "a point which passes is out of tolerance is then 2.3 % at most for each limit.",
    "simple": "Simple acceptance: a point passes if |correction|, plus half of any hysteresis, is within the "
    "tolerance. The chance that a point which passes is out of tolerance may then reach 50 % for each limit.",
}


def chance_outside(point: CalibrationPoint, tolerance: float) -> float:
    """That the true correction lies beyond the tolerance, if its error is normal."""
    true = NormalDist(point.correction, max(point.U_measured / 2, 1e-30))
    return true.cdf(-tolerance) + 1 - true.cdf(tolerance)


def decision_rule(calibration: Calibration) -> str:
    """Empty where no tolerance was judged."""
    if calibration.passed is None or calibration.tolerance is None:
        return ""
    risk = max(chance_outside(point, calibration.tolerance_at(point.reading)) for point in calibration.points)
    size = "below 0.01" if risk < 1e-4 else f"{100 * risk:.2g}"
    return (
        _RULES[calibration.decision_rule] + f" Here it is {size} % at the worst point." * calibration.passed
    )


def _as_shown(calibration: Calibration) -> str:
    """Empty unless a pass rests on taking off the zero, which not every user of the gauge can do."""
    if not calibration.zeros:
        return ""
    zero = fmean(calibration.zeros.values()) - (calibration.at_zero.value if calibration.at_zero else 0.0)
    shown = (point.model_copy(update={"correction": point.correction - zero}) for point in calibration.points)
    if all(map(calibration.passes, shown)):
        return ""
    return f" As shown, with its zero of {calibration.shown(zero, 2)} left in, it does not pass."


def verdict(calibration: Calibration, *, is_in_use: bool = True) -> str:
    """Empty where no tolerance was judged. The correction of a gauge as found is not in use."""
    if calibration.passed is None or (tolerance := calibration.tolerance) is None:
        return ""
    written, points, rule = calibration.specification, calibration.points, calibration.decision_rule
    limit = f"the tolerance of {written.text if written else f'±{calibration.shown(tolerance)}'}"
    if calibration.passed:
        spare = ", with U to spare" * (rule == "guarded")
        lacking = " This takes the reference as exact." * (not calibration.includes_reference)
        gauge = "the uncorrected gauge" + ", once zeroed," * any(calibration.zeros.values())
        return f"PASS: at every point {gauge} is within {limit}{spare}.{_as_shown(calibration)}{lacking}"
    failing = [point for point in points if not calibration.passes(point)]
    close = sum(abs(point.correction) <= calibration.tolerance_at(point.reading) for point in failing)
    because = f" ({close} only because of {'U' if rule == 'guarded' else 'hysteresis'})" if close else ""
    return (
        f"FAIL: at {len(failing)} of {len(points)} points{because} the uncorrected gauge cannot be shown to be "
        f"within {limit}.{' The correction holds all the same.' * is_in_use}"
    )
