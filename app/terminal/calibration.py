"""A calibration on the terminal."""

from pathlib import Path

from virialab.analysis.calibration.history import SAME_DAY
from virialab.analysis.calibration.verdict import decision_rule
from virialab.calibrating.files import CERTIFICATE_NAME, POINTS_NAME
from virialab.calibrating.register import Register
from virialab.config.calibration import AS_FOUND
from virialab.core.table import Cell, Column, Flagged, Table
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, Trend
from virialab.reports.certificate.text import (
    Figures,
    in_use,
    of_every_state,
    state_names,
    summary,
    trend_in_words,
    verdict,
)
from virialab.terminal.results import Screen

_VERDICTS: dict[bool | None, Cell] = {True: "pass", False: Flagged("FAIL"), None: ""}


def _points(state: Calibration, figures: Figures, *, is_in_use: bool) -> Table:
    def column(title: str, cells: list[Cell], unit: str = state.unit) -> None:
        table.columns.append(Column(title, unit))
        for row, cell in zip(table.rows, cells, strict=True):
            row.append(cell)

    points = state.points
    table = Table([Column.text("")], [[str(number)] for number in range(1, len(points) + 1)])
    if state.per_count:
        column("counts", [figures.counts(point.reading, state.per_count) for point in points], "")
    column("reading", [figures.cell(point.reading) for point in points])
    column("correction", [figures.cell(point.correction) for point in points])
    column("its U", [figures.cell(point.U_measured, figures.upward) for point in points])
    if state.passed is not None:
        column("tolerance", [figures.cell(state.tolerance_at(point.reading)) for point in points])
        column("", [_VERDICTS[state.passes(point)] for point in points], "")
    if is_in_use:
        column("curve", [figures.cell(point.fitted) for point in points])
        column("U in use", [figures.cell(expanded, figures.upward) for expanded in in_use(state)])
    return table


def show_calibration(calibration: Calibration, out: Path) -> None:
    screen, figures = Screen(), Figures(calibration)
    for name, state in calibration.states.items():
        kind = "SIMULATED calibration" if calibration.simulated else "Calibration"
        screen.heading(f"{kind} of {calibration.gauge}" + f", {name}" * bool(name))
        screen.show(_points(state, figures, is_in_use=name != AS_FOUND))
    screen.say("", "Quote U in use (k = 2) for a later reading, corrected by the curve.")
    screen.say(*(f"{heading}: {text}" for heading, text in summary(calibration).items()))
    for name, state in calibration.states.items():
        if words := verdict(state, is_in_use=name != AS_FOUND):
            screen.say(words.replace(":", f" {name}:", bool(name)))
    screen.say(*filter(None, [decision_rule(calibration)]), *of_every_state(calibration, "remarks"))
    screen.say(
        *(f"Warning: {warning}" for warning in of_every_state(calibration, "warnings")), style="yellow"
    )
    written = [out / name for name in (CALIBRATION_NAME, CERTIFICATE_NAME, DIGITAL_NAME, POINTS_NAME)]
    screen.say("", *(f"Wrote {path}" for path in written if path.exists()))


def show_history(states: list[Calibration], trend: Trend) -> None:
    screen, figures = Screen(), Figures(latest := states[-1])
    screen.heading(f"History of {latest.gauge}, at {latest.shown(trend.reading)}")
    numbers = Column("correction", latest.unit), Column("U not shared", latest.unit)
    table = Table([Column.text("date"), *numbers, *[Column.text("")] * bool(trend.adjustments)])
    for (date, correction, expanded), name in zip(trend.corrections, state_names(trend), strict=True):
        cells = figures.cell(correction), figures.cell(expanded, figures.upward)
        table.add(date, *cells, *[name] * bool(trend.adjustments))
    screen.show(table)
    screen.say("", *(f"{heading}: {text}" for heading, text in trend_in_words(latest, trend).items()))
    screen.say(*(remark for state in states for remark in state.remarks if remark.startswith(SAME_DAY)))


def show_register(register: Register) -> None:
    screen = Screen()
    table = Table(
        [Column.names("gauge"), *map(Column.text, ("calibrated", "as found", "result", "due", "folder"))]
    )
    for gauge in register.gauges:
        latest = gauge.latest
        table.add(
            latest.gauge + " (simulated)" * latest.simulated,
            latest.date,
            _VERDICTS[gauge.as_found.passed] if gauge.as_found else "",
            _VERDICTS[latest.passed] or "no verdict",
            Flagged(f"{latest.due} OVERDUE") if gauge.is_overdue else latest.due or "undated",
            str(gauge.path.parent),
        )
    screen.show(table)
    screen.say(*(f"Warning: left out: {problem}" for problem in register.problems), style="yellow")


def show_interpolated(calibration: Calibration, out: Path) -> None:
    advice = (
        f"Wrote {out / CALIBRATION_NAME}. Apply it with: virialab reprocess RUN --calibration {out} --out DIR"
    )
    Screen().say("", *calibration.remarks, advice)
