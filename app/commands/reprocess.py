"""virialab reprocess."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from virialab.commands.campaign import Method, Report
from virialab.core.errors import InputError

if TYPE_CHECKING:
    from virialab.records.corrections import CorrectionFiles

StudySources = Annotated[
    list[Path],
    typer.Argument(
        metavar="SOURCE...", help="Run folders, study.toml files or their folders. Several count as one."
    ),
]
CalibrationFiles = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[SOURCE=]FILE",
        help="A calibration.json to use instead. Repeat it to give sources their own.",
    ),
]
CellsFile = Annotated[
    Path | None, typer.Option(help="A cells.json from `characterise`, or its folder, to use instead.")
]
ThermometerFile = Annotated[
    Path | None, typer.Option(help="A TOML file with a correction to add to every temperature.")
]
DecisionsFile = Annotated[
    Path | None, typer.Option(help="Readings to exclude or force, in place of the source's decisions.toml.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse data that have unsettled findings.")]
OverrideOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a setting of study.toml, in TOML; or name a .toml file of them. Repeat it for more.",
    ),
]


def _source_and_file(text: str) -> tuple[str | None, str]:
    """Split SOURCE=FILE. Either name may hold an equals sign itself, so the split that finds the file wins."""
    splits = [(None, text), *((text[:n], text[n + 1 :]) for n, letter in enumerate(text) if letter == "=")]
    source, file = next((split for split in splits if Path(split[1]).exists()), splits[:2][-1])
    if source == "" or not file:
        raise InputError(f"--calibration {text}: write FILE or SOURCE=FILE")
    return source, file


def correction_files(
    calibration: Path | list[str] | None,
    decisions: Path | None,
    cells: Path | None,
    thermometer: Path | None,
    overrides: list[str] | None = None,
) -> "CorrectionFiles":
    """Return the API's keywords for the options that every command which reduces takes."""
    by_source: dict[Path | str | None, Path | str] = {}
    for source, file in map(
        _source_and_file,
        calibration if isinstance(calibration, list) else [str(calibration)] if calibration else [],
    ):
        if by_source.setdefault(source, file) != file:
            raise InputError(
                f"--calibration: {source or 'every source'} is given both {by_source[source]} and {file}"
            )
    return {
        "calibration": by_source,
        "decisions": decisions,
        "cells": cells,
        "thermometer": thermometer,
        "overrides": overrides,
    }


def lone(sources: Path | list[Path]) -> Path | None:
    """Return the only source, beside which a simulator's truth may lie. Several have none in common."""
    return sources if not isinstance(sources, list) else sources[0] if len(sources) == 1 else None


def reprocess(
    source: StudySources,
    out: Annotated[Path, typer.Option(help="The folder for results.json and report.html.")],
    method: Method = None,
    report: Report = True,
    calibration: CalibrationFiles = None,
    decisions: DecisionsFile = None,
    strict: Strict = False,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
    overrides: OverrideOptions = None,
) -> None:
    """Analyse logged runs or tables of readings, leaving them unchanged."""
    from virialab.reducing import reprocessing
    from virialab.terminal.results import show_results

    files = correction_files(calibration, decisions, cells, thermometer, overrides)
    results = reprocessing.reprocess(source, out, method=method, report=report, strict=strict, **files)
    show_results(results, source=lone(source), out=out, report=report)


def register(app: typer.Typer) -> None:
    app.command()(reprocess)
