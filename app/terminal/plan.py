"""A plan on the terminal."""

from collections import Counter

from virialab.analysis.planning.prediction import Forecast
from virialab.analysis.results import B_EPS_12_CONVENTION, UNITS, Place
from virialab.core.table import Column, Number, Table
from virialab.core.units import in_words
from virialab.planning import Plan
from virialab.terminal.results import Screen

_OF_A_SAMPLE = ("A_eps", "B_eps", "C_eps", "B_p")
_RAW_GAUGE = (
    "The gauge is not calibrated, so its readings are trusted to only 1 %. Add [calibration] to campaign.toml, or "
    "state readings.u_pressure_scale."
)


def _rounded(u: float) -> Number:
    return Number(u, text=f"{float(f'{u:.2g}'):g}")


def _show_samples(screen: Screen, plan: Plan) -> None:
    for name in (*_OF_A_SAMPLE, "m"):
        found = {place[1]: each for place, each in plan.forecasts.items() if place[2:] == (name,)}
        if found:
            _show_forecasts(screen, f"{name}, {UNITS[name]}", found)


def _show_forecasts(screen: Screen, heading: str, forecasts: dict[str, Forecast]) -> None:
    table = Table(
        [Column.names(heading), Column("u"), Column("random part"), Column.text("largest contribution")]
    )
    for name, each in forecasts.items():
        largest = f"{each.largest} {_rounded(each.expected.budget[each.largest])}"
        table.add(name, _rounded(each.expected.u), _rounded(each.random), largest)
    screen.show(table)


def show_plan(plan: Plan) -> None:
    screen = Screen()
    screen.heading(f"Predicted: {in_words(plan.seconds)} of bench time, if every prompt is answered at once.")
    _show_samples(screen, plan)
    shared = {place: each for place, each in plan.forecasts.items() if place[0] != "samples"}
    if shared:
        _show_forecasts(screen, "mixture", {f"{p[-1]}, {UNITS[p[-1]]}": each for p, each in shared.items()})
    screen.say("", "u is a standard uncertainty; only its random part falls with more readings.")
    screen.say("It assumes that the readings scatter no more than bench.toml states.")
    screen.say(*[_RAW_GAUGE] * plan.gauge_is_raw)
    screen.say(*[B_EPS_12_CONVENTION] * bool(shared))


def show_improvement(present: Plan, better: Plan, place: Place) -> None:
    screen, target = Screen(), better.forecasts[place]
    screen.heading(f"Proposed for {'.'.join(place[1:] or place)}:")
    table = Table(
        [Column.names("sample"), Column("x"), Column("isotherms"), Column.text("expansions from, mol/L")]
    )
    for sample in better.campaign.samples:
        runs = ", ".join(
            f"{count} × {density / 1e3:g}" for density, count in Counter(sample.densities).items()
        )
        table.add(sample.name, sample.x, sample.isotherms, runs)
    screen.show(table)
    table = Table([Column.text(target.expected.unit), *map(Column, ("bench time", "u", "random part"))])
    for name, plan in (("present", present), ("proposed", better)):
        found = plan.forecasts.get(place)
        numbers = (_rounded(found.expected.u), _rounded(found.random)) if found else ("not measured", "")
        table.add(name, in_words(plan.seconds), *numbers)
    screen.show(table)
    screen.say("", f"The largest contribution is {target.largest}.", *[_RAW_GAUGE] * better.gauge_is_raw)
    if target.floor > target.random:
        screen.say(f"No more runs can take u below about {_rounded(target.floor)}; better-known inputs can.")
    if offer := better.offer:
        screen.say(
            f"It pays to measure the cells first: `virialab characterise` takes {in_words(offer.seconds)}, and the "
            f"{in_words(offer.then.seconds)} left would give u = {_rounded(offer.then.forecasts[place].expected.u)}. "
            "Later campaigns gain too. Plan again with --cells once it is done."
        )
    if new := [
        s.name for s in better.campaign.samples if s.name not in (o.name for o in present.campaign.samples)
    ]:
        screen.say(
            f"It needs new cylinders: {', '.join(new)}. Check their supply_pressure, or use --keep-cylinders."
        )
