"""The quadratic mixing rules, by generalised least squares over the samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from virialab.analysis.excess_variance import is_surprising, paule_mandel
from virialab.analysis.fitting import Array, LinearFit, fit_basis, whitening
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import Uncertain, carried, covariance, excess_errors, linearised

# What multiplies x(1-x) times the cross coefficient.
CROSS_FACTORS = {"B_eps": 1.0, "B_p": 2.0}
PAIRS = ("11", "12", "22")
# A misfit that chance gives more often than this widens the rule's coefficients, but no sample's own.
_BY_CHANCE = 0.05


@dataclass(frozen=True)
class MixingPoint:
    """A sample's coefficient, or with `measured` off, the literature's value for the gas `name`."""

    name: str
    x: Uncertain
    y: Uncertain
    measured: bool = True


@dataclass(frozen=True)
class MixingFit:
    """A mixing rule's three coefficients, with its points and how well they fit."""

    coefficients: dict[str, Uncertain]
    points: list[MixingPoint]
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

    def __init__(self, name: str, points: list[MixingPoint]) -> None:
        x, self.y = np.array([[point.x.value, point.y.value] for point in points]).T
        self.basis, self.dof = mixing_basis(name, x), len(points) - 3
        if np.linalg.matrix_rank(self.basis, tol=1e-9) < 3:
            raise ValueError("too few compositions")
        first, cross, second = fit_basis(self.basis, self.y).coefficients
        slopes = -2 * first * (1 - x) + CROSS_FACTORS[name] * cross * (1 - 2 * x) + 2 * second * x
        # An error in x acts as an error in y, through the rule's slope.
        self.moved = [
            linearised(point.y.value, [(1.0, point.y), (-slope, point.x)])
            for point, slope in zip(points, slopes, strict=True)
        ]
        self.covariance = covariance(self.moved)

    def widened(self, excess_variances: Array | float) -> Array:
        """Return the points' covariance with these variances added."""
        total = self.covariance + np.eye(len(self.y)) * excess_variances
        # A literature value may be stated as exact.
        return np.asarray(total + 1e-10 * np.diag(total).max() * np.eye(len(total)))

    def fit(self, excess_variances: Array | float = 0.0) -> LinearFit:
        return fit_basis(self.basis, self.y, covariance=self.widened(excess_variances))

    def excess_variance(self, already: Array | float = 0.0, suspects: Array | float = 1.0) -> float:
        """Return what to add to each suspect's variance, beyond `already`, for the points to fit."""
        start = 1e-3 * math.sqrt(np.diag(self.covariance).max())
        return paule_mandel(lambda variance: self.fit(already + suspects * variance).chi2, self.dof, start)


def _among_samples(name: str, points: list[MixingPoint]) -> tuple[float, int, bool]:
    """The excess variance among the samples alone, its degrees of freedom, and whether it is beyond chance."""
    try:
        rule = _Rule(name, [point for point in points if point.measured])
    except ValueError:
        return 0.0, 0, False
    return rule.excess_variance(), rule.dof, is_surprising(rule.fit().chi2, rule.dof, _BY_CHANCE)


def fit_mixing_rule(name: str, points: list[MixingPoint]) -> MixingFit:
    """Fit the rule of B_eps or B_p. Raises ValueError if there are too few compositions."""
    rule, measured = _Rule(name, points), np.array([float(point.measured) for point in points])
    variance, sample_dof, is_real = _among_samples(name, points)
    of_samples = variance * measured
    # Samples that have been checked against each other are not blamed for disagreeing with the literature.
    suspects = 1 - measured if sample_dof else np.ones(len(points))
    remaining = rule.excess_variance(of_samples, suspects) * suspects
    own = excess_errors(of_samples, sample_dof, name, "samples")
    others = excess_errors(remaining, rule.dof - sample_dof, name, "literature")
    excesses = [first + second for first, second in zip(own, others, strict=True)]

    as_stated, final = rule.fit(), rule.fit(of_samples + remaining)
    whiten, unwidened = whitening(rule.widened(of_samples + remaining)), as_stated.projection
    widened = [moved + excess for moved, excess in zip(rule.moved, excesses, strict=True)]
    first, cross, second = carried(final.projection, widened)
    return MixingFit(
        {f"{name}_{pair}": found for pair, found in zip(PAIRS, (first, cross, second), strict=True)},
        points,
        excesses,
        {point.name: error for point, error in zip(points, own, strict=True) if point.measured and is_real},
        weights=whiten.T @ whiten,
        residuals=final.residuals,
        u_residuals=np.array([number.u for number in widened]),
        chi2=as_stated.chi2,
        dof=rule.dof,
        widening=max(cross.u / math.sqrt(unwidened[1] @ rule.covariance @ unwidened[1]), 1.0),
    )


def pure_gas_shares(values: Mapping[str, Uncertain]) -> dict[str, float]:
    """The weight of each of several measurements of one pure gas in their mean."""
    total = sum(number.u**-2 for number in values.values())
    return {sample: number.u**-2 / total for sample, number in values.items()}
