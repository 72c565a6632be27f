"""The uncertainty budget of each measured point, propagated by GTC, and the verdict that rests on it."""

import datetime
import math

import numpy as np
from GTC import component, uncertainty, ureal

from virialab.analysis.calibration.curve import ROUNDING, fit_curve
from virialab.analysis.calibration.evaluation import RECTANGLE, fit_calibration, unmeasured_lag
from virialab.analysis.calibration.history import trend_of
from virialab.analysis.calibration.reference import Real, influences, reference_pressure
from virialab.analysis.calibration.residuals import Scatter, split_scatter
from virialab.analysis.calibration.series import observe
from virialab.analysis.calibration.uncertainty import expanded_in_use
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration, CalibrationPoint
from virialab.records.calibration_run import CalibrationRun


def _gauge_influences(
    run: CalibrationRun, calibration: Calibration, point: CalibrationPoint, of_scatter: float
) -> dict[str, float]:
    """`of_scatter` is the variance that the scatter of all the readings gives this point."""
    widths = {
        "resolution": run.resolution,
        "zero deviation": calibration.zero_deviation,
        "repeatability": point.repeatability,
        "reproducibility": point.reproducibility,
        "hysteresis": point.hysteresis,
    }
    found = {name: RECTANGLE * width for name, width in widths.items() if width is not None}
    # Each width holds scatter, but a few readings can agree by chance. So the rest of it is added.
    found["scatter of the readings"] = math.sqrt(max(of_scatter - sum(u**2 for u in found.values()), 0.0))
    if point.hysteresis is None:
        found["hysteresis"] = float(unmeasured_lag(run, np.array(point.reading / calibration.scale)))
    return found


def _variance_of_mean(run: CalibrationRun, scatter: Scatter, weights: Array, zeroed_by: Array) -> float:
    """Of the mean that `weights` take of a point's comparisons, each less its zero."""
    noise = scatter.noise
    if scatter.structure and len(weights) == 1:  # without a repeat, the two are not surely told apart
        noise = math.hypot(noise, scatter.structure.u)
    averaging = float(weights @ weights + np.sum((weights @ zeroed_by) ** 2))
    roundings = 1 + (bool(run.zeros) and not run.tared)
    return (scatter.widening * noise) ** 2 * averaging + roundings * scatter.rounding**2


def _judged(run: CalibrationRun, calibration: Calibration) -> Calibration:
    """Return one state of the gauge with the budget of each measured point, and its verdict."""
    seen = observe(run)
    scatter = split_scatter(seen, fit_curve(seen, run.plan.degree), run.resolution)
    stated = influences(run.piston) if run.piston else dict.fromkeys(seen.reference_effects, 1.0)
    stated |= dict.fromkeys(seen.gauge_effects, 1.0)
    shared = {name: ureal(0.0, u, label=name) for name, u in stated.items() if u}

    def moved_by(effects: dict[str, Array], index: int) -> Real:
        return sum(float(effect[index]) * shared[name] for name, effect in effects.items())

    def reference(index: int) -> Real:
        taken = run.comparisons[index]
        if run.piston:
            return reference_pressure(run.piston, taken.weight, taken.conditions, shared, mode=run.mode)
        return taken.reference + moved_by(seen.reference_effects, index)

    points = []
    for point, members in zip(calibration.points, seen.members, strict=True):
        weights = seen.mean_weights(members)
        of_scatter = _variance_of_mean(run, scatter, weights, seen.zeroed_by[members])
        of_gauge = _gauge_influences(run, calibration, point, of_scatter)
        own = {name: ureal(0.0, u, label=name) for name, u in of_gauge.items() if u}
        weighted = zip(weights.tolist(), members, strict=True)
        true = sum(
            weight * (reference(index) - moved_by(seen.gauge_effects, index)) for weight, index in weighted
        )
        correction = true - point.reading - sum(own.values())
        budget = {name: float(component(correction, error)) for name, error in (shared | own).items()}
        measured = {"U_measured": 2 * float(uncertainty(correction)), "budget_measured": budget}
        limit = {"tolerance": calibration.tolerance_at(point.reading) or None}
        points.append(point.model_copy(update=measured | limit))

    if min(min(point.U, point.U_measured) for point in points) < ROUNDING * calibration.scale:
        raise InputError(
            f"{run.source.file}: the readings show neither scatter nor the display's last digit, so U would be "
            'zero. State the resolution, as in --resolution "0.1 kPa"'
        )
    changes: dict[str, object] = {"points": tuple(points)}
    if run.plan.tolerance is not None:
        passed = calibration.tolerance is None or all(map(calibration.passes, points))
        lacks_digit = calibration.tolerance is None or (run.on_marks and not run.plan.resolution)
        if passed and lacks_digit:  # a failure stands, whatever U lacks
            changes["remarks"] = (*calibration.remarks, "No verdict is given until the resolution is stated.")
        else:
            changes["passed"] = passed
    return calibration.model_copy(update=changes)


def certify(run: CalibrationRun) -> Calibration:
    """The whole evaluation, as a certificate states it."""
    calibration = fit_calibration(run, _judged)
    in_use = expanded_in_use(calibration, [point.reading for point in calibration.points]).tolist()
    points = zip(calibration.points, in_use, strict=True)
    return calibration.model_copy(
        update={
            "points": tuple(point.model_copy(update={"U_in_use": expanded}) for point, expanded in points),
            "issued": max(datetime.date.today().isoformat(), calibration.date),
            "trend": trend_of([*calibration.earlier, *calibration.states.values()]),
        }
    )
