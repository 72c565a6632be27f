"""A sample as the rigorous fit's own model expects it to behave, from which a step's readings are forecast."""

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.physics.literature import literature_value, molecule
from virialab.analysis.quadrupole import induction_term, probe_pair
from virialab.analysis.rigorous.influences.inputs import scale_excess
from virialab.analysis.rigorous.measurement.relations import amount_held, capacitance_from_f, f_from_density
from virialab.analysis.rigorous.study.mixing import mixing_basis
from virialab.config.bench import Bench
from virialab.config.campaign import Sample
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.findings import Source
from virialab.records.study import Study

NOWHERE = Source("plan", 0)


def _expected_b_eps_12(study: Study, pure: list[float]) -> float:
    """Return B_eps_12 from theory where a quadrupole moment is known, and otherwise that of a linear mixing rule."""
    moments = [moment for gas in study.gases if (moment := constants_of(gas, study.constants).quadrupole)]
    shapes = [found.linear for gas in study.gases if (found := molecule(study, gas))]
    if len(moments) != 1 or sorted(shapes) != [False, True]:
        return sum(pure)
    pair = probe_pair(study)
    return induction_term(study, pair).value + b_orientation(pair, moments[0].value)


def _expected_value(study: Study, gas: str, name: str) -> float:
    """Return a pure gas's coefficient. Uncertainties hardly depend on it, so a rough one serves where none is known."""
    if stated := literature_value(study, gas, name):
        return stated.value
    return ExpectedGas((gas,), 0.0, study.temperature.value, study.constants).b_p if name == "B_p" else 0.0


class ExpectedSample:
    """Gives the pressure and the capacitances of a sample at any density, free of noise.

    `study` holds the bench's properties and the literature's values. Densities are in mol/m³.
    """

    def __init__(self, study: Study, bench: Bench, sample: Sample) -> None:
        self.name, self.cells, self.delta = sample.name, study.cells, study.cells.delta.value
        nominal = bench.apparatus.vacuum_capacitance
        self.vacuum_capacitances = {str(cell): nominal.of(cell) for cell in bench.plumbing.read_cells}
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
        self._thermodynamic_ratio = 1 + scale_excess(study).value / gas.temperature

    def density(self, pressure: float) -> float:
        """Return about the density at a pressure. Readings take their own pressure from `pressure`."""
        return self._gas.density(pressure)

    def pressure(self, density: float) -> float:
        more = GAS_CONSTANT * self._gas.temperature * self._extra_b_p * density**2
        return (self._gas.pressure(density) + more) * self._thermodynamic_ratio

    def capacitance(self, c0: float, density: float) -> float:
        f = f_from_density(density * CM3, self._dielectric)
        return float(capacitance_from_f(f, c0, self.pressure(density), self.cells.compressibility.value))

    def density_after(self, density: float, share_kept: float) -> float:
        """Return the density once a cell holds only this share of its gas, and has shrunk with the pressure."""
        density = left = self._amount(density) * share_kept
        for _ in range(4):
            density *= left / self._amount(density)
        return density

    def _amount(self, density: float) -> float:
        return float(amount_held(density, self.pressure(density), self.cells.dilation.value))
