"""Letting gas off to the room: through the vent, or by a person on a bench that has none."""

from virialab.config.plumbing import Valve, Volume, name_of
from virialab.core.errors import BenchFault
from virialab.core.units import ATMOSPHERE, in_bar
from virialab.procedures.engine.safe_state import BrokenGauge
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.guard import VENTED

_LINE_SECONDS = 10.0
# What each sensor that is joined to the line reads: a cell's f, and the gauge's pressure.
Seen = dict[Volume, float]


def let_off_line(station: Station) -> None:
    """Let off the line while the cells are shut. No sensor need confirm it, so the guard is not told."""
    if Valve.VENT not in station.plumbing.valves:
        _let_off_by_hand(station)
        return
    station.open(Valve.VENT)
    station.wait_briefly(_LINE_SECONDS)
    station.shut(Valve.VENT)


def have_line_checked(station: Station) -> None:
    """Have a person bring the line to room pressure. Where no sensor can tell, their word is the evidence."""
    has_vent = Valve.VENT in station.plumbing.valves
    if has_vent:
        station.open(Valve.VENT)
        station.wait(_LINE_SECONDS)
    how = "See that the vent has really opened" if has_vent else "Open the line slowly to the room"
    first = "Back off the supply's regulator. " * (Valve.SUPPLY in station.plumbing.valves)
    station.ask(
        "check_line",
        f"{first}{how}, and that the line stays at room pressure, with no gas "
        f"streaming out or being sucked in{'' if has_vent else '; then close it again'}. If not, type stop.",
    )
    station.evidence.line_brought_to(VENTED)
    station.shut(Valve.VENT)


def open_to_room(station: Station) -> None:
    """On a bench with no cells, join the gauge to the tester and have that vented."""
    station.vent_tester()
    if not {Valve.GAUGE, Valve.TESTER} <= station.guard.open | station.plumbing.plain_joins:
        if station.guard.bound(Volume.LINE) > station.bench.limits.gauge:
            have_line_checked(station)
        station.survey_gauge()
        station.open(Valve.TESTER, Valve.GAUGE)
        station.vent_tester()
    station.evidence.emptied([])  # there is no cell to hold gas from before the run


def let_down(station: Station) -> None:
    """Let the line, and all that is joined to it, down to what the pump and the gauge bear."""
    limits, guard = station.bench.limits, station.guard
    first = station.survey()
    if guard.bound(Volume.LINE) <= min(limits.pump, limits.gauge):
        return
    # Read as helium, a cell overstates a gas of any other kind; the gauge does not.
    if not (station.gas.leftovers and first.get(Volume.GAUGE, 2 * VENTED) <= VENTED):
        last = _vent_until_level(station, first)
        if station.gas.leftovers and Volume.GAUGE not in first and _kept_its_gas(station, first, last):
            have_line_checked(station)
    station.evidence.line_brought_to(VENTED)
    station.shut(Valve.VENT)


def _let_off_by_hand(station: Station) -> None:
    station.ask("let_off", "Let the gas in the line off slowly, down to room pressure, and close it again.")


def _vent_until_level(station: Station, seen: Seen) -> Seen:
    has_vent = Valve.VENT in station.plumbing.valves
    least_f, most_f = station.gas.f_range(VENTED)
    # Of a gas that could be any, a high f proves nothing; only its ceasing to fall does.
    level = 0.05 if station.gas.leftovers else 0.5
    if has_vent:
        station.open(Valve.VENT)
    else:
        _let_off_by_hand(station)
    # Only the waits count towards the limit, since a person may take all night to answer.
    first, waited = seen, 0.0
    while True:
        # A person may time only the first wait, which can show that gas leaves but not that it has all left.
        (station.wait_briefly if seen is first else station.wait)(station.bench.limits.vent_time)
        before, seen = seen, station.survey()
        waited += station.bench.limits.vent_time
        ceilings = {v: VENTED if v is Volume.GAUGE else 1.02 * most_f + station.f_doubt(v) for v in seen}
        falls = {v: (before[v] - seen[v]) / (ATMOSPHERE if v is Volume.GAUGE else least_f) for v in seen}
        full = [volume for volume in seen if seen[volume] > ceilings[volume]]
        if not full and max(falls.values()) < level:
            return seen
        if (full and falls[full[0]] < 0.005) or waited > station.conditions.settling.limit:
            stubborn = full[0] if full else Volume.LINE
            raise _does_not_empty(station, stubborn, seen)


def _kept_its_gas(station: Station, first: Seen, last: Seen) -> bool:
    """Whether a cell kept gas that could harm the gauge: a heavy gas at room pressure, or helium far above."""
    rating = station.bench.limits.gauge
    return any(
        last[cell] > 0.8 * first[cell] and station.cell_bound(cell, last[cell]) > rating for cell in last
    )


def _does_not_empty(station: Station, volume: Volume, seen: Seen) -> BenchFault:
    if volume is Volume.GAUGE and seen[volume] > (rating := station.bench.limits.gauge):
        return BrokenGauge(
            f"The gauge stays at {in_bar(seen[volume])} with the line vented. That is beyond its rating of "
            f"{in_bar(rating)}: it has probably been broken."
        )
    name = name_of(volume)
    hint = "" if station.vacuum or volume is Volume.GAUGE else ", or bench.toml's vacuum_capacitance is wrong"
    return BenchFault(
        f"{name[0].upper()}{name[1:]} does not empty through the vent: its valve or the vent is stuck shut, "
        f"or the supply valve is stuck open{hint}.",
        stuck_open=(Valve.SUPPLY,),
    )
