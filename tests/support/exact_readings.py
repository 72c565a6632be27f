"""Noise-free readings from CoolProp and the textbook equations, with none of our simulator or analysis."""

from dataclasses import dataclass, field, replace

import CoolProp
import numpy as np
import pytest
from scipy.optimize import brentq

from virialab.config.assumptions import CellProperties
from virialab.config.cylinders import Cylinder
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of, shipped_gases
from virialab.records.findings import Source
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study

TEMPERATURE, DELTA, DILATION, COMPRESSIBILITY = 303.25, 0.003, 2e-11, -2e-12
VACUUM = {"A": 99.98914e-12, "B": 100.24332e-12}
PRESSURES = tuple(np.linspace(190, 45, 10) * 6894.757)
# In mol/L; CO2 and N2O stop short of condensing.
DENSITIES = {"CO2": (3.5, 3.0, 2.5, 2.0, 1.6), "N2O": (3.5, 3.0, 2.5, 2.0, 1.6)}
USUAL_DENSITIES = (7.0, 6.2, 5.4, 4.6, 3.8)
HERE = Source("exact", 1)


@dataclass
class ExactGas:
    """`dielectric` is (A_eps, B_eps, …) in powers of cm³/mol. `x` belongs to the second of two `gases`."""

    gases: tuple
    dielectric: tuple
    x: float = 0.0
    state: object = field(init=False)

    def __post_init__(self):
        self.state = CoolProp.AbstractState("HEOS", "&".join(constants_of(gas).fluid for gas in self.gases))
        if len(self.gases) == 2:
            self.state.set_mole_fractions([1 - self.x, self.x])
        self.state.specify_phase(CoolProp.iphase_gas)

    @classmethod
    def pure(cls, name):
        gas = shipped_gases()[name]
        # Not the shipped constants, which the reduction knows and could get right by guessing.
        return cls(
            (name,),
            (1.002 * gas.A_eps.value, 0.8 * gas.B_eps.value, 0.7 * gas.C_eps.value if gas.C_eps else -60),
        )

    @property
    def truth(self):
        self.state.update(CoolProp.DmolarT_INPUTS, 1e-6, TEMPERATURE)
        return dict(zip(("A_eps", "B_eps", "C_eps"), self.dielectric, strict=False)) | {
            "B_p": 1e6 * self.state.Bvirial()
        }

    def pressure(self, density, temperature=TEMPERATURE):
        """Some equations were fitted with an older gas constant, so only their Z is taken."""
        self.state.update(CoolProp.DmolarT_INPUTS, density, temperature)
        return self.state.compressibility_factor() * density * 8.314462618 * temperature

    def capacitance(self, cell, density, temperature=TEMPERATURE):
        f = sum(c * (density * 1e-6) ** power for power, c in enumerate(self.dielectric, 1))
        return (
            VACUUM[cell] * (1 + 2 * f) / (1 - f) * (1 + COMPRESSIBILITY * self.pressure(density, temperature))
        )

    def isotherm(self, sample, series="1", pressures=PRESSURES, temperatures=None):
        points = {cell: [] for cell in VACUUM}
        for pressure, own in zip(pressures, temperatures or [None] * len(pressures), strict=True):
            kelvin = own or TEMPERATURE
            ideal = pressure / (8.314462618 * kelvin)
            density = brentq(lambda d, p=pressure, t=kelvin: self.pressure(d, t) - p, ideal / 2, 1.5 * ideal)
            for cell in VACUUM:
                points[cell].append(
                    IsothermPoint(pressure, self.capacitance(cell, density, kelvin), HERE, own)
                )
        return [Isotherm(sample, series, cell, c0, tuple(points[cell])) for cell, c0 in VACUUM.items()]

    def expansion(self, sample, run, density, stages=4):
        """B and A are emptied in turn, and the gas left is shared between the swollen cells."""

        def moles(d):
            return d * (1 + DILATION * self.pressure(d))

        densities = [1000.0 * density]
        for kept in (1 + DELTA * (-1) ** n for n in range(stages - 1)):
            left = moles(densities[-1]) * kept / 2
            densities.append(brentq(lambda d, n=left: moles(d) - n, 0.9 * left, 1.1 * left))
        return [
            Expansion(
                sample,
                str(run),
                cell,
                c0,
                tuple(self.capacitance(cell, d) for d in densities),
                (HERE,) * stages,
            )
            for cell, c0 in VACUUM.items()
        ]


def exact_study(gases, samples, densities=None, series=2, stages=4):
    """`samples` maps each name to its ExactGas."""
    densities = densities or min((DENSITIES.get(gas, USUAL_DENSITIES) for gas in gases), key=max)
    isotherms, expansions = [], []
    for name, gas in samples.items():
        isotherms += [side for number in range(series) for side in gas.isotherm(name, str(number))]
        expansions += [
            side
            for run, density in enumerate(densities)
            for side in gas.expansion(name, run, density, stages)
        ]
    cells = CellProperties(
        delta=Estimate(DELTA, 1e-4),
        dilation=Estimate(DILATION, 0.4e-11),
        compressibility=Estimate(COMPRESSIBILITY, 1e-12),
    )
    return Study(
        gases,
        Estimate(TEMPERATURE, 0.012),
        tuple(isotherms),
        tuple(expansions),
        cells=cells,
        temperature_scale="thermodynamic",
    )


def without_drifts(study):
    """The study, told that nothing changed in the course of a series."""
    return replace(
        study,
        drifts=Drifts(**dict.fromkeys(("c0_drift", "zero_drift", "loss", "fractionation"), Estimate(0.0))),
    )


def without_d_eps(study):
    """The study, told that there is no fourth term and no drift, so that the readings alone set their weights."""
    return replace(
        without_drifts(study), cylinders=dict.fromkeys(study.samples, Cylinder(D_eps=Estimate(0.0)))
    )


def pure_study(name, **options):
    gas = ExactGas.pure(name)
    return exact_study((name,), {name: gas}, **options), gas.truth


def at_temperature(kelvin, make):
    """What `make` gives while every exact reading is taken at this temperature."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(globals(), "TEMPERATURE", kelvin)
        for method in (ExactGas.pressure, ExactGas.capacitance):
            patch.setattr(method, "__defaults__", (kelvin,))
        return make()
