"""The noise-free readings that the rigorous fit's own model expects of a campaign."""

import numpy as np

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.physics.literature import literature_value, molecule
from virialab.analysis.quadrupole import induction_term, probe_pair
from virialab.analysis.rigorous.measurement.relations import amount_held, capacitance_from_f, f_from_density
from virialab.analysis.rigorous.study.mixing import mixing_basis
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, IsothermPlan, Sample
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.config.plumbing import CELLS
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.findings import Source
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study, VolumeRatioRun

NOWHERE = Source("plan", 0)


def _expected_b_eps_12(study: Study, pure: list[float]) -> float:
    """From theory where a quadrupole moment is known, and otherwise that of a linear mixing rule."""
    moments = [moment for gas in study.gases if (moment := constants_of(gas, study.constants).quadrupole)]
    shapes = [found.linear for gas in study.gases if (found := molecule(study, gas))]
    if len(moments) != 1 or sorted(shapes) != [False, True]:
        return sum(pure)
    pair = probe_pair(study)
    return induction_term(study, pair).value + b_orientation(pair, moments[0].value)


def _expected_value(study: Study, gas: str, name: str) -> float:
    """The uncertainties hardly depend on it, so an unknown B_eps is 0 and an unknown B_p an estimate."""
    if stated := literature_value(study, gas, name):
        return stated.value
    return ExpectedGas((gas,), 0.0, study.temperature.value, study.constants).b_p if name == "B_p" else 0.0


class ExpectedSample:
    """A sample that gives the readings expected of it.

    `study` holds the bench's properties and the literature's values. Densities are in mol/m³.
    """

    def __init__(self, study: Study, bench: Bench, sample: Sample) -> None:
        self._study, self._name = study, sample.name
        self._c0 = {str(cell): bench.apparatus.vacuum_capacitance.of(cell) for cell in CELLS}
        self._gas = gas = ExpectedGas(study.gases, sample.x, study.temperature.value, study.constants)
        a_eps, b_eps, b_p = (
            [_expected_value(study, each, name) for each in study.gases] for name in ("A_eps", "B_eps", "B_p")
        )
        warming = gas.temperature - REFERENCE_TEMPERATURE
        c_eps = [
            each.C_eps.value + each.C_eps_slope * warming if each.C_eps else 0.0
            for each in gas.constants.values()
        ]
        if len(study.gases) == 2:
            # The equation's estimated mixing rule is not quite quadratic, which would pass for scatter.
            cross = 2 * ExpectedGas(study.gases, 0.5, gas.temperature, study.constants).b_p - sum(b_p) / 2
            b_p = [mixing_basis("B_p", sample.x) @ [b_p[0], cross, b_p[1]]]
            b_eps = [mixing_basis("B_eps", sample.x) @ [b_eps[0], _expected_b_eps_12(study, b_eps), b_eps[1]]]
        self._dielectric = float(gas.fractions @ a_eps), float(b_eps[0]), float(gas.fractions @ c_eps)
        self._extra_b_p = float(b_p[0] - gas.b_p) * CM3

    def _pressure(self, density: float) -> float:
        return (
            self._gas.pressure(density) + GAS_CONSTANT * self._gas.temperature * self._extra_b_p * density**2
        )

    def _capacitance(self, c0: float, density: float) -> float:
        f = f_from_density(density * CM3, self._dielectric)
        return float(
            capacitance_from_f(f, c0, self._pressure(density), self._study.cells.compressibility.value)
        )

    def _amount(self, density: float) -> float:
        return float(amount_held(density, self._pressure(density), self._study.cells.dilation.value))

    def isotherm(self, plan: IsothermPlan) -> list[Isotherm]:
        densities = [self._gas.density(p) for p in np.linspace(plan.highest, plan.lowest, plan.points)]
        return [
            Isotherm(
                self._name,
                "",
                cell,
                c0,
                tuple(IsothermPoint(self._pressure(d), self._capacitance(c0, d), NOWHERE) for d in densities),
            )
            for cell, c0 in self._c0.items()
        ]

    def expansion(self, number: int, density: float) -> list[Expansion]:
        densities, delta = [density], self._study.cells.delta.value
        for kept in (1 + delta, 1 - delta, 1 + delta):
            density = left = self._amount(density) * kept / 2
            for _ in range(4):
                density *= left / self._amount(density)
            densities.append(density)
        return [
            Expansion(
                self._name,
                str(number),
                cell,
                c0,
                tuple(self._capacitance(c0, d) for d in densities),
                (NOWHERE,) * 4,
            )
            for cell, c0 in self._c0.items()
        ]


def expected_volume_ratios(study: Study, campaign: Campaign) -> tuple[VolumeRatioRun, ...]:
    """The campaign's R_d runs, as cells with the stated δ would give them."""
    full, delta = campaign.volume_ratio.pressure, study.cells.delta.value
    pressures = full, full * (1 + delta) / 2, full, full * (1 - delta) / 2
    return (VolumeRatioRun(pressures, pressures, NOWHERE),) * campaign.volume_ratio.runs
