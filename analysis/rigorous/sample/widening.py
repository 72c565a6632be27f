"""Widening the stated uncertainties to the scatter that the residuals show. They are never narrowed.

One factor for everything would average away an error that a whole series shares, so each RandomError has its own,
by restricted maximum likelihood (Förstner's iteration).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scipy.special import chdtrc

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import RandomError
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.rigorous.sample.least_squares import Solution
from virialab.analysis.uncertain import Uncertain

# The residuals say little about a shared error, so it is widened like the readings of its instrument unless
# it stands out by more than this chance allows.
SIGNIFICANCE = 0.01
_FOLLOWS = {
    RandomError.C0: RandomError.CELLS,
    RandomError.ZERO: RandomError.STEP,
    RandomError.DRIFT: RandomError.STEP,
}
_LEAST_DOF = 0.3


@dataclass(frozen=True)
class Widening:
    """For each RandomError of one kind of reading: its variance's factor, and the error whose scatter gave it."""

    factors: Array
    found_from: list[RandomError]
    dof: Array


def _next_widening(solution: Solution, kind: str, standing_out: set[RandomError]) -> Widening:
    squares, dof = solution.scatter(kind)
    estimates = (solution.factors[kind] * squares / dof.clip(min=1e-6)).clip(min=1.0)
    found_from = list(RandomError)
    for error, other in ((RandomError.STEP, RandomError.CELLS), (RandomError.CELLS, RandomError.STEP)):
        if dof[error] < _LEAST_DOF:
            estimates[error] = 1.0
            found_from[error] = other
    for error, leader in _FOLLOWS.items():
        if error not in standing_out or estimates[error] < estimates[found_from[leader]]:
            found_from[error] = found_from[leader]
    return Widening(estimates[found_from], found_from, dof.clip(min=1.0))


def _most_surprising(solution: Solution, kind: str, known: set[RandomError]) -> set[RandomError]:
    squares, dof = solution.scatter(kind)
    counted = dof.clip(min=1.0)
    chances = chdtrc(counted, counted * squares / dof.clip(min=1e-6))
    if MODELS[kind].bath_wanders:  # its series' fillings are fitted, and take up any drift between them
        chances[RandomError.DRIFT] = 1.0
    found = [error for error in _FOLLOWS if error not in known and chances[error] < SIGNIFICANCE]
    return {min(found, key=lambda error: (chances[error], -squares[error]))} if found else set()


def widen(
    equations: Mapping[str, Equations], free: Sequence[str], priors: Mapping[str, Uncertain] | None = None
) -> tuple[Solution, dict[str, Widening]]:
    """Solve with each random error widened to the scatter that it shows. Returns the solution and the factors."""
    solution = Solution(equations, free, priors=priors)
    standing_out: dict[str, set[RandomError]] = {kind: set() for kind in equations}
    for _ in range(100):
        widenings = {kind: _next_widening(solution, kind, standing_out[kind]) for kind in equations}
        factors = {kind: widening.factors for kind, widening in widenings.items()}
        change = max(abs(factors[kind] / solution.factors[kind] - 1).max() for kind in equations)
        if change:
            solution = Solution(equations, free, factors, priors)
        if change < 0.003:
            more = {kind: _most_surprising(solution, kind, standing_out[kind]) for kind in equations}
            if not any(more.values()):
                break
            standing_out = {kind: known | more[kind] for kind, known in standing_out.items()}
    return solution, widenings
