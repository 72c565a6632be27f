"""The uncertainty budget of each measured point, propagated by GTC, and the verdict that rests on it."""

import math
from statistics import fmean

import numpy as np
from GTC import component, uncertainty, ureal

from virialab.analysis.calibration.evaluation import RECTANGLE, fit_calibration, unmeasured_lag
from virialab.analysis.calibration.reference import Number, influences, reference_pressure
from virialab.analysis.calibration.series import observe
from virialab.analysis.fitting import Array
from virialab.records.calibration import Calibration, CalibrationPoint, CalibrationRun, Comparison


def _gauge_influences(
    run: CalibrationRun, calibration: Calibration, point: CalibrationPoint, weights: Array
) -> dict[str, float]:
    """`weights` average the point's comparisons."""
    widths = {
        "resolution": run.plan.resolution,
        "zero deviation": calibration.zero_deviation,
        "repeatability": point.repeatability,
        "reproducibility": point.reproducibility,
        "hysteresis": point.hysteresis,
    }
    found = {name: RECTANGLE * width for name, width in widths.items() if width is not None}
    if point.hysteresis is None:
        found["hysteresis"] = float(unmeasured_lag(run, np.array(point.reading / calibration.scale)))
    averaging = float(weights @ weights)
    if point.repeatability is not None:
        # Two readings can agree by chance, so no point counts as steadier than all of them together show.
        pooled = fmean(p.repeatability**2 / 2 for p in calibration.points if p.repeatability is not None)
        found["pooled repeatability"] = math.sqrt(max(pooled * averaging - found["repeatability"] ** 2, 0.0))
    elif calibration.fit:  # no series was repeated, so the curve must tell
        found["scatter of the readings"] = calibration.fit.scatter * math.sqrt(averaging + bool(run.zeros))
    return found


def certify(run: CalibrationRun) -> Calibration:
    """The whole evaluation, as a certificate states it."""
    calibration, seen = fit_calibration(run), observe(run)
    stated = influences(run.piston) if run.piston else dict.fromkeys(seen.reference_effects, 1.0)
    shared = {name: ureal(0.0, u, label=name) for name, u in stated.items() if u}

    def reference(comparison: Comparison) -> Number:
        if run.piston:
            return reference_pressure(run.piston, comparison.load, comparison.conditions, shared)
        return comparison.reference + comparison.u_reference * shared.get("reference", 0.0)

    points = []
    for point, members in zip(calibration.points, seen.members, strict=True):
        weights = seen.mean_weights(members)
        of_gauge = _gauge_influences(run, calibration, point, weights)
        own = {name: ureal(0.0, u, label=name) for name, u in of_gauge.items() if u}
        weighted = zip(weights.tolist(), members, strict=True)
        true = sum(weight * reference(run.comparisons[index]) for weight, index in weighted)
        correction = true - point.reading - sum(own.values())
        budget = {name: float(component(correction, error)) for name, error in (shared | own).items()}
        measured = {"U_measured": 2 * float(uncertainty(correction)), "budget_measured": budget}
        points.append(point.model_copy(update=measured))

    changes: dict[str, object] = {"points": tuple(points)}
    if (tolerance := calibration.tolerance) is not None:
        changes["passed"] = all(point.is_within(tolerance) for point in points)
    return calibration.model_copy(update=changes)
