"""The user's exclusions and forcings, and what becomes of each suspicion in their light."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, time
from functools import cache
from itertools import groupby
from pathlib import PureWindowsPath

from virialab.analysis.screening.suspicions import (
    VOLUME_RATIO,
    ReadingId,
    Severity,
    Suspicion,
    group_name,
    in_own_unit,
    in_pf,
    numbered_series,
    side_name,
)
from virialab.config.decisions import DECISIONS_NAME, Acceptance, Decision
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.errors import InputError
from virialab.core.text import label_key, one_line
from virialab.records.findings import Code, Finding, Selection, Source
from virialab.records.log.periods import periods_by_line
from virialab.records.series.base import Series, SeriesState
from virialab.records.study import Study

# Relative. It lets a pressure be given as the gauge showed it, or as corrected.
_NEAR_PRESSURE = 0.01
_MOST_DESCRIBED = 2


def _is_in(file: str, source: Source) -> bool:
    """A source names its folder only where two files have one name. `file` may leave out a workbook's sheet."""
    given, name = PureWindowsPath(file).as_posix().casefold(), source.file.casefold()
    return any(f"/{given}".endswith(f"/{each}") for each in (name, name.partition("[")[0]))


def _allows(entry: Decision | Acceptance, key: str, value: object) -> bool:
    return not entry.values(key) or value in entry.values(key)


def _allows_label(entry: Decision | Acceptance, key: str, label: str | None) -> bool:
    wanted = entry.values(key)
    return not wanted or (label is not None and label_key(label) in map(label_key, wanted))


def _allows_temperature(entry: Decision | Acceptance, kelvin: float | None) -> bool:
    wanted = entry.values("temperature")
    return not wanted or (kelvin is not None and any(abs(kelvin - one) <= FAR_TEMPERATURE for one in wanted))


def _is_at(entry: Decision | Acceptance, source: Source | None) -> bool:
    if source is None or not _allows(entry, "line", source.line):
        return False
    return not entry.file or any(_is_in(file, source) for file in entry.values("file"))


def _was_measured_then(study: Study, decision: Decision, series: Series) -> bool:
    """Return whether any reading of a series falls in the decision's periods. All of them share its C0 and zero."""
    if not (periods := decision.periods):
        return True
    source = series.states()[0].source
    if study.log and (taken := periods_by_line(study.log).get(source.line)):
        return any(first <= taken[1] and taken[0] <= last for first, last in periods)
    if days := study.setup_of(series).measured:
        began, ended = datetime.combine(days[0], time.min, UTC), datetime.combine(days[1], time.max, UTC)
        if any(first <= began and ended <= last for first, last in periods):
            return True
        if not any(first <= ended and began <= last for first, last in periods):
            return False
    raise InputError(
        f"{DECISIONS_NAME}: {source.file} does not say when each series was measured, so a date cannot name one; "
        "name it by its sample and its series or run"
    )


def _is_named(study: Study, decision: Decision, series: Series, owner: int) -> bool:
    kelvin = study.setup_of(series).temperature.value if series.measures_sample else None
    return (
        (not decision.kind or series.kind in decision.kinds)
        and (not decision.volume_ratio or series.kind == VOLUME_RATIO)
        and _allows(decision, "volume_ratio", owner + 1)
        and all(_allows_label(decision, k, series.labels.get(k)) for k in ("sample", "series", "run", "cell"))
        and _allows_temperature(decision, kelvin)
        and bool(series.states())
        and _was_measured_then(study, decision, series)
    )


def _states(decision: Decision, series: Series) -> list[SeriesState]:
    states = series.states()
    chosen = [state for state in states if _is_at(decision, state.source)]
    # In a log, C0 has a line of its own, which stands for the whole side.
    if (c0 := getattr(series, "c0_source", None)) and all(state.source != c0 for state in states):
        chosen = states if _is_at(decision, c0) else chosen
    if decision.stage:  # a state that has a pressure is named by that
        chosen = [s for s in chosen if s.pressure is None and _allows(decision, "stage", s.position + 1)]
    if not decision.pressure:
        return chosen
    nearest = set()
    for pressure in decision.values("pressure"):
        gaps = {state: abs((state.pressure or 0.0) / pressure - 1) for state in chosen}
        least = min([_NEAR_PRESSURE, *gaps.values()])
        nearest |= {state for state, gap in gaps.items() if gap == least}
    return [state for state in chosen if state in nearest]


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


def readings_named(study: Study, decision: Decision) -> dict[ReadingId, SeriesState]:
    """Return each reading of a study that a decision names."""
    return {
        ReadingId(series.kind, owner, state.position): state
        for owner, series in numbered_series(study)
        if _is_named(study, decision, series, owner)
        for state in _states(decision, series)
    }


def idle_values(studies: Sequence[Study], decision: Decision) -> Iterator[str]:
    """Yield each value in a decision's lists that names no reading of any study. A day may well be idle."""
    for key, values in decision.keys.items():
        for value in (
            values if len(values) > 1 and key not in ("source", "file", "line", "date", "from", "to") else ()
        ):
            if not any(readings_named(study, decision.model_copy(update={key: value})) for study in studies):
                yield f"{key} = {value!r}"


def _accepted(finding: Finding, reason: str) -> Finding:
    return replace(
        finding, message=f"{finding.message}. Accepted by the user: {one_line(reason)}", decided=True
    )


def _accepts(entry: Acceptance, finding: Finding) -> bool:
    places = [f"{source}/" for source in entry.values("source")] or [""]
    files = [finding.file, *(finding.file.removeprefix(place) for place in places)]
    samples = [about.sample for about in finding.about] or [None]
    return (
        finding.code in entry.values("code")
        and finding.file.startswith(tuple(places))
        and any(_is_at(entry, Source(file, finding.line)) for file in files)
        and any(_allows_label(entry, "sample", sample) for sample in samples)
        and _allows_temperature(entry, finding.temperature)
    )


def with_acceptances(findings: Iterable[Finding], entries: Sequence[Acceptance]) -> Iterator[Finding]:
    """Yield the findings, each settled if an entry accepts it."""
    for finding in findings:
        entry = None if finding.decided else next((e for e in entries if _accepts(e, finding)), None)
        yield _accepted(finding, entry.reason) if entry else finding


class Rulings:
    """Which readings are left out, and the findings so far.

    Raises InputError for a decision that fits no reading, or contradicts another.
    """

    def __init__(self, study: Study) -> None:
        self._study, self._findings = study, list(study.findings)
        self._series = {(series.kind, owner): series for owner, series in numbered_series(study)}
        self._state_selections = cache(lambda kind, owner: self._series[kind, owner].state_selections())
        self._problems: list[str] = []
        self._named: dict[Decision, dict[ReadingId, SeriesState]] = {}
        self.excluded = self._resolve("exclude", study.decisions.exclude)
        self.forced = self._resolve("force", study.decisions.force)
        states = {reading: state for named in self._named.values() for reading, state in named.items()}
        for reading in sorted(self.excluded.keys() & self.forced.keys()):
            self._problems.append(f"{self._describe(reading, states[reading])} is both excluded and forced")
        for number, entry in enumerate(study.decisions.accept, 1):
            for code in set(entry.values("code")) - set(Code):
                self._problems.append(f"accept[{number}]: no finding has the code {code!r}")
        if self._problems:
            raise InputError("\n".join(f"{DECISIONS_NAME}: {problem}" for problem in self._problems))
        self.left_out = set(self.excluded)

    def _describe(self, reading: ReadingId, state: SeriesState) -> str:
        return _description(self._study, self._series[reading[:2]], reading.owner, state)

    def _resolve(self, verb: str, decisions: tuple[Decision, ...]) -> dict[ReadingId, str]:
        """Return the reason for each reading that `decisions` name."""
        reasons: dict[ReadingId, str] = {}
        for number, decision in enumerate(decisions, 1):
            reason = one_line(decision.reason)
            readings = self._named[decision] = readings_named(self._study, decision)
            files = {state.source.file for state in readings.values()}
            settled = self._settle(decision, excluding=verb == "exclude")
            if decision.line and len(files) > max(len(decision.values("file")), 1):
                self._problems.append(f"{verb}[{number}]: say which file: {' or '.join(sorted(files))}")
            elif not readings and not settled:
                self._problems.append(f"{verb}[{number}]: fits no readable value; {self._hint(decision)}")
            reasons |= dict.fromkeys(readings, reason)
        return reasons

    def _hint(self, decision: Decision) -> str:
        kinds = dict.fromkeys(kind for kind, _ in self._series)
        if decision.kind and not kinds.keys() & decision.kinds:
            return f"the kinds here are {', '.join(kinds)}"
        if decision.periods and (days := self._study.measured):
            return f"check its keys. The readings are of {days[0]} to {days[1]}, in UTC"
        return "check its keys against the tables or the findings"

    def _settle(self, decision: Decision, *, excluding: bool) -> bool:
        """A decision may also accept what was found on its line while reading, such as a blank cell."""
        settled = False
        for index, finding in enumerate(self._findings if decision.line else ()):
            if _is_at(decision, Source(finding.file, finding.line)) and (excluding or not finding.excluded):
                self._findings[index], settled = _accepted(finding, decision.reason), True
        return settled

    def _by_series(self, readings: Iterable[ReadingId]) -> Iterator[tuple[str, int, list[int]]]:
        for (kind, owner), of_series in groupby(readings, key=lambda reading: reading[:2]):
            yield kind, owner, [reading.position for reading in of_series]

    def _about(self, readings: Sequence[ReadingId]) -> tuple[Selection, ...]:
        """Name these readings: a series as a whole where all of it is meant, and otherwise each state."""
        about: list[Selection] = []
        for kind, owner, positions in self._by_series(readings):
            series, states = self._series[kind, owner], self._state_selections(kind, owner)
            if kind == VOLUME_RATIO:
                about.append(replace(series.selection(), volume_ratio=owner + 1))
            elif len(positions) == len(states):
                about.append(series.selection())
            else:
                about += (states[position] for position in positions)
        return tuple(about)

    def _finding(
        self, source: Source, message: str, readings: Sequence[ReadingId], code: str, **fate: bool
    ) -> Finding:
        concerned = [
            (replace(series, setup=self._study.setup_of(series)), tuple(positions))
            for kind, owner, positions in self._by_series(readings)
            for series in [self._series[kind, owner]]
        ]
        kelvins = {self._study.setup_of(s).temperature.value for s, _ in concerned if s.measures_sample}
        return Finding(
            *source,
            message,
            fate["excluded"],
            fate["decided"],
            code=code,
            about=self._about(readings),
            temperature=kelvins.pop() if len(kelvins) == 1 else None,
            readings=tuple(concerned),
        )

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
            self._finding(
                suspicion.source, message, suspicion.readings, suspicion.code, excluded=excluded, decided=kept
            )
        )

    def _in_words(self, readings: dict[ReadingId, SeriesState]) -> str:
        if len(readings) <= _MOST_DESCRIBED:
            return "; ".join(self._describe(reading, state) for reading, state in readings.items())
        members = ((self._series[key], key[1]) for key in dict.fromkeys(r[:2] for r in readings))
        names = [*dict.fromkeys(group_name(s) if s.labels else f"{s.title} {n + 1}" for s, n in members)]
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        first = self._describe(*next(iter(readings.items())))
        return f"{len(readings)} readings of {', '.join(names[:3])}{more} (the first is {first})"

    def _exclusion(self, decision: Decision) -> Finding:
        readings, calibration = self._named[decision], self._study.calibration
        message = f"{self._in_words(readings)}. Excluded by the user: {one_line(decision.reason)}"
        days = [(str(first.date()), str(last.date())) for first, last in decision.periods]
        if calibration and any(first <= calibration.date <= last for first, last in days):
            message += f". The gauge's calibration of {calibration.date} still counts"
        source = next(iter(readings.values())).source
        return self._finding(source, message, [*readings], Code.EXCLUDED_BY_USER, excluded=True, decided=True)

    def findings(self) -> tuple[Finding, ...]:
        """Return every finding, in the order of the files. An exclusion gives one, however much it names."""
        entries = dict.fromkeys(self._study.decisions.exclude)
        exclusions = [self._exclusion(decision) for decision in entries if self._named[decision]]
        return tuple(sorted(self._findings + exclusions, key=lambda finding: (finding.file, finding.line)))
