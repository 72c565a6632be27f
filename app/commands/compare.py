"""virialab compare."""

import sys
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
    lone,
)


def compare(
    source: StudySources,
    monte_carlo: Annotated[
        int | None, typer.Option(metavar="N", help="Also check the rigorous uncertainties with N trials.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the Monte Carlo trials; 0 if left out.")] = None,
    calibration: CalibrationFiles = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    decisions: DecisionsFile = None,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
    overrides: OverrideOptions = None,
    leave_one_out: Annotated[
        bool, typer.Option("--leave-one-out", help="Show what leaving out each source or series moves.")
    ] = False,
    methods: Annotated[
        bool, typer.Option("--methods", help="Show both reductions, even beside what a change moves.")
    ] = False,
) -> None:
    """Show what a correction, an override or a decision moves; with none, both reductions side by side."""
    from json import dumps

    from virialab.reducing import comparing
    from virialab.terminal.comparison import show_changes, show_comparison

    if seed is not None and monte_carlo is None:
        print("--seed: is not used, since there is no --monte-carlo.", file=sys.stderr)
    files = correction_files(calibration, decisions, cells, thermometer, overrides)
    compared = comparing.compare(
        source, trials=monte_carlo, seed=seed or 0, leave_one_out=leave_one_out, **files
    )
    if json:
        print(dumps(compared.as_json(), allow_nan=False))
        return
    with_methods = methods or not any(change.shifts for change in compared.changes)
    if with_methods:
        show_comparison(compared, lone(source))
    if compared.changes:
        show_changes(compared, alone=not with_methods)


def register(app: typer.Typer) -> None:
    app.command()(compare)
