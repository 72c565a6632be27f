"""Files to start from, for a laboratory that only calibrates."""

from pathlib import Path

from virialab.config.configuration import shipped_folder
from virialab.core.errors import InputError
from virialab.records.saving import save_bytes

_NAMES = ("laboratory.toml", "job.toml", "readings.csv", "campaign.toml", "bench.toml", "sim.toml")


def _piston() -> str:
    """The demo's [piston] with the comment above it, but open to the room."""
    sections = (shipped_folder("templates") / "bench.toml").read_text(encoding="utf-8").split("\n\n")
    piston = next(section for section in sections if "\n[piston]\n" in section)
    lines = (
        'mode = "gauge"  # open to the room; or "vacuum", under a bell jar'
        if line.startswith("mode =")
        else line
        for line in piston.splitlines()
    )
    return "\n".join(lines) + "\n"


def write_calibration_files(folder: Path | str) -> list[Path]:
    """Write a bench that only calibrates, a job for a table and a laboratory's particulars. Return their paths.

    >>> paths = virialab.write_calibration_files("pressure-lab")
    """
    paths = [Path(folder) / name for name in _NAMES]
    if any(path.is_file() for path in paths[0].parents):
        raise InputError(f"{folder}: is a file or lies under one; name a folder")
    for path in filter(Path.exists, paths):
        raise InputError(f"{path}: exists already, and is never overwritten; choose another folder")
    for path in paths:
        text = (shipped_folder("templates") / "calibration" / path.name).read_text(encoding="utf-8")
        save_bytes(path, (text + _piston() * (path.name == "bench.toml")).encode())
    return paths
