"""Linear least squares, in powers of x or any other basis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class PolynomialFit:
    """The outcome of a linear least-squares fit."""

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
    return fit_basis(np.asarray(x, dtype=float)[:, None] ** np.asarray(powers), y, weights)


def fit_basis(basis: Array, y: ArrayLike, weights: ArrayLike | None = None) -> PolynomialFit:
    """Fit y as a sum of the columns of `basis`. Raises ValueError if the points do not determine it."""
    ordinates, (count, terms) = np.asarray(y, dtype=float), basis.shape
    root_weights = np.ones(count) if weights is None else np.sqrt(np.asarray(weights, dtype=float))
    design = basis * root_weights[:, None]
    norms = np.linalg.norm(design, axis=0)
    if count < terms or not norms.all() or np.linalg.matrix_rank(design / norms) < terms:
        raise ValueError(f"{count} points do not determine {terms} coefficients")
    orthogonal, triangle = np.linalg.qr(design / norms)
    inverse = np.linalg.inv(triangle) / norms[:, None]
    projection = inverse @ orthogonal.T * root_weights
    coefficients = np.linalg.solve(triangle, orthogonal.T @ (ordinates * root_weights)) / norms
    residuals = ordinates - basis @ coefficients
    dof = count - terms
    variance = float(np.sum((residuals * root_weights) ** 2)) / dof if dof else 0.0
    return PolynomialFit(coefficients, residuals, projection, inverse @ inverse.T, dof, variance)
