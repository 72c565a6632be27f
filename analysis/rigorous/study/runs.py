"""The runs of a merged study, each fitted alone and held against the others. What they share cancels."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from virialab.analysis.credence import credence_of_chi2
from virialab.analysis.excess_variance import RARELY, cochran, is_surprising
from virialab.analysis.results import UNITS, Place
from virialab.analysis.rigorous.influences.random_errors import apart
from virialab.analysis.rigorous.study.composition import is_significant
from virialab.analysis.rigorous.study.fit import StudyFit, readings_by_sample
from virialab.analysis.rigorous.study.noisy_runs import RunScatter
from virialab.analysis.rigorous.study.temperatures import at_its_temperature
from virialab.analysis.uncertain import TRUNCATION, Influence, Uncertain, covariance, weighted_mean
from virialab.config.assumptions import CellProperties
from virialab.core.errors import InputError
from virialab.records.findings import Code, Finding, Selection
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
    # Each run's own cell constant, and a number that is the same for runs which agree on it.
    constants: dict[str, Uncertain] = field(default_factory=dict)
    builds: dict[str, int] = field(default_factory=dict)
    scatter: RunScatter = field(default_factory=RunScatter)

    def fit_whole(self, study: Study) -> StudyFit:
        """All the runs as one, allowing for what their comparison showed."""
        readings = {
            sample: {kind: self.scatter.weighed(study, sample, each) for kind, each in kinds.items()}
            for sample, kinds in readings_by_sample(study, self.builds).items()
        }
        return StudyFit(study, readings, excesses=self.excesses, builds=self.builds)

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


def _excess(place: Place, numbers: list[Uncertain], study: Study, belief: float) -> Uncertain:
    """The uncertainty of the runs' mean, from the part of their spread that they do not explain."""
    count = len(numbers)
    variance = belief * cochran([number.value for number in numbers], covariance(numbers)) / count
    influence = Influence(BETWEEN_RUNS, (*place, f"{study.temperature.value} K"), count - 1)
    return Uncertain(0.0, {influence: np.array([math.sqrt(variance)])})


def _builds(constants: dict[str, Uncertain], cells_of: dict[str, CellProperties]) -> dict[str, int]:
    """Each run joins the first group of runs, on cells described like its own, with which it agrees."""
    groups: list[tuple[CellProperties, list[Uncertain]]] = []
    builds = {}
    for run, constant in constants.items():
        cells = cells_of[run]
        alike = [members for stated, members in groups if stated == cells]
        for members in alike:
            mean = weighted_mean(members)[0]
            if not (gap := constant - mean).u or not is_significant(gap):
                break
        else:
            alike.append(members := [])
            groups.append((cells, members))
        builds[run] = next(number for number, each in enumerate(alike) if each is members)
        members.append(constant)
    return builds


def compare_runs(study: Study) -> RunComparison:
    """Fit each run of a merged study alone, and compare them. A study of one run gives an empty comparison."""
    runs, numbers = by_run(study), defaultdict[Place, dict[str, Uncertain]](dict)
    constants, cells_of, scatter = {}, {}, RunScatter()
    for run, alone in runs.items() if len(runs) > 1 else ():
        with suppress(InputError):  # it may rest on another run's helium
            fit = StudyFit(alone)
            scatter.add(run, fit.fits)
            for place, number in fit.results().items():
                if place[-1] in _COMPARED and number.u:
                    numbers[place][run] = apart(number, run)
            if fit.constants.of_build:
                cells_of[run], constant = fit.constants.of_build
                constants[run] = apart(constant, run, also=TRUNCATION)
    found = RunComparison(
        dict(numbers), constants=constants, builds=_builds(constants, cells_of), scatter=scatter
    )
    shared = {place: list(by.values()) for place, by in numbers.items() if len(by) > 1}
    for place, values in shared.items():
        found.chi2[place] = weighted_mean(values)[1]
        if is_surprising(found.chi2[place], len(values) - 1, RARELY / len(shared)):
            found.disagreeing.append(place)
        # It is wholly believed by the time that it is a finding.
        belief = credence_of_chi2(found.chi2[place], len(values) - 1, 10 * RARELY / len(shared))
        if belief and place[0] == "samples":  # a mixing rule is widened by its own residuals
            found.excesses[place] = _excess(place, values, study, belief)
    return found


def _first_reading(study: Study, run: str, sample: str = "") -> tuple[str, int]:
    file, line = next(
        state.source
        for series in study.series
        if series.measures_sample
        and study.setup_of(series).run == run
        and sample in ("", series.labels["sample"])
        for state in series.states()
    )
    return f"{run}/{file}" if run else file, line


def _other_constants(comparison: RunComparison, study: Study) -> Iterator[Finding]:
    if odd := next((run for run, build in comparison.builds.items() if build), None):
        listed = ", ".join(f"{run} {each.quantity('1')}" for run, each in comparison.constants.items())
        yield Finding(
            *_first_reading(study, odd),
            f"the runs disagree on the cell constant at {study.temperature.value:.2f} K ({listed}), so only those "
            "that agree share one. If they were on the same cells, look for a leak or a change in the apparatus",
            code=Code.CELL_CONSTANTS_DISAGREE,
            temperature=study.temperature.value,
        )


def _likely_cause(comparison: RunComparison, name: str) -> str:
    compared = [place for place in comparison.chi2 if place[0] == "samples" and place[-1] == name]
    if len(compared) > 1 and all(place in comparison.disagreeing for place in compared):
        return "Every sample shows this, so look for a change in the thermometer, the gauge or the cells"
    return "Is it the same cylinder?"


def disagreements(comparison: RunComparison, study: Study) -> list[Finding]:
    """A finding for each sample on which the runs disagree, placed in the run that is furthest from the rest."""
    worst: dict[str, Place] = {}
    for place in sorted(comparison.disagreeing, key=comparison.chi2.__getitem__):
        worst[place[1] if place[0] == "samples" else ""] = place
    findings = list(_other_constants(comparison, study))
    for sample, place in worst.items():
        numbers, name = comparison.numbers[place], place[-1]
        middle = np.median([each.value for each in numbers.values()])
        odd = max(reversed(numbers), key=lambda run: float(f"{abs(numbers[run].value - middle):.6g}"))
        listed = ", ".join(f"{run} {each.quantity('1')}" for run, each in numbers.items())
        outcome = (
            f"its uncertainty is widened. {_likely_cause(comparison, name)}"
            if sample
            else "all of them are used"
        )
        message = (
            f"{sample or 'the mixture'}: the runs disagree on {name} at {study.temperature.value:.2f} K, beyond what "
            f"their separate errors allow (χ² = {comparison.chi2[place]:.0f} on {len(numbers) - 1} degrees of "
            f"freedom; {listed} {UNITS[name]}); {outcome}"
        )
        findings.append(
            Finding(
                *_first_reading(study, odd, sample),
                message,
                code=Code.RUNS_DISAGREE,
                about=(Selection(source=odd or None, sample=sample),) if sample else (),
                temperature=study.temperature.value,
            )
        )
    return findings


def changing_compositions(fits: Sequence[StudyFit]) -> Iterator[Finding]:
    """Each temperature measures a cylinder's x afresh, and they must agree."""
    measured = defaultdict[str, list[tuple[Study, Uncertain]]](list)
    for fit in fits:
        for sample, each in fit.compositions.items():
            if each.measured:
                measured[sample].append((fit.study, at_its_temperature(each.measured, fit)))
    for sample, parts in measured.items() if len(fits) > 1 else ():
        mean, chi2 = weighted_mean([x for _, x in parts])
        if is_surprising(chi2, len(parts) - 1, RARELY / len(measured)):
            odd = max(reversed(parts), key=lambda part: abs(part[1].value - mean.value))[0]
            run = next(name for name, alone in by_run(odd).items() if sample in alone.samples)
            listed = ", ".join(f"{x.quantity('1')} at {study.temperature.value:.2f} K" for study, x in parts)
            yield Finding(
                *_first_reading(odd, run, sample),
                f"{sample}: its x differs between the temperatures ({listed}). Each keeps its own x, so the change "
                "of this sample's coefficients is not that of one gas. Is it the same cylinder, and well mixed?",
                code=Code.COMPOSITION_CHANGES,
                about=(Selection(source=run or None, sample=sample),),
                temperature=odd.temperature.value,
            )
