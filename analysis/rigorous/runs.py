"""The runs of a merged study, each fitted alone and held against the others. What they share cancels."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from virialab.analysis.results import UNITS, Place
from virialab.analysis.rigorous.parts import apart, fit_linear, is_surprising
from virialab.analysis.rigorous.study_fit import StudyFit
from virialab.analysis.rigorous.uncertain import Influence, Uncertain, covariance
from virialab.core.errors import InputError
from virialab.records.findings import Finding
from virialab.records.merging import by_run
from virialab.records.study import Study

BETWEEN_RUNS = "between runs"
_COMPARED = ("A_eps", "m", "B_eps", "B_p", "B_eps_12", "B_p_12")


@dataclass
class RunComparison:
    """Each quantity by run. `excesses` are errors of mean 0, for the merged results of runs that disagree."""

    numbers: dict[Place, dict[str, Uncertain]] = field(default_factory=dict)
    chi2: dict[Place, float] = field(default_factory=dict)
    disagreeing: list[Place] = field(default_factory=list)
    excesses: dict[Place, Uncertain] = field(default_factory=dict)

    def as_json(self) -> list[dict[str, Any]]:
        """The section `runs` of results.json."""
        return [
            {
                "quantity": list(place),
                "unit": UNITS[place[-1]],
                "by_run": {run: {"value": each.value, "u": each.u} for run, each in numbers.items()},
                **(
                    {"chi2": self.chi2[place], "agree": place not in self.disagreeing}
                    if place in self.chi2
                    else {}
                ),
            }
            for place, numbers in self.numbers.items()
        ]


def _excess(place: Place, numbers: list[Uncertain], study: Study) -> Uncertain:
    """The uncertainty of the runs' mean, from the part of their spread that they do not explain."""
    matrix, count = covariance(numbers), len(numbers)
    explained = (np.trace(matrix) - matrix.sum() / count) / (count - 1)
    variance = max(np.var([each.value for each in numbers], ddof=1) - explained, 0.0) / count
    influence = Influence(BETWEEN_RUNS, (*place, f"{study.temperature.value} K"), count - 1)
    return Uncertain(0.0, {influence: np.array([math.sqrt(variance)])})


def compare_runs(study: Study) -> RunComparison:
    """Empty for a study of one run."""
    runs, numbers = by_run(study), defaultdict[Place, dict[str, Uncertain]](dict)
    for run, alone in runs.items() if len(runs) > 1 else ():
        with suppress(InputError):  # it may rest on another run's helium
            for place, number in StudyFit(alone).results().items():
                if place[-1] in _COMPARED and number.u:
                    numbers[place][run] = apart(number, run)
    found = RunComparison(dict(numbers))
    shared = {place: list(by.values()) for place, by in numbers.items() if len(by) > 1}
    for place, values in shared.items():
        found.chi2[place] = fit_linear(np.ones((len(values), 1)), values)[1]
        if is_surprising(found.chi2[place], len(values) - 1, among=len(shared)):
            found.disagreeing.append(place)
            if place[0] == "samples":  # a mixing rule is widened by its own residuals
                found.excesses[place] = _excess(place, values, study)
    return found


def disagreements(comparison: RunComparison, study: Study) -> list[Finding]:
    """A finding for each sample on which the runs disagree, placed in the run that is furthest from the rest."""
    worst: dict[str, Place] = {}
    for place in sorted(comparison.disagreeing, key=comparison.chi2.__getitem__):
        worst[place[1] if place[0] == "samples" else ""] = place
    findings = []
    for sample, place in worst.items():
        numbers, name = comparison.numbers[place], place[-1]
        middle = np.median([each.value for each in numbers.values()])
        odd = max(reversed(numbers), key=lambda run: float(f"{abs(numbers[run].value - middle):.6g}"))
        of_run = (each for each in study.series if study.setup_of(each).run == odd)
        file, line = next(
            state.source
            for series in of_run
            if series.measures_sample and sample in ("", series.labels["sample"])
            for state in series.states()
        )
        listed = ", ".join(f"{run} {each.quantity('1')}" for run, each in numbers.items())
        outcome = "its uncertainty is widened. Is it the same cylinder?" if sample else "all of them are used"
        message = (
            f"{sample or 'the mixture'}: the runs disagree on {name} at {study.temperature.value:.2f} K, beyond what "
            f"their separate errors allow (χ² = {comparison.chi2[place]:.0f} on {len(numbers) - 1} degrees of "
            f"freedom; {listed} {UNITS[name]}); {outcome}"
        )
        findings.append(Finding(f"{odd}/{file}", line, message))
    return findings
