"""The variance that points show beyond their stated uncertainties, by named rules. None ever narrows a u.

`birge` multiplies every variance by one factor; `paule_mandel` and `cochran` add one variance to each point.
A sample's own readings have several random errors, which the rigorous method sizes together, by likelihood.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array

# How rarely chance may give a χ² before a user is told of it.
RARELY = 0.002


def is_surprising(chi2: float, dof: float, chance: float = RARELY) -> bool:
    """Return whether sound points would give so large a χ² less often than `chance`."""
    from scipy.special import chdtrc  # slow to import, and the rules do without it

    return bool(dof > 0 and chdtrc(dof, chi2) < chance)


def birge(chi2: float, dof: float) -> float:
    """Return the factor on every variance that brings χ² down to its degrees of freedom: Birge's ratio squared."""
    return max(chi2 / dof, 1.0) if dof > 0 else 1.0


def paule_mandel(
    chi2_with: Callable[[float], float], dof: int, start: float, step: float | None = None
) -> float:
    """Return the variance that brings χ² down to `dof` when it is added to the points (Paule and Mandel).

    `chi2_with` gives χ² for an added variance, and `start` is a u well below the points' own. With a `step`, the
    added u is the first of start × step, start × step², … that is enough, and so errs on the wide side.
    """

    def surplus(u: float) -> float:
        return chi2_with(u**2) - dof

    if dof < 1 or surplus(0.0) <= 1e-6 * dof:
        return 0.0
    enough = start * (step or 2)
    while surplus(enough) > 0:
        if enough > 1e12 * start:  # the misfit is in points that get none of it
            return enough**2
        enough *= step or 2
    if step:
        return enough**2
    from scipy.optimize import brentq  # slow to import

    return float(brentq(surplus, 0.0, enough, xtol=1e-9 * start, rtol=1e-9)) ** 2


def cochran(values: ArrayLike, covariance: Array) -> float:
    """Return the part of the values' sample variance that their covariance does not explain (Cochran)."""
    count = len(covariance)
    explained = (np.trace(covariance) - covariance.sum() / count) / (count - 1)
    return max(float(np.var(np.asarray(values), ddof=1) - explained), 0.0)
