"""What the residuals hold: noise, structure that the curve does not follow, and single wrong points."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.special import fdtrc, ndtr, stdtr, stdtrit

from virialab.analysis.calibration.curve import ROUNDING, Curve
from virialab.analysis.calibration.series import Observations
from virialab.analysis.fitting import Array

# How often each test speaks up about a sound gauge.
_FALSE_ALARM = 0.005
_WITHIN_TWO_SIGMA = 0.97725


@dataclass(frozen=True)
class Structure:
    """Its standard deviation, and the readings between which the residuals stray furthest to one side."""

    u: float
    lowest: float
    highest: float


def scatter(seen: Observations, curve: Curve) -> float:
    """The standard deviation of one comparison. Each zero is as noisy, and shows partly in the residuals."""
    left = seen.zeroed_by - curve.basis @ (curve.fit.projection @ seen.zeroed_by)
    return math.sqrt(
        float(curve.fit.residuals @ curve.fit.residuals) / (curve.fit.dof + float(np.sum(left**2)))
    )


def _left(seen: Observations, curve: Curve, *columns: Array) -> tuple[float, int]:
    """The sum of squares that the curve, the zeros and `columns` leave, and its degrees of freedom."""
    basis = np.hstack([curve.basis, seen.zeroed_by, *columns])
    weights, _, rank, _ = np.linalg.lstsq(basis, curve.fit.residuals, rcond=1e-3 if columns else 1e-9)
    return float(np.sum((curve.fit.residuals - basis @ weights) ** 2)), len(basis) - int(rank)


def _repeated_misfit(seen: Observations, curve: Curve, resolution: float) -> float:
    """The variance by which the series agree with each other better than with the curve: an F test."""
    at_level = seen.at_level
    (total, total_dof), (pure, pure_dof) = _left(seen, curve), _left(seen, curve, at_level)
    if pure_dof < 1 or total_dof <= pure_dof:
        return 0.0
    misfit, noise = (total - pure) / (total_dof - pure_dof), max(pure / pure_dof, 1e-30)
    noise += resolution**2 / 12 * len(at_level) / len(seen.members)  # rounding repeats too
    if not fdtrc(total_dof - pure_dof, pure_dof, max(misfit, 0.0) / noise) < _FALSE_ALARM:
        return 0.0
    return (misfit - noise) * len(seen.members) / len(at_level)


def _smooth_misfit(means: Array, shares: Array, degree: int) -> float:
    """The variance by which neighbouring residuals are alike: a Durbin-Watson test, by its exact moments."""
    count, dof = len(means), len(means) - degree - 1
    if dof < 5:
        return 0.0
    directions = np.linalg.qr(np.vander(shares, degree + 1))[0]
    steps = np.diff(np.eye(count) - directions @ directions.T, axis=0)
    form = steps @ steps.T
    expected = float(np.trace(form)) / dof
    variance = 2 * (float(np.sum(form**2)) - dof * expected**2) / (dof * (dof + 2))
    found = float(np.sum(np.diff(means) ** 2) / (means @ means))
    if ndtr((found - expected) / math.sqrt(variance)) > _FALSE_ALARM:
        return 0.0
    return float(means @ means) / dof * (1 - found / expected)


def find_structure(seen: Observations, curve: Curve, resolution: float = 0.0) -> Structure | None:
    """What the gauge does that the curve does not follow, if the residuals show any."""
    means = np.array([curve.fit.residuals[members].mean() for members in seen.members])
    readings = np.array([seen.readings[members].mean() for members in seen.members])
    if np.abs(means).max() < 10 * ROUNDING * curve.scale:
        return None
    variance = max(
        _repeated_misfit(seen, curve, resolution), _smooth_misfit(means, readings / curve.scale, curve.degree)
    )
    if not variance:
        return None
    stretches = [list(run) for _, run in groupby(range(len(means)), key=lambda point: means[point] > 0)]
    worst = max(stretches, key=lambda points: float(np.sum(means[points] ** 2)))
    return Structure(math.sqrt(variance), float(readings[worst[0]]), float(readings[worst[-1]]))


def find_outlier(curve: Curve, resolution: float) -> int | None:
    """The comparison that lies too far from the curve through the others, if one does."""
    residuals, dof = curve.fit.residuals, curve.fit.dof - 1
    if dof < 2:
        return None
    freedom = (1 - np.sum(curve.basis * curve.fit.projection.T, axis=1)).clip(min=1e-9)
    worst = int(np.argmax(residuals**2 / freedom))
    own = float(residuals[worst] ** 2 / freedom[worst])
    others = max(
        (float(residuals @ residuals) - own) / dof, resolution**2 / 12, (ROUNDING * curve.scale) ** 2
    )
    return worst if 2 * len(residuals) * stdtr(dof, -math.sqrt(own / others)) < _FALSE_ALARM / 5 else None


@dataclass(frozen=True)
class Scatter:
    """The standard deviation of one comparison about the curve, and what it is made of."""

    total: float
    # What differs from one reading to the next.
    noise: float
    # The rounding that every series repeats, so that they do not average it. Noise takes it away.
    rounding: float
    structure: Structure | None
    # The scatter is itself estimated. This factor, from Student's t, keeps k = 2 at 95 % with few comparisons.
    widening: float


def split_scatter(seen: Observations, curve: Curve, resolution: float) -> Scatter:
    """Tell noise from rounding and structure, which series repeat."""
    total = max(scatter(seen, curve), resolution / math.sqrt(12))
    structure, (squares, dof) = find_structure(seen, curve, resolution), _left(seen, curve, seen.at_level)
    between_series = squares / dof if dof > 0 else 0.0
    rounding = max(resolution**2 / 12 - between_series, 0.0)
    noise = max(total**2 - rounding, 0.0)
    if structure:
        noise = between_series or max(noise - structure.u**2, 0.0)
    widening = float(stdtrit(curve.fit.dof, _WITHIN_TWO_SIGMA)) / 2
    return Scatter(total, math.sqrt(noise), math.sqrt(rounding), structure, widening)
