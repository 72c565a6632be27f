"""The physics that links a capacitance to a density and a pressure.

Densities are in mol/cm³, virial coefficients in powers of cm³/mol, and all else in SI.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from virialab.analysis.physics.clausius_mossotti import clausius_mossotti, filled_capacitance
from virialab.core.units import CM3, GAS_CONSTANT

# Floats or arrays that broadcast together. They may be complex, which is how the fit takes exact derivatives.
Numbers = Any
# The rise of capacitance, as a share of C0, over which a bridge's nonlinearity is stated.
BRIDGE_SPAN = 0.1


def power_series(x: Numbers, coefficients: Sequence[Numbers]) -> Numbers:
    """Σ coefficients[k] x^k."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def f_from_density(density: Numbers, dielectric: Sequence[Numbers]) -> Numbers:
    """The Clausius-Mossotti function, for `dielectric` = (A_eps, B_eps, …)."""
    return density * power_series(density, dielectric)


def density_from_f(f: Numbers, dielectric: Sequence[Numbers]) -> Numbers:
    """The inverse of `f_from_density`, by Newton's method; NaN where it has none."""
    slopes = [power * coefficient for power, coefficient in enumerate(dielectric, 1)]
    density = f / dielectric[0]
    for _ in range(20):
        step = (f - f_from_density(density, dielectric)) / power_series(density, slopes)
        density = density + step
        moving = abs(np.real(step)) > 1e-8 * np.real(density)
        if not np.any(moving):
            return density
    return np.where(moving, np.nan, density)


def capacitance_from_f(f: Numbers, c0: Numbers, pressure: Numbers, compressibility: Numbers) -> Numbers:
    """C = C0 ε (1 + κp)."""
    return filled_capacitance(f, c0) * (1 + compressibility * pressure)


def f_from_capacitance(
    capacitance: Numbers, c0: Numbers, pressure: Numbers, compressibility: Numbers
) -> Numbers:
    """The inverse of `capacitance_from_f`."""
    return clausius_mossotti(capacitance, c0 * (1 + compressibility * pressure))


def bridge_error(capacitance: Numbers, c0: Numbers, nonlinearity: Numbers) -> Numbers:
    """How much a bridge reads high: a parabola, whose peak is that share of C0."""
    share = (capacitance / c0 - 1) / BRIDGE_SPAN
    return 4 * nonlinearity * c0 * share * (1 - share)


def ideal_density(pressure: Numbers, temperature: Numbers) -> Numbers:
    return pressure * (CM3 / GAS_CONSTANT) / temperature


def virial_pressure(density: Numbers, temperature: Numbers, virials: Sequence[Numbers]) -> Numbers:
    """p = dRT (1 + B_p d + …), for `virials` = (B_p, C_p, …)."""
    return GAS_CONSTANT / CM3 * temperature * density * power_series(density, (1.0, *virials))


def amount_held(density: Numbers, pressure: Numbers, dilation: Numbers) -> Numbers:
    """n = d (1 + λp), the moles in a swollen cell per cm³ of its volume when empty."""
    return density * (1 + dilation * pressure)
