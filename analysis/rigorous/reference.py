"""What a sample is expected to be, from the shipped constants and the reference equations of state.

It gives the fit a place to start, and the small terms that the readings cannot determine.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from virialab.analysis.physics.equation_of_state import ExpectedGas, reference_model
from virialab.analysis.rigorous.model import Numbers, f_from_capacitance, power_series
from virialab.analysis.rigorous.readings import ISOTHERMS, Readings
from virialab.config.gases import shipped_gases
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.study import Study

# Chebyshev's nodes on (0, 1), at which the equation of state is interpolated.
_NODES = (1 + np.cos(np.pi * (np.arange(8) + 0.5) / 8)) / 2
_INTERPOLATION = np.linalg.inv(np.vander(_NODES, increasing=True))


@dataclass(frozen=True)
class Reference:
    """Coefficients are in powers of cm³/mol, at `temperature`."""

    temperature: float
    coefficients: dict[str, float]
    a_eps_per_kelvin: float
    b_p_per_kelvin: float
    # By kind of reading: the density that its polynomial is scaled by, and the polynomial.
    _tails: dict[str, tuple[float, list[float]]]

    def tail(self, kind: str, density: Numbers) -> Numbers:
        """(Z − 1 − B_p d − C_p d²)/d³, over the densities that readings of this kind reach."""
        scale, polynomial = self._tails[kind]
        return power_series(density / scale, polynomial)


def _raw_f(readings: Readings) -> Numbers:
    capacitance = readings.values["capacitance" if readings.kind == ISOTHERMS else "before"]
    return f_from_capacitance(capacitance, readings.values["c0"], 0.0, 0.0)


def _dielectric(gas: ExpectedGas) -> dict[str, float]:
    pure = [shipped_gases()[name] for name in gas.gases]
    return {
        "A_eps": gas.a_eps,
        "B_eps": float(gas.fractions @ [each.B_eps.value for each in pure]),
        "C_eps": float(gas.fractions @ [each.C_eps.value if each.C_eps else 0.0 for each in pure]),
    }


def _rough_a_eps(gas: ExpectedGas, isotherms: Readings) -> float:
    pressure = float(np.median(isotherms.values["pressure"]))
    f = pressure * float(np.median(_raw_f(isotherms) / isotherms.values["pressure"]))
    density = pressure / (GAS_CONSTANT * gas.temperature)
    with suppress(ValueError):
        density = gas.density(pressure)
    return f / (density * CM3)


def _identify(study: Study, sample: str, isotherms: Readings | None) -> tuple[ExpectedGas, float]:
    """The gas that the sample roughly is, and its rough A_eps."""
    gases, temperature, pure = study.gases, study.temperature.value, study.pure_gas(sample)
    gas = ExpectedGas(gases, gases.index(pure) if pure else 0.5, temperature)
    if isotherms is None:
        return gas, gas.a_eps
    if not pure:
        first, second = (shipped_gases()[name].a_eps_at(temperature) for name in gases)
        for _ in range(3):
            x = (_rough_a_eps(gas, isotherms) - first) / (second - first)
            gas = ExpectedGas(gases, min(max(x, 0.0), 1.0), temperature)
    return gas, _rough_a_eps(gas, isotherms)


def reference_for(study: Study, sample: str, readings: dict[str, Readings]) -> Reference:
    gas, a_eps = _identify(study, sample, readings.get(ISOTHERMS))
    virials = reference_model(gas.gases).get_Bnvir(3, gas.temperature, gas.fractions)
    b_p, c_p = virials[2] / CM3, virials[3] / CM3**2
    tails = {}
    for kind, each in readings.items():
        scale = 1.05 * float(_raw_f(each).max()) / a_eps
        densities = scale * _NODES
        z = np.array([gas.compressibility(density / CM3) for density in densities])
        beyond = (z - power_series(densities, (1.0, b_p, c_p))) / densities**3
        tails[kind] = scale, (_INTERPOLATION @ beyond).tolist()
    warmer, cooler = (ExpectedGas(gas.gases, gas.x, gas.temperature + step) for step in (0.5, -0.5))
    coefficients = _dielectric(gas) | {"A_eps": a_eps, "B_p": b_p, "C_p": c_p}
    return Reference(
        gas.temperature, coefficients, warmer.a_eps - cooler.a_eps, warmer.b_p - cooler.b_p, tails
    )
