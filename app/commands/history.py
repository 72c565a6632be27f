"""virialab history."""

from pathlib import Path
from typing import Annotated

import typer


def history(
    calibrations: Annotated[list[Path], typer.Argument(help="Of one gauge: files, or their folders.")],
    interpolate: Annotated[
        str | None, typer.Option(metavar="RUN_OR_DATE", help="Write the calibration for that time.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the interpolated calibration.json.")
    ] = None,
) -> None:
    """Show a gauge's drift over its calibrations, and the interval that this supports."""
    from virialab.calibrating.drift import gauge_history, interpolate_calibration
    from virialab.core.errors import InputError
    from virialab.terminal.calibration import show_history, show_interpolated

    if (interpolate is None) != (out is None):
        raise InputError("--interpolate and --out go together")
    found = gauge_history(calibrations)
    show_history(found.calibrations[-1], found.trend)
    if interpolate and out:
        show_interpolated(interpolate_calibration(calibrations, interpolate, out), out)


def register(app: typer.Typer) -> None:
    app.command()(history)
