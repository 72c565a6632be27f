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


def _printed(text: str) -> Any:
    return typer.Option(
        help=text, rich_help_panel="On the certificate (each replaces the campaign's setting)"
    )


def calibrate(
    source: Annotated[Path, typer.Argument(help="A campaign.toml, a table of readings, or a run's folder.")],
    out: Annotated[Path, typer.Option(help="The folder for calibration.json and the certificates.")],
    gauge: Annotated[
        str | None, typer.Option(help="The gauge's name in the table, or its serial number.")
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(help="A bench.toml: its piston bears a table's loads, or corrects a run's.")
    ] = None,
    seed: Seed = None,
    speed: Speed = None,
    certificate: Annotated[bool, typer.Option(help="Write certificate.html.")] = True,
    degree: Annotated[int | None, _judging("Of the curve; left out, a criterion chooses it.")] = None,
    tolerance: Annotated[str | None, _judging('For pass or fail, such as "0.5 psi".')] = None,
    resolution: Annotated[str | None, _judging('Of the display, such as "0.001 psi".')] = None,
    hysteresis: Annotated[str | None, _judging("The maker's limit, where no series falls.")] = None,
    previous: Annotated[
        list[Path] | None, _judging("An earlier calibration, for the drift. Repeat it for more.")
    ] = None,
    valid_for: Annotated[str | None, _judging('Time until it is due, such as "180 day".')] = None,
    laboratory: Annotated[str | None, _printed("The laboratory's name.")] = None,
    unit: Annotated[str | None, _printed("Of the pressures.")] = None,
    date: Annotated[datetime.datetime | None, _for_table("Of the readings.", formats=["%Y-%m-%d"])] = None,
    u_reference: Annotated[float | None, _for_table("The reference's relative standard uncertainty.")] = None,
    skip_bad_rows: Annotated[bool | None, _for_table("Leave out unreadable rows, and say so.")] = None,
    sheet: Annotated[str | None, _for_table("The workbook's sheet.")] = None,
    decimal: Annotated[str | None, _for_table("The decimal mark, where the table is ambiguous.")] = None,
    encoding: Annotated[str | None, _for_table("Of a text file, such as cp1252, if it is misread.")] = None,
    mode: Annotated[str | None, _for_table("absolute, or gauge: above the room's pressure.")] = None,
    standard: Annotated[str | None, _for_table("The reference standard that gave its pressures.")] = None,
    standard_certificate: Annotated[str | None, _for_table("That standard's certificate.")] = None,
    u_standard_drift: Annotated[float | None, _for_table("The relative u of its drift since then.")] = None,
    at_zero: Annotated[str | None, _judging('The pressure left at the zero, such as "2 Pa".')] = None,
    u_at_zero: Annotated[str | None, _judging("Its standard uncertainty.")] = None,
    temperature_coefficient: Annotated[str | None, _judging('Of the gauge, such as "2e-5 1/K".')] = None,
    u_temperature: Annotated[str | None, _judging("Of the gauge's temperature.")] = None,
    decision_rule: Annotated[
        str | None, _judging("guarded: U must fit in the tolerance too; or simple.")
    ] = None,
    number: Annotated[str | None, _printed("The certificate's number.")] = None,
    customer: Annotated[str | None, _printed("The customer's name and address.")] = None,
    address: Annotated[str | None, _printed("The laboratory's address.")] = None,
    country: Annotated[str | None, _printed("The laboratory's country, such as CA.")] = None,
    calibrated_by: Annotated[str | None, _printed("The operator's name.")] = None,
    position: Annotated[str | None, _printed("How the gauge was mounted.")] = None,
    surroundings: Annotated[str | None, _printed("The room's temperature, pressure and humidity.")] = None,
    traceability: Annotated[str | None, _printed("The laboratory's statement of traceability.")] = None,
) -> None:
    """Calibrate the gauge on a bench, from a table, or again from a run's log."""
    from virialab.calibrating import sources as calibrating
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
            "bench": bench,
            "encoding": encoding,
            "mode": mode,
            "standard": standard,
            "standard_certificate": standard_certificate,
            "u_standard_drift": u_standard_drift,
        },
    }
    kind = calibrating.source_kind(source)
    given = {key: value for group in options.values() for key, value in group.items() if value is not None}
    for key in sorted(given.keys() - options[kind].keys()):
        raise InputError(f"--{key.replace('_', '-')}: does not apply to {source}, which is a {kind}")
    given |= {
        "degree": degree,
        "tolerance": tolerance,
        "resolution": resolution,
        "previous": previous or None,
    }
    given |= {"valid_for": valid_for, "laboratory": laboratory, "unit": unit, "hysteresis": hysteresis}
    given |= {"at_zero": at_zero, "u_at_zero": u_at_zero, "decision_rule": decision_rule, "number": number}
    given |= {"temperature_coefficient": temperature_coefficient, "u_temperature": u_temperature}
    given |= {"customer": customer, "address": address, "country": country, "calibrated_by": calibrated_by}
    given |= {"position": position, "surroundings": surroundings, "traceability": traceability}
    given |= {"certificate": certificate}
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
