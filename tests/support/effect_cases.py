"""Each effect of a real apparatus at a size that matters, with the settings that state it."""

from dataclasses import dataclass, field, replace

import numpy as np
from exact_readings import without_drifts
from real_readings import U_TEMPERATURE, RealApparatus, RealGas

from virialab.analysis.reduction import reduce
from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.cylinders import Cylinder

DENSITIES = {
    "Ar": (7000, 6200, 5400, 4600, 3800),
    "N2O": (2600, 2500, 2200, 1900, 1600),
    "CO2": (3000, 2600, 2200, 1900, 1600),
}
COEFFICIENTS = ("A_eps", "B_eps", "C_eps", "B_p")


def stated(value, u, unit=None):
    return {"value": value, "u": u} | ({"unit": unit} if unit else {})


@dataclass
class Case:
    """`true` holds fields of RealApparatus and `gas` those of RealGas; the rest are sections of the settings."""

    name: str
    true: dict = field(default_factory=dict)
    gas: dict = field(default_factory=dict)
    cells: dict = field(default_factory=dict)
    vacuum: dict = field(default_factory=dict)
    cylinder: dict = field(default_factory=dict)

    def errors(self, is_stated):
        """Each coefficient's error over its u, on noise-free readings of a steady bench."""
        gas = RealGas((self.name,), **self.gas)
        study = without_drifts(RealApparatus(**self.true).study({self.name: gas}, DENSITIES))
        if is_stated:
            study = replace(
                study,
                cells=CellProperties(delta=study.cells.delta, volume="100 cm3", **self.cells),
                vacuum=Vacuum(**self.vacuum),
                cylinders={self.name: Cylinder(**self.cylinder)},
            )
        found = reduce(study).samples[self.name]
        return {name: (found[name].value - gas.truth[name]) / found[name].u for name in COEFFICIENTS}


def _dead_volume(name, kelvin):
    cells = {"dead_volume": stated(0.5, 0.02, "cm3"), "dead_temperature": stated(21.5, 0.5, "degC")}
    return Case(name, {"dead_volume": 0.5e-6, "dead_temperature": 294.65}, {"kelvin": kelvin}, cells)


def _impure(name, impurity, share, **more):
    listed = {impurity: stated(share, share / 100) | more}
    return Case(name, gas={"impurities": {impurity: share}}, cylinder={"impurities": listed})


CASES = {
    "Dead volume, 0.5 cm³; Ar at 200 K": _dead_volume("Ar", 200.0),
    "Dead volume, 0.5 cm³; Ar at 400 K": _dead_volume("Ar", 400.0),
    "Dead volume, 0.5 cm³; CO2 at 323 K": _dead_volume("CO2", 323.15),
    "Dead volume, 0.5 cm³; N2O": _dead_volume("N2O", 303.25),
    "Stray capacitance, 0.1 pF; N2O": Case(
        "N2O", {"stray_capacitance": 1e-13}, cells={"stray_capacitance": stated(0.1, 0.005, "pF")}
    ),
    "100 Pa between stages; Ar": Case(
        "Ar", {"between_stages": 100}, vacuum={"between_stages": stated(100, 10, "Pa")}
    ),
    "100 Pa at the zero; Ar": Case("Ar", {"at_zero": 100}, vacuum={"at_zero": stated(100, 1, "Pa")}),
    "Gas head, 3 m; N2O": Case("N2O", {"gas_head": 3}, cells={"gas_head": stated(3, 0.01, "m")}),
    "Adsorption, 20 µmol; N2O": Case(
        "N2O",
        {"adsorption": 2e-5},
        cells={"adsorption": stated(20, 1, "umol")},
        cylinder={"half_coverage": "10 bar"},
    ),
    "Bridge nonlinearity, 5 ppm; Ar": Case(
        "Ar", {"bridge_nonlinearity": 5e-6}, cells={"bridge_nonlinearity": stated(5e-6, 1e-7)}
    ),
    "Water, 200 ppm; Ar": _impure("Ar", "H2O", 2e-4),
    "Air, 2600 ppm, with its cross B_p; N2O": _impure("N2O", "air", 2.6e-3, B_p_12=stated(-45, 5)),
    "D_ε = C²/B; N2O": Case("N2O", gas={"d_eps": 85e3}, cylinder={"D_eps": stated(85e3, 5e3)}),
}
_SI = {"cm3": 1e-6, "pF": 1e-12, "umol": 1e-6, "ppm": 1e-6}


def drawn_drifts(assumptions, random):
    """Each effect in time, drawn from the `assumptions` of tables."""
    names = ("loss", "fractionation", "c0_drift", "zero_drift")
    return {
        name: random.normal(0, assumptions[name]["u"]) * _SI.get(assumptions[name]["unit"], 1.0)
        for name in names
    }


def drawn(assumptions, samples, random):
    """An apparatus and its samples, with every effect drawn from a results.json's `assumptions`."""

    def draw(name):
        each = assumptions[name]
        return random.normal(each["value"], each["u"]) * _SI.get(each["unit"], 1.0)

    effects = {name: draw(name) for name in RealApparatus.__dataclass_fields__ if name in assumptions}
    apparatus = RealApparatus(**effects, warmer=random.normal(0, U_TEMPERATURE))
    common = random.normal()
    return apparatus, {
        name: replace(
            gas,
            d_eps=assumptions[f"{name}.D_eps"]["u"] * (common + random.normal()) / np.sqrt(2),
            impurities={each: draw(f"{name}.impurities.{each}") for each in ("H2O", "air")},
            half_coverage=3e7 * (1e6 / 3e7) ** gas.x,
        )
        for name, gas in samples.items()
    }
