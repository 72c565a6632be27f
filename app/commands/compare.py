"""virialab compare."""

from typing import Annotated

import typer

from virialab.commands.reprocess import (
    CalibrationFiles,
    CellsFile,
    DecisionsFile,
    StudySources,
    ThermometerFile,
    correction_files,
    lone,
)


def compare(
    source: StudySources,
    monte_carlo: Annotated[
        int | None, typer.Option(metavar="N", help="Also check the rigorous uncertainties with N trials.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the Monte Carlo trials.")] = 0,
    calibration: CalibrationFiles = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    decisions: DecisionsFile = None,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
) -> None:
    """Show the classic and the rigorous reduction side by side."""
    from json import dumps

    from virialab.reducing import comparing
    from virialab.terminal.comparison import show_comparison

    found = comparing.compare(
        source, trials=monte_carlo, seed=seed, **correction_files(calibration, decisions, cells, thermometer)
    )
    if json:
        print(dumps(found.as_json(), allow_nan=False))
    else:
        show_comparison(found, lone(source))


def register(app: typer.Typer) -> None:
    app.command()(compare)
