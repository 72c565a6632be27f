"""The files that a study was read from, with checksums that tell whether they have changed since."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from virialab.config.loading import load
from virialab.config.measured_cells import CELLS_NAME
from virialab.config.study import StudyFile
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME
from virialab.records.sources import decisions_beside, is_log


@dataclass(frozen=True)
class Fingerprint:
    """A file's size and checksum. `name` has only its folder's name with it, since a full path is private."""

    name: str
    size: int
    sha256: str


def fingerprint(path: Path) -> Fingerprint:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        return Fingerprint(f"{path.resolve().parent.name}/{path.name}", file.tell(), digest)


def file_in(path: Path, *names: str) -> Path:
    """Return the path itself, or if it is a folder, the first of these files that it holds."""
    return next((path / name for name in names if (path / name).is_file()), path)


def fingerprints(
    source: Path, calibration: Path | str | None = None, decisions: Path | str | None = None
) -> list[Fingerprint]:
    """Return the fingerprints of a log, or of a study.toml and its files; then of the calibration and decisions."""
    paths = [source]
    if not is_log(source):
        described = load(StudyFile, source)
        names = [table.file for key, _ in described.tables for table in described.tables.files(key)]
        names += [described.calibration or "", described.cells.file or ""]
        paths += [source.parent / name.replace("\\", "/") for name in names if name]
        if described.cells.file:
            paths[-1] = file_in(paths[-1], CELLS_NAME)
    paths = [
        file_in(path, CALIBRATION_NAME, DIGITAL_NAME)
        for path in (*paths, *([Path(calibration)] if calibration else []))
    ]
    if decided := decisions or decisions_beside(source):
        paths.append(Path(decided))
    return [fingerprint(path) for path in dict.fromkeys(paths) if path.is_file()]
