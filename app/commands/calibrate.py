"""virialab calibrate."""

import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from virialab.commands.campaign import Seed, Speed


def _for_table(text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="From a table", **more)


def _judging(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Evaluation (each replaces the campaign's setting)")


def calibrate(
    source: Annotated[Path, typer.Argument(help="A campaign.toml, a table of readings, or a run's folder.")],
    out: Annotated[Path, typer.Option(help="The folder for calibration.json and certificate.html.")],
    gauge: Annotated[
        str | None, typer.Option(help="The gauge's name in the table, or its serial number.")
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(help="For a run: a bench.toml with a corrected piston.")
    ] = None,
    seed: Seed = None,
    speed: Speed = None,
    certificate: Annotated[bool, typer.Option(help="Write certificate.html.")] = True,
    degree: Annotated[int | None, _judging("Of the curve; left out, a criterion chooses it.")] = None,
    tolerance: Annotated[str | None, _judging('For pass or fail, such as "0.5 psi".')] = None,
    resolution: Annotated[str | None, _judging('Of the display, such as "0.001 psi".')] = None,
    hysteresis: Annotated[str | None, _judging("The maker's limit, where no series falls.")] = None,
    previous: Annotated[Path | None, _judging("An earlier calibration.json, for the drift.")] = None,
    valid_for: Annotated[str | None, _judging('Time until it is due, such as "180 day".')] = None,
    laboratory: Annotated[str | None, _judging("The name on the certificate.")] = None,
    unit: Annotated[str | None, _judging("Of the certificate's pressures.")] = None,
    date: Annotated[datetime.datetime | None, _for_table("Of the readings.", formats=["%Y-%m-%d"])] = None,
    u_reference: Annotated[float | None, _for_table("The reference's relative standard uncertainty.")] = None,
    skip_bad_rows: Annotated[bool | None, _for_table("Leave out unreadable rows, and say so.")] = None,
    sheet: Annotated[str | None, _for_table("The workbook's sheet.")] = None,
    decimal: Annotated[str | None, _for_table("The decimal mark, where the table is ambiguous.")] = None,
) -> None:
    """Calibrate the gauge on a bench, from a table, or again from a run's log."""
    from virialab import calibrating
    from virialab.core.errors import InputError
    from virialab.terminal.calibration import show_calibration
    from virialab.terminal.progress_bar import progress_bar

    options: dict[str, dict[str, Any]] = {
        "campaign": {"gauge": gauge, "seed": seed, "speed": speed},
        "log": {"bench": bench},
        "table": {
            "gauge": gauge,
            "date": date and date.date(),
            "u_reference": u_reference,
            "skip_bad_rows": skip_bad_rows,
            "sheet": sheet,
            "decimal": decimal,
        },
    }
    kind = calibrating.source_kind(source)
    given = {key: value for group in options.values() for key, value in group.items() if value is not None}
    for key in sorted(given.keys() - options[kind].keys()):
        raise InputError(f"--{key.replace('_', '-')}: does not apply to {source}, which is a {kind}")
    given |= {"degree": degree, "tolerance": tolerance, "resolution": resolution, "previous": previous}
    given |= {"valid_for": valid_for, "laboratory": laboratory, "unit": unit, "hysteresis": hysteresis}
    given["certificate"] = certificate
    if kind == "campaign":
        with progress_bar(out) as observer:
            calibration = calibrating.calibrate_on_bench(source, out, observers=[observer], **given)
    elif kind == "log":
        calibration = calibrating.calibrate_from_log(source, out, **given)
    else:
        calibration = calibrating.calibrate_from_table(source, out, **given)
    show_calibration(calibration, out)


def register(app: typer.Typer) -> None:
    app.command()(calibrate)
