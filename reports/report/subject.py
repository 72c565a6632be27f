"""All that is known about the study being reported."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from virialab.analysis.physics.literature import molecule
from virialab.analysis.results import Place, Results
from virialab.analysis.shifts import Change
from virialab.config.decisions import Decision
from virialab.records.corrections import Corrections
from virialab.records.log.history import History, read_history
from virialab.records.provenance import Fingerprint, fingerprints
from virialab.records.requests import request_in_words
from virialab.records.sources import Sources, is_log, located, source_names
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature
from virialab.reports.truth import TrueValues, load_truth


class DecisionMade(NamedTuple):
    """An entry of decisions.toml, how many readings it names, and what it does to the results."""

    verb: str
    entry: Decision
    readings: int
    effect: Change


@dataclass(frozen=True)
class Subject:
    """What a report is about: a study, its results, and the log or study.toml that it came from."""

    study: Study
    results: Results
    source: Path
    # The sources that were merged with it, and whether it is one temperature of several.
    others: tuple[Path, ...] = ()
    is_part: bool = False
    corrections: Corrections = field(default_factory=Corrections)
    decisions: tuple[DecisionMade, ...] = ()
    # Whether plots give the findings' numbers, which mean nothing away from the report.
    marks_findings: bool = True
    # Each log's history once it is read, which the subjects of all temperatures share.
    _read: dict[str, History] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, study: Study, results: Results, sources: Sources, corrections: Corrections) -> Self:
        first, *others = located(sources) or [Path()]  # a Study in memory has no file
        return cls(study, results, first, tuple(others), corrections=corrections)

    def fingerprints(self) -> list[Fingerprint]:
        """Return the fingerprint of every file that the results were made from."""
        sources = (self.source, *self.others)
        read = [
            file for source in sources for file in fingerprints(source, decisions=self.corrections.decisions)
        ]
        return list(dict.fromkeys([*read, *(file for _, file in self.corrections.fingerprints())]))

    @property
    def histories(self) -> dict[str, History]:
        """That of each source which is a log, by the source's name."""
        sources = [self.source, *self.others]
        for name, source in () if self._read else zip(source_names(sources), sources, strict=True):
            if history := (None if self.others else self.study.history) or (
                is_log(source) and read_history(source)
            ):
                self._read[name] = history
        return self._read

    @property
    def history(self) -> History | None:
        """That of the only source, if it is a log."""
        return None if self.others else next(iter(self.histories.values()), None)

    @property
    def requests(self) -> list[tuple[str, str]]:
        """The time and the words of each note and request made during its runs."""
        return [
            (each.get("written", each["time"]), request_in_words(each))
            for history in self.histories.values()
            for each in history.requests
        ]

    @property
    def suffix(self) -> str:
        """The end of its files' names, such as "-303.25K". The whole study's files have none."""
        return f"-{self.study.temperature.value:.2f}K" if self.is_part else ""

    @cached_property
    def truth(self) -> TrueValues | None:
        return load_truth(self.source, self.results) if self.simulated and not self.others else None

    @property
    def simulated(self) -> bool:
        return self.study.simulated

    @property
    def linear_gas(self) -> str | None:
        """The gas whose quadrupole moment the study can give."""
        shapes = {gas: found.linear for gas in self.study.gases if (found := molecule(self.study, gas))}
        linear = [gas for gas, is_linear in shapes.items() if is_linear]
        return linear[0] if len(linear) == 1 and len(shapes) == 2 else None

    def true_value(self, place: Place) -> float | None:
        return self.truth.at(place) if self.truth else None

    def parts(self) -> dict[str, "Subject"]:
        """Return a subject for each temperature, by its `suffix`."""
        studies = by_temperature(self.study)
        parts = (
            replace(self, study=study, results=self.results.alone(index), is_part=len(studies) > 1)
            for index, study in enumerate(studies)
        )
        return {part.suffix: part for part in parts}

    def deviations(self) -> dict[Place, float]:
        """Found less true, in units of the uncertainty."""
        return {
            place: (found.value - true) / found.u
            for place, found in self.results.by_place().items()
            if found.u and (true := self.true_value(place)) is not None
        }
