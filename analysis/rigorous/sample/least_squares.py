"""Generalised least squares over a sample's equations."""

from collections.abc import Mapping, Sequence

import numpy as np

from virialab.analysis.credence import width_of
from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import SHARED_ERRORS, RandomError
from virialab.analysis.rigorous.sample.equations import Equations, Weights
from virialab.analysis.uncertain import Uncertain

# By kind of reading: what the stated variance of each RandomError is multiplied by.
Factors = Mapping[str, Array]
# Keeps the normal equations invertible, so that a coefficient which nothing determines gets a vast variance.
_RIDGE = 1e-14


class Solution:
    """The change in the `free` coefficients that best removes the residuals.

    One with an entry in `priors` is also drawn toward that value, as if it were one more reading. The
    equations' `unshared` errors are further unknowns, each 0 ± 1, which are solved for and not reported.
    """

    def __init__(
        self,
        equations: Mapping[str, Equations],
        free: Sequence[str],
        factors: Factors | None = None,
        priors: Mapping[str, Uncertain] | None = None,
    ) -> None:
        self.equations, self.free = equations, list(free)
        self.priors = {name: prior for name, prior in (priors or {}).items() if name in free}
        self.factors = factors or {kind: np.ones(len(RandomError)) for kind in equations}
        self.weights = {kind: Weights.of(each, self.factors[kind]) for kind, each in equations.items()}
        self._columns = {
            kind: np.column_stack([*(each.slopes[name] for name in free), each.unshared, each.residuals])
            for kind, each in equations.items()
        }
        self._weighted = {kind: self.weights[kind].times(columns) for kind, columns in self._columns.items()}
        products = np.sum([self._columns[kind].T @ self._weighted[kind] for kind in equations], axis=0)
        for name, prior in self.priors.items():
            row, present = self.free.index(name), next(iter(equations.values())).state[name]
            products[row, [row, -1]] += np.array([1.0, present - prior.value]) / width_of(prior) ** 2
        count, unknowns = len(self.free), len(products) - 1
        products[range(count, unknowns), range(count, unknowns)] += 1.0
        norms = np.sqrt(np.diag(products)[:-1].clip(min=1e-200))
        scale = np.outer(norms, norms)
        inverse = np.linalg.inv(products[:-1, :-1] / scale + _RIDGE * np.eye(unknowns))
        self.is_singular = bool(np.any(abs(np.diag(inverse)) > 0.01 / _RIDGE))
        self._covariance = inverse / scale
        self._step = -self._covariance @ products[:-1, -1]
        self.covariance: Array = self._covariance[:count, :count]
        self.step: Array = self._step[:count]
        self.u: Array = np.sqrt(abs(np.diag(self.covariance)))

    def response(self, kind: str) -> Array:
        """The change in each coefficient for a unit error in each equation, as (equation, coefficient)."""
        return np.asarray(-self._weighted[kind][:, :-1] @ self._covariance[:, : len(self.free)])

    def prior_response(self, name: str) -> Array:
        """The change in each coefficient for a unit change in the prior of `name`."""
        return np.asarray(self.covariance[self.free.index(name)] / width_of(self.priors[name]) ** 2)

    def scatter(self, kind: str) -> tuple[Array, Array]:
        """For each RandomError, its share of χ² and of the degrees of freedom."""
        weights, errors = self.weights[kind], self.equations[kind].errors

        def shares(weighted: Array, precision: Array) -> tuple[Array, Array]:
            slopes = weighted[..., :-1]
            squares = (slopes @ self._step + weighted[..., -1]) ** 2
            return squares, precision - ((slopes @ self._covariance) * slopes).sum(axis=-1)

        own = shares(self._weighted[kind], weights.diagonal())
        shared = shares(weights.by_block(self._weighted[kind]), 1 - weights.cores.diagonal(axis1=1, axis2=2))
        squares, freedom = (
            np.bincount(errors, by_equation * weights.variance, len(RandomError))
            + np.bincount(SHARED_ERRORS, by_block.sum(axis=0), len(RandomError))
            for by_equation, by_block in zip(own, shared, strict=True)
        )
        return np.asarray(squares, dtype=float), np.asarray(freedom, dtype=float)
