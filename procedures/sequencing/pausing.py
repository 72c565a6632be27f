"""A pause: the bench is emptied and left to people, and then looked at afresh."""

import time
from contextlib import suppress

from virialab.config.plumbing import Volume
from virialab.core.errors import Spoilt
from virialab.procedures.emptying import empty_completely
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.steering import POLL_SECONDS
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.vacuum import bring_down
from virialab.records.log.kinds import Paused


def _is_disturbed(station: Station) -> bool:
    """Whether a valve is open, or a sensor shows what could be more than the room's pressure of any gas."""
    any_gas = GasKnowledge(station.conditions, leftovers=True)
    cells = [any_gas.pressure_bound(abs(station.latest_f[cell])) for cell in station.plumbing.read_cells]
    return bool(station.guard.open) or max(station.guard.last_bound(Volume.GAUGE), *cells, 0.0) > VENTED


def _take_back(station: Station) -> None:
    """Read the bench again. If it is not as it was left, start it up as on a resume."""
    station.instruments.valves.forget()
    station.evidence.left_to_people()
    station.checklists.forget_leads()
    station.checklists.forget_form()
    station.read_bench()
    if not _is_disturbed(station):
        return
    message = "The bench is not as the pause left it, so its valves are proven and its gas identified again."
    station.recorder.event("warning", message)
    station.evidence.disturbed()
    station.survey(everywhere=True)
    bring_down(station)


def hold(station: Station) -> None:
    """Empty the bench, wait for `continue`, and look at the bench afresh."""
    progress, clock = station.recorder.progress, station.clock
    # A bench that will not pump down can still pause, since that may be what someone has come to mend.
    empty_completely(station, vented_will_do=True)
    station.shut_all_but()
    station.checklists.flush()
    if not progress.pause:
        return
    station.recorder.append(Paused(kind="paused"))
    pace = getattr(clock, "speed", None) if clock.simulated else 1.0
    while progress.pause:
        if not pace:  # a simulated clock would race through the years
            time.sleep(POLL_SECONDS)
        with suppress(Spoilt):
            station.wait(POLL_SECONDS * (pace or 1.0))
    _take_back(station)
