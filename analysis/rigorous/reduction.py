"""The rigorous reduction's Results."""

from functools import partial
from operator import itemgetter

from virialab.analysis.physics.molecular import terms_at
from virialab.analysis.results import UNITS, Place, Results, covariance_section
from virialab.analysis.rigorous.review.assumptions import limit_notes, list_assumptions, list_limits
from virialab.analysis.rigorous.review.cross_checks import cautions, cross_checks
from virialab.analysis.rigorous.review.diagnostics import rule_summary, sample_residuals, sample_summary
from virialab.analysis.rigorous.review.notes import write_notes
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.runs import changing_compositions, compare_runs, disagreements
from virialab.analysis.rigorous.study.temperatures import at_its_temperature, fit_dependence
from virialab.analysis.uncertain import Uncertain, covariance
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature


def _at_one_temperature(study: Study) -> tuple[StudyFit, Results]:
    """The results lack their covariance."""
    runs = compare_runs(study)
    whole = runs.fit_whole(study)
    results = Results.of(study, "rigorous")
    results.findings += [*disagreements(runs, study), *cross_checks(whole, whole.compositions)]
    for place, number in whole.results().items():
        quantity = number.quantity(UNITS[place[-1]])
        match place:
            case ("samples", sample, name):
                results.samples.setdefault(sample, {})[name] = quantity
            case ("mixture", name):
                results.mixture[name] = quantity
            case _:
                results.quadrupole = quantity
                results.quadrupole_terms = {"B_ind": whole.b_ind.value} | terms_at(whole.terms, number.value)
    cells = {"delta": Uncertain.stated(whole.delta, "delta"), "R_d": whole.bench["R_d"]}
    results.cells = {name: number.quantity(UNITS[name]) for name, number in cells.items()}
    results.cells |= {name: number.quantity(UNITS["N"]) for name, number in whole.constants.values.items()}
    fits = {
        "samples": {sample: sample_summary(fit) for sample, fit in whole.fits.items()},
        "mixing": {name: rule_summary(rule) for name, rule in whole.rules.items()},
    }
    assumptions = list_assumptions(whole)
    limits = list_limits(results.by_place(), assumptions)
    results.notes = [
        *write_notes(whole, fits),
        *runs.scatter.notes(),
        *cautions(whole),
        *limit_notes(study, limits),
    ]
    results.extras = {
        "assumptions": assumptions,
        "limits": limits,
        "fits": fits,
        **({"runs": runs.as_json()} if runs.numbers else {}),
        "residuals": {sample: sample_residuals(fit) for sample, fit in whole.fits.items()},
    }
    return whole, results


def _across_temperatures(
    study: Study, fits: list[StudyFit], parts: list[Results]
) -> tuple[Results, dict[Place, Uncertain]]:
    results, dependence = Results.of_temperatures(study, parts), fit_dependence(fits)
    for place, number in dependence.numbers.items():
        match place:
            case ("dipoles", gas):
                results.dipoles[gas] = number.quantity(UNITS["dipole"])
            case ("B_ind",):
                results.b_ind = number.quantity(UNITS["B_ind"])
            case _:
                results.quadrupole = number.quantity(UNITS["quadrupole"])
    results.notes += dependence.notes
    results.findings += changing_compositions(fits)
    first, *others = (part.extras["assumptions"] for part in parts)
    results.extras["assumptions"] = {
        k: each for k, each in first.items() if all(o.get(k) == each for o in others)
    }
    if dependence.free:
        results.extras["from_dependence_alone"] = {
            n: q.quantity(UNITS[n]).as_json() for n, q in dependence.free.items()
        }
    return results, dependence.numbers | {
        ("temperatures", str(index), *place): at_its_temperature(number, fit)
        for index, fit in enumerate(fits)
        for place, number in fit.results().items()
    }


def reduce_rigorous(study: Study) -> Results:
    """Fit the whole measurement equation to a study that is corrected and screened."""
    fits, parts = map(list, zip(*map(_at_one_temperature, by_temperature(study)), strict=True))
    results, numbers = (
        _across_temperatures(study, fits, parts) if len(fits) > 1 else (parts[0], fits[0].results())
    )
    places = list(results.by_place())
    stored = results.extras["covariance"] = covariance_section(
        places, covariance([numbers[place] for place in places])
    )
    results.correlate(partial(itemgetter("matrix"), stored))
    return results
