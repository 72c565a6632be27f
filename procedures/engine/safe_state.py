"""The state in which every run ends: valves shut, the line and the compressor let off, the rest listed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from virialab.config.plumbing import Valve, Volume, name_of
from virialab.core.errors import BenchFault, Interrupted, VirialabError
from virialab.core.tasks import Task
from virialab.core.units import BAR, in_bar
from virialab.procedures.engine.manifold import Manifold
from virialab.procedures.safety.guard import VENTED
from virialab.records.log.ending import BEHIND_A_STUCK_VALVE, SafeState

_LINE_SECONDS, _HURRY_POLL = 30.0, 0.1
# The cells are let off for this many times `limits.vent_time`.
_CELL_VENT_TIMES = 4

# A reading this many times the rating is taken for a broken gauge.
_AGAINST_THE_STOP = 1.05

_Status = Literal["finished", "interrupted", "failed"]


class BrokenGauge(BenchFault):
    """The gauge reads beyond its rating, and the message says so."""


class RunawayBath(BenchFault):
    """The bath heats away from its set-point, which casts no doubt on any valve."""


def make_safe(station: Manifold, *, empty_cells: bool = False, after_fault: bool = False) -> SafeState:
    """Shut every valve, let off the line and the compressor, and return what still holds gas.

    It waits for no person and raises no error. The cells keep their gas, unless the bath is in doubt.
    `after_fault`, a valve may be stuck, so no sensor is believed about a volume on the far side of one.
    """
    empty_cells |= station.evidence.bath_in_doubt
    with station.securing():
        station.recorder.withdraw_prompt()
        confirmed = _shut_everything(station)
        vented: tuple[Volume, ...] = ()
        unsensed = [Volume.LINE] + [Volume.COMPRESSOR] * (not station.evidence.compressor_is_empty)
        station.guard.forget(unsensed * after_fault)
        if confirmed and not station.stop.hurried:
            with suppress(Exception):  # what could not be let off is listed
                vented = _let_off(station, empty_cells)
            confirmed = not station.guard.open or _shut_everything(station)
        if after_fault:
            with suppress(Exception):
                station.reread_repeating_sensors()
        station.guard.forget([*unsensed, *station.plumbing.cells, Volume.GAUGE] * after_fault)
        holding = [
            *_holding_gas(station, () if after_fault else vented, after_fault),
            *[BEHIND_A_STUCK_VALVE] * after_fault,
        ]
        if empty_cells:
            _warn_if_not_relieved(station)
        return SafeState(confirmed, tuple(holding))


def _shut_everything(station: Manifold) -> bool:
    """Shut every relay, and tell a person to shut the other valves. Returns whether all are known to be shut."""
    valves, by_hand = station.instruments.valves, station.plumbing.by_hand
    needs_a_person = bool(by_hand) and (
        not station.evidence.positions_known or bool(station.guard.open & by_hand)
    )
    try:
        if (relays := valves.without_a_person()) and not station.stop.hurried:
            with suppress(Exception):  # a relay that closed by itself has voided the guard's bounds
                if unasked := relays.open_valves() - station.guard.open:
                    station.note_positions(station.guard.open | unasked)
        if shutter := valves if needs_a_person else relays:
            shutter.shut_all()
    except Exception as error:  # whatever it was, a person must now act
        station.recorder.event("alarm", f"SHUT EVERY VALVE BY HAND, the supply first. {error}")
        return False
    station.note_positions(frozenset())
    if needs_a_person:
        station.evidence.positions_doubted()
    return not needs_a_person


def _let_off(station: Manifold, empty_cells: bool) -> tuple[Volume, ...]:
    """Vent the line, and whatever else the guard allows. Returns the volumes that were open to the vent."""
    guard, plumbing = station.guard, station.plumbing
    wanted = [Volume.COMPRESSOR] * (not station.evidence.compressor_is_empty) + [
        *plumbing.cells
    ] * empty_cells
    filled = [
        volume for volume in wanted if guard.last_bound(volume) > VENTED and guard.allows(Valve(volume))
    ]
    if not filled and guard.last_bound(Volume.LINE) <= VENTED:
        return ()
    wired = set(plumbing.valves) - plumbing.by_hand
    if Valve.VENT not in wired:
        places = ", ".join(map(name_of, [Volume.LINE, *filled]))
        text = f"Let off the gas in {places} by hand, keeping it from the gauge."
        station.operator.perform(Task("relieve", text, {"volumes": filled}, wait=False))
        return ()
    for valve in [Valve.VENT, *map(Valve, filled)]:
        if valve in wired and not station.stop.hurried:
            station.open(valve)
    with_cells = set(guard.group(Volume.LINE)) & set(plumbing.cells)
    if not _wait_unless_hurried(
        station, _CELL_VENT_TIMES * station.bench.limits.vent_time if with_cells else _LINE_SECONDS
    ):
        return ()
    _look_at(station, Volume.LINE)
    return guard.group(Volume.LINE)


def _wait_unless_hurried(station: Manifold, seconds: float) -> bool:
    """Return whether the time has passed. A computer that shuts down must not be kept waiting with the vent open."""
    clock = station.clock
    longest = seconds if clock.simulated else _HURRY_POLL
    while seconds > 0 and not station.stop.hurried:
        clock.sleep(min(seconds, longest))
        seconds -= longest
    return seconds <= 0


def _warn_if_not_relieved(station: Manifold) -> None:
    if any(station.guard.last_bound(cell) > station.plumbing.rating / 4 for cell in station.plumbing.cells):
        station.recorder.event(
            "alarm",
            "THE CELLS COULD NOT BE SEEN TO EMPTY. Switch the bath's heater off, and let their gas off by hand, "
            "keeping it from the gauge. The vent or a cell's valve may be stuck.",
        )


def _look_at(station: Manifold, volume: Volume) -> bool:
    """Read `volume` if that needs no person. Returns whether it was read."""
    if station.reads_unattended(volume) and not station.stop.hurried:
        with suppress(Exception):
            station.survey_of([volume])
            return True
    return False


def _forget_suspect_readings(station: Manifold) -> None:
    """A sensor that may have frozen on a vacuum must not vouch for a volume that has been filled since."""
    sensed = {"capacitance": station.plumbing.cells, "pressure": [Volume.GAUGE]}
    for quantity, volumes in sensed.items():
        if station.frozen.is_suspect(quantity):
            station.guard.forget(volumes)


def _holding_gas(station: Manifold, vented: tuple[Volume, ...], after_fault: bool) -> Iterator[str]:
    is_line_full = Volume.LINE not in vented and station.guard.last_bound(Volume.LINE) > VENTED
    # A cell's valve that has stuck open shows only in a fresh reading of that cell.
    doubted = station.plumbing.cells if is_line_full else ()
    read = [
        volume
        for volume in station.plumbing.volumes
        if (volume in doubted or station.guard.last_bound(volume) > VENTED) and _look_at(station, volume)
    ]
    if after_fault:
        _forget_suspect_readings(station)
    for volume in station.plumbing.volumes:
        in_doubt, is_read = volume in doubted, volume in read
        if (bound := station.guard.last_bound(volume)) <= VENTED:
            if in_doubt and not is_read:
                yield f"perhaps {name_of(volume)}, if its valve does not hold"
        elif volume in vented and not is_read:
            yield f"perhaps {name_of(volume)}, which was vented but has no sensor to show it"
        elif bound <= 1.5 * station.plumbing.rating:
            if_helium = " if its gas is helium" * (station.gas.leftovers and volume in station.plumbing.cells)
            yield f"{name_of(volume)}, at up to {bound / BAR:.3g} bar{if_helium}"
        else:
            yield f"{name_of(volume)}, at an unknown pressure"


@contextmanager
def left_safe(station: Manifold, *, left_unfinished: str | None = None) -> Iterator[None]:
    """However the block ends, make the bench safe and log how it is left. An error's message says so too.

    With a reason why it is `left_unfinished`, even a block that ends well leaves a run that can be resumed.
    """
    try:
        yield
        station.shut_all_but()  # manual valves can still be asked for, one by one
    except BaseException as error:
        _name_broken_gauge(station, error)
        may_have_stuck = isinstance(error, BenchFault) and not isinstance(error, RunawayBath)
        state = make_safe(station, after_fault=may_have_stuck)
        station.frozen.explain(error, with_doubts=True)
        status: _Status = "interrupted" if isinstance(error, Interrupted | KeyboardInterrupt) else "failed"
        suspects = list(error.stuck_open) if isinstance(error, BenchFault) else None
        with station.recorder.stopping():
            _log_end(station, state, status, str(error) or type(error).__name__, suspects)
        if isinstance(error, VirialabError):
            error.args, error.tells_safe_state = (f"{error} {state}",), True
        else:
            error.add_note(str(state))
        raise
    state = make_safe(station)
    _log_end(station, state, "interrupted" if left_unfinished else "finished", left_unfinished)


def _name_broken_gauge(station: Manifold, error: BaseException) -> None:
    """Blame a gauge that is against its stop, and not the valve that the first check to trip has named."""
    reading, rating = station.latest.get("pressure", (0.0,))[0], station.bench.limits.gauge
    if (
        isinstance(error, BenchFault)
        and not isinstance(error, BrokenGauge)
        and reading > _AGAINST_THE_STOP * rating
    ):
        error.stuck_open = tuple(dict.fromkeys([*error.stuck_open, Valve.GAUGE]))
        error.args = (
            f"The gauge reads {in_bar(reading)}, beyond its rating of {in_bar(rating)}. It has probably been "
            f"broken; have it checked. That would also explain what stopped the run: {error}",
        )


def _log_end(
    station: Manifold,
    state: SafeState,
    status: _Status,
    reason: str | None,
    suspects: list[str] | None = None,
) -> None:
    station.steering.stop_listening()
    how = {"reason": reason, "stuck_open": suspects}
    told = {key: value for key, value in how.items() if value is not None}
    station.recorder.write("end", status=status, **told, safe=state.confirmed, holds_gas=state.holds_gas)
