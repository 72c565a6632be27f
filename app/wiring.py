"""From a configuration to connected instruments, a clock and an operator."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pyvisa

from virialab.config.clock import Clock, RealClock, SimulatedClock
from virialab.config.configuration import Configuration
from virialab.config.tasks import Operator
from virialab.instruments.interfaces import Instrument, Instruments, Surroundings
from virialab.instruments.registry import build_instrument
from virialab.procedures.recorder import RecordedOperator, Recorder
from virialab.sim.devices.visa import open_resource_manager, simulated_address
from virialab.sim.operator import SimulatedOperator
from virialab.sim.persistence import StateFile
from virialab.sim.state import BenchState
from virialab.sim.world import World


@dataclass
class Setting:
    """The time and, where any part of the bench is simulated, the world that a run takes place in."""

    clock: Clock
    world: World | None = None


def make_setting(
    configuration: Configuration,
    run: Path | None = None,
    speed: float | None = None,
    resume_at: datetime | None = None,
) -> Setting:
    """With `run`, a simulated bench keeps its state there; with `resume_at`, it starts from that state."""
    if configuration.simulation is None:
        return Setting(RealClock())
    stored = StateFile(run) if run else None
    epoch, state = stored.read() if stored and resume_at else (datetime.now(UTC), BenchState())
    elapsed = max(state.time, (resume_at - epoch).total_seconds() + 60) if resume_at else 0.0
    is_real = any(settings.is_remote for settings in configuration.bench.instruments.values())
    clock: Clock = RealClock(elapsed) if is_real else SimulatedClock(epoch, elapsed, speed)
    keep = partial(stored.write, epoch) if stored else None
    return Setting(clock, World(configuration.simulation, configuration.campaign, clock, state, keep))


@dataclass
class Connection:
    instruments: Instruments
    operator: Operator
    identities: dict[str, str] = field(default_factory=dict)


@contextmanager
def connect(
    configuration: Configuration, setting: Setting, recorder: Recorder, person: Operator
) -> Iterator[Connection]:
    """Connect to every instrument, changing no output."""
    bench, world = configuration.bench, setting.world
    operator: Operator = SimulatedOperator(world) if world and bench.simulator_plays_operator else person
    operator = RecordedOperator(operator, recorder)
    with ExitStack() as cleanup:
        manager: pyvisa.ResourceManager | None = None
        if world:
            manager = open_resource_manager(world, bench)
            cleanup.callback(manager.close)

        def notify(role: str, message: str) -> None:
            recorder.event("warning", f"{role}: {message}")

        drivers: dict[str, Any] = {}
        for role, settings in bench.instruments.items():
            surroundings = Surroundings(role, setting.clock, operator, partial(notify, role))
            driver: Instrument
            if manager and settings.link == "simulated":
                addressed = settings.model_copy(update={"address": simulated_address(role)})
                driver = build_instrument(addressed, surroundings, partial(lambda chosen: chosen, manager))
            else:
                driver = build_instrument(settings, surroundings)
            drivers[role] = driver
        connection = Connection(Instruments(**drivers), operator)
        for role, driver in drivers.items():
            cleanup.callback(driver.close)
            serial_number = bench.instruments[role].serial_number
            connection.identities[role] = driver.connect() + (
                f", s/n {serial_number}" if serial_number else ""
            )
        yield connection
