"""Showing, by what the gauge reads, that the valves in front of the delicate parts really are shut."""

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault, GuardRefusal
from virialab.core.units import BAR, in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.watch import gauge_not_shut, has_moved
from virialab.procedures.venting import have_line_checked, let_down

# The least gas in the shut gauge that can prove its valve tight.
PROOF_PRESSURE = 0.2 * BAR
_TRIES = 3


def check_gauge_isolated(station: Station) -> float:
    """Read the shut gauge, and raise BenchFault if it has followed the line."""
    held, trapped = station.read_pressure(), station.evidence.trapped_in_gauge
    if trapped is not None and has_moved(trapped, held):
        station.evidence.valves_doubted([Valve.GAUGE])
        raise gauge_not_shut(trapped, held)
    return held


def prove_valves(station: Station) -> None:
    """Prove the pump's, the tester's and the gauge's valve shut, without opening a cell.

    Any valve may have stuck since it was last used, and the cells may hold far more than those parts bear.
    """
    for tries_left in reversed(range(_TRIES)):
        try:
            _prove_each(station)
            return
        except GuardRefusal:
            # No sensor reads the line here, so a person who is long over a valve outlasts what was known of it.
            is_outdated = station.guard.last_bound(Volume.LINE) < station.guard.bound(Volume.LINE)
            if not (is_outdated and tries_left):
                raise


def _prove_each(station: Station) -> None:
    station.shut_all_but()
    station.evidence.valves_doubted(Valve)
    have_line_checked(station)
    # On the operator's word, so that the gauge may give up its gas; the gauge then checks that word.
    with station.evidence.vouched_for(Valve.PUMP, Valve.TESTER):
        held = _prove_pump_shut(station)
    station.evidence.valve_proved(Valve.PUMP)
    _prove_pump_works(station, held)
    if Valve.TESTER in station.plumbing.valves:
        _prove_tester_shut(station)
    if Valve.GAUGE in station.plumbing.delicate:
        _pump_with_gauge_shut(station)
        station.evidence.valve_proved(Valve.GAUGE)


def _prove_pump_shut(station: Station) -> float:
    """See that the line keeps gas at room pressure, and return the pressure that it and the gauge then hold."""
    station.survey_gauge()
    station.open(Valve.GAUGE)
    let_down(station)
    if station.read_pressure() < 0.5 * BAR:  # an empty gauge has taken much of the line's gas
        have_line_checked(station)
    before = station.read_pressure()
    station.wait(station.bench.limits.vent_time)
    after = station.survey()[Volume.GAUGE]
    if after < PROOF_PRESSURE or has_moved(before, after):
        raise BenchFault(
            f"The gauge went from {in_bar(before)} to {in_bar(after)} on a line at room pressure: the pump's "
            "or the supply's valve is stuck open, the gauge's is stuck shut, or the gauge does not read "
            "absolute pressure.",
            stuck_open=(Valve.PUMP, Valve.SUPPLY),
        )
    return after


def _pump_with_gauge_shut(station: Station) -> None:
    station.shut(Valve.GAUGE)
    station.open(Valve.PUMP)
    station.wait(station.bench.limits.vent_time)
    check_gauge_isolated(station)
    station.shut(Valve.PUMP)


def _prove_pump_works(station: Station, held: float) -> None:
    """See that the pump empties the line, without which a gauge that keeps its gas proves nothing."""
    _pump_with_gauge_shut(station)
    station.open(Valve.GAUGE)
    if station.survey()[Volume.GAUGE] > 0.99 * held:
        raise BenchFault(
            "The line does not empty: the pump is dead, or its valve or the gauge's is stuck shut."
        )


def _prove_tester_shut(station: Station) -> None:
    before = station.read_pressure()
    station.vent_tester()
    if has_moved(before, after := station.survey()[Volume.GAUGE]):
        raise BenchFault(
            f"The gauge went from {in_bar(before)} to {in_bar(after)} as the tester was vented: the tester's "
            "valve is stuck open or leaks.",
            stuck_open=(Valve.TESTER,),
        )
    station.evidence.valve_proved(Valve.TESTER)
