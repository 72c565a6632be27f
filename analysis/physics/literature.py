"""Published values: those that stand in for what a study did not measure, and those it is compared with."""

import math
from dataclasses import dataclass

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, Molecule, shipped_gases
from virialab.records.study import Study


def literature_value(study: Study, gas: str, name: str) -> Estimate:
    """`name` is A_eps, B_eps or B_p; the value is in powers of cm³/mol at the study's temperature."""
    stated: Estimate | None = getattr(study.pure.get(gas), name, None)
    return stated or shipped_value(gas, name, study.temperature.value)


def shipped_value(gas: str, name: str, temperature: float) -> Estimate:
    constants = shipped_gases()[gas]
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


@dataclass(frozen=True)
class Published:
    """`u` is a standard uncertainty, or None where we know of none."""

    value: float
    u: float | None
    source: str
    technique: str = ""


_THESIS = "Launier, M.Sc. thesis, UQTR (1980)"
# Magnitudes in esu cm². Those of 1970 and 1973 come from an abstract and from a transcription (LupoLab/optmat).
_DIELECTRIC_MOMENTS = {
    "N2O": (
        Published(3.4e-26, None, "Kirouac & Bose (1973)", "B_eps of the pure gas"),
        Published(3.38e-26, None, "Launier (1980)", "B_eps_12 with argon; quoted ± 0.2"),
    ),
    "CO2": (Published(4.32e-26, None, "Bose & Cole (1970)", "B_eps of the pure gas"),),
}
_CROSS_COEFFICIENTS = {
    frozenset({"Ar", "N2O"}): {
        "B_eps_12": Published(10.48, None, f"{_THESIS}, at 303.25 K; quoted ± 1.42"),
        "B_p_12": Published(-56.8, None, f"{_THESIS}, at 303.25 K"),
    },
    frozenset({"Ar", "CO2"}): {
        "B_eps_12": Published(14.3, None, "Bose & Cole, J. Chem. Phys. 52, 140 (1970), at 322.85 K"),
        "B_p_12": Published(-40.8, None, "Martin et al. (1982), at 300 K"),
    },
}


def published_moments(gas: str) -> list[Published]:
    """Quadrupole moments, the one with a known uncertainty first."""
    best = shipped_gases()[gas].quadrupole
    direct = (
        [Published(best.value, best.u, "Chetty & Couling (2011)", "field-gradient birefringence")]
        if best
        else []
    )
    return [*direct, *_DIELECTRIC_MOMENTS.get(gas, ())]


def published_cross_coefficients(gases: tuple[str, ...]) -> dict[str, Published]:
    return _CROSS_COEFFICIENTS.get(frozenset(gases), {})
