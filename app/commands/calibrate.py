"""virialab calibrate."""

import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from virialab.commands.campaign import Seed, Speed


def _titles(columns: list[str]) -> dict[str, str]:
    from virialab.core.errors import InputError

    titles: dict[str, str] = {}
    for name, _, title in (map(str.strip, column.partition("=")) for column in columns):
        if not (name and title) or name in titles:
            raise InputError(
                "--column: give each once, as NAME=TITLE, such as --column 'reading=Display (psi)'"
            )
        titles[name] = title
    return titles


def _for_table(text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="From a table", **more)


def _judging(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Evaluation (each replaces the file's setting)")


def _printed(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="On the certificate (each replaces the file's setting)")


def calibrate(
    source: Annotated[
        Path, typer.Argument(help="A job file, a table of readings, a campaign.toml, or a run's folder.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="The folder for calibration.json and the certificates.")
    ] = None,
    gauge: Annotated[
        str | None, typer.Option(help="The gauge's name in the table, or its serial number.")
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(help="A bench.toml: its piston bears a table's loads, or corrects a run's.")
    ] = None,
    seed: Seed = None,
    speed: Speed = None,
    certificate: Annotated[
        bool | None,
        typer.Option("--certificate/--no-certificate", help="Write certificate.html, as by default."),
    ] = None,
    degree: Annotated[int | None, _judging("Of the curve; left out, a criterion chooses it.")] = None,
    tolerance: Annotated[str | None, _judging('Such as "0.5 psi", or "0.05 %FS + 2 digits".')] = None,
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
    sheet: Annotated[list[str] | None, _for_table("The workbook's sheet. Repeat it for more.")] = None,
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
    lab: Annotated[Path | None, _printed("A laboratory.toml, with its particulars and standards.")] = None,
    column: Annotated[
        list[str] | None, _for_table("A column's title. Repeat it for more.", metavar="NAME=TITLE")
    ] = None,
    per_count: Annotated[str | None, _for_table("The pressure that one count stands for.")] = None,
    standard_due: Annotated[
        str | None, _for_table("When that standard falls due.", metavar="YYYY-MM-DD")
    ] = None,
    full_scale: Annotated[str | None, _judging('The span that "%FS" refers to.')] = None,
    adjusted: Annotated[bool | None, _judging("The gauge was adjusted since --previous.")] = None,
    u_drift: Annotated[
        float | None, _judging("A relative standard uncertainty for drift before use.")
    ] = None,
    due_agreed: Annotated[bool | None, _printed("Print the due date.")] = None,
    passes: Annotated[
        int | None, typer.Option(help="On a bench, 2: as found, adjusted, and as left.")
    ] = None,
) -> None:
    """Calibrate a gauge from a job file or a table, on a bench, or again from a run's log."""
    options = {key: value for key, value in locals().items() if key not in ("source", "out", "column")}
    options |= {"date": date and date.date(), "previous": previous or None, "sheet": sheet or None}
    options["columns"] = _titles(column) if column else None

    from virialab.calibrating import sources
    from virialab.terminal.calibration import show_calibration
    from virialab.terminal.progress_bar import progress_bar

    out = sources.destination(source, out)
    if sources.source_kind(source) == "campaign":
        with progress_bar(out) as observer:
            calibration = sources.calibrate(source, out, observers=[observer], **options)
    else:
        calibration = sources.calibrate(source, out, **options)
    show_calibration(calibration, out)


def register(app: typer.Typer) -> None:
    app.command()(calibrate)
