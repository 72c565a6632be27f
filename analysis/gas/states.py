"""States of a pure gas, from its reference equation in teqp."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from virialab.analysis.fitting import Array
from virialab.analysis.gas.validity import checked, gas_name, refuse_where, warn_where
from virialab.analysis.physics.equation_of_state import ExpectedGas, reference_model
from virialab.config.fluid_data import fluid_data
from virialab.config.gases import constants_of
from virialab.core.errors import InputError
from virialab.core.units import GAS_CONSTANT, in_bar

_PURE = np.ones(1)
# In critical densities. Every shipped gas is solid, or its equation meaningless, beyond this.
_DENSEST = 5.0


@dataclass(frozen=True)
class FluidLimits:
    """The molar mass of a gas, and the limits of its reference equation."""

    molar_mass: float
    triple_point: float
    hottest: float
    highest_pressure: float


@cache
def fluid(gas: str) -> FluidLimits:
    """Raises InputError for a gas with no reference equation."""
    if not (known := constants_of(gas)).fluid:
        raise InputError(
            f"{gas} has no reference equation that teqp can evaluate, and these models need one."
        )
    equation = fluid_data(known)["EOS"][0]
    return FluidLimits(equation["molar_mass"], equation["Ttriple"], equation["T_max"], equation["p_max"])


@dataclass(frozen=True)
class States:
    """Arrays of one shape: K, Pa and mol/m³."""

    gas: str
    temperature: Array
    pressure: Array
    density: Array

    @property
    def compressibility(self) -> Array:
        model = reference_model((self.gas,))
        return 1 + _each(lambda t, d: model.get_Ar01(t, d, _PURE), self.temperature, self.density)

    @property
    def thermal_pressure_excess(self) -> Array:
        """(∂p/∂T)/(ρR) − 1, at constant density."""
        model = reference_model((self.gas,))
        return _each(
            lambda t, d: model.get_Ar01(t, d, _PURE) - model.get_Ar11(t, d, _PURE),
            self.temperature,
            self.density,
        )

    @property
    def covolume(self) -> Array:
        """B + T dB/dT, in m³/mol, where B is the second virial coefficient."""
        model = reference_model((self.gas,))
        return _each(
            lambda t: model.get_B2vir(t, _PURE) + t * model.get_dmBnvirdTm(2, 1, t, _PURE), self.temperature
        )


def _each(function: Callable[..., float], *arrays: Array) -> Array:
    return np.asarray(np.vectorize(function, otypes=[float])(*arrays))


@cache
def _saturated_densities(gas: str, temperature: float) -> tuple[float, float] | None:
    """Of the vapour and the liquid; None above the critical temperature."""
    model = reference_model((gas,))
    if temperature >= model.get_Tcvec()[0]:
        return None
    curves = model.build_ancillaries()
    within = min(max(temperature, curves.rhoV.Tmin), curves.rhoV.Tmax)
    vapour, liquid = curves.rhoV(within), curves.rhoL(within)
    polished = model.pure_VLE_T(temperature, liquid, vapour, 10)
    # Within a few millikelvin of the critical point the iteration wanders, and the curves are better.
    if np.allclose(polished, (liquid, vapour), rtol=0.05):
        liquid, vapour = polished
    return float(vapour), float(liquid)


def _densest(gas: str) -> float:
    return _DENSEST / float(reference_model((gas,)).get_vcvec()[0])


def _density(gas: str, temperature: float, pressure: float) -> float:
    expected, saturated = ExpectedGas((gas,), 0.0, temperature), _saturated_densities(gas, temperature)
    limit = saturated[0] if saturated else _densest(gas)
    high = min(pressure / (GAS_CONSTANT * temperature), limit / 10)
    while expected.pressure(high) < pressure and high < limit:
        high = min(1.2 * high + 1e-300, limit)
    if (reached := expected.pressure(high)) < pressure:
        state = f"{gas} at {temperature:g} K and {in_bar(pressure)}"
        if saturated:
            raise InputError(
                f"{state} is no gas: it condenses at {in_bar(reached)}, where the two-phase region begins."
            )
        raise InputError(f"{state} is far beyond its reference equation.")
    return float(brentq(lambda d: expected.pressure(d) - pressure, 0, high, xtol=1e-300)) if high else 0.0


def _pressure(gas: str, temperature: float, density: float) -> float:
    state = f"{gas} at {temperature:g} K and {density / 1e3:.5g} mol/L"
    if (saturated := _saturated_densities(gas, temperature)) and density > saturated[0]:
        where = "in the two-phase region" if density < saturated[1] else "a liquid"
        raise InputError(f"{state} is {where}: its saturated vapour has {saturated[0] / 1e3:.4g} mol/L.")
    if density > _densest(gas):
        raise InputError(f"{state} is far beyond its reference equation.")
    return ExpectedGas((gas,), 0.0, temperature).pressure(density)


def gas_states(
    gas: str, temperature: ArrayLike, *, pressure: ArrayLike | None = None, density: ArrayLike | None = None
) -> States:
    """Complete the states from their pressure or their density. Refuses any that is not a gas."""
    gas, kelvin = gas_name(gas), checked(temperature, "temperature in K")
    limits = fluid(gas)
    refuse_where(
        kelvin < limits.triple_point,
        lambda i: (
            f"{kelvin.flat[i]:g} K is below {limits.triple_point:g} K, where the equation of {gas} ends."
        ),
    )
    refuse_where(
        kelvin > 100 * limits.hottest,
        lambda i: f"{gas} at {kelvin.flat[i]:g} K is far beyond its reference equation.",
    )
    if pressure is not None and density is None:
        kelvin, pascal = np.broadcast_arrays(kelvin, checked(pressure, "pressure in Pa", or_zero=True))
        moles = _each(lambda t, p: _density(gas, t, p), kelvin, pascal)
    elif density is not None and pressure is None:
        kelvin, moles = np.broadcast_arrays(kelvin, checked(density, "density in mol/m³", or_zero=True))
        pascal = _each(lambda t, d: _pressure(gas, t, d), kelvin, moles)
    else:
        raise InputError("Give either a pressure or a density.")
    warn_where(
        (kelvin > limits.hottest) | (pascal > limits.highest_pressure),
        f"The reference equation of {gas} is extrapolated above {limits.hottest:g} K "
        f"or {limits.highest_pressure / 1e6:g} MPa",
    )
    return States(gas, kelvin, pascal, moles)
