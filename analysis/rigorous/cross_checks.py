"""Findings from what the laboratory knows besides its readings: pure gases, certificates and its vacuum."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.results import UNITS
from virialab.analysis.rigorous.composition import Composition, is_significant
from virialab.analysis.rigorous.inputs import from_literature
from virialab.analysis.rigorous.uncertain import Uncertain
from virialab.core.units import CM3
from virialab.records.findings import Finding, Source
from virialab.records.fingerprints import characterising_samples
from virialab.records.study import Study

if TYPE_CHECKING:
    from virialab.analysis.rigorous.study_fit import StudyFit

_SUSPECTS = {
    "A_eps": "the thermometer, the gauge's calibration, a stray capacitance and the gas's purity",
    "B_eps": "the cells' swelling, a dead volume and the vacuum between stages",
    "B_p": "the gauge's zero and linearity, and the vacuum at the zero",
}


def _first_reading(study: Study, sample: str | None = None) -> Source:
    series = (each for each in study.series if sample in (None, each.labels.get("sample")))
    return next((state.source for each in series for state in each.states()), Source("study", 1))


def _shown(number: Uncertain, unit: str = "1") -> str:
    return str(number.quantity(unit))


def _pure_gases(whole: "StudyFit") -> Iterator[Finding]:
    study, used = whole.study, characterising_samples(whole.study)
    for sample, found in whole.samples.items():
        if not (gas := study.pure_gas(sample)) or sample in used:
            continue
        for name, suspects in _SUSPECTS.items():
            known = from_literature(study, gas, name)
            if known and name in found and is_significant(off := found[name] - known):
                share = off.value / known.value if name == "A_eps" and known.value else 0.0
                hint = f" A thermometer {share * study.temperature.value:+.2g} K off would do this." * bool(
                    share
                )
                yield Finding(
                    *_first_reading(study, sample),
                    f"{sample}: {name} = {_shown(found[name], UNITS[name])} is {abs(off.value) / off.u:.1f} u from "
                    f"the known value for {gas}, {_shown(known, UNITS[name])}.{hint} Check {suspects}: the "
                    "other samples may share the error",
                )


def _certificates(study: Study, compositions: Mapping[str, Composition]) -> Iterator[Finding]:
    for sample, each in compositions.items():
        if each.measured and each.certified and each.disagrees:
            yield Finding(
                *_first_reading(study, sample),
                f"{sample}: the measured composition, x = {_shown(each.measured)}, disagrees with the cylinder's "
                f"certified {_shown(each.certified)}. The measured x is used. Check which gas x refers to, the "
                "cylinder's mixing, water or air in the gas, and the pure gases' A_eps",
            )


def _vacuums(study: Study) -> Iterator[Finding]:
    for vacuum in dict.fromkeys(setup.vacuum for setup in study.setups):
        if vacuum.measured_excess and vacuum.is_stated("between_stages"):
            stated = Uncertain.stated(vacuum.between_stages, "stated")
            seen = Uncertain.stated(vacuum.measured_excess, "seen") + Uncertain.stated(vacuum.at_zero, "zero")
            if is_significant(seen - stated):
                yield Finding(
                    *_first_reading(study),
                    f"the bridge saw {_shown(seen, 'Pa')} left in the emptied cells, but vacuum.between_stages "
                    f"states {_shown(stated, 'Pa')}. The measured value is used",
                )


def cross_checks(whole: "StudyFit", compositions: Mapping[str, Composition]) -> list[Finding]:
    """Each disagreement that is beyond chance. None of them leaves a reading out."""
    return [*_pure_gases(whole), *_certificates(whole.study, compositions), *_vacuums(whole.study)]


def _condenses_in_tubes(whole: "StudyFit", sample: str) -> bool:
    study, reference, x = whole.study, whole.fits[sample].reference, whole.samples[sample].get("x")
    with suppress(ValueError):  # the gas has no equation of state
        gas = ExpectedGas(
            study.gases, min(max(x.value, 0), 1) if x else 0.0, study.temperature.value, study.constants
        )
        densest = max(
            each.densities(reference.coefficients["A_eps"]).max()
            for each in whole.readings[sample].values()
            if each.densities
        )
        return gas.pressure(float(densest) / CM3) > gas.at(reference.tubes.temperature).dew_pressure
    return False


def cautions(whole: "StudyFit") -> Iterator[str]:
    """Notes on results that are not what they seem."""
    if used := characterising_samples(whole.study):
        yield (
            f"{', '.join(used)}: these readings characterised the cells, so they repeat the literature's "
            "coefficients and are no measurement of the gas."
        )
    dead = whole.study.cells.dead_volume
    if (
        dead
        and dead.value
        and (wet := [sample for sample in whole.samples if _condenses_in_tubes(whole, sample)])
    ):
        yield (
            f"{', '.join(wet)}: the densest runs pass the dew pressure at dead_temperature. Liquid in the tubes is "
            "neither corrected for nor in the uncertainty; exclude those runs."
        )
