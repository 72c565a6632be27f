"""What a gas is expected to do, from teqp's reference equations. Mixing rules may be estimates."""

import math
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import teqp

from virialab.analysis.physics.dew_point import HIGHEST_PRESSURE, MixtureModel, dew_pressure
from virialab.config.fluid_data import fluid_data, model_data
from virialab.config.gases import Constants, Gas, constants_of
from virialab.core.units import CM3, GAS_CONSTANT

# Above that of nearly every gas, so that the vapour pressure which follows from it errs low.
_CAUTIOUS_ACENTRIC_FACTOR = 0.39
# The heat of sublimation over that of vaporisation is 1.1 for water, 1.4 for N2O and 1.6 for CO2.
_SUBLIMATION_RATIO = 1.7
# An estimate near its critical point may be a kelvin or two out, so it condenses as if this much colder.
_ESTIMATE_COOLING = 0.995


@cache
def _model(gases: tuple[Gas, ...]) -> Any:
    return teqp.make_model(model_data(gases), validate=False)


def reference_model(gases: tuple[str, ...], constants: Constants | None = None) -> Any:
    """teqp's model of these gases. Raises ValueError if one has no equation of state."""
    known = tuple(constants_of(name, constants) for name in gases)
    for name, gas in zip(gases, known, strict=True):
        if not gas.has_equation:
            raise ValueError(f"{name} has no equation of state; give its critical point under [constants]")
    return _model(known)


@cache
def _vapour_curve(gas: Gas) -> Any:
    return teqp.MultiFluidVLEAncillaries(fluid_data(gas)["ANCILLARIES"]).pV


def _cautious(gas: Gas) -> Gas:
    if gas.fluid or gas.acentric_factor is not None:
        return gas
    return gas.model_copy(update={"acentric_factor": _CAUTIOUS_ACENTRIC_FACTOR})


def _vapour_pressure(gas: Gas, temperature: float) -> float:
    """Infinite above the critical temperature; a low estimate over the solid, below the triple point."""
    curve = _vapour_curve(gas)
    if temperature >= curve.T_r:
        return math.inf
    if temperature >= curve.Tmin:
        return float(curve(min(temperature, curve.Tmax)))
    triple, warmer = curve.Tmin, 1.001 * curve.Tmin
    heat = math.log(curve(warmer) / curve(triple)) / (1 / triple - 1 / warmer)
    return float(curve(triple) * math.exp(_SUBLIMATION_RATIO * heat * (1 / triple - 1 / temperature)))


def _too_cold(name: str, gas: Gas, temperature: float) -> ValueError:
    limit = "triple point" if gas.fluid else "range of the estimated equation"
    return ValueError(f"{temperature:.2f} K is below the {limit} of {name}")


def saturation_pressure(gas: str, temperature: float, constants: Constants | None = None) -> float:
    """Infinite above the critical temperature. Raises ValueError below the triple point."""
    known = _cautious(constants_of(gas, constants))
    if temperature < _vapour_curve(known).Tmin:
        raise _too_cold(gas, known, temperature)
    return _vapour_pressure(known, temperature)


@lru_cache(maxsize=4096)
def _dew_pressure(parts: tuple[tuple[str, Gas, float], ...], temperature: float) -> float:
    """`parts` are the name, constants and mole fraction of each gas that is present."""
    if not all(gas.fluid for _, gas, _ in parts):
        temperature *= _ESTIMATE_COOLING
    fluid = []
    for name, gas, fraction in parts:
        alone = _vapour_pressure(_cautious(gas), temperature) / fraction
        if temperature >= _vapour_curve(_cautious(gas)).Tmin:
            fluid.append((_cautious(gas), fraction, alone))
        elif alone < HIGHEST_PRESSURE:
            raise _too_cold(name, gas, temperature)
    if len(fluid) < 2:
        return min((alone for _, _, alone in fluid), default=math.inf)
    (first, _, first_alone), (second, x, second_alone) = fluid
    raoult = 1 / max(1 / first_alone + 1 / second_alone, 1 / HIGHEST_PRESSURE)
    return dew_pressure(MixtureModel(_model((first, second)), temperature), x, raoult)


class ExpectedGas:
    """A gas at one temperature, in SI. `x` is the mole fraction of the second of two gases.

    `constants` are a campaign's or a study's; without them the shipped ones serve. Raises ValueError if a gas
    that is present has no equation of state.
    """

    def __init__(
        self, gases: tuple[str, ...], x: float, temperature: float, constants: Constants | None = None
    ) -> None:
        self.gases, self.x, self.temperature = gases, x, temperature
        self.constants = {name: constants_of(name, constants) for name in gases}
        self.fractions = np.array([1 - x, x][: len(gases)], dtype=float)
        parts = list(zip(gases, self.constants.values(), self.fractions.tolist(), strict=True))
        self._present = tuple(part for part in parts if part[2] > 0)
        modelled = [(name, share) for name, gas, share in parts if share > 0 or gas.has_equation]
        self._model = reference_model(tuple(name for name, _ in modelled), self.constants)
        self._shares = np.array([share for _, share in modelled])

    def at(self, temperature: float) -> "ExpectedGas":
        """The same gas at another temperature."""
        return ExpectedGas(self.gases, self.x, temperature, self.constants)

    @property
    def approximate(self) -> bool:
        """Whether the equation of a gas that is present is only an estimate from its critical point."""
        return not all(gas.fluid for _, gas, _ in self._present)

    @property
    def trusted_density(self) -> float:
        """An estimate's pressure is good to 6 % up to the critical density, and may be far out beyond it."""
        return float(self._model.get_reducing_density(self._shares)) if self.approximate else math.inf

    @cached_property
    def dew_pressure(self) -> float:
        """The lowest pressure at which the gas as a whole condenses; infinite if it cannot.

        Raises ValueError below a triple point, unless there is too little of that gas to freeze out.
        """
        return _dew_pressure(self._present, self.temperature)

    def compressibility(self, density: float) -> float:
        return 1 + float(self._model.get_Ar01(self.temperature, density, self._shares))

    def pressure(self, density: float) -> float:
        return density * GAS_CONSTANT * self.temperature * self.compressibility(density)

    def density(self, pressure: float) -> float:
        """The gas-phase root. Raises ValueError where there is none."""
        target = density = pressure / (GAS_CONSTANT * self.temperature)
        for _ in range(100):
            _, first, second = self._model.get_Ar02n(self.temperature, density, self._shares)
            slope = 1 + 2 * first + second
            if slope <= 0:
                break
            step = (target - density * (1 + first)) / slope
            density += min(step, 0.25 * density)
            if abs(step) <= 1e-13 * density:
                return float(density)
        raise ValueError(f"{'-'.join(self.gases)} is no gas at {pressure:.6g} Pa and {self.temperature} K")

    @property
    def b_p(self) -> float:
        """In cm³/mol."""
        return float(self._model.get_B2vir(self.temperature, self._shares)) / CM3

    @property
    def c_p(self) -> float:
        """In cm⁶/mol²."""
        return float(self._model.get_Bnvir(3, self.temperature, self._shares)[3]) / CM3**2

    @property
    def a_eps(self) -> float:
        """In cm³/mol. Raises ValueError if that of a gas that is present is unknown."""
        return float(sum(share * gas.a_eps_at(self.temperature) for _, gas, share in self._present))

    def condensation_density(self, share: float) -> float:
        """The density at which the gas reaches `share` of its dew pressure.

        Since a mixing rule may be wrong, it is no more than that at which one component alone would do so.
        """
        limits = [self.density(share * self.dew_pressure) if math.isfinite(self.dew_pressure) else math.inf]
        for name, gas, fraction in self._present:
            if fraction < 1 and self.temperature >= _vapour_curve(_cautious(gas)).Tmin:
                alone = ExpectedGas((name,), 0.0, self.temperature, self.constants)
                limits.append(alone.condensation_density(share) / fraction)
        return min(limits)
