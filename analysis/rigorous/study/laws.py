"""One fit of a pure gas's isotherms at all temperatures, with reference densities: its coefficients' laws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from virialab.analysis.results import UNITS
from virialab.analysis.rigorous.kinds.lone_isotherms import DEBYE, LAWS, takes_reference_density
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.sample.fit import SampleFit, fit_sample
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import Uncertain, linearised
from virialab.records.study import Study

_UNITS = {
    "A_eps": UNITS["A_eps"],
    DEBYE: "K cm3/mol",
    **{term: UNITS[name] for name, terms in LAWS.items() for term in (name, *terms)},
}


def _fit_with_laws(
    study: Study, sample: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
) -> SampleFit:
    return fit_sample(study, sample, readings, {**known, DEBYE: Uncertain(0.0)})


def fit_laws(study: Study, parts: Sequence[StudyFit]) -> dict[str, SampleFit]:
    """Return the fit of each sample that has reference densities at several of the temperatures in `parts`."""
    laws: dict[str, SampleFit] = {}
    for sample in (sample for sample in study.samples if takes_reference_density(study, sample)):
        measured = [part.study for part in parts if ISOTHERMS in part.readings.get(sample, {})]
        if len(measured) < 2:
            continue
        mean = fmean(part.temperature.value for part in measured)
        middle = min(measured, key=lambda part: abs(part.temperature.value - mean))
        sides = [side for side in study.standalone_series() if side.kind == "isotherm"]
        own = replace(middle, series=tuple(side for side in sides if side.labels["sample"] == sample))
        laws |= StudyFit(own, fit=_fit_with_laws, rules=()).fits
    return laws


def coefficients_at(law: SampleFit, kelvin: float) -> dict[str, Uncertain]:
    """Return all that the fit took or found, with A_eps, B_eps and C_eps at this temperature."""
    numbers, usual = law.inputs | law.fitted, law.reference.temperature
    tau = usual / kelvin - 1
    terms = {name: [(tau**n, term) for n, term in enumerate(law, 1)] for name, law in LAWS.items()}
    terms["A_eps"] = [(tau / usual, DEBYE), (kelvin - usual, "A_eps_drift")]
    for name, more in terms.items():
        slopes = [(1.0, numbers[name]), *((factor, numbers[term]) for factor, term in more)]
        numbers[name] = linearised(sum(factor * number.value for factor, number in slopes), slopes)
    return numbers


def _measured(law: SampleFit) -> dict[str, Uncertain]:
    return {name: law.fitted[name] for name in _UNITS if name in law.fitted and not law.rests_on_prior(name)}


def law_section(law: SampleFit) -> dict[str, Any]:
    """Return a sample's entry under `laws` in results.json. A term that its readings do not determine is left out."""
    squares, dof = law.unwidened.scatter(ISOTHERMS)
    return {
        "temperature": law.reference.temperature,
        **{name: number.quantity(_UNITS[name]).as_json() for name, number in _measured(law).items()},
        "chi2": float(squares.sum()),
        "dof": round(dof.sum()),
    }


def law_notes(laws: Mapping[str, SampleFit]) -> Iterator[str]:
    for sample, law in laws.items():
        listed = ", ".join(f"{name} = {n.quantity(_UNITS[name])}" for name, n in _measured(law).items())
        section = law_section(law)
        yield (
            f"{sample}: one fit over all temperatures gives, at T0 = {law.reference.temperature:.2f} K, {listed} "
            f"(χ² = {section['chi2']:.1f} on {section['dof']} degrees of freedom). A_eps gains A_eps_debye "
            "(1/T − 1/T0), and a term named tau multiplies T0/T − 1."
        )
