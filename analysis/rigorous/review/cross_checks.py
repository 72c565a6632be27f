"""Findings from what the laboratory knows besides its readings: pure gases, certificates, vacuum and cells."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.results import UNITS
from virialab.analysis.rigorous.influences.effects import U_VOLUME
from virialab.analysis.rigorous.influences.inputs import from_literature, scale_excess
from virialab.analysis.rigorous.review.assumptions import apparatus_assumptions
from virialab.analysis.rigorous.study.composition import Composition, is_significant
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import Uncertain
from virialab.config.measured_cells import CELLS_NAME, STIFFNESS_HOLDS, STIFFNESS_NOTE
from virialab.core.rounding import with_uncertainty
from virialab.core.units import CM3
from virialab.records.cells import characterising_samples
from virialab.records.findings import Code, Finding, Selection, Source
from virialab.records.study import Study

_SUSPECTS = {
    "A_eps": "the thermometer, the gauge's calibration, a stray capacitance and the gas's purity",
    "B_eps": "the cells' swelling, a dead volume and the vacuum between stages",
    "B_p": "the gauge's zero and linearity, and the vacuum at the zero",
}


def first_reading(study: Study, sample: str | None = None) -> Source:
    """Return where a study's readings begin, or those of one sample."""
    series = (each for each in study.series if sample in (None, each.labels.get("sample")))
    for each in series:
        for state in each.states():
            (file, line), run = state.source, study.setup_of(each).run
            return Source(f"{run}/{file}" if run else file, line)
    return Source("study", 1)


def _shown(number: Uncertain, unit: str = "1") -> str:
    return str(number.quantity(unit))


def _pure_gases(whole: StudyFit) -> Iterator[Finding]:
    study, used = whole.study, characterising_samples(whole.study)
    for sample, found in whole.samples.items():
        if not (gas := study.pure_gas(sample)) or sample in used:
            continue
        for name, suspects in _SUSPECTS.items():
            known = from_literature(study, gas, name)
            if known and name in found and is_significant(off := found[name] - known):
                share = off.value / known.value if name == "A_eps" and known.value else 0.0
                hint = (
                    f" A thermometer {share * study.temperature.value:+.2g} K off would explain it."
                    * bool(share)
                )
                yield Finding(
                    *first_reading(study, sample),
                    f"{sample}: {name} = {_shown(found[name], UNITS[name])} is {abs(off.value) / off.u:.1f} u from "
                    f"the known value for {gas}, {_shown(known, UNITS[name])}.{hint} Check {suspects}: the "
                    "other samples may share the error",
                    code=Code.PURE_GAS_DISAGREES,
                    about=(Selection(sample=sample),),
                    temperature=study.temperature.value,
                )


def _certificates(study: Study, compositions: Mapping[str, Composition]) -> Iterator[Finding]:
    for sample, each in compositions.items():
        if each.measured and each.certified and each.disagrees:
            yield Finding(
                *first_reading(study, sample),
                f"{sample}: the measured composition, x = {_shown(each.measured)}, disagrees with the cylinder's "
                f"certified {_shown(each.certified)}. The measured x is used. Check which gas x refers to, the "
                "cylinder's mixing, water or air in the gas, and the pure gases' A_eps",
                code=Code.COMPOSITION_NOT_AS_CERTIFIED,
                about=(Selection(sample=sample),),
                temperature=study.temperature.value,
            )


def _vacuums(study: Study) -> Iterator[Finding]:
    for vacuum in dict.fromkeys(setup.vacuum for setup in study.setups):
        if vacuum.measured_excess and vacuum.is_stated("between_stages"):
            stated = Uncertain.stated(vacuum.between_stages, "stated")
            seen = Uncertain.stated(vacuum.measured_excess, "seen") + Uncertain.stated(vacuum.at_zero, "zero")
            if is_significant(seen - stated):
                yield Finding(
                    *first_reading(study),
                    f"the bridge saw {_shown(seen, 'Pa')} left in the emptied cells, but vacuum.between_stages "
                    f"states {_shown(stated, 'Pa')}. The measured value is used",
                    code=Code.VACUUM_NOT_AS_STATED,
                )


def _outdated_cells(study: Study) -> Iterator[Finding]:
    """Measured cells take up the error of whatever was stated wrongly when they were measured."""
    for setup in study.setups:
        for key, then in setup.cells.measured.assumptions.items() if setup.cells.measured else ():
            now = apparatus_assumptions(study.under(setup)).get(key)
            if now and now["unit"] == then.unit and abs(now["value"] - then.value) > then.tolerance:
                unit = f" {then.unit}" * (then.unit != "1")
                yield Finding(
                    CELLS_NAME,
                    1,
                    f"the cells were measured with {key} = {then.value:.3g}{unit} ({then.origin}), but these "
                    f"readings have {now['value']:.3g}{unit} ({now['origin']}). That is enough to change the "
                    "measured cells by more than their uncertainty. State the true value for both, and "
                    "characterise again if the cells were measured with a wrong one",
                    code=Code.CELLS_OUTDATED,
                )


def cross_checks(whole: StudyFit, compositions: Mapping[str, Composition]) -> list[Finding]:
    """Each disagreement that is beyond chance. None of them leaves a reading out."""
    study = whole.study
    outdated = dict.fromkeys(_outdated_cells(study))
    return [*_pure_gases(whole), *_certificates(study, compositions), *_vacuums(study), *outdated]


def _condenses_in_tubes(whole: StudyFit, sample: str) -> bool:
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


def _of_the_cells(study: Study) -> Iterator[str]:
    for cells in (setup.cells for setup in study.setups):
        then = cells.measured.measured_at if cells.measured else None
        if then and abs(then.value - study.temperature.value) > STIFFNESS_HOLDS:
            yield (
                f"The cells were measured at {then.value:.0f} K, and are used at {study.temperature.value:.0f} K. "
                f"{STIFFNESS_NOTE}"
            )
        for key in ("dead_volume", "adsorption"):
            if cells.is_stated(key) and getattr(cells, key).value and not cells.is_stated("volume"):
                yield (
                    f"cells.{key} is stated but cells.volume is not, so the correction supposes cells of "
                    f"{cells.volume / CM3:g} ± {U_VOLUME * cells.volume / CM3:g} cm³. State your cells' volume."
                )


def _of_the_scale(study: Study) -> Iterator[str]:
    """Say which scale the temperatures were taken on, where that matters beside the thermometer's u."""
    excess = scale_excess(study)
    if math.hypot(excess.value, excess.u) > study.temperature.u:
        yield (
            f"The temperatures are taken as ITS-90. The gas law uses the thermodynamic temperature, "
            f"{with_uncertainty(1e3 * excess.value, 1e3 * excess.u)} mK higher. If they are thermodynamic already, "
            'write temperature_scale = "thermodynamic" in study.toml.'
        )


def cautions(whole: StudyFit) -> Iterator[str]:
    """Notes on results that are not what they seem."""
    if used := characterising_samples(whole.study):
        yield (
            f"{', '.join(used)}: these readings characterised the cells, so their results only repeat the "
            "literature's coefficients, and are not a measurement of the gas."
        )
    yield from dict.fromkeys(_of_the_cells(whole.study))
    yield from _of_the_scale(whole.study)
    dead = whole.study.cells.dead_volume
    if (
        dead
        and dead.value
        and (wet := [sample for sample in whole.samples if _condenses_in_tubes(whole, sample)])
    ):
        yield (
            f"{', '.join(wet)}: the densest runs exceed the dew pressure at dead_temperature. Liquid in the tubes is "
            "neither corrected for nor in the uncertainty; exclude those runs."
        )
