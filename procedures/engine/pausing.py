"""A pause: the bench is emptied and left to people, and then looked at afresh."""

import math
import time
from contextlib import suppress

from virialab.config.plumbing import Volume
from virialab.core.errors import BenchFault, Spoilt
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.steering import POLL_SECONDS
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.vacuum import bring_down


def _empty(station: Station) -> None:
    """A bench that will not pump down can still pause, since that may be what someone has come to mend."""
    for tries_left in reversed(range(station.campaign.checks.repeats + 1)):
        try:
            bring_down(station)
            return
        except Spoilt as cause:
            station.read_bench()
            if all(station.guard.last_bound(cell) <= VENTED for cell in station.plumbing.cells):
                return
            if not tries_left:
                raise BenchFault(f"The cells could not be emptied for a pause. {cause}") from None


def _is_disturbed(station: Station) -> bool:
    """Whether a valve is open, or a sensor shows what could be more than the room's pressure of any gas."""
    any_gas = GasKnowledge(station.campaign, leftovers=True)
    cells = [any_gas.pressure_bound(abs(station.latest_f[cell])) for cell in station.plumbing.read_cells]
    return bool(station.guard.open) or max(station.guard.last_bound(Volume.GAUGE), *cells, 0.0) > VENTED


def _take_back(station: Station) -> None:
    """A bench that is not as it was left is started up again, as on a resume."""
    station.instruments.valves.forget()
    station.positions_known = False
    station.checklists.forget_leads()
    station.checklists.forget_form()
    station.guard.regulator, station.pumped_at = None, -math.inf
    station.read_bench()
    if not _is_disturbed(station):
        return
    message = "The bench is not as the pause left it, so its valves are proven and its gas identified again."
    station.recorder.event("warning", message)
    station.gas, station.vacuum = GasKnowledge(station.campaign, leftovers=True), {}
    station.compressor_is_empty = Volume.COMPRESSOR not in station.plumbing.volumes
    station.trapped_in_gauge = None
    station.guard.proven_shut.clear()
    station.guard.forget(Volume)
    station.survey(everywhere=True)
    bring_down(station)


def hold(station: Station) -> None:
    """Wait for `continue`."""
    progress, clock = station.recorder.progress, station.clock
    _empty(station)
    station.shut_all_but()
    station.checklists.flush()
    if not progress.pause:
        return
    station.recorder.write("paused")
    pace = getattr(clock, "speed", None) if clock.simulated else 1.0
    while progress.pause:
        if not pace:  # a simulated clock would race through the years
            time.sleep(POLL_SECONDS)
        with suppress(Spoilt):
            station.wait(POLL_SECONDS * (pace or 1.0))
    _take_back(station)
