"""A calibration on the terminal."""

from pathlib import Path

from virialab.analysis.calibration.verdict import decision_rule
from virialab.calibrating.files import CERTIFICATE_NAME, POINTS_NAME
from virialab.core.table import Column, Table
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, Trend
from virialab.reports.certificate.text import Figures, summary, trend_in_words, verdict
from virialab.terminal.results import Screen


def show_calibration(calibration: Calibration, out: Path) -> None:
    screen, figures = Screen(), Figures(calibration)
    screen.heading(
        f"{'SIMULATED calibration' if calibration.simulated else 'Calibration'} of {calibration.gauge}"
    )
    headings = ("reading", "correction", "U (k = 2)", "curve", "U (k = 2)")
    table = Table([Column.text(""), *(Column(heading, calibration.unit) for heading in headings)])
    for number, point in enumerate(calibration.points, 1):
        measured = figures.cell(point.correction), figures.cell(point.U_measured, figures.upward)
        fitted = figures.cell(point.fitted), figures.cell(point.U, figures.upward)
        table.add(str(number), figures.cell(point.reading), *measured, *fitted)
    screen.show(table)
    screen.say("", *(f"{heading}: {text}" for heading, text in summary(calibration).items()))
    screen.say(*filter(None, [verdict(calibration), decision_rule(calibration)]), *calibration.remarks)
    screen.say(*(f"Warning: {warning}" for warning in calibration.warnings), style="yellow")
    written = [out / name for name in (CALIBRATION_NAME, CERTIFICATE_NAME, DIGITAL_NAME, POINTS_NAME)]
    screen.say("", *(f"Wrote {path}" for path in written if path.exists()))


def show_history(latest: Calibration, trend: Trend) -> None:
    screen, figures = Screen(), Figures(latest)
    screen.heading(f"History of {latest.gauge}, at {latest.shown(trend.reading)}")
    table = Table(
        [Column.text("date"), Column("correction", latest.unit), Column("U not shared", latest.unit)]
    )
    for date, correction, expanded in trend.corrections:
        table.add(date, figures.cell(correction), figures.cell(expanded, figures.upward))
    screen.show(table)
    screen.say("", *(f"{heading}: {text}" for heading, text in trend_in_words(latest, trend).items()))


def show_interpolated(calibration: Calibration, out: Path) -> None:
    advice = (
        f"Wrote {out / CALIBRATION_NAME}. Apply it with: virialab reprocess RUN --calibration {out} --out DIR"
    )
    Screen().say("", *calibration.remarks, advice)
