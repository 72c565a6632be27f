"""Watching the bath and the gas that is shut in, while the program waits for time to pass or for a person."""

import math
from collections.abc import Callable
from contextlib import suppress

from virialab.config.plumbing import Valve, Volume, name_of
from virialab.core.errors import BenchFault, InstrumentError, Spoilt
from virialab.core.units import BAR, ZERO_CELSIUS, in_bar
from virialab.procedures.engine.manifold import Manifold
from virialab.procedures.engine.safe_state import RunawayBath, make_safe
from virialab.procedures.safety.guard import TEMPERATURE_SLACK, VENTED

# While the bath strays it is read this many times as often.
_CLOSER = 6
# No bath heats faster than this, in K/s.
_FASTEST_BATH = 5 / 60
# Gas of unknown pressure may warm by this many kelvin before someone is told.
_UNKNOWN_GAS_WARMING = 2.0
# Under empty cells the bath is read this many times less often. It raises an alarm once it has drawn away from its
# set-point by so many kelvin, and stops the run once it has warmed by so many.
_SELDOM, _RUNAWAY_ALARM, _RUNAWAY_STOP = 5, 3.0, 10.0


def has_moved(trapped: float, reading: float) -> bool:
    """Return whether a shut-in pressure has changed by more than the room's temperature explains."""
    return abs(reading - trapped) > 0.05 * trapped + 0.02 * BAR


def gauge_not_shut(trapped: float, reading: float) -> BenchFault:
    return BenchFault(
        f"The shut gauge went from {in_bar(trapped)} to {in_bar(reading)}: its valve is stuck open or leaks.",
        stuck_open=(Valve.GAUGE,),
    )


class Watch:
    """Looks after the bench during every wait, with those instruments that need no person."""

    def __init__(self, station: Manifold) -> None:
        self._station = station
        self._interval = station.bench.limits.watch_interval
        self._due, self._looking = -math.inf, False
        self._previous: tuple[float, float] | None = None
        self._first_temperature: float | None = None
        # Since the bath was last sent to a temperature: that one, how near it has come, and whether people know.
        self._target, self._nearest, self._has_alarmed = math.nan, math.inf, False

    def look(self, ahead: float = 0.0) -> float:
        """Look at the bench if that is due now or within `ahead` seconds. Returns the seconds to the next look.

        On danger it raises an alarm, lets the gas off, and raises Spoilt or BenchFault.
        """
        station = self._station
        if self._looking or station.making_safe:
            return self._interval
        if station.clock.now() + max(ahead, 1.0) > self._due:
            self._looking = True
            try:
                danger = self._danger()
            finally:
                self._looking = False
            self._due = station.clock.now() + self._interval
            if danger:
                station.recorder.event("alarm", f"{danger} The gas is being let off.")
                make_safe(station, empty_cells=True)
                raise danger
        return max(self._due - station.clock.now(), 1.0)

    def _danger(self) -> BenchFault | None:
        station, guard = self._station, self._station.guard
        self._interval = station.bench.limits.watch_interval
        if station.evidence.positions_known and (relays := station.instruments.valves.without_a_person()):
            station.confirm_positions(relays.open_valves() | (guard.open & station.plumbing.by_hand))
        filled = [volume for volume in station.plumbing.volumes if guard.last_bound(volume) > VENTED]
        if not (danger := self._danger_from_bath(filled) or self._danger_to_gauge(filled)):
            self._look_for_runaway()
        return danger

    def _reading(self, quantity: str, read: Callable[[], float], oldest: float | None = None) -> float:
        """Read a quantity, unless a procedure has just done so, or within the last `oldest` seconds."""
        value, when = self._station.latest.get(quantity, (0.0, -math.inf))
        return value if self._station.clock.now() - when < (oldest or self._interval / _CLOSER) else read()

    def _danger_to_gauge(self, filled: list[Volume]) -> BenchFault | None:
        station, rating = self._station, self._station.bench.limits.gauge
        is_joined = Volume.LINE in station.guard.group(Volume.GAUGE)
        is_exposed = Volume.LINE in filled and (is_joined or station.guard.last_bound(Volume.LINE) > rating)
        if not is_exposed or station.instruments.gauge.manual or station.gas.leftovers:
            return None
        reading, trapped = self._reading("pressure", station.read_pressure), station.evidence.trapped_in_gauge
        if station.gauge_bound(reading) > rating:
            return BenchFault(
                f"The gauge reads {in_bar(reading)}, too near its rating of {in_bar(rating)}.",
                stuck_open=(Valve.GAUGE, Valve.SUPPLY),
            )
        # A gauge that stands in a warming bath rises with no leak.
        warming = max(station.temperature / station.conditions.temperature, 1.0)
        if (
            not is_joined
            and trapped is not None
            and reading > trapped * warming
            and has_moved(trapped * warming, reading)
        ):
            station.evidence.valves_doubted([Valve.GAUGE])
            return gauge_not_shut(trapped, reading)
        return None

    def _temperature(self, oldest: float | None = None) -> float | None:
        """Return the thermometer's reading or the bath's own, whichever is further off: a probe can slip out."""
        station, seen = self._station, []
        if not station.thermometer.manual:
            seen.append(self._reading("temperature", station.read_temperature, oldest))
        if station.instruments.thermometer and not station.instruments.bath.manual:
            seen.append(
                self._reading("bath_display", station.read_bath_display, oldest) - station.evidence.trim
            )
        if station.gas.leftovers:  # the trim is not yet known, and only warming matters
            return max(seen, default=None)
        return max(seen, key=lambda kelvin: abs(kelvin - station.conditions.temperature), default=None)

    def _danger_from_bath(self, filled: list[Volume]) -> BenchFault | None:
        station = self._station
        has_gas = not set(filled).isdisjoint(station.plumbing.cells)
        if (kelvin := self._temperature() if has_gas else None) is None:
            self._previous = None
            return None
        previous, self._previous = self._previous, (kelvin, station.clock.now())
        if station.gas.leftovers:
            self._warn_of_warming(kelvin)
            return None
        if abs(kelvin - station.conditions.temperature) <= TEMPERATURE_SLACK:
            # The guard has allowed this gas at this temperature, but a dense one leaves little time.
            f = max([station.evidence.coming_f, *station.latest_f.values()])
            if (
                station.gas.pressure_bound(f, kelvin + _FASTEST_BATH * self._interval)
                > 1.05 * station.plumbing.rating
            ):
                self._interval /= _CLOSER
            return None
        self._interval /= _CLOSER
        rate = (kelvin - previous[0]) / max(station.clock.now() - previous[1], 1.0) if previous else 0.0
        ahead = kelvin + 2 * self._interval * rate
        bath = f"The bath is at {kelvin - ZERO_CELSIUS:.1f} degC"
        if was_settled := station.evidence.bath_is_settled:
            station.evidence.bath_strayed()
        if not (station.plumbing.has_bridge and all(map(station.reads_unattended, station.plumbing.cells))):
            return Spoilt(f"{bath}, and nobody is reading the cells.") if was_settled else None
        for cell in station.plumbing.cells:
            f, gas = max(station.read_f(cell), station.evidence.coming_f), station.gas.identified
            rating = station.plumbing.rating_of(station.guard.group(cell))
            if station.cell_bound(cell, f, max(kelvin, ahead)) > rating:
                return Spoilt(f"{bath}, which takes the gas in {name_of(cell)} near {in_bar(rating)}.")
            if gas and gas.condenses(gas.density(f), min(kelvin, ahead)):
                return Spoilt(f"{bath}, at which the gas in {name_of(cell)} could condense.")
        return None

    def _warn_of_warming(self, kelvin: float) -> None:
        """Raise an alarm as the bath warms under gas from before this run, which cannot be let off yet."""
        if self._first_temperature is None:
            self._first_temperature = kelvin
        elif kelvin > self._first_temperature + _UNKNOWN_GAS_WARMING:
            self._first_temperature = kelvin
            self._station.recorder.event(
                "alarm",
                f"The bath is warming, to {kelvin - ZERO_CELSIUS:.1f} degC so far, and the cells may hold gas "
                "at any pressure. Switch its heater off.",
            )

    def _look_for_runaway(self) -> None:
        """Under empty cells, raise an alarm if the bath draws away from its set-point, and stop if it heats on."""
        station, kelvin = self._station, None
        shows_gas = any(f > station.f_doubt(cell) for cell, f in station.latest_f.items())
        if (target := station.evidence.bath_target) is None or (
            shows_gas and station.evidence.cells_hold_gas
        ):
            return  # under gas, the gas's own limits decide
        with suppress(InstrumentError):  # no gas is at stake, and the next step meets the same fault
            kelvin = (
                self._temperature(oldest=_SELDOM * station.bench.limits.watch_interval) or station.temperature
            )
        if kelvin is None:
            return
        if target != self._target:
            self._target, self._nearest = target, math.inf
        self._nearest = min(self._nearest, abs(kelvin - target))
        drawn_away = abs(kelvin - target) - self._nearest
        news = f"The bath is at {kelvin - ZERO_CELSIUS:.1f} degC, and moving away from {target - ZERO_CELSIUS:.1f}."
        # In a pause, someone may be at work on it.
        if kelvin > target and drawn_away > _RUNAWAY_STOP and not station.recorder.progress.paused:
            station.recorder.order(f"SWITCH THE BATH'S HEATER OFF. {news}")
            raise RunawayBath(f"{news} It is running away: switch its heater off.")
        if drawn_away > _RUNAWAY_ALARM and not self._has_alarmed:
            advice = "Switch its heater off if it goes on." if kelvin > target else "Has it tripped?"
            station.recorder.event("alarm", f"{news} {advice}")
        self._has_alarmed = drawn_away > (_RUNAWAY_ALARM / 2 if self._has_alarmed else _RUNAWAY_ALARM)
