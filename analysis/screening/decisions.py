"""The user's exclusions and forcings, and what becomes of each suspicion in their light."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PureWindowsPath

from virialab.analysis.screening.suspicions import (
    EXPANSION,
    ISOTHERM,
    VOLUME_RATIO,
    Reading,
    Severity,
    Suspicion,
    in_own_unit,
    in_pf,
    side_name,
)
from virialab.config.decisions import DECISIONS_NAME, Decision
from virialab.core.errors import InputError
from virialab.core.text import one_line
from virialab.records.findings import Finding, Source
from virialab.records.study import Expansion, Isotherm, Study

# Relative. It lets a pressure be given as the gauge showed it, or as corrected.
_NEAR_PRESSURE = 0.01


def _file_names(source: Source) -> tuple[str, str]:
    """With and without the name of a workbook's sheet."""
    return source.file.casefold(), source.file.casefold().partition("[")[0]


def _is_at(decision: Decision, *sources: Source | None) -> bool:
    file = decision.file and PureWindowsPath(decision.file).name.casefold()
    return any(s and decision.line in (None, s.line) and file in (None, *_file_names(s)) for s in sources)


def _has_labels(decision: Decision, side: Isotherm | Expansion) -> bool:
    group = (decision.series, side.series) if isinstance(side, Isotherm) else (decision.run, side.run)
    pairs = ((decision.sample, side.sample), group, (decision.cell, side.cell))
    return all(wanted is None or wanted.strip().casefold() == label.casefold() for wanted, label in pairs)


def _points(decision: Decision, side: Isotherm) -> list[int]:
    chosen = [n for n, point in enumerate(side.points) if _is_at(decision, point.source)]
    # In a log, C0 has a line of its own, which stands for the whole side.
    if not chosen and _is_at(decision, side.c0_source):
        chosen = list(range(len(side.points)))
    if decision.pressure is None:
        return chosen
    gaps = {n: abs(side.points[n].pressure / decision.pressure - 1) for n in chosen}
    nearest = min([_NEAR_PRESSURE, *gaps.values()])
    return [n for n, gap in gaps.items() if gap == nearest]


def _matches(study: Study, decision: Decision) -> Iterator[Reading]:
    kinds = decision.kinds or (ISOTHERM, EXPANSION, VOLUME_RATIO)
    for owner, series in enumerate(study.isotherms if ISOTHERM in kinds else ()):
        if _has_labels(decision, series):
            yield from (Reading(ISOTHERM, owner, position) for position in _points(decision, series))
    for owner, side in enumerate(study.expansions if EXPANSION in kinds else ()):
        for stage, source in enumerate(side.sources if _has_labels(decision, side) else ()):
            wanted = decision.stage in (None, stage + 1) and _is_at(decision, source, side.c0_source)
            if wanted and side.capacitances[stage] is not None:
                yield Reading(EXPANSION, owner, stage)
    if VOLUME_RATIO in kinds and decision.sample is None and decision.cell is None:
        for owner, run in enumerate(study.volume_ratios):
            if decision.volume_ratio in (None, owner + 1) and _is_at(decision, run.source):
                yield Reading(VOLUME_RATIO, owner)


def _described(study: Study, reading: Reading) -> tuple[Source, str]:
    kind, owner, position = reading
    if kind == ISOTHERM:
        point = (series := study.isotherms[owner]).points[position]
        return (
            point.source,
            f"{side_name(series)}: C = {in_pf(point.capacitance)} at {in_own_unit(point.pressure, study)}",
        )
    if kind == EXPANSION:
        side = study.expansions[owner]
        return side.sources[
            position
        ], f"{side_name(side)}: C{position + 1} = {in_pf(side.capacitances[position] or 0)}"
    return study.volume_ratios[owner].source, f"R_d run {owner + 1}"


class Rulings:
    """Raises InputError for a decision that fits no reading, or contradicts another."""

    def __init__(self, study: Study) -> None:
        self._study, self._findings = study, list(study.findings)
        self._problems: list[str] = []
        self.excluded = self._resolve("exclude", study.decisions.exclude)
        self.forced = self._resolve("force", study.decisions.force)
        for reading in sorted(self.excluded.keys() & self.forced.keys()):
            self._problems.append(f"{_described(study, reading)[1]} is both excluded and forced")
        if self._problems:
            raise InputError("\n".join(f"{DECISIONS_NAME}: {problem}" for problem in self._problems))
        self.left_out = set(self.excluded)

    def _resolve(self, verb: str, decisions: tuple[Decision, ...]) -> dict[Reading, str]:
        """The reason for each reading that `decisions` name."""
        reasons: dict[Reading, str] = {}
        for number, decision in enumerate(decisions, 1):
            reason = one_line(decision.reason)
            readings = list(_matches(self._study, decision))
            files = {_described(self._study, reading)[0].file for reading in readings}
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
        self._findings.append(Finding(*suspicion.source, message, excluded, decided=kept))

    def findings(self) -> tuple[Finding, ...]:
        """All of them, in the order of the files."""
        by_line: dict[tuple[Source, str], list[str]] = defaultdict(list)
        for reading, reason in self.excluded.items():
            source, description = _described(self._study, reading)
            earlier = by_line[source, reason]
            earlier.append(description.rpartition(": ")[2] if earlier else description)
        exclusions = [
            Finding(
                *source,
                f"{', '.join(described)}. Excluded by the user: {reason}",
                excluded=True,
                decided=True,
            )
            for (source, reason), described in by_line.items()
        ]
        return tuple(sorted(self._findings + exclusions, key=lambda finding: (finding.file, finding.line)))
