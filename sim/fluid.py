"""The true gas: its pressure and permittivity at any density, temperature and composition."""

import math
from functools import cache
from typing import Any

import numpy as np
import teqp

from virialab.config.fluid_data import fluid_data, model_data
from virialab.config.gases import Constants, Gas, constants_of
from virialab.config.sim import TrueGas, Truth
from virialab.core.units import CM3, GAS_CONSTANT

# A condensing gas's pressure rises by about this share from vapour to liquid, which keeps flows solvable.
_TWO_PHASE_RISE = 1e-3
# A stated B_eps_12 holds at one temperature, and falls as this power of it, about as a quadrupole's does.
_ORIENTATION_POWER = 1.5


@cache
def _reference_equation(gases: tuple[Gas, ...]) -> Any:
    return teqp.make_model(model_data(gases), validate=False)


@cache
def _saturation_curves(gas: Gas) -> Any:
    return teqp.MultiFluidVLEAncillaries(fluid_data(gas)["ANCILLARIES"])


def _thermodynamic(t90: float) -> float:
    """The temperature in the gas law, from that of ITS-90, by the CCT's fit. Below its range the two are alike."""
    s = min((273.16 / t90) ** 2, 1.0)
    return t90 * (1 + (49.7 + s * (-303.2 + s * (1025.4 + s * (-1289.5 + s * 517.6)))) * 1e-6)


def _given(value: float | None, default: float) -> float:
    return default if value is None else value


class Fluid:
    """Coefficients are in powers of cm³/mol; states are in SI. x is the share of the second gas."""

    def __init__(
        self, gases: tuple[str, ...], temperature: float, truth: Truth, constants: Constants | None = None
    ) -> None:
        self._gases = {name: constants_of(name, constants) for name in gases}
        self._equation = _reference_equation(tuple(self._gases.values()))
        ends = (self._gases[gases[i]] for i in (0, -1))
        self._curves = dict(zip((0.0, 1.0), map(_saturation_curves, ends), strict=True))
        self._is_mixture = len(gases) == 2
        self._truth, self._stated_at = truth, temperature
        self.hold_at(temperature)

    def hold_at(self, temperature: float) -> None:
        """Take the dielectric coefficients of this temperature. They do not follow the bath's small excursions."""
        self._temperature, truth, gases = (
            temperature,
            self._truth.at_temperature(temperature),
            list(self._gases),
        )
        if truth.B_eps_12 is not None and truth.B_eps_12 is self._truth.B_eps_12:
            scaled = truth.B_eps_12 * (self._stated_at / temperature) ** _ORIENTATION_POWER
            truth = truth.model_copy(update={"B_eps_12": scaled})
        self._d_eps = [truth.gases.get(name, TrueGas()).D_eps for name in gases]
        self._prepared: dict[float, tuple[Any, float]] = {}
        self._first, self._second = (self._pure(gases[i], truth) for i in (0, -1))
        b_p_11, b_p_22 = self._equation_b_p(0.0), self._equation_b_p(1.0)
        estimated_b_p_12 = 2 * self._equation_b_p(0.5) - (b_p_11 + b_p_22) / 2
        self.mixture = {
            "B_eps_11": self._first[1],
            "B_eps_12": _given(truth.B_eps_12, (self._first[1] + self._second[1]) / 2),
            "B_eps_22": self._second[1],
            "B_p_11": b_p_11,
            "B_p_12": _given(truth.B_p_12, estimated_b_p_12),
            "B_p_22": b_p_22,
        }

    def _pure(self, name: str, truth: Truth) -> tuple[float, float, float]:
        gas, given = self._gases[name], truth.gases.get(name, TrueGas())
        if given.A_eps is None and gas.A_eps is None:
            raise ValueError(f"the simulator needs the A_eps of {name}; give it under [truth.gases.{name}]")
        return (
            given.A_eps or gas.a_eps_at(self._temperature),
            _given(given.B_eps, gas.B_eps.value if gas.B_eps else 0.0),
            _given(given.C_eps, gas.C_eps.value if gas.C_eps else 0.0),
        )

    def _fractions(self, x: float) -> Any:
        return np.array([1 - x, x] if self._is_mixture else [1.0], dtype=float)

    def _equation_b_p(self, x: float) -> float:
        return float(self._equation.get_B2vir(self._temperature, self._fractions(x))) / CM3

    def molar_mass(self, x: float) -> float:
        """In kg/mol. A gas known by its critical point alone weighs as much as air."""
        masses = [fluid_data(gas)["EOS"][0]["molar_mass"] or 0.029 for gas in self._gases.values()]
        return float(masses[0] * (1 - x) + masses[-1] * x)

    def b_p(self, x: float) -> float:
        b = self.mixture
        return b["B_p_11"] * (1 - x) ** 2 + 2 * b["B_p_12"] * x * (1 - x) + b["B_p_22"] * x**2

    def dielectric_virials(self, x: float) -> tuple[float, float, float]:
        (a_1, b_1, c_1), (a_2, b_2, c_2) = self._first, self._second
        return (
            a_1 * (1 - x) + a_2 * x,
            b_1 * (1 - x) ** 2 + self.mixture["B_eps_12"] * x * (1 - x) + b_2 * x**2,
            (math.cbrt(c_1) * (1 - x) + math.cbrt(c_2) * x) ** 3,
        )

    def permittivity(self, density: float, x: float) -> float:
        a, b, c = self.dielectric_virials(x)
        d = density * CM3
        f = d * (a + d * (b + d * (c + d * (self._d_eps[0] * (1 - x) + self._d_eps[-1] * x))))
        return (1 + 2 * f) / (1 - f)

    def pressure_and_slope(self, density: float, temperature: float, x: float) -> tuple[float, float]:
        """p, and its derivative by density. A pure gas condenses; a mixture stays one phase."""
        x = round(x, 9)
        curves = self._curves.get(x if self._is_mixture else 0.0)
        if curves is None or temperature >= curves.rhoV.Tmax:
            return self._one_phase(density, temperature, x)
        # Below the triple point the vapour is held at that point's density, which overstates its pressure.
        saturated = max(temperature, curves.rhoV.Tmin)
        vapour = curves.rhoV(saturated)
        if density <= vapour:
            return self._one_phase(density, temperature, x)
        saturation, _ = self._one_phase(vapour, temperature, x)
        liquid = curves.rhoL(saturated)
        slope = _TWO_PHASE_RISE * saturation / liquid
        pressure = saturation + slope * (density - vapour)
        if density > liquid:
            squeezed, stiffness = self._one_phase(density, saturated, x)
            return pressure + squeezed - self._one_phase(liquid, saturated, x)[0], slope + stiffness
        return pressure, slope

    def _one_phase(self, density: float, temperature: float, x: float) -> tuple[float, float]:
        if x not in self._prepared:
            # The estimated mixing rule's B_p is not quadratic in x, as that of a real mixture must be.
            self._prepared[x] = self._fractions(x), (self.b_p(x) - self._equation_b_p(x)) * CM3
        fractions, b_p_shift = self._prepared[x]
        _, first, second = self._equation.get_Ar02n(temperature, density, fractions).tolist()
        first += b_p_shift * density
        rt = GAS_CONSTANT * _thermodynamic(temperature)
        return density * rt * (1 + first), rt * (1 + 2 * first + second)

    def density(self, pressure: float, temperature: float, x: float) -> float:
        """Above the saturation pressure of a pure gas, that of its liquid."""
        density, low, high = pressure / (GAS_CONSTANT * temperature), 0.0, math.inf
        for _ in range(200):
            found, slope = self.pressure_and_slope(density, temperature, x)
            if slope <= 0 or abs(found - pressure) <= 1e-12 * pressure:
                break
            low, high = (density, high) if found < pressure else (low, density)
            density = min(density + (pressure - found) / slope, 1.25 * density)
            if not low < density < high:
                density = (low + min(high, 2 * low or high)) / 2
        return density
