"""virialab export."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.reprocess import CalibrationFile, DecisionsFile, StudySource

_FORMAT_HELP = "csv, csv-semicolon (with decimal commas, for a French or German spreadsheet) or xlsx."


def export(
    source: StudySource,
    out: Annotated[Path, typer.Option(help="The folder for study.toml and the tables.")],
    table_format: Annotated[str, typer.Option("--format", help=_FORMAT_HELP)] = "csv",
    calibration: CalibrationFile = None,
    decisions: DecisionsFile = None,
) -> None:
    """Write a run as study.toml and tables that reprocess to the same coefficients."""
    from virialab import exporting

    done = exporting.export(
        source, out, table_format=table_format, calibration=calibration, decisions=decisions
    )
    if done.table_notes:
        print("How the tables were read:", *done.table_notes, "", sep="\n")
    if done.findings:
        print(
            f"Findings in the source ({len(done.findings)}); every readable value is exported all the same:"
        )
        print(*done.findings, "", sep="\n")
    for path in done.files:
        print(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    app.command()(export)
