"""Widening the stated uncertainties to the scatter that the residuals show. They are never narrowed.

One factor for everything would average away an error that a whole series shares, so each RandomError has its own,
by restricted maximum likelihood (Förstner's iteration).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scipy.special import chdtrc

from virialab.analysis.credence import credence
from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import RandomError
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.rigorous.sample.least_squares import Solution
from virialab.analysis.uncertain import Uncertain

# The residuals say little about a shared error, so it is widened like the readings of its instrument, except
# as far as it stands out. It is half believed to do so at this chance.
SIGNIFICANCE, _SPAN = 0.01, 4.0
_FOLLOWS = {
    RandomError.C0: RandomError.CELLS,
    RandomError.ZERO: RandomError.STEP,
    RandomError.DRIFT: RandomError.STEP,
}
_LEAST_DOF = 0.3
# With fewer degrees of freedom, an error can look small by luck, and the other's scatter makes up the number.
_ENOUGH_DOF = 4.0


@dataclass(frozen=True)
class Widening:
    """For each RandomError of one kind of reading: its variance's factor, and the error whose scatter gave it."""

    factors: Array
    found_from: list[RandomError]
    dof: Array


def _next_widening(
    solution: Solution, kind: str, standing_out: Mapping[RandomError, float], lacking: Array
) -> Widening:
    squares, dof = solution.scatter(kind)
    estimates = (solution.factors[kind] * squares / dof.clip(min=1e-6)).clip(min=1.0)
    found_from = list(RandomError)
    for error, other in ((RandomError.STEP, RandomError.CELLS), (RandomError.CELLS, RandomError.STEP)):
        if dof[error] < _LEAST_DOF:
            estimates[error] = 1.0
            found_from[error] = other
    factors = estimates[found_from]
    for error, other in ((RandomError.STEP, RandomError.CELLS), (RandomError.CELLS, RandomError.STEP)):
        factors[error] += lacking[error] * max(factors[other] - factors[error], 0.0)
    for error, leader in _FOLLOWS.items():
        excess = standing_out.get(error, 0.0) * max(estimates[error] - factors[leader], 0.0)
        factors[error] = factors[leader] + excess
        if not excess:
            found_from[error] = found_from[leader]
    return Widening(factors, found_from, dof.clip(min=1.0))


def _standing_out(solution: Solution, kind: str) -> dict[RandomError, float]:
    """Return how far to believe that each shared error is larger than its instrument's readings suggest."""
    squares, dof = solution.scatter(kind)
    counted = dof.clip(min=1.0)
    chances = chdtrc(counted, counted * squares / dof.clip(min=1e-6))
    if MODELS[kind].bath_wanders:  # its series' fillings are fitted, and take up any drift between them
        chances[RandomError.DRIFT] = 1.0
    return {error: belief for error in _FOLLOWS if (belief := credence(chances[error], SIGNIFICANCE, _SPAN))}


def widen(
    equations: Mapping[str, Equations], free: Sequence[str], priors: Mapping[str, Uncertain] | None = None
) -> tuple[Solution, dict[str, Widening]]:
    """Solve with each random error widened to the scatter that it shows. Returns the solution and the factors."""
    solution = Solution(equations, free, priors=priors)
    standing_out: dict[str, dict[RandomError, float]] = {}
    # Counted once, since it changes with the factors, which could then swing between two values.
    lacking = {kind: (1 - solution.scatter(kind)[1] / _ENOUGH_DOF).clip(0.0, 1.0) for kind in equations}
    for _ in range(100):
        widenings = {
            kind: _next_widening(solution, kind, standing_out.get(kind, {}), lacking[kind])
            for kind in equations
        }
        factors = {kind: widening.factors for kind, widening in widenings.items()}
        change = max(abs(factors[kind] / solution.factors[kind] - 1).max() for kind in equations)
        if change:
            solution = Solution(equations, free, factors, priors)
        if change < 0.003:
            if standing_out:
                break
            standing_out = {kind: _standing_out(solution, kind) for kind in equations}
            if not any(standing_out.values()):
                break
    return solution, widenings
