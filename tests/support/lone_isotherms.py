"""Isotherms to 7 MPa from CoolProp and none of the project's physics, with every stated error drawn from its u."""

from dataclasses import dataclass

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

R = 8.31446261815324
# CoolProp's name; A_eps and its drift a kelvin; B_eps and C_eps at 303.25 K, each with the literature's u.
GASES = {
    "He": ("Helium", 0.51725408, 0.0, (-0.0537, 0.0001), (-0.67, 0.22)),
    "Ar": ("Argon", 4.140686, 0.0, (1.71, 0.3), (-71, 20)),
    "N2": ("Nitrogen", 4.3877, 8.3e-6, (1.83, 0.57), (0, 500)),
    "CH4": ("Methane", 6.5454, 4.9e-5, (8.18, 0.85), (-293, 150)),
    "CO2": ("CarbonDioxide", 7.3459, 1.2e-5, (62.3, 4.7), (-4090, 2000)),
}
STEEPNESS = {"N2": 0.49, "CH4": 0.42, "CO2": 1.9}
U_EPS, U_P, U_SCALE, U_T, U_DRIFT, U_DENSITY = 2e-8, 10.0, 3e-6, 0.001, 0.0003, 1e-4
PRESSURES = np.linspace(7e6, 0.5e6, 14)
SETTINGS = f"""
temperature_scale = "thermodynamic"
[tables]
isotherms = "points.csv"
[readings]
u_permittivity = {U_EPS}
u_pressure = "{U_P} Pa"
u_pressure_scale = {U_SCALE}
u_temperature_drift = "{U_DRIFT} K"
[vacuum]
at_zero = {{ value = 0, u = 0, unit = "Pa" }}
[cells]
gas_head = {{ value = 0, u = 0, unit = "m" }}
"""


@dataclass
class TrueGas:
    """A gas whose density is CoolProp's times 1 + a + b t − a t²/2, with t its share of that at 7 MPa and 323 K."""

    name: str
    b_eps: float
    c_eps: float
    a: float = 0.0
    b: float = 0.0
    debye: float = 0.0

    def __post_init__(self):
        self._fluid = CoolProp.AbstractState("HEOS", GASES[self.name][0])
        self._top = self._equation(323.15, 7e6)

    @classmethod
    def drawn(cls, name, chance, *, offset):
        """Without an `offset`, the equation's error vanishes with the density, as a real one does."""
        b_eps, c_eps = (chance.normal(*each) for each in GASES[name][3:])
        return cls(name, b_eps, c_eps, offset * chance.normal(0, U_DENSITY), chance.normal(0, U_DENSITY))

    def _equation(self, kelvin, pressure):
        self._fluid.update(CoolProp.PT_INPUTS, pressure, kelvin)
        for _ in range(2):  # its gas constant is not quite today's
            scaled = pressure * self._fluid.gas_constant() / R
            self._fluid.update(CoolProp.PT_INPUTS, scaled, kelvin)
        return self._fluid.rhomolar()

    def density(self, kelvin, pressure):
        density = self._equation(kelvin, pressure)
        t = density / self._top
        return density * (1 + self.a * (1 - t**2 / 2) + self.b * t)

    def coefficients(self, kelvin):
        """B_eps and C_eps fall with temperature about as in the correlations of Harvey and Lemmon (2005)."""
        _, a_eps, drift, *_ = GASES[self.name]
        factor = (303.25 / kelvin) ** STEEPNESS.get(self.name, 0.0)
        a_eps += drift * (kelvin - 303.25) + self.debye / kelvin
        return a_eps, self.b_eps * factor, self.c_eps * factor

    def permittivity(self, kelvin, pressure):
        d = 1e-6 * self.density(kelvin, pressure)
        f = sum(c * d**power for power, c in enumerate(self.coefficients(kelvin), 1))
        return (1 + 2 * f) / (1 - f)

    def pressure(self, kelvin, permittivity):
        return brentq(lambda p: self.permittivity(kelvin, p) - permittivity, 1e4, 7.2e6, xtol=1e-4)


def write_study(folder, gas, chance, kelvins=(323.15,), *, reference=False, spread=0.0, series=2):
    """Write a study.toml and its table into `folder`. Each point lies within `spread` of its isotherm's temperature."""
    scale, offset, rows = 1 + chance.normal(0, U_SCALE), chance.normal(0, U_T), ["series,T/K,p/Pa,eps"]
    for kelvin in kelvins:
        for number in range(series):
            drift, zero = chance.normal(0, U_DRIFT), chance.normal(0, U_P)
            for pressure in PRESSURES:
                read = kelvin + chance.uniform(-spread, spread)
                eps = gas.permittivity(read + offset + drift, pressure) + chance.normal(0, U_EPS)
                rows.append(
                    f"{number},{read:.6f},{pressure * scale + zero + chance.normal(0, U_P):.3f},{eps:.11f}"
                )
    listed = ", ".join(f'{{ value = {kelvin}, u = {U_T}, unit = "K" }}' for kelvin in kelvins)
    pure = "impurities = { H2O = { value = 0, u = 1e-10 }, air = { value = 0, u = 1e-10 } }"
    fit = f'[fit]\ndensity = "reference"\nu_density = {U_DENSITY}\n' * reference
    settings = SETTINGS.replace('"points.csv"', f'{{ file = "points.csv", sample = "{gas.name}" }}')
    (folder / "points.csv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "study.toml").write_text(
        f'gases = ["{gas.name}"]\ntemperatures = [{listed}]{settings}{fit}[cylinders.{gas.name}]\n{pure}\n',
        encoding="utf-8",
    )
    return folder
