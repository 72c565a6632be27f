"""Editable files to start from."""

import shutil
from pathlib import Path

from virialab.config.configuration import shipped_folder
from virialab.core.errors import InputError


def write_starter_files(folder: Path | str) -> list[Path]:
    """Write the demo's campaign.toml, bench.toml and sim.toml, and the 1980 tables under examples/."""
    folder = Path(folder)
    copies = {folder / source.name: source for source in sorted(shipped_folder("templates").glob("*.toml"))}
    for source in sorted((shipped_folder("examples") / "launier-1980").glob("*.*")):
        copies[folder / "examples" / "launier-1980" / source.name] = source
    if taken := [str(target) for target in copies if target.exists()]:
        raise InputError(f"{taken[0]}: exists already, so nothing was written; choose another folder")
    for target, source in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    return list(copies)
