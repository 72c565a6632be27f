"""The panels that plot recent readings: the cells in this step, their settling, and the bath."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from virialab.config.plumbing import CELLS, Volume
from virialab.core.rounding import with_uncertainty
from virialab.core.units import PICOFARAD, ZERO_CELSIUS, in_words
from virialab.live.charts import Chart, Point, chart
from virialab.live.following import Follower
from virialab.procedures.settling import is_steady
from virialab.records.log.file import moment
from virialab.records.log.kinds import LoggedReading

_ATTOFARAD = 1e-18
_BATH_HOURS = 12


@dataclass(frozen=True)
class Panel:
    headline: str
    caption: str
    chart: Chart | None = None


def _points(
    records: Iterable[LoggedReading], now: datetime, seconds: float, origin: float, unit: float
) -> list[Point]:
    return [((moment(r) - now).total_seconds() / seconds, (r["value"] - origin) / unit, 0.0) for r in records]


def _age(follower: Follower, record: LoggedReading) -> str:
    age = (follower.now - moment(record)).total_seconds()
    return f" Last read {in_words(age)} ago." if age >= 600 else ""


def cells_panel(follower: Follower) -> Panel:
    state, nominal = follower.state, follower.bench.apparatus.vacuum_capacitance
    series = {
        f"cell {cell}": _points(
            state.in_step[cell],
            follower.progress.last_time,
            60,
            state.vacuum.get(cell) or nominal.of(cell),
            PICOFARAD,
        )
        for cell in state.plumbing.cells
    }
    caption = f"{'Each' if len(series) > 1 else 'The'} cell's capacitance above its vacuum value."
    return Panel("", caption, chart(series, "minutes", "C − C₀ (pF)"))


def settling_panel(follower: Follower) -> Panel:
    """Of the cell that the run is watching: the one read most often since gas last moved there."""
    state, rule = follower.state, follower.conditions.settling
    if not state.last_capacitance:
        return Panel("No reading yet", "")
    latest = max(state.last_capacitance.values(), key=lambda record: int(record["seq"]))
    cell = max(
        (c for c in state.group(Volume(latest["cell"])) if c in CELLS), key=lambda c: len(state.settling[c])
    )
    recent = list(state.settling[cell])[-2 * rule.window :]
    last = recent[-1] if recent else latest
    u = follower.bench.readings.u_capacitance
    headline = f"{last['cell']}: {with_uncertainty(last['value'] / PICOFARAD, u / PICOFARAD)} pF"
    if not recent:
        return Panel(headline, "Gas has moved since that reading.")
    window = [record["value"] for record in recent[-rule.window :]]
    if len(window) < rule.window:
        verdict = "Too few readings to judge."
    else:
        verdict = "Steady." if is_steady(window, rule.capacitance) else "Still settling."
    points = _points(recent, follower.progress.last_time, 60, last["value"], _ATTOFARAD)
    wide = max(abs(y) for _, y, _ in points) >= 2000
    name, unit = ("fF", 1000) if wide else ("aF", 1)
    tolerance = rule.capacitance / _ATTOFARAD
    return Panel(
        headline,
        f"{verdict} The band is the tolerance, ±{tolerance:.3g} aF.{_age(follower, last)}",
        chart(
            {f"cell {cell}": [(x, y / unit, u / _ATTOFARAD / unit) for x, y, _ in points]},
            "minutes",
            f"C − latest ({name})",
            tolerance / unit,
        ),
    )


def bath_panel(follower: Follower) -> Panel:
    trace, conditions = follower.state.bath, follower.conditions
    if not trace:
        return Panel("No reading yet", "")
    points = _points(trace, follower.progress.last_time, 3600, conditions.temperature, 1e-3)
    points = [point for point in points if point[0] > points[-1][0] - _BATH_HOURS]
    allowed = conditions.checks.bath_excursion * 1e3
    # The warming-up would flatten all that follows, so it goes once the bath has arrived.
    arrival = next((n for n, point in enumerate(points) if abs(point[1]) <= allowed), 0)
    points = points[arrival if len(points) - arrival > 2 else 0 :]
    name, unit = ("K", 1000) if max(abs(y) for _, y, _ in points) >= 2000 else ("mK", 1)
    verdict = "Within" if abs(points[-1][1]) <= allowed else "Outside"
    return Panel(
        f"{with_uncertainty(trace[-1]['value'] - ZERO_CELSIUS, follower.bench.readings.u_temperature)} °C",
        f"{verdict} ±{allowed:.3g} mK of {conditions.temperature - ZERO_CELSIUS:.2f} °C.{_age(follower, trace[-1])}",
        chart(
            {"bath": [(x, y / unit, 0.0) for x, y, _ in points]},
            "hours",
            f"T − set-point ({name})",
            allowed / unit,
        ),
    )
