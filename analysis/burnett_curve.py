"""One Burnett run on its own, with no gas and no apparatus behind it. It starts the fit and judges slips.

The density falls as x = N^−j, so ln(p/T) = c − j ln N + b₁x + b₂x² + …, and so does ln f.
"""

from dataclasses import dataclass

import numpy as np

from virialab.analysis.fitting import Array, fit_basis

_POWERS = np.arange(1, 8)
_PASSES = 12


@dataclass(frozen=True)
class BurnettCurve:
    """`level` is p/T, or f, that an ideal gas would have at the first step; `slope` is b₁."""

    constant: float
    level: float
    slope: float
    # Of ln y.
    residuals: Array
    # Takes ln y to its weighted residuals. Its quadratic form is χ².
    precision: Array
    chi2: float
    dof: float


def rough_constant(steps: Array, values: Array) -> float:
    """The usual ratio of two neighbours toward the end, where the gas is nearly ideal."""
    apart = np.diff(steps) > 0
    logs = (-np.diff(np.log(values))[apart] / np.diff(steps)[apart])[-5:]
    return float(np.exp(np.median(logs))) if len(logs) else 2.0


def fit_curve(
    steps: Array, values: Array, u: Array, reach: float, shift: Array | None = None
) -> BurnettCurve:
    """Fit the curve to one run's values, whose relative uncertainties are `u`.

    Each b_k is about `reach`^k at most. The readings of `shift` may all be off by one factor.
    """
    steps, logs, constant = steps - steps.min(), np.log(values), rough_constant(steps, values)
    # Each term is also read as 0 ± its size, which leaves the first two as good as free.
    sizes = np.concatenate([[1e3, 1e2], 3 * reach**_POWERS / _POWERS, [] if shift is None else [1e2]])
    count, y = len(steps), np.pad(logs, (0, len(sizes)))
    for _ in range(_PASSES):
        x = max(constant, 1.01) ** -steps
        columns = [np.ones(len(steps)), -steps, x[:, None] ** _POWERS, *([] if shift is None else [shift])]
        basis = np.vstack([np.column_stack(columns), np.eye(len(sizes))])
        fit = fit_basis(basis, y, np.concatenate([u, sizes]) ** -2)
        terms = fit.coefficients
        before, constant = constant, float(np.exp(terms[1].clip(-5, 5)))
        if abs(constant / before - 1) < 1e-7:
            break
    left = np.eye(count) - basis[:count] @ fit.projection[:, :count]
    level = float(np.exp(terms[0].clip(-100, 100)))
    precision = left / u[:, None] ** 2
    return BurnettCurve(constant, level, terms[2], fit.residuals[:count], precision, fit.chi2, np.trace(left))


def pressure_reach(steps: Array, ideal_densities: Array) -> float:
    """About the largest |Z − 1| of a run, from the size of a molecule and from how the ratios change."""
    expected = ideal_densities[-1] * rough_constant(steps, ideal_densities) ** (steps[-1] - steps)
    seen = np.median(abs(np.log(ideal_densities / expected))[:3])
    return float(min(max(50 * ideal_densities.max(), 2 * seen), 1.0))
