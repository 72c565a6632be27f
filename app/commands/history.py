"""virialab history."""

from pathlib import Path
from typing import Annotated

import typer


def history(
    calibrations: Annotated[
        list[Path], typer.Argument(help="A gauge's calibrations, or a folder with many gauges' under it.")
    ],
    interpolate: Annotated[
        str | None, typer.Option(metavar="RUN_OR_DATE", help="Write the calibration for that time.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the interpolated calibration.json.")
    ] = None,
) -> None:
    """Show a gauge's drift and the interval that this supports, or list the gauges under a folder."""
    from virialab.calibrating.drift import gauge_history, interpolate_calibration
    from virialab.calibrating.register import list_gauges, stored_under
    from virialab.core.errors import InputError
    from virialab.terminal.calibration import show_history, show_interpolated, show_register

    if (interpolate is None) != (out is None):
        raise InputError("--interpolate and --out go together")
    has_more_below = any(
        named not in (path, path.parent) for named in calibrations for path in stored_under(named)
    )
    if not interpolate and (has_more_below or (len(calibrations) == 1 and calibrations[0].is_dir())):
        show_register(gauges := list_gauges(*calibrations))
        if len(gauges.gauges) != 1 or gauges.problems or not gauges.gauges[0].trend:
            return
    states = gauge_history(calibrations)
    show_history(states.calibrations, states.trend)
    if interpolate and out:
        show_interpolated(interpolate_calibration(calibrations, interpolate, out), out)


def register(app: typer.Typer) -> None:
    app.command()(history)
