"""The corrections that a user applies to readings after they were taken."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self, TypedDict, Unpack

from virialab.config.decisions import VERBS, Decisions
from virialab.config.loading import load
from virialab.config.measured_cells import CELLS_NAME
from virialab.core.errors import InputError
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME
from virialab.records.overrides import GivenOverrides, Overrides
from virialab.records.provenance import Fingerprint, file_in, fingerprint
from virialab.records.sources import NamedSources, is_named


class CorrectionFiles(TypedDict, total=False):
    """The keywords that every job which reduces readings takes. Each replaces what a source has of its own."""

    # A calibration.json or certificate.xml for every source; or one by source, where the key None is for the rest.
    calibration: Path | str | Mapping[Path | str | None, Path | str] | None
    cells: Path | str | None
    thermometer: Path | str | None
    decisions: Path | str | None
    # What --set takes: texts like KEY=VALUE and .toml files; or a mapping from dotted keys to values.
    overrides: GivenOverrides | None


@dataclass(frozen=True)
class Corrections:
    """The files and overrides that correct the readings of one reduction. `corrected_studies` applies them."""

    # Each with the name or path of its source, or with None for every source that has no other.
    calibrations: tuple[tuple[str | None, Path], ...] = ()
    cells: Path | None = None
    thermometer: Path | None = None
    decisions: Path | None = None
    overrides: Overrides = field(default_factory=Overrides)

    @classmethod
    def of(cls, **files: Unpack[CorrectionFiles]) -> Self:
        """Return the corrections that these keywords name. Raises TypeError for an unknown keyword."""
        if unknown := files.keys() - CorrectionFiles.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        given = files.pop("calibration", None)
        by_source = given if isinstance(given, Mapping) else {None: given}
        calibrations = tuple(
            (None if key is None else str(key), Path(file)) for key, file in by_source.items() if file
        )
        overrides = Overrides.of(files.pop("overrides", None))
        paths = {key: Path(str(file)) for key, file in files.items() if file}
        return cls(calibrations, **paths, overrides=overrides)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def calibration(self) -> Path | None:
        """That of the sources which are not given one of their own."""
        return dict(self.calibrations).get(None)

    def calibration_by_source(self, sources: NamedSources) -> dict[str, Path | None]:
        """Return the calibration that each source is given. Raises InputError unless each key names one source."""
        own: dict[str, Path] = {}
        for key, file in self.calibrations:
            if key is None:
                continue
            name = key if key in sources else next((n for n in sources if is_named(sources[n], key)), None)
            if name is None:
                listed = ", ".join(sources) or "none"
                raise InputError(
                    f"--calibration {key}={file}: {key} is not a source; the sources are {listed}"
                )
            if own.setdefault(name, file) != file:
                raise InputError(f"--calibration: {name} is given both {own[name]} and {file}")
        return {name: own.get(name, self.calibration) for name in sources}

    def decisions_by_source(self, names: Sequence[str]) -> dict[str, Decisions]:
        """Return each source's entries in the file of decisions. An entry that names no source is given to all.

        Raises InputError for one that names an unknown source, or that means something else in each.
        """
        if self.decisions is None:
            return {}
        decisions = load(Decisions, self.decisions)
        for verb in VERBS:
            for number, entry in enumerate(getattr(decisions, verb), 1):
                if len(names) == 1 and entry.keys.keys() != {"source"}:
                    continue
                is_vague = not entry.source and verb != "accept" and entry.needs_source
                if is_vague or not set(entry.values("source")) <= set(names):
                    raise InputError(
                        f"{self.decisions}: {verb}[{number}].source: give one of {', '.join(names)}"
                    )
        if len(names) == 1:
            return {names[0]: decisions}
        return {
            name: decisions.model_copy(
                update={
                    verb: tuple(e for e in getattr(decisions, verb) if name in (e.values("source") or names))
                    for verb in VERBS
                }
            )
            for name in names
        }

    def fingerprints(self) -> list[tuple[str, Fingerprint]]:
        """Return what each file corrects, with its fingerprint."""
        files = [
            *(
                (
                    f"calibration of {Path(key).name}" if key else "calibration",
                    file_in(file, CALIBRATION_NAME, DIGITAL_NAME),
                )
                for key, file in self.calibrations
            ),
            ("cells", self.cells and file_in(self.cells, CELLS_NAME)),
            ("thermometer", self.thermometer),
            ("decisions", self.decisions),
        ]
        return [(what, fingerprint(file)) for what, file in files if file and file.is_file()]
