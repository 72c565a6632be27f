"""virialab reprocess."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import Method, Report

StudySource = Annotated[Path, typer.Argument(help="A run folder, a study.toml or its folder.")]
CalibrationFile = Annotated[Path | None, typer.Option(help="A calibration.json to use instead.")]
CellsFile = Annotated[
    Path | None, typer.Option(help="A cells.json from `characterise`, or its folder, to use instead.")
]
ThermometerFile = Annotated[
    Path | None, typer.Option(help="A TOML file with a correction to add to every temperature.")
]
DecisionsFile = Annotated[
    Path | None, typer.Option(help="Readings to exclude or force, in place of the source's decisions.toml.")
]


def reprocess(
    source: Annotated[
        list[Path],
        typer.Argument(
            metavar="SOURCE...",
            help="Run folders, study.toml files or their folders. Several are reduced as one.",
        ),
    ],
    out: Annotated[Path, typer.Option(help="The folder for results.json and report.html.")],
    method: Method = None,
    report: Report = True,
    calibration: CalibrationFile = None,
    decisions: DecisionsFile = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse data that have unsettled findings.")
    ] = False,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
) -> None:
    """Analyse logged runs or tables of readings, leaving them unchanged."""
    from virialab import reprocessing
    from virialab.terminal.results import show_results

    sources = source if isinstance(source, list) else [source]
    results = reprocessing.reprocess(
        sources,
        out,
        method=method,
        report=report,
        calibration=calibration,
        decisions=decisions,
        cells=cells,
        thermometer=thermometer,
        strict=strict,
    )
    show_results(results, source=sources[0] if len(sources) == 1 else None, out=out, report=report)


def register(app: typer.Typer) -> None:
    app.command()(reprocess)
