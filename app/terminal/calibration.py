"""A calibration on the terminal."""

from pathlib import Path

from virialab.analysis.calibration.verdict import decision_rule
from virialab.calibration_files import CERTIFICATE_NAME, POINTS_NAME
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, Trend
from virialab.reports.certificate.text import Figures, summary, trend_in_words, verdict
from virialab.terminal.results import Screen


def show_calibration(calibration: Calibration, out: Path) -> None:
    screen, figures = Screen(), Figures(calibration)
    screen.heading(
        f"{'SIMULATED calibration' if calibration.simulated else 'Calibration'} of {calibration.gauge}"
    )
    headings = ("reading", "correction", "U (k = 2)", "curve", "U (k = 2)")
    table = Screen.table("", [f"{heading}\n{calibration.unit}" for heading in headings])
    for number, point in enumerate(calibration.points, 1):
        table.add_row(
            str(number),
            *map(figures.plain, (point.reading, point.correction)),
            figures.upward(point.U_measured),
            figures.plain(point.fitted),
            figures.upward(point.U),
        )
    screen.show(table)
    screen.say("", *(f"{heading}: {text}" for heading, text in summary(calibration).items()))
    screen.say(*filter(None, [verdict(calibration), decision_rule(calibration)]), *calibration.remarks)
    screen.say(*(f"Warning: {warning}" for warning in calibration.warnings), style="yellow")
    written = [out / name for name in (CALIBRATION_NAME, CERTIFICATE_NAME, DIGITAL_NAME, POINTS_NAME)]
    screen.say("", *(f"Wrote {path}" for path in written if path.exists()))


def show_history(latest: Calibration, trend: Trend) -> None:
    screen, figures = Screen(), Figures(latest)
    screen.heading(f"History of {latest.gauge}, at {latest.shown(trend.reading)}")
    table = Screen.table("date", [f"{heading}\n{latest.unit}" for heading in ("correction", "U not shared")])
    for date, correction, expanded in trend.corrections:
        table.add_row(date, figures.plain(correction), figures.upward(expanded))
    screen.show(table)
    screen.say("", *(f"{heading}: {text}" for heading, text in trend_in_words(latest, trend).items()))


def show_interpolated(calibration: Calibration, out: Path) -> None:
    advice = (
        f"Wrote {out / CALIBRATION_NAME}. Apply it with: virialab reprocess RUN --calibration {out} --out DIR"
    )
    Screen().say("", *calibration.remarks, advice)
