"""The user's exclusions and forcings, and what becomes of each suspicion in their light."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import PureWindowsPath

from virialab.analysis.screening.suspicions import (
    VOLUME_RATIO,
    ReadingId,
    Severity,
    Suspicion,
    in_own_unit,
    in_pf,
    numbered_series,
    side_name,
)
from virialab.config.decisions import DECISIONS_NAME, Decision
from virialab.core.errors import InputError
from virialab.core.text import label_key, one_line
from virialab.records.findings import Code, Finding, Selection, Source
from virialab.records.series.base import Series, SeriesState
from virialab.records.study import Study

# Relative. It lets a pressure be given as the gauge showed it, or as corrected.
_NEAR_PRESSURE = 0.01


def _is_in(file: str, source: Source) -> bool:
    """A source names its folder only where two files have one name. `file` may leave out a workbook's sheet."""
    given, name = PureWindowsPath(file).as_posix().casefold(), source.file.casefold()
    return any(f"/{given}".endswith(f"/{each}") for each in (name, name.partition("[")[0]))


def _is_at(decision: Decision, *sources: Source | None) -> bool:
    file = decision.file
    return any(s and decision.line in (None, s.line) and (file is None or _is_in(file, s)) for s in sources)


def _has_labels(decision: Decision, series: Series) -> bool:
    wanted = {
        "sample": decision.sample,
        "series": decision.series,
        "run": decision.run,
        "cell": decision.cell,
    }
    labels = series.labels
    return all(
        key in labels and label_key(label) == label_key(labels[key])
        for key, label in wanted.items()
        if label is not None
    )


def _states(decision: Decision, series: Series) -> list[SeriesState]:
    states = series.states()
    chosen = [state for state in states if _is_at(decision, state.source)]
    # In a log, C0 has a line of its own, which stands for the whole side.
    if not chosen and _is_at(decision, getattr(series, "c0_source", None)):
        chosen = states
    chosen = [state for state in chosen if decision.stage in (None, state.position + 1)]
    if decision.pressure is None:
        return chosen
    gaps = {state: abs((state.pressure or 0.0) / decision.pressure - 1) for state in chosen}
    nearest = min([_NEAR_PRESSURE, *gaps.values()])
    return [state for state, gap in gaps.items() if gap == nearest]


def _description(study: Study, series: Series, owner: int, state: SeriesState) -> str:
    name = side_name(series) if series.labels else f"{series.title} {owner + 1}"
    pressure = None if state.pressure is None else in_own_unit(state.pressure, study)
    if state.capacitance is None:
        return f"{name}: p = {pressure}" if pressure else name
    capacitance = in_pf(state.capacitance)
    return (
        f"{name}: C = {capacitance} at {pressure}"
        if pressure
        else f"{name}: C{state.position + 1} = {capacitance}"
    )


def _matches(study: Study, decision: Decision) -> Iterator[tuple[ReadingId, tuple[Source, str]]]:
    """Each reading that a decision names, with its place and its description."""
    kinds = decision.kinds
    for owner, series in numbered_series(study):
        of_kind = series.kind in kinds or not kinds
        if of_kind and decision.volume_ratio in (None, owner + 1) and _has_labels(decision, series):
            for state in _states(decision, series):
                described = state.source, _description(study, series, owner, state)
                yield ReadingId(series.kind, owner, state.position), described


class Rulings:
    """Which readings are left out, and the findings so far.

    Raises InputError for a decision that fits no reading, or contradicts another.
    """

    def __init__(self, study: Study) -> None:
        self._study, self._findings = study, list(study.findings)
        self._series = {(series.kind, owner): series for owner, series in numbered_series(study)}
        self._state_selections = cache(lambda kind, owner: self._series[kind, owner].state_selections())
        self._problems: list[str] = []
        self._described: dict[ReadingId, tuple[Source, str]] = {}
        self.excluded = self._resolve("exclude", study.decisions.exclude)
        self.forced = self._resolve("force", study.decisions.force)
        for reading in sorted(self.excluded.keys() & self.forced.keys()):
            self._problems.append(f"{self._described[reading][1]} is both excluded and forced")
        if self._problems:
            raise InputError("\n".join(f"{DECISIONS_NAME}: {problem}" for problem in self._problems))
        self.left_out = set(self.excluded)

    def _resolve(self, verb: str, decisions: tuple[Decision, ...]) -> dict[ReadingId, str]:
        """The reason for each reading that `decisions` name."""
        reasons: dict[ReadingId, str] = {}
        for number, decision in enumerate(decisions, 1):
            reason = one_line(decision.reason)
            readings = dict(_matches(self._study, decision))
            self._described |= readings
            files = {source.file for source, _ in readings.values()}
            settled = self._settle(decision, reason, excluding=verb == "exclude")
            if decision.line and len(files) > 1:
                self._problems.append(f"{verb}[{number}]: say which file: {' or '.join(sorted(files))}")
            elif not readings and not settled:
                self._problems.append(
                    f"{verb}[{number}]: fits no readable value; check its keys against the tables or the findings"
                )
            reasons |= dict.fromkeys(readings, reason)
        return reasons

    def _settle(self, decision: Decision, reason: str, *, excluding: bool) -> bool:
        """A decision may also accept what was found on its line while reading, such as a blank cell."""
        settled = False
        for index, finding in enumerate(self._findings if decision.line else ()):
            if _is_at(decision, Source(finding.file, finding.line)) and (excluding or not finding.excluded):
                message = f"{finding.message}. Accepted by the user: {reason}"
                self._findings[index], settled = replace(finding, message=message, decided=True), True
        return settled

    def _about(self, readings: Sequence[ReadingId]) -> tuple[Selection, ...]:
        """Name these readings: a series as a whole where all of it is meant, and otherwise each state."""
        about: list[Selection] = []
        for (kind, owner), of_series in groupby(readings, key=lambda reading: reading[:2]):
            series, positions = self._series[kind, owner], [reading.position for reading in of_series]
            states = self._state_selections(kind, owner)
            if kind == VOLUME_RATIO:
                about.append(replace(series.selection(), volume_ratio=owner + 1))
            elif len(positions) == len(states):
                about.append(series.selection())
            else:
                about += (states[position] for position in positions)
        return tuple(about)

    def _temperature(self, readings: Sequence[ReadingId]) -> float | None:
        """Return the one of the study's temperatures that these readings belong to, if there is only one."""
        every = (self._series[reading[:2]] for reading in readings)
        kelvins = {
            self._study.setup_of(series).temperature.value for series in every if series.measures_sample
        }
        return kelvins.pop() if len(kelvins) == 1 else None

    def rule_on(self, suspicion: Suspicion) -> None:
        readings = [reading for reading in suspicion.readings if reading not in self.left_out]
        forced = [reading for reading in readings if reading in self.forced]
        message, severity = suspicion.message, suspicion.severity
        # What is said of a whole series is overruled by forcing any reading of it.
        kept = bool(forced) and severity is not Severity.IMPOSSIBLE
        if kept:
            message += f". Forced by the user: {self.forced[forced[0]]}"
        elif forced:
            message += ". No reduction can use it, so it cannot be forced"
        excluded = severity is not Severity.DOUBTFUL and not kept
        self.left_out.update(readings if excluded else ())
        self._findings.append(
            Finding(
                *suspicion.source,
                message,
                excluded,
                decided=kept,
                code=suspicion.code,
                about=self._about(suspicion.readings),
                temperature=self._temperature(suspicion.readings),
            )
        )

    def findings(self) -> tuple[Finding, ...]:
        """Every finding, in the order of the files."""
        by_line: dict[tuple[Source, str], dict[ReadingId, str]] = defaultdict(dict)
        for reading, reason in self.excluded.items():
            source, description = self._described[reading]
            earlier = by_line[source, reason]
            earlier[reading] = description.rpartition(": ")[2] if earlier else description
        exclusions = [
            Finding(
                *source,
                f"{', '.join(described.values())}. Excluded by the user: {reason}",
                excluded=True,
                decided=True,
                code=Code.EXCLUDED_BY_USER,
                about=self._about([*described]),
                temperature=self._temperature([*described]),
            )
            for (source, reason), described in by_line.items()
        ]
        return tuple(sorted(self._findings + exclusions, key=lambda finding: (finding.file, finding.line)))
