"""First-order propagation (the GUM's law), with each influence keeping its identity."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from virialab.analysis.fitting import Array, LinearFit, fit_basis
from virialab.analysis.quantity import MEASURED, Origin
from virialab.analysis.results import MANY_DOF, Quantity
from virialab.config.fields import Estimate

# Lines in a budget.
LITERATURE, SCATTER, TRUNCATION = "literature values", "scatter", "truncation"
_FEW_USERS = 30


class Influence(NamedTuple):
    """A set of independent errors of unit variance. `source` is its line in a budget."""

    source: str
    identity: tuple[str, ...] = ()
    dof: float = math.inf


@dataclass(frozen=True, eq=False)
class Uncertain:
    """A value inside the fit, with how much each influence moves it. A user gets its `quantity`.

    Its error is the sum, over the influences, of the dot product of their errors with `components`.
    """

    value: float
    components: dict[Influence, Array] = field(default_factory=dict)

    @classmethod
    def stated(cls, estimate: Estimate, source: str, *identity: str) -> "Uncertain":
        return cls(estimate.value, {Influence(source, identity): np.array([estimate.u])})

    @cached_property
    def u(self) -> float:
        return math.sqrt(sum(part @ part for part in self.components.values()))

    @property
    def dof(self) -> float:
        """The effective degrees of freedom, by the Welch-Satterthwaite formula."""
        variance = self.u**2 or 1.0
        inverse = sum((part @ part / variance) ** 2 / key.dof for key, part in self.components.items())
        return float(1 / max(inverse, 1 / MANY_DOF))

    def __add__(self, other: "Uncertain") -> "Uncertain":
        return linearised(self.value + other.value, [(1.0, self), (1.0, other)])

    def __sub__(self, other: "Uncertain") -> "Uncertain":
        return linearised(self.value - other.value, [(1.0, self), (-1.0, other)])

    def __mul__(self, other: "Uncertain") -> "Uncertain":
        return linearised(self.value * other.value, [(other.value, self), (self.value, other)])

    def __truediv__(self, other: "Uncertain") -> "Uncertain":
        ratio = self.value / other.value
        return linearised(ratio, [(1 / other.value, self), (-ratio / other.value, other)])

    def quantity(self, unit: str, origin: Origin = MEASURED) -> Quantity:
        variances: dict[str, float] = defaultdict(float)
        for key, part in self.components.items():
            variances[key.source] += float(part @ part)
        largest_first = sorted(variances.items(), key=lambda item: -item[1])
        budget = {source: math.sqrt(variance) for source, variance in largest_first if variance}
        return Quantity(float(self.value), self.u, unit, self.dof, budget, origin=origin)


def linearised(value: float, slopes: Iterable[tuple[float, Uncertain]]) -> Uncertain:
    """A function's result, from its value and its derivative by each argument."""
    components: dict[Influence, Array] = {}
    for slope, argument in slopes:
        for key, part in argument.components.items():
            components[key] = components[key] + slope * part if key in components else slope * part
    return Uncertain(float(value), components)


def covariance(numbers: Sequence[Uncertain]) -> Array:
    """The covariance matrix of these numbers, from the influences that they share."""
    users: dict[Influence, list[int]] = defaultdict(list)
    for row, number in enumerate(numbers):
        for key in number.components:
            users[key].append(row)
    parts = {key: np.array([numbers[row].components[key] for row in rows]) for key, rows in users.items()}
    # The influences that many share are multiplied out at once, so that no second matrix of this size is made.
    common = [key for key, rows in users.items() if len(rows) > _FEW_USERS or len(numbers) <= 2 * _FEW_USERS]
    wide, start = np.zeros((len(numbers), sum(parts[key].shape[1] for key in common))), 0
    for key in common:
        part = parts.pop(key)
        wide[users[key], start : (start := start + part.shape[1])] = part
    total = wide @ wide.T
    for key, part in parts.items():
        total[np.ix_(users[key], users[key])] += part @ part.T
    return total


def carried(projection: Array, numbers: Sequence[Uncertain]) -> list[Uncertain]:
    """Return projection @ numbers, with the numbers' errors."""
    values = np.array([number.value for number in numbers])
    return [linearised(row @ values, zip(row, numbers, strict=True)) for row in projection]


def fit_numbers(
    basis: Array, numbers: Sequence[Uncertain], weighed: Sequence[Uncertain] | None = None
) -> tuple[list[Uncertain], LinearFit]:
    """Fit uncertain numbers as a sum of the columns of `basis`. Returns the coefficients, and the fit.

    The points are weighed by their own covariance, or by that of `weighed`.
    """
    fit = fit_basis(basis, [number.value for number in numbers], covariance=covariance(weighed or numbers))
    return carried(fit.projection, numbers), fit


def weighted_mean(numbers: Sequence[Uncertain]) -> tuple[Uncertain, float]:
    """Return the numbers' generalised least-squares mean, and their χ² about it."""
    (mean,), fit = fit_numbers(np.ones((len(numbers), 1)), numbers)
    return mean, fit.chi2


def excess_errors(variances: Array, dof: int, *identity: str) -> list[Uncertain]:
    """Return independent errors of mean 0 with these variances, which a budget counts as scatter."""
    influence = Influence(SCATTER, identity, max(dof, 1))
    return [Uncertain(0.0, {influence: row} if row.any() else {}) for row in np.diag(np.sqrt(variances))]
