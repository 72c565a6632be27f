"""The quadratic mixing rules, by generalised least squares over the samples."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from operator import add

import numpy as np

from virialab.analysis.credence import chance_of, credence, credence_of_chi2, loosened
from virialab.analysis.excess_variance import RARELY, paule_mandel
from virialab.analysis.fitting import Array, LinearFit, fit_basis, whitening
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import (
    SCATTER,
    Influence,
    Uncertain,
    carried,
    covariance,
    excess_errors,
    linearised,
)

# What multiplies x(1-x) times the cross coefficient.
CROSS_FACTORS = {"B_eps": 1.0, "B_p": 2.0}
PAIRS = ("11", "12", "22")
# A misfit widens the rule's coefficients. At this chance it is half believed, and widens the samples' own as far.
_BY_CHANCE, _SPAN = 0.05, 4.0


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
    # The unexplained error, of mean 0, that was added to each point.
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
    # The sample that is furthest from the rule of the others, and how often chance would take any so far.
    outlier: tuple[str, float] | None = None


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
        least = 1e-10 * np.diag(self.covariance).max()  # a literature value may be stated as exact
        return np.asarray(self.covariance + np.eye(len(self.y)) * (excess_variances + least))

    def fit(self, excess_variances: Array | float = 0.0) -> LinearFit:
        return fit_basis(self.basis, self.y, covariance=self.widened(excess_variances))

    def excess_variance(self) -> float:
        """Return what to add to each point's variance for the points to fit."""
        start = 1e-3 * math.sqrt(np.diag(self.covariance).max())
        return paule_mandel(lambda variance: self.fit(variance).chi2, self.dof, start)

    def misfit_belief(self) -> float:
        """Return how far to believe that the points scatter about the rule by more than chance."""
        return credence_of_chi2(self.fit().chi2, self.dof, _BY_CHANCE, _SPAN)


def _rule_of_samples(name: str, points: list[MixingPoint]) -> _Rule | None:
    """Return the rule through the samples alone, if they are enough to check each other."""
    try:
        rule = _Rule(name, [point for point in points if point.measured])
    except ValueError:
        return None
    return rule if rule.dof else None


def _discrepancy(
    name: str, point: MixingPoint, samples: _Rule, scatter: list[Uncertain]
) -> tuple[Uncertain, float]:
    """Hold a literature value against the samples' rule. Return the error that it gains, and its weight's variance."""
    projection = samples.fit(np.array([error.u**2 for error in scatter])).projection
    [implied] = carried(
        mixing_basis(name, np.array([point.x.value])) @ projection, [*map(add, samples.moved, scatter)]
    )
    gap = implied - point.y
    if not (belief := credence(chance_of(gap.value / gap.u, gap.dof), RARELY)):
        return Uncertain(0.0), 0.0
    influence = Influence(SCATTER, (name, "literature", point.name))
    looser = loosened(point.y, gap.value, implied.u, abs(gap.value), belief, influence)
    return Uncertain(0.0, {influence: looser.components[influence]}), looser.width**2 - point.y.u**2


def _outlier(names: list[str], samples: _Rule | None) -> tuple[str, float] | None:
    if samples is None or samples.dof < 2:  # with one degree of freedom, any sample could be the one
        return None
    fit, whiten = samples.fit(), whitening(samples.widened(0.0))
    weights = whiten.T @ whiten
    leverage = np.diag(weights - weights @ samples.basis @ fit.projection).clip(min=1e-9 * np.diag(weights))
    ratios = abs(weights @ fit.residuals) / np.sqrt(leverage)
    worst = int(np.argmax(ratios))
    return names[worst], len(names) * chance_of(ratios[worst], samples.moved[worst].dof)


def _excesses(
    name: str, points: list[MixingPoint], rule: _Rule, samples: _Rule | None
) -> tuple[list[Uncertain], Array, dict[str, Uncertain]]:
    """Return each point's unexplained error, the variance that its weight gains, and the samples' own excesses."""
    if samples is None:  # nothing then says which point is at fault
        variances = np.full(len(points), rule.misfit_belief() * rule.excess_variance())
        return excess_errors(variances, rule.dof, name, "literature"), variances, {}
    variance, belief = samples.excess_variance(), samples.misfit_belief()
    scatter = excess_errors(np.full(len(samples.y), variance), samples.dof, name, "samples")
    own = dict(zip((point.name for point in points if point.measured), scatter, strict=True))
    errors, added = zip(
        *(
            (own[point.name], variance) if point.measured else _discrepancy(name, point, samples, scatter)
            for point in points
        ),
        strict=True,
    )
    real = {sample: linearised(0.0, [(math.sqrt(belief), error)]) for sample, error in own.items() if belief}
    return list(errors), np.array(added), real


def fit_mixing_rule(name: str, points: list[MixingPoint]) -> MixingFit:
    """Fit the rule of B_eps or B_p. Raises ValueError if there are too few compositions."""
    rule, samples = _Rule(name, points), _rule_of_samples(name, points)
    excesses, added, sample_excesses = _excesses(name, points, rule, samples)
    as_stated, final = rule.fit(), rule.fit(added)
    whiten, unwidened = whitening(rule.widened(added)), as_stated.projection
    widened = [moved + excess for moved, excess in zip(rule.moved, excesses, strict=True)]
    first, cross, second = carried(final.projection, widened)
    return MixingFit(
        {f"{name}_{pair}": found for pair, found in zip(PAIRS, (first, cross, second), strict=True)},
        points,
        excesses,
        sample_excesses,
        weights=whiten.T @ whiten,
        residuals=final.residuals,
        u_residuals=np.array([number.u for number in widened]),
        chi2=as_stated.chi2,
        dof=rule.dof,
        widening=max(cross.u / math.sqrt(unwidened[1] @ rule.covariance @ unwidened[1]), 1.0),
        outlier=_outlier([point.name for point in points if point.measured], samples),
    )


def pure_gas_shares(values: Mapping[str, Uncertain]) -> dict[str, float]:
    """The weight of each of several measurements of one pure gas in their mean."""
    total = sum(number.u**-2 for number in values.values())
    return {sample: number.u**-2 / total for sample, number in values.items()}
