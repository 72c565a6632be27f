"""Drivers on a simulated bench, a scripted line, or a pseudo-terminal."""

import os
import select
import threading
from contextlib import contextmanager
from types import SimpleNamespace

from benches import short_configuration

from virialab.core.clock import SimulatedClock
from virialab.instruments.interfaces import Surroundings
from virialab.instruments.registry import build_instrument, find_driver
from virialab.sim.devices.device import ModelDevice
from virialab.sim.devices.visa import open_resource_manager, simulated_address
from virialab.sim.operator import SimulatedOperator
from virialab.sim.world import World


class Typist:
    """An operator who gives the prepared answers, and keeps the prompts."""

    def __init__(self, *answers):
        self.answers, self.prompts = list(answers), []

    def perform(self, task):
        self.prompts.append(task.text)
        return self.answers.pop(0) if self.answers else ""


def _rig(role, model, faults):
    link = {"link": "manual"} if model == "manual" else {"model": model}
    configuration = short_configuration(bench={role: link}, simulation={"faults": list(faults)})
    world, notices = World(configuration.simulation, configuration.campaign, SimulatedClock()), []
    bench = configuration.bench
    surroundings = Surroundings(role, bench, world.clock, SimulatedOperator(world), notices.append)
    return SimpleNamespace(world=world, bench=bench, notices=notices, surroundings=surroundings)


def simulated(role, model, faults=()):
    rig = _rig(role, model, faults)
    settings = rig.bench.instruments[role].model_copy(update={"address": simulated_address(role)})
    rig.driver = build_instrument(settings, rig.surroundings, open_resource_manager(rig.world, rig.bench))
    return rig


class ScriptedLine:
    """Expects exactly the commands of a transcript, and gives the reply that follows each."""

    def __init__(self, transcript):
        self.left, self._waiting = list(transcript), []

    def open(self):
        self._waiting = []

    close = open

    def write(self, message):
        command, *replies = self.left.pop(0)
        assert message == command
        self._waiting += replies

    def read(self, timeout):
        return self._waiting.pop(0) if self._waiting else b""


@contextmanager
def scripted(role, model, transcript, **settings):
    rig, line = _rig(role, model, ()), ScriptedLine(transcript)
    settings = rig.bench.instruments[role].model_copy(update={"attempts": 1, **settings})
    yield find_driver(role, model)(settings, line, rig.surroundings)
    assert not line.left


@contextmanager
def on_a_pty(role, model, faults=()):
    """The driver on a real serial port through pyserial, the simulated instrument at its far end."""
    import pty
    import tty

    rig, (master, slave), stop = _rig(role, model, faults), pty.openpty(), threading.Event()
    tty.setraw(slave)
    device = ModelDevice(rig.world, rig.bench, role)
    device.firmware.echo = role == "bridge" or device.firmware.echo  # its default on RS-232

    def relay():
        while not stop.is_set():
            if select.select([master], [], [], 0.005)[0]:
                device.write(os.read(master, 1024))
            os.write(master, device.take(4096))

    given = rig.bench.instruments[role]
    port = given.serial.model_copy(update={"data_bits": 8, "parity": "none", "flow": "none"})  # all a pty has
    settings = given.model_copy(
        update={"link": "serial", "address": os.ttyname(slave), "serial": port, "timeout": 1.0}
    )
    rig.settings, rig.driver = settings, build_instrument(settings, rig.surroundings)
    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield rig
    finally:
        stop.set()
        thread.join()
        rig.driver.close()
        os.close(master)
        os.close(slave)
