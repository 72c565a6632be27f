"""Small terms that the readings show to be larger than expected. Each is set free by degrees, as its evidence grows."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from virialab.analysis.credence import Expectation, chance_of, credence, fade_in, loosened, width_of
from virialab.analysis.rigorous.sample.least_squares import Solution
from virialab.analysis.rigorous.sample.widening import Widening, widen
from virialab.analysis.uncertain import Influence, Uncertain

# A term is half believed to be larger than expected where chance would take it so far this rarely.
_CHANCE, _SPAN = 0.001, 30.0

Propagate = Callable[[Solution, dict[str, Widening]], dict[str, Uncertain]]


class SmallTerm(NamedTuple):
    """A term that is usually near its expected value."""

    name: str
    # Its line in a budget.
    source: str
    # The kind of reading that shows it. Terms of one kind are rival causes of the same residuals.
    kind: str
    # The u that it has if it is larger than expected, at most; and the size that it can never have.
    reach: float = math.inf
    impossible: float = math.inf


class Surprise(NamedTuple):
    """How far a term's readings alone are from what was expected, and how often chance would do that."""

    term: SmallTerm
    gap: float
    u: float
    chance: float
    # The same gap, with every error of the readings and of what was expected.
    departure: Uncertain

    @property
    def plausibility(self) -> float:
        return 1 - fade_in((abs(self.gap) - 2 * self.u) / self.term.impossible, 0.5, 1.0)

    @property
    def belief(self) -> float:
        return credence(self.chance, _CHANCE, _SPAN) * self.plausibility

    @property
    def is_implausible(self) -> bool:
        return self.chance < _CHANCE and self.plausibility < 0.5


def _chance(term: SmallTerm, gap: float, variance: float, dof: float = math.inf) -> float:
    """Judge a gap by the fall in χ² that the term could bring about within its reach."""
    return chance_of(gap * math.sqrt(1 / variance - 1 / (variance + min(abs(gap), term.reach) ** 2)), dof)


def narrowing(solution: Solution, name: str) -> float:
    """Return the share of a term's expected variance that the readings take away."""
    return float(1 - (solution.u[solution.free.index(name)] / width_of(solution.priors[name])) ** 2)


def _surprise(
    term: SmallTerm, expected: Uncertain, fitted: Solution, propagate: Propagate
) -> Surprise | None:
    """Return None where there is none, which usually takes no further solution to tell."""
    name, equations = term.name, fitted.equations
    offset = next(iter(equations.values())).state[name] - expected.value
    free = [*(other for other in fitted.free if other != name), name]
    priors = {other: prior for other, prior in fitted.priors.items() if other != name}
    if name in fitted.priors:
        if (share := narrowing(fitted, name)) < 1e-8:
            return None
        gap, variance = (offset + fitted.step[fitted.free.index(name)]) / share, expected.u**2 / share
    else:
        if (extended := Solution(equations, free, priors=priors)).is_singular:
            return None
        gap, variance = offset + extended.step[-1], extended.u[-1] ** 2 + expected.u**2
    if (as_stated := _chance(term, gap, variance)) >= _CHANCE * _SPAN:
        return None
    widened, widenings = widen(equations, free, priors)
    alone = propagate(widened, widenings)[name]
    # A prior that fights the readings distorts the fit, whatever the cause.
    u = widened.u[-1] if name in fitted.priors else alone.u
    gap = alone.value - expected.value
    chance = max(_chance(term, gap, u**2 + expected.u**2, alone.dof), as_stated, 1e-300)
    return Surprise(term, gap, float(widened.u[-1]), chance, alone - expected)


def find_surprises(
    terms: Sequence[SmallTerm], expected: Mapping[str, Uncertain], fitted: Solution, propagate: Propagate
) -> list[Surprise]:
    """Try each term free, with the others as expected."""
    surprises = (_surprise(term, expected[term.name], fitted, propagate) for term in terms)
    return [surprise for surprise in surprises if surprise]


def loosened_priors(
    surprises: Sequence[Surprise], expected: Mapping[str, Uncertain], sample: str
) -> dict[str, Expectation]:
    """Return a looser prior for each term that may be larger than expected. Rivals share that by their evidence."""
    believed, priors = [surprise for surprise in surprises if surprise.belief], {}
    for surprise in believed:
        term, gap, u, chance, _ = surprise
        rivals = sum(rival.belief / rival.chance for rival in believed if rival.term.kind == term.kind)
        further = min(abs(gap), term.reach) * math.sqrt(surprise.belief / chance / rivals)
        influence = Influence(term.source, (sample, term.name, "loosened"))
        prior = loosened(expected[term.name], gap, u, further, surprise.belief, influence)
        if prior.width > 1e-6 * u:
            priors[term.name] = prior
    return priors
