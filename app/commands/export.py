"""virialab export."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.reprocess import (
    CalibrationFiles,
    CellsFile,
    DecisionsFile,
    OverrideOptions,
    StudySources,
    ThermometerFile,
    correction_files,
)
from virialab.core.text import one_line

_FORMAT_HELP = "csv, csv-semicolon (with decimal commas, for a French or German spreadsheet) or xlsx."


def export(
    source: StudySources,
    out: Annotated[
        Path,
        typer.Option(
            help="The folder for study.toml and the tables. Of several sources, each gets a folder in it."
        ),
    ],
    table_format: Annotated[str, typer.Option("--format", help=_FORMAT_HELP)] = "csv",
    calibration: CalibrationFiles = None,
    decisions: DecisionsFile = None,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
    overrides: OverrideOptions = None,
) -> None:
    """Write a run as study.toml and tables that reprocess to the same coefficients."""
    from virialab.publishing import exporting

    done = exporting.export(
        source,
        out,
        table_format=table_format,
        **correction_files(calibration, decisions, cells, thermometer, overrides),
    )
    if done.table_notes:
        print("How the tables were read:", *done.table_notes, "", sep="\n")
    if done.findings:
        print(
            f"Findings in the source ({len(done.findings)}); every readable value is exported all the same:"
        )
        print(*done.findings, "", sep="\n")
    if done.warnings:
        print("What a study.toml cannot hold:", *map(one_line, done.warnings), "", sep="\n")
    for path in done.files:
        print(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    app.command()(export)
