"""The rigorous reduction's Results."""

from collections import defaultdict
from functools import partial
from operator import itemgetter

from virialab.analysis.fitted_gas import MODEL_KEY, model_section
from virialab.analysis.physics.molecular import terms_at
from virialab.analysis.quantity import LITERATURE, MEASURED
from virialab.analysis.results import UNITS, Part, Place, Results, covariance_section
from virialab.analysis.rigorous.influences.random_errors import apart
from virialab.analysis.rigorous.kinds.lone_isotherms import DEBYE
from virialab.analysis.rigorous.review.assumptions import limit_notes, list_assumptions, list_limits
from virialab.analysis.rigorous.review.cross_checks import cautions, cross_checks
from virialab.analysis.rigorous.review.diagnostics import rule_summary, sample_residuals, sample_summary
from virialab.analysis.rigorous.review.drifts import drift_findings, drift_notes
from virialab.analysis.rigorous.review.moment import (
    impossible_moments,
    interval_from_square,
    interval_notes,
    moment_interval,
)
from virialab.analysis.rigorous.review.notes import write_notes
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.laws import fit_laws, law_notes, law_section
from virialab.analysis.rigorous.study.runs import changing_compositions, compare_runs, disagreements
from virialab.analysis.rigorous.study.temperatures import at_its_temperature, fit_dependence
from virialab.analysis.rigorous.study.whole_model import whole_models
from virialab.analysis.uncertain import Uncertain, covariance, weighted_mean
from virialab.config.gases import constants_of
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature


def _at_one_temperature(study: Study) -> tuple[StudyFit, Part]:
    """Fit the readings of one temperature. Its quantities are not yet tied to a covariance."""
    runs = compare_runs(study)
    whole = runs.fit_whole(study)
    part, borrowed = Part.of(study), whole.literature_places()
    part.findings += [
        *disagreements(runs, study),
        *cross_checks(whole, whole.compositions),
        *drift_findings(whole),
    ]
    for place, number in whole.results().items():
        quantity = number.quantity(UNITS[place[-1]], LITERATURE if place in borrowed else MEASURED)
        match place:
            case ("samples", sample, name):
                part.samples.setdefault(sample, {})[name] = quantity
            case ("mixture", name):
                part.mixture[name] = quantity
            case _:
                part.quadrupole = quantity
                part.quadrupole_terms = {"B_ind": whole.b_ind.value} | terms_at(whole.terms, number.value)
    cells = {"delta": Uncertain.stated(whole.delta, "delta"), "R_d": whole.bench["R_d"]}
    part.cells = {name: number.quantity(UNITS[name]) for name, number in cells.items()}
    part.cells |= {name: number.quantity(UNITS["N"]) for name, number in whole.constants.values.items()}
    fits = {
        "samples": {sample: sample_summary(fit) for sample, fit in whole.fits.items()},
        "mixing": {name: rule_summary(rule) for name, rule in whole.rules.items()},
    }
    assumptions = list_assumptions(whole)
    limits = list_limits(part.by_place(), assumptions)
    part.notes = [
        *write_notes(whole, fits),
        *runs.scatter.notes(),
        *cautions(whole),
        *drift_notes(whole),
        *limit_notes(study, limits),
    ]
    part.extras = {
        "assumptions": assumptions,
        "limits": limits,
        "fits": fits,
        **({"runs": runs.as_json()} if runs.numbers else {}),
        "residuals": {sample: sample_residuals(fit) for sample, fit in whole.fits.items()},
    }
    if interval := moment_interval(whole):
        part.extras["quadrupole_interval"] = interval
        part.notes += [*interval_notes(interval), *impossible_moments(whole.study)]
    return whole, part


def _add_dependence(
    results: Results, fits: list[StudyFit], laws: dict[str, SampleFit]
) -> dict[Place, Uncertain]:
    """Add what several temperatures give together, and return those numbers."""
    by_gas = defaultdict(list)
    for sample, law in laws.items():
        by_gas[fits[0].study.pure_gas(sample) or ""].append(apart(law.fitted[DEBYE], "all temperatures"))
    dependence = fit_dependence(fits, {gas: weighted_mean(terms)[0] for gas, terms in by_gas.items()})
    if laws:
        results.extras["laws"] = {sample: law_section(law) for sample, law in laws.items()}
        results.notes += law_notes(laws)
    for place, number in dependence.numbers.items():
        match place:
            case ("dipoles", gas):
                results.dipoles[gas] = number.quantity(UNITS["dipole"])
            case ("B_ind",):
                results.b_ind = number.quantity(UNITS["B_ind"])
            case _:
                results.quadrupole = number.quantity(UNITS["quadrupole"])
    results.notes += dependence.notes
    if moment := dependence.numbers.get(("quadrupole",)):
        interval = results.extras["quadrupole_interval"] = interval_from_square(moment)
        results.notes += interval_notes(interval)
    first, *others = (part.extras["assumptions"] for part in results.parts)
    results.extras["assumptions"] = {
        k: each for k, each in first.items() if all(o.get(k) == each for o in others)
    }
    if dependence.free:
        results.extras["from_dependence_alone"] = {
            n: q.quantity(UNITS[n]).as_json() for n, q in dependence.free.items()
        }
    return dependence.numbers


def reduce_rigorous(study: Study) -> Results:
    """Fit the whole measurement equation to a study that is corrected and screened."""
    fits, parts = map(list, zip(*map(_at_one_temperature, by_temperature(study)), strict=True))
    parts[-1].findings += changing_compositions(fits)
    results = Results.of(study, "rigorous", parts)
    numbers = {
        results.place_of(index, place): at_its_temperature(number, fit)
        for index, fit in enumerate(fits)
        for place, number in fit.results().items()
    }
    laws = fit_laws(study, fits)
    if len(fits) > 1:
        numbers |= _add_dependence(results, fits, laws)
    constants = {gas: constants_of(gas, study.constants) for gas in study.gases}
    results.extras[MODEL_KEY] = model_section(
        [model for fit in fits for model in whole_models(fit, laws)],
        {gas: known.model_dump(mode="json", exclude_defaults=True) for gas, known in constants.items()},
    )
    places = list(results.by_place())
    stored = results.extras["covariance"] = covariance_section(
        places, covariance([numbers[place] for place in places])
    )
    results.correlate(partial(itemgetter("matrix"), stored))
    return results
