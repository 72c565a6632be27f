"""Viscosity after Salmon and Valton (1979). The equation numbers are theirs."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson, simpson
from scipy.interpolate import CubicSpline

from virialab.analysis.fitting import Array
from virialab.analysis.gas.validity import checked, refuse_where
from virialab.core.units import AVOGADRO, BAR, BOLTZMANN

# The integrals' grids, in diameters. Halving the step and going half as far again changes no sixth digit.
_STEP, _COARSE_STEP = 0.002, 0.02
_NEAREST, _FARTHEST, _FARTHEST_THIRD = 0.3, 5.0, 8.0


class PairPotential(Protocol):
    """Distances are in diameters, and energies are φ/k, in K."""

    @property
    def diameter(self) -> float:
        """In m."""

    @property
    def minimum(self) -> float:
        """Where the well is deepest."""

    def energy(self, r: Array) -> Array: ...

    def slope(self, r: Array) -> Array: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class LennardJones:
    diameter: float
    well_depth: float

    @property
    def minimum(self) -> float:
        return math.pow(2, 1 / 6)

    def energy(self, r: Array) -> Array:
        return 4 * self.well_depth * (r**-12 - r**-6)

    def slope(self, r: Array) -> Array:
        return 24 * self.well_depth * (r**-7 - 2 * r**-13)


@dataclass(frozen=True)
class Sutherland:
    """A gas as the paper describes it, with the range over which the paper tests it."""

    mass: float
    diameter: float
    well_depth: float
    boyle_temperature: float
    temperatures: tuple[float, float]
    highest_pressure: float

    @property
    def matched_potential(self) -> LennardJones:
        """The Lennard-Jones potential that has the same dilute viscosity."""
        return LennardJones(math.pow(2, 1 / 12) * self.diameter, self.well_depth)


PARAMETERS = {
    "Ar": Sutherland(6.6334e-26, 3.000e-10, 105.0, 411.0, (200.0, 500.0), 500 * BAR),
    "N2": Sutherland(4.652e-26, 3.160e-10, 95.8, 326.0, (250.0, 555.56), 350 * BAR),
}


def hard_sphere_viscosity(mass: float, diameter: float, temperature: ArrayLike) -> Array:
    """(6). `mass` is that of a molecule."""
    kelvin = checked(temperature, "temperature in K")
    return np.asarray(5 / 16 * np.sqrt(mass * BOLTZMANN * kelvin / math.pi) / diameter**2)


def dilute_viscosity(gas: Sutherland, temperature: ArrayLike) -> Array:
    """(103)."""
    spheres = hard_sphere_viscosity(gas.mass, gas.diameter, temperature)
    return np.asarray(spheres * np.exp(-gas.well_depth / np.asarray(temperature, dtype=float)))


def _packing(diameter: float, density: ArrayLike) -> Array:
    """nσ³, if it is short of the pole."""
    moles = checked(density, "density in mol/m³", or_zero=True)
    pole = 2 / (math.pi * AVOGADRO * diameter**3)
    refuse_where(
        moles >= pole,
        lambda i: (
            f"{moles.flat[i] / 1e3:.5g} mol/L is at or past the pole of Salmon and Valton's formula, "
            f"which lies at {pole / 1e3:.5g} mol/L (nσ³ = 2/π)."
        ),
    )
    return moles * AVOGADRO * diameter**3


def dense_viscosity(gas: Sutherland, temperature: ArrayLike, density: ArrayLike) -> Array:
    """(115)."""
    dilute, packing = dilute_viscosity(gas, temperature), _packing(gas.diameter, density)
    exponent = 5 * math.pi / 12 * packing * (gas.boyle_temperature / np.asarray(temperature, dtype=float) - 1)
    return np.asarray(dilute * np.exp(exponent) / (1 - math.pi / 2 * packing))


def _indices(start: float, end: float, step: float) -> np.ndarray:
    """Positions on the fine grid that begins at zero."""
    return np.arange(round(start / _STEP), round(end / _STEP) + 1, round(step / _STEP))


@lru_cache(maxsize=256)
def _third_body_term(potential: PairPotential, temperature: float) -> CubicSpline:
    """W(r) of (49), in σ³."""
    t = _STEP * _indices(0, _FARTHEST + _FARTHEST_THIRD, _STEP)
    moment = t * np.expm1(-potential.energy(np.maximum(t, _STEP)) / temperature)
    running = cumulative_simpson(moment, dx=_STEP, initial=0)
    r, s = _indices(_NEAREST, _FARTHEST, _COARSE_STEP)[:, None], _indices(0, _FARTHEST_THIRD, _STEP)
    inner = running[r + s] - running[abs(r - s)]
    distances = t[r[:, 0]]
    return CubicSpline(distances, 2 * math.pi / distances * simpson(moment[s] * inner, dx=_STEP))


def _structure_factor(potential: PairPotential, temperature: float, packing: float) -> float:
    """I_1 / (σ X I_2) of (99); NaN where I_2 has passed through zero."""
    third_body = _third_body_term(potential, temperature)

    def distribution(r: Array) -> Array:
        return np.asarray(np.exp(packing * third_body(r) - potential.energy(r) / temperature))

    r, core = _STEP * _indices(_NEAREST, _FARTHEST, _STEP), np.linspace(_NEAREST, potential.minimum, 801)
    slope = potential.slope(r)
    weight = distribution(r) * slope * r**2
    first = simpson(weight * slope, dx=_STEP)
    second = simpson(weight * (slope / temperature - packing * third_body(r, 1)), dx=_STEP)
    repulsion = abs(simpson(distribution(core) * potential.slope(core), x=core)) / potential.minimum
    return float(first / (repulsion * second)) if second > 0 else math.nan


def integral_viscosity(
    mass: float, potential: PairPotential, temperature: ArrayLike, density: ArrayLike
) -> Array:
    """(99), the general form. The mean repulsive force X is taken over the dense gas's distribution."""
    kelvin, packing = np.broadcast_arrays(
        checked(temperature, "temperature in K"), _packing(potential.diameter, density)
    )
    depth = -float(potential.energy(np.array(potential.minimum)))
    refuse_where(
        kelvin < depth / 5,
        lambda i: f"{kelvin.flat[i]:g} K is too cold for the integral form with a well of {depth:g} K.",
    )
    factor = np.empty(kelvin.shape)
    with np.errstate(over="ignore", invalid="ignore"):
        for index in np.argsort(kelvin, axis=None):  # so that W(r) is tabulated once a temperature
            factor.flat[index] = _structure_factor(potential, kelvin.flat[index], packing.flat[index])
    refuse_where(
        ~np.isfinite(factor),
        lambda i: (
            f"{kelvin.flat[i]:g} K and nσ³ = {packing.flat[i]:.3g} is past a pole of the integral form."
        ),
    )
    spheres = hard_sphere_viscosity(mass, potential.diameter, kelvin)
    return np.asarray(spheres * factor / (1 - math.pi / 2 * packing))
