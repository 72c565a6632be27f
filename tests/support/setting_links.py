"""What an instrument's settings do to its link, seen at the calls into pyserial and pyvisa. No port is opened."""

from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import patch

from virialab.bench import wiring
from virialab.core.clock import SimulatedClock
from virialab.core.errors import VirialabError
from virialab.instruments import registry, transports
from virialab.instruments.first_contact import read_once
from virialab.procedures.engine.recorder import Recorder
from virialab.sim.devices.device import ModelDevice
from virialab.sim.operator import SimulatedOperator
from virialab.sim.world import World

LINKS = {
    "simulated": {"link": "simulated"},
    "serial": {"link": "serial", "address": "COM3"},
    "visa on a serial port": {"link": "visa", "address": "ASRL3::INSTR"},
    "visa on a bus": {"link": "visa", "address": "GPIB0::3::INSTR"},
    "visa behind an adapter": {
        "link": "visa",
        "address": "GPIB0::3::INSTR",
        "adapter": "PRLGX-ASRL::COM3::INTFC",
    },
    "manual": {"link": "manual"},
}


class _Library:
    """Stands for pyserial, pyvisa and whatever they return, and notes all that is done with them."""

    def __init__(self, calls):
        vars(self)["calls"] = calls

    def __getattr__(self, name):
        if name in ("sessions", "_socket"):
            raise AttributeError(name)
        self.calls.append(name)
        return self

    def __setattr__(self, name, value):
        self.calls.append((name, value))

    def __repr__(self):
        return "library"

    def __call__(self, *arguments, **keywords):
        self.calls.append((arguments, keywords))
        return self


class _Wire:
    """Opens the real transport on the stand-in library, and then talks to the simulated device, if there is one."""

    def __init__(self, transport, device, clock, calls):
        self._transport, self._device, self._clock, self._calls = transport, device, clock, calls
        self._ending = getattr(transport, "ending", None) or transport._ending
        self.open, self.close = transport.open, transport.close

    def write(self, message):
        self._transport.write(message)
        if self._device:
            self._device.write(message)
            self._device.end_message()

    def read(self, timeout):
        self._calls.append((timeout, self._ending))
        wait = self._device.next_arrival - self._clock.now() if self._device else timeout
        self._clock.sleep(min(max(wait, 0.0), timeout) + 1e-6)
        return self._device.take(4096, self._ending) if self._device else b""


def contact(configuration, role, settings, *, answers):
    """All that is done to connect to one instrument and read it once, and what comes of it."""
    bench, calls, clock = configuration.bench.model_copy(update={role: settings}), [], SimulatedClock()
    world = World(configuration.simulation, configuration.campaign, clock, plumbing=bench.plumbing)
    operator, library, build = SimulatedOperator(world), _Library(calls), registry.build_transport

    def wired(stated, driver, manager=None):
        device = ModelDevice(world, bench, role, "serial" if stated.on_serial else "bus") if answers else None
        return _Wire(build(stated, driver), device, clock, calls)

    def perform(task):
        calls.append(task.text)
        return operator.perform(task)

    with (
        patch.object(transports, "serial", library),
        patch.object(transports, "pyvisa", library),
        patch.object(registry, "build_transport", wired),
        patch.object(wiring, "Instruments", SimpleNamespace),
        patch.object(type(bench), "instruments", {role: settings}),
        suppress(VirialabError),
        wiring.connect(
            configuration.model_copy(update={"bench": bench}),
            wiring.Environment(clock, SimpleNamespace(perform=perform)),
            Recorder(clock),
        ) as connection,
    ):
        calls += [connection.identities, read_once(role, getattr(connection.instruments, role))]
    return calls
