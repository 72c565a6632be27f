"""Readings of an apparatus with real effects, from CoolProp and none of our simulator or analysis.

Amounts are in mol, volumes in m³ and densities in mol/m³; coefficients are in powers of cm³/mol.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import CoolProp
import numpy as np
from scipy.optimize import newton

from virialab.config.assumptions import CellProperties, ReadingUncertainties
from virialab.config.configuration import demo_configuration
from virialab.config.fields import Estimate
from virialab.records.findings import Source
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study

R, VOLUME, DELTA = 8.314462618, 100e-6, 0.003
VACUUM = {"A": 99.98914e-12, "B": 100.24332e-12}
PRESSURES = np.linspace(190, 45, 10) * 6894.757
HERE = Source("real", 1)
FLUIDS = {"He": "Helium", "Ar": "Argon", "N2O": "NitrousOxide", "CO2": "CarbonDioxide"}
DIELECTRIC = {
    "He": (0.51725408, -0.0537, -0.67),
    "Ar": (4.140686, 1.71, -71.0),
    "N2O": (8.314, 32.35, -1656.0),
    "CO2": (7.3459, 57.6, -2764.0),
}
# With the sample: A_eps, the cross B_eps with no factor 2, and the cross B_p. Air's are argon's with N2O.
IMPURITIES = {"H2O": (72.9, 0.0, -26.0), "air": (4.295, 10.5, -45.0)}
B_EPS_12, B_P_12 = 10.48, -45.0
# The demo's bench, after three readings are averaged.
NOISE = ReadingUncertainties(u_capacitance="5.8e-6 pF", u_pressure="8.7 Pa")
U_TEMPERATURE = 0.012


@cache
def _state(gases):
    fluids = [FLUIDS[gas] for gas in gases]
    if "N2O" in gases and len(gases) == 2:
        with suppress(ValueError):  # it is there already
            numbers = (CoolProp.CoolProp.get_fluid_param_string(fluid, "CAS") for fluid in fluids)
            CoolProp.CoolProp.apply_simple_mixing_rule(*numbers, "Lorentz-Berthelot")
    state = CoolProp.AbstractState("HEOS", "&".join(fluids))
    state.specify_phase(CoolProp.iphase_gas)
    return state


@dataclass
class RealGas:
    """A pure gas, or with `x` a mixture whose B_eps and B_p follow their mixing rules at `kelvin`."""

    gases: tuple
    x: float = 0.0
    kelvin: float = 303.25
    d_eps: float = 0.0
    impurities: dict = field(default_factory=dict)
    half_coverage: float = 1e6

    def __post_init__(self):
        x, first, second = self.x, *(np.array(DIELECTRIC[self.gases[end]]) for end in (0, -1))
        a_eps, _, c_eps = (1 - x) * first + x * second
        b_eps = first[1] * (1 - x) ** 2 + B_EPS_12 * x * (1 - x) + second[1] * x**2
        b_p = self._b_p(0.0) * (1 - x) ** 2 + 2 * B_P_12 * x * (1 - x) + self._b_p(1.0) * x**2
        self.truth = {"x": x, "A_eps": a_eps, "B_eps": b_eps, "C_eps": c_eps, "B_p": b_p}
        own = 1 - sum(self.impurities.values())
        added = sum(
            (share * np.array(IMPURITIES[gas]) for gas, share in self.impurities.items()), np.zeros(3)
        )
        self._dielectric = own * a_eps + added[0], own**2 * b_eps + own * added[1], own**3 * c_eps, self.d_eps
        self._more_b_p = own**2 * b_p + 2 * own * added[2] - self._b_p(x)

    def _at(self, density, kelvin, x):
        state = _state(self.gases if 0 < x < 1 else (self.gases[-int(x)],))
        if 0 < x < 1:
            state.set_mole_fractions([1 - x, x])
        state.update(CoolProp.DmolarT_INPUTS, density, kelvin)
        return state

    def _b_p(self, x):
        return 1e6 * self._at(1e-6, self.kelvin, x).Bvirial()

    @property
    def molar_mass(self):
        return self._at(1.0, self.kelvin, self.x).molar_mass()

    def pressure(self, density, kelvin):
        z = self._at(density, kelvin, self.x).compressibility_factor() + 1e-6 * self._more_b_p * density
        return z * density * R * kelvin

    def density(self, pressure, kelvin):
        ideal = pressure / (R * kelvin)
        if pressure < 1000:  # a drawn vacuum may even be negative
            return ideal
        return newton(lambda d: self.pressure(d, kelvin) - pressure, ideal, tol=1e-9)

    def permittivity(self, density):
        f = sum(each * (density * 1e-6) ** power for power, each in enumerate(self._dielectric, 1))
        return (1 + 2 * f) / (1 - f)


@dataclass(frozen=True)
class RealApparatus:
    """By default it is ideal, but for its steel cells. The keys are those of the settings, in SI."""

    dilation: float = 2e-11
    compressibility: float = -2.2e-12
    dead_volume: float = 0.0
    dead_temperature: float = 295.15
    stray_capacitance: float = 0.0
    gas_head: float = 0.0
    adsorption: float = 0.0
    bridge_nonlinearity: float = 0.0
    between_stages: float = 0.0
    at_zero: float = 0.0
    pressure_scale: float = 1.0
    # The gas is this much warmer than the thermometer says.
    warmer: float = 0.0

    def _read(self, gas, cell, density, pressure):
        vacuum, stray = VACUUM[cell], self.stray_capacitance
        true = (vacuum - stray) * gas.permittivity(density) * (1 + self.compressibility * pressure) + stray
        along = (true - vacuum) / (0.1 * vacuum)
        return true + self.bridge_nonlinearity * vacuum * (1 - (2 * along - 1) ** 2)

    def _c0(self, gas, cell):
        return self._read(gas, cell, gas.density(self.at_zero, gas.kelvin), self.at_zero)

    def isotherm(self, gas, sample, series, drift=0.0):
        points = {cell: [] for cell in VACUUM}
        for at_gauge in PRESSURES:
            weight = (
                9.807 * gas.molar_mass * gas.density(at_gauge, self.dead_temperature)
                if self.gas_head
                else 0.0
            )
            pressure = at_gauge + weight * self.gas_head
            density = gas.density(pressure, gas.kelvin + self.warmer + drift)
            shown = float((at_gauge - self.at_zero) * self.pressure_scale)
            for cell in VACUUM:
                points[cell].append(IsothermPoint(shown, self._read(gas, cell, density, pressure), HERE))
        return [
            Isotherm(sample, str(series), cell, self._c0(gas, cell), tuple(points[cell])) for cell in VACUUM
        ]

    def expansion(self, gas, sample, run, density):
        kelvin = gas.kelvin + self.warmer

        def moles(d, *sizes):
            p = gas.pressure(d, kelvin)
            in_tubes = self.dead_volume and self.dead_volume * gas.density(p, self.dead_temperature)
            on_walls = self.adsorption * p / (p + gas.half_coverage)
            return sum(VOLUME * size * (1 + self.dilation * p) * d + in_tubes + on_walls for size in sizes)

        densities = [density]
        for kept in (1 + DELTA, 1 - DELTA, 1 + DELTA):
            left = moles(densities[-1], kept) + VOLUME * (2 - kept) * self.between_stages / (R * kelvin)
            densities.append(
                newton(lambda d, n=left: moles(d, 1 + DELTA, 1 - DELTA) - n, densities[-1] / 2, tol=1e-9)
            )
        states = [(d, gas.pressure(d, kelvin)) for d in densities]
        return [
            Expansion(
                sample,
                str(run),
                cell,
                self._c0(gas, cell),
                tuple(self._read(gas, cell, *s) for s in states),
                (HERE,) * 4,
            )
            for cell in VACUUM
        ]

    def study(self, samples, densities, isotherms=2, random=None):
        """`samples` and `densities` are by name. Nothing is stated but δ. With `random`, the readings have noise."""
        series, first = [], next(iter(samples.values()))
        for name, gas in samples.items():
            for number in range(isotherms):
                drift = random.normal(0, NOISE.u_temperature_drift) if random else 0.0
                series += _noisy(self.isotherm(gas, name, number, drift), random)
            for run, density in enumerate(densities[name]):
                series += _noisy(self.expansion(gas, name, run, density), random)
        cells = CellProperties(delta=Estimate(DELTA, 2e-5))
        return Study(
            first.gases,
            Estimate(first.kelvin, U_TEMPERATURE),
            series=series,
            cells=cells,
            readings=NOISE,
            temperature_scale="thermodynamic",
        )


def _noisy(sides, random):
    if random is None:
        return sides

    def read(capacitance):
        return capacitance + random.normal(0, NOISE.u_capacitance)

    if isinstance(sides[0], Expansion):
        return [replace(s, c0=read(s.c0), capacitances=tuple(map(read, s.capacitances))) for s in sides]
    errors = random.normal(0, NOISE.u_pressure, len(PRESSURES)) + random.normal(0, NOISE.u_pressure)
    return [
        replace(
            side,
            c0=read(side.c0),
            points=tuple(
                replace(point, pressure=point.pressure + error, capacitance=read(point.capacitance))
                for point, error in zip(side.points, errors.tolist(), strict=True)
            ),
        )
        for side in sides
    ]


def demo_design():
    """The demo's samples, and the densities of their expansions."""
    samples = demo_configuration().campaign.samples
    return {s.name: RealGas(("Ar", "N2O"), s.x) for s in samples}, {s.name: s.densities for s in samples}
