"""The correction curve: a polynomial through every comparison, midway between rising and falling."""

import math
from dataclasses import dataclass

import numpy as np

from virialab.analysis.calibration.series import Observations
from virialab.analysis.fitting import Array, LinearFit, fit_basis

HIGHEST_DEGREE = 5
CRITERION = "lowest corrected Akaike information criterion (AICc)"
# The share of full scale below which residuals are mere arithmetic.
ROUNDING = 1e-8


def hysteresis_shape(shares: Array) -> Array:
    """The hysteresis loop's width at each share of full scale: 1 midway, and 0 at the ends."""
    return np.asarray((4 * abs(shares) * (1 - abs(shares))).clip(min=0))


@dataclass(frozen=True)
class Curve:
    """A polynomial fitted to a gauge's corrections, with the score of each degree tried."""

    scale: float
    degree: int
    # Its columns are the powers and, where some point was met both ways, the hysteresis.
    basis: Array
    fit: LinearFit
    scores: dict[int, float]

    @property
    def coefficients(self) -> Array:
        return self.fit.coefficients[: self.degree + 1]

    @property
    def projection(self) -> Array:
        return self.fit.projection[: self.degree + 1]

    @property
    def has_hysteresis(self) -> bool:
        return len(self.fit.coefficients) > self.degree + 1


def _aicc(fit: LinearFit, scale: float) -> float:
    count, unknowns = len(fit.residuals), len(fit.coefficients) + 1
    variance = max(float(np.mean(fit.residuals**2)), (ROUNDING * scale) ** 2)
    return count * math.log(variance) + 2 * unknowns * count / (count - unknowns - 1)


def fit_curve(seen: Observations, degree: int | None = None) -> Curve:
    """Fit the correction curve, of the given degree or the best. Raises ValueError if the points are too few."""
    points, scale = len(seen.members), float(np.abs(seen.readings).max())
    is_repeated = len(seen.readings) >= 2 * points
    needed = 5 if degree is None and not is_repeated else max((degree or 0) + 2, 3)
    if points < needed or scale <= 0:
        advice = ", or 3 with a stated degree or a second series" if needed == 5 and degree is None else ""
        raise ValueError(f"a curve needs {needed} different pressures above zero{advice}; there are {points}")
    shares = seen.readings / scale
    lag = seen.directions * hysteresis_shape(shares) / 2
    both_ways = any(
        np.ptp(lag[members]) > 0.05 and np.ptp(seen.directions[members]) == 2 for members in seen.members
    )

    def basis(degree: int) -> Array:
        powers = np.vander(shares, degree + 1, increasing=True)
        return np.asarray(np.column_stack([powers, lag]) if both_ways else powers, dtype=float)

    if degree is not None:
        return Curve(scale, degree, basis(degree), fit_basis(basis(degree), seen.corrections), {})
    # The criterion needs three more comparisons than terms, and the curve must not pass through every point.
    highest = min(HIGHEST_DEGREE, points - 2, len(shares) - 4 - both_ways)
    fits = {trial: fit_basis(basis(trial), seen.corrections) for trial in range(1, highest + 1)}
    scores = {trial: _aicc(fit, scale) for trial, fit in fits.items()}
    best = min(scores, key=scores.__getitem__)
    return Curve(scale, best, basis(best), fits[best], {d: s - scores[best] for d, s in scores.items()})
