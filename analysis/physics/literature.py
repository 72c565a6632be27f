"""Published values: those that stand in for what a study did not measure, and those it is compared with."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.fields import Estimate
from virialab.config.gas_names import toml_key
from virialab.config.gases import REFERENCE_TEMPERATURE, Constants, Molecule, constants_of
from virialab.records.study import Study


def literature_value(study: Study, gas: str, name: str) -> Estimate | None:
    """`name` is A_eps, B_eps or B_p; the value is in powers of cm³/mol at the study's temperature.

    None if it is neither stated nor shipped.
    """
    stated: Estimate | None = getattr(study.pure.get(gas), name, None)
    return stated or shipped_value(gas, name, study.temperature.value, study.constants)


class NotKnown(ValueError):
    """A coefficient is needed that was not measured, stated or shipped."""


def required_value(study: Study, gas: str, name: str) -> Estimate:
    """As `literature_value`, but raises NotKnown where there is none."""
    if (found := literature_value(study, gas, name)) is None:
        raise NotKnown(f"the {name} of {gas} is neither measured nor known")
    return found


def shipped_value(
    gas: str, name: str, temperature: float, constants: Constants | None = None
) -> Estimate | None:
    """From the gas's constants and its reference equation, if they give it."""
    known = constants_of(gas, constants)
    if name == "A_eps" and known.A_eps:
        value = known.a_eps_at(temperature)
        return Estimate(value, math.hypot(known.A_eps.u, 0.1 * (value - known.A_eps.value)))
    if name == "B_eps" and known.B_eps:
        # No temperature law is shipped. N2O's changes about 1.5 times as fast as 1/T, so u allows for that.
        drift = 1.5 * known.B_eps.value * (REFERENCE_TEMPERATURE / temperature - 1)
        return Estimate(known.B_eps.value, math.hypot(known.B_eps.u, drift))
    if name == "B_p" and known.fluid:
        b_p = ExpectedGas((gas,), 0.0, temperature, constants).b_p
        return Estimate(b_p, math.hypot(0.1, 0.005 * b_p))  # an estimate of a reference equation's error
    return None


def molecule(study: Study, gas: str) -> Molecule | None:
    return study.theory.molecules.get(gas, constants_of(gas, study.constants).molecule)


def unknown_gas_notes(study: Study, *, pressures_only: bool = False) -> Iterator[str]:
    """What the reader of any results must be told about a gas of which little is known."""
    for gas in study.gases:
        if not constants_of(gas, study.constants).fluid:
            yield f"{gas} has no reference equation of state, so no published B_p checks or helps its results."
    if len(study.gases) == 2 and not pressures_only:
        for gas in study.gases:
            measured = any(study.pure_gas(series.sample) == gas for series in study.isotherms)
            if not measured and literature_value(study, gas, "A_eps") is None:
                yield (
                    f"A mixture's x needs the A_eps of {gas}: measure an isotherm of the pure gas "
                    f"and list it under pure_samples, or state A_eps under [pure.{toml_key(gas)}]."
                )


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


def published_moments(gas: str, constants: Constants | None = None) -> list[Published]:
    """Quadrupole moments, the one with a known uncertainty first."""
    others, known = list(_DIELECTRIC_MOMENTS.get(gas, ())), constants_of(gas, constants)
    if (best := known.quadrupole) is None:
        return others
    if best == constants_of(gas).quadrupole:
        return [
            Published(best.value, best.u, "Chetty & Couling (2011)", "field-gradient birefringence"),
            *others,
        ]
    return [Published(best.value, best.u, "the stated constants"), *others]


def published_cross_coefficients(gases: tuple[str, ...]) -> dict[str, Published]:
    return _CROSS_COEFFICIENTS.get(frozenset(gases), {})
