"""Linear least squares in powers of x."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class PolynomialFit:
    coefficients: Array
    residuals: Array
    # coefficients = projection @ y
    projection: Array
    # The coefficients' covariance, were each point's variance 1 / weight.
    unscaled_covariance: Array
    dof: int
    # The residuals' weighted mean square; 0 where the fit has no degree of freedom.
    variance: float

    @property
    def covariance(self) -> Array:
        return self.variance * self.unscaled_covariance


def fit_powers(
    x: ArrayLike, y: ArrayLike, powers: Sequence[int], weights: ArrayLike | None = None
) -> PolynomialFit:
    """Fit y = Σ c_k x^k over `powers`. Raises ValueError if the points do not determine it."""
    abscissae, ordinates = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    root_weights = np.ones_like(abscissae) if weights is None else np.sqrt(np.asarray(weights, dtype=float))
    basis = abscissae[:, None] ** np.asarray(powers)
    design = basis * root_weights[:, None]
    norms = np.linalg.norm(design, axis=0)
    if len(abscissae) < len(powers) or not norms.all() or np.linalg.matrix_rank(design / norms) < len(powers):
        raise ValueError(f"{len(abscissae)} points do not determine {len(powers)} coefficients")
    orthogonal, triangle = np.linalg.qr(design / norms)
    inverse = np.linalg.inv(triangle) / norms[:, None]
    projection = inverse @ orthogonal.T * root_weights
    coefficients = np.linalg.solve(triangle, orthogonal.T @ (ordinates * root_weights)) / norms
    residuals = ordinates - basis @ coefficients
    dof = len(abscissae) - len(powers)
    variance = float(np.sum((residuals * root_weights) ** 2)) / dof if dof else 0.0
    return PolynomialFit(coefficients, residuals, projection, inverse @ inverse.T, dof, variance)
