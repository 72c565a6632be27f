"""Choices by degrees. A test that says yes or no would make a result jump when an input barely moves."""

import math
from dataclasses import dataclass

import numpy as np

from virialab.analysis.uncertain import Influence, Uncertain


def fade_in(value: float, start: float, end: float) -> float:
    """Return 0 for a value up to `start`, 1 from `end` on, and a smooth step between them."""
    along = min(max((value - start) / (end - start), 0.0), 1.0)
    return along**2 * (3 - 2 * along)


def credence(chance: float, threshold: float, span: float = 10.0) -> float:
    """Return how far to believe in an effect whose evidence would arise by `chance`, from 0 to 1.

    It is a half at `threshold`, 0 for a chance `span` times as large, and 1 for one `span` times as small.
    """
    return fade_in(math.log(threshold / max(chance, 1e-300)), -math.log(span), math.log(span))


def credence_of_chi2(chi2: float, dof: float, threshold: float, span: float = 10.0) -> float:
    """Return how far to believe that points with this χ² scatter more than they should."""
    from scipy.special import chdtrc  # slow to import

    return credence(float(chdtrc(dof, chi2)), threshold, span) if dof > 0 else 0.0


def chance_of(ratio: float, dof: float) -> float:
    """Return how often chance takes a value further from the truth than `ratio` times its u."""
    from scipy.special import stdtr

    return float(2 * stdtr(dof, -abs(ratio)))


@dataclass(frozen=True, eq=False)
class Expectation(Uncertain):
    """An expected value that a fit weighs as if its u were `width`. Its own errors pass into the results."""

    width: float = 0.0


def width_of(expected: Uncertain) -> float:
    """Return the u by which a fit weighs an expected value."""
    return expected.width if isinstance(expected, Expectation) else expected.u


def loosened(
    expected: Uncertain, gap: float, u_gap: float, further: float, belief: float, influence: Influence
) -> Expectation:
    """Return an expected value that may be wrong by a `further` u, as far as one has `belief` in that.

    The readings alone lie `gap` from it, within `u_gap`. A fit to both then has the mean and the variance of the two
    cases together, so that the doubt between them is part of its uncertainty.
    """
    # The share that the expected value keeps in the result: as stated, if it is wrong, and on the whole.
    stated, wrong = (u_gap**2 / (u_gap**2 + expected.u**2 + more**2) for more in (0.0, further))
    kept = stated + belief * (wrong - stated)
    variance = u_gap**2 * (1 - kept) / kept
    between_cases = belief * (1 - belief) * ((stated - wrong) * gap / kept) ** 2
    added = math.sqrt(max(variance - expected.u**2, 0.0) + between_cases)
    return Expectation(
        expected.value, expected.components | {influence: np.array([added])}, math.sqrt(variance)
    )
