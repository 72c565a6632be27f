"""The files that a study was read from, with checksums that tell whether they have changed since."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from virialab.config.loading import load
from virialab.config.study import StudyFile
from virialab.records.calibration import CALIBRATION_NAME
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


def fingerprints(
    source: Path, calibration: Path | str | None = None, decisions: Path | str | None = None
) -> list[Fingerprint]:
    """The fingerprints of a log, or of a study.toml and its files; then of the calibration and decisions."""
    paths = [source]
    if not is_log(source):
        described = load(StudyFile, source)
        names = [table.file for key, _ in described.tables for table in described.tables.files(key)]
        names.append(described.calibration or "")
        paths += [source.parent / name.replace("\\", "/") for name in names if name]
    if calibration:
        paths.append(Path(calibration, CALIBRATION_NAME) if Path(calibration).is_dir() else Path(calibration))
    if decided := decisions or decisions_beside(source):
        paths.append(Path(decided))
    return [fingerprint(path) for path in dict.fromkeys(paths) if path.is_file()]
