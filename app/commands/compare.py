"""virialab compare."""

from pathlib import Path
from typing import Annotated

import typer


def compare(
    source: Annotated[Path, typer.Argument(help="A run folder, a study.toml or its folder.")],
    monte_carlo: Annotated[
        int | None, typer.Option(metavar="N", help="Also check the rigorous uncertainties with N trials.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the Monte Carlo trials.")] = 0,
    calibration: Annotated[Path | None, typer.Option(help="A calibration.json to use instead.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Show the classic and the rigorous reduction side by side."""
    from json import dumps

    from virialab import comparing
    from virialab.terminal.comparison import show_comparison

    found = comparing.compare(source, trials=monte_carlo, seed=seed, calibration=calibration)
    if json:
        print(dumps(found.as_json(), allow_nan=False))
    else:
        show_comparison(found, source)


def register(app: typer.Typer) -> None:
    app.command()(compare)
