"""From a configuration to connected instruments, a clock and an operator."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from virialab.config.configuration import Configuration
from virialab.core.clock import Clock, RealClock, SimulatedClock
from virialab.core.errors import VirialabError
from virialab.core.tasks import Operator
from virialab.instruments.absent import absent_instruments
from virialab.instruments.identity import WrongInstrument
from virialab.instruments.interfaces import Instrument, Instruments, Surroundings
from virialab.instruments.manual import with_manual_valves
from virialab.instruments.registry import build_instrument
from virialab.instruments.remote import RemoteInstrument
from virialab.procedures.engine.operators import RecordedOperator, WatchedOperator
from virialab.procedures.engine.recorder import Recorder
from virialab.records.log.kinds import Display
from virialab.records.log.progress import Progress
from virialab.sim.client import ServedBench
from virialab.sim.devices.visa import open_resource_manager, simulated_address
from virialab.sim.operator import AssistedOperator, SimulatedOperator
from virialab.sim.persistence import STATE_NAME, StateFile, left_by
from virialab.sim.state import BenchState
from virialab.sim.world import World

_SIMULATED_DOWNTIME = 60.0
_SERIAL_NUMBER = ", s/n "
# A run is measured with one unit of each of these from start to end.
_UNCHANGEABLE = ("bridge", "gauge")


@dataclass
class Environment:
    """The time that a run takes place in, its operator, and its world if that is simulated here."""

    clock: Clock
    operator: Operator
    world: World | None = None


def starting_time(configuration: Configuration) -> datetime:
    """Now, or where the clock of a wholly simulated bench is set to start."""
    given, keeps = (
        configuration.simulation and configuration.simulation.start.time,
        configuration.campaign.operator,
    )
    if not given or any(settings.is_remote for settings in configuration.bench.instruments.values()):
        return datetime.now(UTC)
    return given.replace(tzinfo=given.tzinfo or (keeps.week.zone if keeps else None)).astimezone(UTC)


def _simulated_world(
    configuration: Configuration, run: Path | None, speed: float | None, earlier: Progress | None
) -> World | None:
    if configuration.simulation is None:
        return None
    stored, bench = StateFile(run) if run else None, configuration.bench
    epoch, state, elapsed = starting_time(configuration), BenchState(), 0.0
    if run and stored and earlier and (earlier.attempts or (run / STATE_NAME).exists()):
        epoch, state = stored.read()
        elapsed = max(state.time, (earlier.last_time - epoch).total_seconds()) + _SIMULATED_DOWNTIME
    elif configuration.simulation.start.after:
        state = left_by(Path(configuration.simulation.start.after))
    is_real = any(settings.is_remote for settings in bench.instruments.values())
    clock: Clock = RealClock(elapsed) if is_real else SimulatedClock(epoch, elapsed, speed)
    keep = partial(stored.write, epoch) if stored else None
    world = World(configuration.simulation, configuration.campaign, clock, state, keep, bench.plumbing)
    if bench.bath.is_remote:  # the simulated cells must take the real bath's temperature
        state.bath_setpoint = state.bath_from = configuration.campaign.temperature
    return world


@contextmanager
def environment(
    configuration: Configuration,
    person: Operator,
    run: Path | None = None,
    speed: float | None = None,
    earlier: Progress | None = None,
) -> Iterator[Environment]:
    """With `run`, a simulated bench keeps its state there; with `earlier`, it goes on from that state."""
    bench = configuration.bench
    if bench.simulator_port:
        served = ServedBench(bench.simulator_port, speed)
        try:
            yield Environment(served, served)
        finally:
            served.close()
    elif world := _simulated_world(configuration, run, speed, earlier):
        keeps = configuration.campaign.operator
        played = SimulatedOperator(world, keeps.week if keeps and bench.simulator_plays_operator else None)
        yield Environment(
            world.clock, played if bench.simulator_plays_operator else AssistedOperator(person, played), world
        )
    else:
        yield Environment(RealClock(), person)


@dataclass
class Connection:
    instruments: Instruments
    operator: Operator
    identities: dict[str, str] = field(default_factory=dict)


def _identity(driver: Instrument, earlier: str | None) -> str:
    """Connect. If the run began with the unit `earlier`, any other is named, but neither set nor read."""
    if earlier is None or not isinstance(driver, RemoteInstrument):
        return driver.connect()
    driver.expected_identity = earlier.partition(_SERIAL_NUMBER)[0]
    try:
        return driver.connect()
    except WrongInstrument as stranger:  # the session refuses it, once it can make the bench safe
        return stranger.identity


@contextmanager
def connect(
    configuration: Configuration, where: Environment, recorder: Recorder, *, shut_on_failure: bool = False
) -> Iterator[Connection]:
    """Connect to every instrument, changing no output, and no setting of a device that is not the right one.

    `shut_on_failure` is for a bench left by a crash, which should not stay open for want of one instrument.
    """
    bench, operator = configuration.bench, WatchedOperator(RecordedOperator(where.operator, recorder))
    if isinstance(where.operator, AssistedOperator):
        where.operator.on_display = lambda shown: recorder.append(Display(kind="display", shown=shown))
    with ExitStack() as cleanup:
        manager = open_resource_manager(where.world, bench) if where.world else None
        if manager:
            cleanup.callback(manager.close)

        def notify(role: str, message: str) -> None:
            recorder.event("warning", f"{role}: {message}")

        drivers: dict[str, Any] = {}
        for role, settings in bench.instruments.items():
            surroundings = Surroundings(role, bench, where.clock, operator, partial(notify, role))
            if settings.link == "simulated":
                addressed = settings.model_copy(update={"address": simulated_address(role)})
                drivers[role] = build_instrument(addressed, surroundings, manager)
            else:
                drivers[role] = build_instrument(settings, surroundings)
            cleanup.callback(drivers[role].close)
            if role == "valves":
                drivers[role] = with_manual_valves(drivers[role], bench.valves, surroundings)
        connection = Connection(Instruments(**absent_instruments() | drivers), operator)
        began_with = recorder.progress.header.get("instruments", {})
        try:
            for role, driver in drivers.items():
                serial_number = bench.instruments[role].serial_number
                identity = _identity(driver, began_with.get(role) if role in _UNCHANGEABLE else None)
                connection.identities[role] = identity + (
                    _SERIAL_NUMBER + serial_number if serial_number else ""
                )
        except VirialabError:
            if shut_on_failure:
                with suppress(VirialabError):
                    connection.instruments.valves.shut_all()
            raise
        yield connection
