"""virialab figures."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import Method
from virialab.commands.reprocess import (
    CalibrationFile,
    CellsFile,
    DecisionsFile,
    ThermometerFile,
)


def figures(
    source: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Runs or studies. Several are reduced as one.")
    ],
    out: Annotated[Path, typer.Option(help="The folder for the figures and results.csv.")],
    formats: Annotated[
        list[str] | None, typer.Option("--format", help="svg (the default) or pdf; repeat it for both.")
    ] = None,
    method: Method = None,
    calibration: CalibrationFile = None,
    decisions: DecisionsFile = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write the CSV for a French or German spreadsheet.")
    ] = False,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
) -> None:
    """Save the report's figures as SVG or PDF, and the results as CSV, for a paper."""
    from virialab.figures import save_figures
    from virialab.terminal.results import Screen

    for path in save_figures(
        source,
        out,
        formats=formats or ("svg",),
        method=method,
        calibration=calibration,
        decisions=decisions,
        cells=cells,
        thermometer=thermometer,
        decimal_comma=decimal_comma,
        on_results=Screen().findings,
    ):
        print(f"Wrote {path}")


def register(app: typer.Typer) -> None:
    app.command()(figures)
