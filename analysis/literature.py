"""Pure-gas values that a study did not measure: its own literature values, or else the shipped ones."""

import math

from virialab.analysis.equation_of_state import ExpectedGas
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, Molecule, shipped_gases
from virialab.records.study import Study


def literature_value(study: Study, gas: str, name: str) -> Estimate:
    """`name` is A_eps, B_eps or B_p; the value is in powers of cm³/mol at the study's temperature."""
    stated: Estimate | None = getattr(study.pure.get(gas), name, None)
    if stated is not None:
        return stated
    constants, temperature = shipped_gases()[gas], study.temperature.value
    if name == "A_eps":
        value = constants.a_eps_at(temperature)
        return Estimate(value, math.hypot(constants.A_eps.u, 0.1 * (value - constants.A_eps.value)))
    if name == "B_eps":
        # No temperature law is shipped. N2O's changes about 1.5 times as fast as 1/T, so u allows for that.
        drift = 1.5 * constants.B_eps.value * (REFERENCE_TEMPERATURE / temperature - 1)
        return Estimate(constants.B_eps.value, math.hypot(constants.B_eps.u, drift))
    b_p = ExpectedGas((gas,), 0.0, temperature).b_p
    return Estimate(b_p, math.hypot(0.1, 0.005 * b_p))  # an estimate of a reference equation's error


def molecule(study: Study, gas: str) -> Molecule:
    return study.theory.molecules.get(gas, shipped_gases()[gas].molecule)
