"""virialab figures."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import Method
from virialab.commands.reprocess import (
    CalibrationFiles,
    CellsFile,
    DecisionsFile,
    OverrideOptions,
    StudySources,
    ThermometerFile,
    correction_files,
)


def figures(
    source: StudySources,
    out: Annotated[Path, typer.Option(help="The folder for the figures and results.csv.")],
    formats: Annotated[
        list[str] | None, typer.Option("--format", help="svg (the default) or pdf; repeat it for both.")
    ] = None,
    method: Method = None,
    calibration: CalibrationFiles = None,
    decisions: DecisionsFile = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write the CSV for a French or German spreadsheet.")
    ] = False,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
    overrides: OverrideOptions = None,
) -> None:
    """Save the report's figures as SVG or PDF, and the results as CSV, for a paper."""
    from virialab.publishing.figures import save_figures
    from virialab.terminal.results import Screen

    for path in save_figures(
        source,
        out,
        formats=formats or ("svg",),
        method=method,
        decimal_comma=decimal_comma,
        on_results=Screen().findings,
        **correction_files(calibration, decisions, cells, thermometer, overrides),
    ):
        print(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    app.command()(figures)
