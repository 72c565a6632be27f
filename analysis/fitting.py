"""Linear least squares: ordinary, weighted or generalised."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Added to each point's variance, as a share of it, so that points which share all their errors can be fitted.
_RIDGE = 1e-12


@dataclass(frozen=True)
class LinearFit:
    """The outcome of a linear least-squares fit."""

    coefficients: Array
    # Each point less its fitted value.
    residuals: Array
    # coefficients = projection @ y, so it also carries any error of the points to the coefficients.
    projection: Array
    # The coefficients' covariance, if the points' errors are as the weights or their covariance say.
    unscaled_covariance: Array
    dof: int
    # χ² over `dof`; 0 where the fit has no degree of freedom.
    variance: float

    @property
    def chi2(self) -> float:
        return self.variance * self.dof

    @property
    def covariance(self) -> Array:
        """The coefficients' covariance, judged from the residuals alone."""
        return self.variance * self.unscaled_covariance


def whitening(covariance: Array) -> Array:
    """Return the matrix that turns errors with this covariance into independent ones of unit variance."""
    sizes = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(sizes, sizes) + _RIDGE * np.eye(len(sizes))
    return np.asarray(np.linalg.inv(np.linalg.cholesky(correlation)) / sizes)


def fit_basis(
    basis: Array, y: ArrayLike, weights: ArrayLike | None = None, *, covariance: Array | None = None
) -> LinearFit:
    """Fit y as a sum of the columns of `basis`. Raises ValueError if the points do not determine it.

    Give independent points their `weights`, which are inverse variances, and correlated ones their `covariance`.
    """
    ordinates, (count, terms) = np.asarray(y, dtype=float), basis.shape
    root_weights = np.ones(count) if weights is None else np.sqrt(np.asarray(weights, dtype=float))
    matrix = None if covariance is None else whitening(covariance)

    def whitened(columns: Array) -> Array:
        return (columns.T * root_weights).T if matrix is None else matrix @ columns

    design = whitened(basis)
    norms = np.linalg.norm(design, axis=0)
    if count < terms or not norms.all() or np.linalg.matrix_rank(design / norms) < terms:
        raise ValueError(f"{count} points do not determine {terms} coefficients")
    orthogonal, triangle = np.linalg.qr(design / norms)
    inverse = np.linalg.inv(triangle) / norms[:, None]
    projection = inverse @ orthogonal.T * root_weights if matrix is None else inverse @ orthogonal.T @ matrix
    coefficients = np.linalg.solve(triangle, orthogonal.T @ whitened(ordinates)) / norms
    residuals = ordinates - basis @ coefficients
    dof = count - terms
    variance = float(np.sum(whitened(residuals) ** 2)) / dof if dof else 0.0
    return LinearFit(coefficients, residuals, projection, inverse @ inverse.T, dof, variance)


def fit_powers(
    x: ArrayLike, y: ArrayLike, powers: Sequence[int], weights: ArrayLike | None = None
) -> LinearFit:
    """Fit y = Σ c_k x^k over `powers`. Raises ValueError if the points do not determine it."""
    return fit_basis(np.asarray(x, dtype=float)[:, None] ** np.asarray(powers), y, weights)
