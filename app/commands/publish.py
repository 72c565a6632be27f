"""virialab publish."""

from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.reprocess import (
    CalibrationFiles,
    CellsFile,
    DecisionsFile,
    OverrideOptions,
    Strict,
    StudySources,
    ThermometerFile,
    correction_files,
)


def publish(
    source: StudySources,
    out: Annotated[Path, typer.Option(help="The folder for the tables, the figures and the supplement.")],
    coverage: Annotated[
        int, typer.Option("--coverage", "-k", help="The coverage factor k of the LaTeX tables: 1 or 2.")
    ] = 1,
    calibration: CalibrationFiles = None,
    decisions: DecisionsFile = None,
    strict: Strict = False,
    cells: CellsFile = None,
    thermometer: ThermometerFile = None,
    overrides: OverrideOptions = None,
) -> None:
    """Write a paper's tables as LaTeX and CSV, its figures, and a supplement that reproduces it."""
    from virialab.publishing import publishing
    from virialab.terminal.results import Screen

    files = correction_files(calibration, decisions, cells, thermometer, overrides)
    done = publishing.publish(source, out, coverage=coverage, strict=strict, **files)
    screen = Screen()
    screen.findings(done.results)
    simulated = " They are marked as SIMULATED." if done.results.simulated else ""
    screen.say(
        *done.warnings,
        f"Wrote {len(done.files)} files into {out}, with k = {coverage}.{simulated}",
        f"The supplement in {out / publishing.SUPPLEMENT_NAME} gives the same results.",
        f"To see them all, run `pdflatex {publishing.PREVIEW_NAME}` there, twice.",
    )


def register(app: typer.Typer) -> None:
    app.command()(publish)
