"""Getting rid of the gas between steps, for a pause, and after a crash."""

from contextlib import suppress

from virialab.config.plumbing import Volume
from virialab.core.errors import BenchFault, Spoilt
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.vacuum import bring_down, evacuate

# The gauge keeps a little gas to prove its valve with. Above this share of its rating, it is emptied too.
_KEPT_IN_GAUGE = 0.6


def discard_gas(station: Station) -> None:
    """Empty the cells after a spoilt attempt, whose gas must not stand in a bath that may be running away."""
    if station.evidence.cells_hold_gas:
        with suppress(Spoilt):  # the next attempt meets the same cause, and counts it
            evacuate(station, gauge=True)
    station.evidence.vacuum_doubted()  # the next attempt confirms its vacuum with the gauge


def rest(station: Station) -> None:
    """Empty the cells and the line, and shut every valve, so that the bench can wait for a person."""
    if station.evidence.cells_hold_gas:
        is_full = station.guard.last_bound(Volume.GAUGE) > _KEPT_IN_GAUGE * station.bench.limits.gauge
        evacuate(station, gauge=is_full)
    station.shut_all_but()


def empty_completely(station: Station, *, vented_will_do: bool = False) -> None:
    """Empty the whole bench, trying again as often as a spoilt step is. Raises BenchFault if that fails."""
    for tries_left in reversed(range(station.conditions.checks.repeats + 1)):
        try:
            bring_down(station)
            return
        except Spoilt as cause:
            station.read_bench()
            if vented_will_do and all(station.guard.last_bound(c) <= VENTED for c in station.plumbing.cells):
                return
            if not tries_left:
                raise BenchFault(f"The cells could not be emptied. {cause}") from None
