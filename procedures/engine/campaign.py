"""Carrying out a campaign's steps, repeating those that get spoilt."""

from virialab.core.errors import BenchFault, Spoilt
from virialab.procedures.engine.schedule import Step, schedule
from virialab.procedures.engine.station import Station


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
            station.vacuum = {}  # the next attempt confirms its vacuum with the gauge
        else:
            return


def run_steps(station: Station) -> None:
    """Do every step that the log does not yet show as done."""
    for step in schedule(station.campaign):
        if step.id not in station.recorder.progress.done:
            _run_with_repeats(station, step)
