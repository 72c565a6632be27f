"""Carrying out a campaign's steps, repeating those that get spoilt."""

from contextlib import suppress

from virialab.core.errors import BenchFault, Spoilt
from virialab.procedures.engine.schedule import Step, schedule
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.guard import EMPTY
from virialab.procedures.vacuum import bring_down, evacuate


def _discard_gas(station: Station) -> None:
    """A spoilt attempt's gas is of no use, and must not stand in a bath that may be running away."""
    if any(station.guard.last_bound(cell) > EMPTY for cell in station.plumbing.cells):
        with suppress(Spoilt):  # the next attempt meets the same cause, and counts it
            evacuate(station, gauge=True)
    station.vacuum = {}  # the next attempt confirms its vacuum with the gauge


def _run_with_repeats(station: Station, step: Step) -> None:
    attempts = station.campaign.checks.repeats + 1
    for attempt in range(1, attempts + 1):
        try:
            step.run(station)
        except Spoilt as cause:
            if attempt == attempts:
                raise BenchFault(f"{step.id} was spoilt {attempts} times. {cause}") from None
            station.read_bench()
            station.shut_all_but()
            _discard_gas(station)
        else:
            return


def run_steps(station: Station) -> None:
    """Do every step that the log does not yet show as done, and leave the bench empty."""
    for step in schedule(station.campaign):
        if step.id not in station.recorder.progress.done:
            _run_with_repeats(station, step)
    bring_down(station)
