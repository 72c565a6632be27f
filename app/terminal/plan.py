"""A plan on the terminal."""

from collections import Counter
from itertools import product

from virialab.analysis.results import B_EPS_12_CONVENTION, UNITS, Place
from virialab.config.campaign import Campaign
from virialab.core.table import Column, Number, Table
from virialab.core.units import BAR, in_words
from virialab.measuring.planning import Plan
from virialab.procedures.planning.prediction import Forecast
from virialab.terminal.results import Screen

_OF_A_SAMPLE = ("A_eps", "B_eps", "C_eps", "B_p")
_RAW_GAUGE = (
    "The gauge is not calibrated, so its readings are trusted to only 1 %. Add [calibration] to campaign.toml, or "
    "state readings.u_pressure_scale."
)


def _rounded(u: float) -> Number:
    return Number(u, text=f"{float(f'{u:.2g}'):g}")


def _show_one_temperature(screen: Screen, forecasts: dict[Place, Forecast]) -> None:
    for name in (*_OF_A_SAMPLE, "m"):
        if by_sample := {place[1]: forecast for place, forecast in forecasts.items() if place[2:] == (name,)}:
            _show_forecasts(screen, f"{name}, {UNITS[name]}", by_sample)
    _show_shared(screen, "mixture", {place: one for place, one in forecasts.items() if place[0] != "samples"})


def _show_shared(screen: Screen, heading: str, forecasts: dict[Place, Forecast]) -> None:
    def title(place: Place) -> str:
        return f"dipole of {place[1]}" if place[0] == "dipoles" else place[-1]

    if forecasts:
        _show_forecasts(
            screen, heading, {f"{title(p)}, {one.expected.unit}": one for p, one in forecasts.items()}
        )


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
    for kelvin, forecasts in plan.at_each_temperature().items():
        if len(plan.temperatures) > 1:
            screen.say("")
            screen.heading(f"At {kelvin:.2f} K")
        _show_one_temperature(screen, forecasts)
    if len(plan.temperatures) > 1:
        together = {
            place: forecast for place, forecast in plan.forecasts.items() if place[0] != "temperatures"
        }
        _show_shared(screen, "all temperatures", together)
    screen.say("", "u is a standard uncertainty; only its random part falls with more readings.")
    screen.say("It assumes that the readings scatter no more than bench.toml states.")
    screen.say(*[_RAW_GAUGE] * plan.gauge_is_raw)
    screen.say(*[B_EPS_12_CONVENTION] * any("mixture" in place for place in plan.forecasts))


def _samples_table(campaign: Campaign) -> Table:
    at = [Column.text("at, K")] if any(sample.temperatures for sample in campaign.samples) else []
    burnett = [Column.text("Burnett from, bar")] if any(s.burnett for s in campaign.samples) else []
    runs_asked = [Column("isotherms"), Column.text("expansions from, mol/L"), *burnett]
    table = Table([Column.names("sample"), Column("x"), *at, *runs_asked])
    for sample in campaign.samples:
        runs = ", ".join(
            f"{count} × {density / 1e3:g}" for density, count in Counter(sample.densities).items()
        )
        kelvins = ", ".join(f"{kelvin:.2f}" for kelvin in sample.temperatures) or "all"
        starts = ", ".join(f"{pressure / BAR:.4g}" for pressure in sample.burnett)
        table.add(
            sample.name, sample.x, *[kelvins] * len(at), sample.isotherms, runs, *[starts] * len(burnett)
        )
    return table


def show_improvement(present: Plan, better: Plan, place: Place) -> None:
    screen, targets = Screen(), better.of_target(place)
    worst, target = max(targets.items(), key=lambda entry: entry[1].expected.u)
    screen.heading(f"Proposed for {'.'.join(place[1:] or place)}:")
    screen.show(_samples_table(better.campaign))
    table = Table([Column.text(target.expected.unit), *map(Column, ("bench time", "u", "random part"))])
    for kelvin, (name, plan) in product(targets, {"present": present, "proposed": better}.items()):
        forecast = plan.of_target(place).get(kelvin)
        numbers = (
            (_rounded(forecast.expected.u), _rounded(forecast.random)) if forecast else ("not measured", "")
        )
        table.add(f"{name}, {kelvin:.2f} K" if kelvin else name, in_words(plan.seconds), *numbers)
    screen.show(table)
    where = f"At {worst:.2f} K, where u is greatest, the" if worst else "The"
    screen.say("", f"{where} largest contribution is {target.largest}.", *[_RAW_GAUGE] * better.gauge_is_raw)
    if target.floor > target.random:
        u = "that u" if worst else "u"
        screen.say(
            f"No more runs can take {u} below about {_rounded(target.floor)}; better-known inputs can."
        )
    if offer := better.offer:
        mean = f" against {_rounded(better.u_of(place))}, as root mean squares" if len(targets) > 1 else ""
        screen.say(
            f"It pays to measure the cells first: `virialab characterise` takes {in_words(offer.seconds)}, and the "
            f"{in_words(offer.then.seconds)} left would give u = {_rounded(offer.then.u_of(place))}{mean}. "
            "Later campaigns gain too. Plan again with --cells once it is done."
        )
    known = {sample.name for sample in present.campaign.samples}
    if new := dict.fromkeys(sample.name for sample in better.campaign.samples if sample.name not in known):
        screen.say(
            f"It needs new cylinders: {', '.join(new)}. Check their supply_pressure, or use --keep-cylinders."
        )
