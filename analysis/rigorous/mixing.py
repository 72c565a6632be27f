"""The quadratic mixing rules, by generalised least squares over the samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.model import Numbers
from virialab.analysis.rigorous.uncertain import SCATTER, Influence, Uncertain, covariance, linearised

# What multiplies x(1-x) times the cross coefficient.
CROSS_FACTORS = {"B_eps": 1.0, "B_p": 2.0}
PAIRS = ("11", "12", "22")
# A misfit that chance gives more often than this widens the rule's coefficients, but no sample's own.
_BY_CHANCE = 0.05


@dataclass(frozen=True)
class Point:
    """A sample's coefficient, or with `measured` off, the literature's value for the gas `name`."""

    name: str
    x: Uncertain
    y: Uncertain
    measured: bool = True


@dataclass(frozen=True)
class MixingFit:
    """A mixing rule's three coefficients, with its points and how well they fit."""

    coefficients: dict[str, Uncertain]
    points: list[Point]
    # The unexplained error, of mean 0, that was added to each point to bring χ² down to its degrees of freedom.
    excesses: list[Uncertain]
    # The part of it that the samples show among themselves beyond chance, which belongs in their own uncertainty too.
    sample_excesses: dict[str, Uncertain]
    weights: Array
    residuals: Array
    u_residuals: Array
    # Before any excess was added.
    chi2: float
    dof: int
    widening: float


def mixing_basis(name: str, x: Numbers) -> Numbers:
    """What the three coefficients are multiplied by, along a new last axis."""
    return np.stack([(1 - x) ** 2, CROSS_FACTORS[name] * x * (1 - x), x**2], axis=-1)


class _Rule:
    """The rule through some points. Raises ValueError if they do not determine it."""

    def __init__(self, name: str, points: list[Point]) -> None:
        x, self.y = np.array([[point.x.value, point.y.value] for point in points]).T
        self.basis, self.dof = mixing_basis(name, x), len(points) - 3
        if np.linalg.matrix_rank(self.basis, tol=1e-9) < 3:
            raise ValueError("too few compositions")
        first, cross, second = np.linalg.lstsq(self.basis, self.y)[0]
        slopes = -2 * first * (1 - x) + CROSS_FACTORS[name] * cross * (1 - 2 * x) + 2 * second * x
        # An error in x acts as an error in y, through the rule's slope.
        self.moved = [
            linearised(point.y.value, [(1.0, point.y), (-slope, point.x)])
            for point, slope in zip(points, slopes, strict=True)
        ]
        self.covariance = covariance(self.moved)

    def solve(self, excess_variances: Array) -> tuple[Array, Array, float]:
        """The weights, the matrix that takes the points to the coefficients, and χ²."""
        total = self.covariance + np.diag(excess_variances)
        # A literature value may be stated as exact.
        weights = np.linalg.inv(total + 1e-10 * np.diag(total).max() * np.eye(len(total)))
        projection = np.linalg.solve(self.basis.T @ weights @ self.basis, self.basis.T @ weights)
        residuals = self.y - self.basis @ projection @ self.y
        return weights, projection, max(float(residuals @ weights @ residuals), 0.0)

    def excess_variance(self, already: Array, suspects: Array) -> float:
        """What to add to each suspect's variance for χ² to equal its degrees of freedom (Paule and Mandel)."""

        def surplus(u: float) -> float:
            return self.solve(already + suspects * u**2)[2] - self.dof

        if not self.dof or surplus(0.0) <= 1e-6 * self.dof:
            return 0.0
        from scipy.optimize import brentq  # slow to import

        enough = 1e-3 * math.sqrt(np.diag(self.covariance).max())
        for _ in range(40):
            if surplus(enough := 2 * enough) < 0:
                return float(brentq(surplus, 0.0, enough, rtol=1e-9)) ** 2
        return enough**2


def _among_samples(name: str, points: list[Point]) -> tuple[float, int, bool]:
    """The excess variance among the samples alone, its degrees of freedom, and whether it is beyond chance."""
    try:
        rule = _Rule(name, [point for point in points if point.measured])
    except ValueError:
        return 0.0, 0, False
    none = np.zeros(len(rule.y))
    is_real = rule.dof > 0 and chdtrc(rule.dof, rule.solve(none)[2]) < _BY_CHANCE
    return rule.excess_variance(none, none + 1), rule.dof, is_real


def _errors(variances: Array, dof: int, *identity: str) -> list[Uncertain]:
    influence = Influence(SCATTER, identity, max(dof, 1))
    return [Uncertain(0.0, {influence: row} if row.any() else {}) for row in np.diag(np.sqrt(variances))]


def fit_mixing_rule(name: str, points: list[Point]) -> MixingFit:
    """Fit the rule of B_eps or B_p. Raises ValueError if there are too few compositions."""
    rule, measured = _Rule(name, points), np.array([float(point.measured) for point in points])
    variance, sample_dof, is_real = _among_samples(name, points)
    of_samples = variance * measured
    # Samples that have been checked against each other are not blamed for disagreeing with the literature.
    suspects = 1 - measured if sample_dof else np.ones(len(points))
    remaining = rule.excess_variance(of_samples, suspects) * suspects
    own = _errors(of_samples, sample_dof, name, "samples")
    others = _errors(remaining, rule.dof - sample_dof, name, "literature")
    excesses = [first + second for first, second in zip(own, others, strict=True)]

    _, unwidened, chi2 = rule.solve(np.zeros(len(points)))
    weights, projection, _ = rule.solve(of_samples + remaining)
    widened = [moved + excess for moved, excess in zip(rule.moved, excesses, strict=True)]
    first, cross, second = (linearised(row @ rule.y, zip(row, widened, strict=True)) for row in projection)
    return MixingFit(
        {f"{name}_{pair}": found for pair, found in zip(PAIRS, (first, cross, second), strict=True)},
        points,
        excesses,
        {point.name: error for point, error in zip(points, own, strict=True) if point.measured and is_real},
        weights,
        residuals=rule.y - rule.basis @ projection @ rule.y,
        u_residuals=np.array([number.u for number in widened]),
        chi2=chi2,
        dof=rule.dof,
        widening=max(cross.u / math.sqrt(unwidened[1] @ rule.covariance @ unwidened[1]), 1.0),
    )


def pure_gas_shares(values: Mapping[str, Uncertain]) -> dict[str, float]:
    """The weight of each of several measurements of one pure gas in their mean."""
    total = sum(number.u**-2 for number in values.values())
    return {sample: number.u**-2 / total for sample, number in values.items()}
