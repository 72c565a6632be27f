"""The rigorous reduction's Results."""

from virialab.analysis.physics.molecular import terms_at
from virialab.analysis.results import UNITS, Results
from virialab.analysis.rigorous.diagnostics import rule_summary, sample_residuals, sample_summary
from virialab.analysis.rigorous.notes import write_notes
from virialab.analysis.rigorous.study_fit import StudyFit
from virialab.analysis.rigorous.uncertain import Uncertain, covariance
from virialab.records.study import Study


def reduce_rigorous(study: Study) -> Results:
    """Fit the whole measurement equation to a study that is corrected and screened."""
    whole = StudyFit(study)
    results = Results.of(study, "rigorous")
    numbers = whole.results()
    for place, number in numbers.items():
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
    fits = {
        "samples": {sample: sample_summary(fit) for sample, fit in whole.fits.items()},
        "mixing": {name: rule_summary(rule) for name, rule in whole.rules.items()},
    }
    results.notes = write_notes(whole, fits)
    results.extras = {
        "fits": fits,
        "covariance": {
            "quantities": [list(place) for place in numbers],
            "matrix": covariance(list(numbers.values())).tolist(),
        },
        "residuals": {sample: sample_residuals(fit) for sample, fit in whole.fits.items()},
    }
    results.correlate(results.extras["covariance"]["matrix"].copy)
    return results
