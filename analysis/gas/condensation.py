"""Duclaux's progressive condensation of helium, as reconstructed from a fragment and from abstracts.

Clusters of n atoms form an ideal mixture in the volume V − b. Their dissociation constants are
log10 K_n = log10 A + B/√(n(n+1)). The law, b and B = 4.2 K/T are the author's; the form of the equilibrium
and the base of the logarithm are inferred, and A is fitted to the reference equation.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array
from virialab.analysis.gas.validity import checked, refuse_where, warn_where
from virialab.core.errors import InputError
from virialab.core.units import CM3

# In mol/m³: helium at 0 °C and 1 atm.
AMAGAT = 1 / (22425.9 * CM3)
COVOLUME = 0.00090 / AMAGAT
FITTED_TEMPERATURES = (14.37, 273.15)
_LOG_A = (7.77285, 0.29784, -0.22731, 0.02112, -0.00615)
_TERM_COUNTS = (64, 1024, 16_384, 262_144)
_LARGEST_B = 10.0


@dataclass(frozen=True)
class Clusters:
    """`x` is the monomers' concentration over A. `z_p` is P(V − b)/RT and `z` is PV/RT.

    `shares[..., n - 1]` is the share of the atoms that are in clusters of n.
    """

    x: Array
    z_p: Array
    z: Array
    shares: Array


def default_a(temperature: ArrayLike) -> Array:
    """A in mol/m³: a smooth curve through fits to the reference equation, and not the author's values."""
    kelvin, (coldest, hottest) = checked(temperature, "temperature in K"), FITTED_TEMPERATURES
    warn_where(
        (kelvin < coldest - 1e-9) | (kelvin > hottest + 1e-9),
        f"A is extrapolated: it was fitted only from {coldest} to {hottest} K",
    )
    return np.asarray(AMAGAT * np.exp(np.polynomial.polynomial.polyval(np.log(kelvin / 100), _LOG_A)))


def default_b(temperature: ArrayLike) -> Array:
    return np.asarray(4.2 / checked(temperature, "temperature in K"))


def _checked_b(b: ArrayLike) -> Array:
    values = np.asarray(b, dtype=float)
    refuse_where(
        ~(abs(values) <= _LARGEST_B), lambda i: f"B must lie within ±{_LARGEST_B:g}, not {values.flat[i]:g}."
    )
    return values


def second_virial(a: ArrayLike, b: ArrayLike) -> Array:
    """The model's B_p, in m³/mol: the covolume less 1/K_1."""
    return np.asarray(COVOLUME - 10 ** (-_checked_b(b) / math.sqrt(2)) / checked(a, "constant A"))


def _equilibrium(u: float, b: float, least_terms: int) -> tuple[float, Array] | None:
    """x, and the shares n w_n xⁿ/u, which add up to one. None if the series cannot hold that many atoms."""
    for count in _TERM_COUNTS:
        n = np.arange(1.0, max(count, least_terms) + 1)
        log_w = np.concatenate(([0.0], np.cumsum(-b * math.log(10) / np.sqrt(n[:-1] * n[1:]))))
        log_weights, log_x = np.log(n) + log_w - math.log(u), min(math.log(u), 0.0)
        for _ in range(200):  # Newton's method on the sum's logarithm, which is convex in log x
            logs = log_weights + n * log_x
            terms = np.exp(logs - logs.max())
            step = (logs.max() + math.log(terms.sum())) * terms.sum() / (terms @ n)
            log_x -= step
            if abs(step) < 1e-13 * max(1.0, -log_x):
                break
        shares = np.exp(log_weights + n * log_x)
        if log_x < 0 and shares[-1] < -1e-13 * math.expm1(log_x):
            return math.exp(log_x), shares
    return None


def clusters(density: ArrayLike, a: ArrayLike, b: ArrayLike, *, sizes: int = 4) -> Clusters:
    """The gas at `density`, with the shares of its `sizes` smallest clusters. A is in mol/m³."""
    moles, a, b = np.broadcast_arrays(
        checked(density, "density in mol/m³", or_zero=True), checked(a, "constant A"), _checked_b(b)
    )
    free = 1 - COVOLUME * moles
    refuse_where(
        free <= 0,
        lambda i: (
            f"{moles.flat[i] / AMAGAT:.5g} amagat is at or past the model's pole, where the covolume fills "
            f"the vessel: {1 / (COVOLUME * AMAGAT):.5g} amagat."
        ),
    )
    x, z_p, shares = np.zeros(moles.shape), np.ones(moles.shape), np.zeros((*moles.shape, sizes))
    shares[..., 0] = 1
    for index in np.ndindex(moles.shape):
        if u := moles[index] / (a[index] * free[index]):
            if (solved := _equilibrium(u, float(b[index]), sizes)) is None:
                raise InputError(
                    f"{moles[index] / AMAGAT:.5g} amagat is in the model's two-phase region: with A = "
                    f"{a[index] / AMAGAT:.5g} amagat and B = {b[index]:.3g}, its clusters grow without limit."
                )
            x[index], every = solved
            z_p[index], shares[index] = every @ (1 / np.arange(1, len(every) + 1)), every[:sizes]
    return Clusters(x, z_p, z_p / free, shares)
