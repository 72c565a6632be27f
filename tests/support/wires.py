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


PT100 = {"resistance": "100 ohm", "iec60751": {}}
SPRT = {"resistance": "25.5 ohm", "its90": {"TPW-Zn": {"a": -2.1e-4, "b": -1.5e-5}}}
MODELS = {
    "bridge": ["AH2500A", "AH2550A", "AH2700A"],
    "gauge": ["Ruska7250", "DruckPACE", "Digiquartz"],
    "tester": ["FlukePG7000"],
    "bath": ["Fluke7341", "Julabo", "Lauda"],
    "valves": ["HP34970A"],
    "thermometer": ["Fluke1502A", "Fluke1594A", "IsotechMilliK", "ScpiMultimeter"],
}
DRIVERS = [(role, model) for role, models in MODELS.items() for model in models]


def panel(role, setting, **more):
    return {"kind": "panel", "instrument": role, "setting": setting, **more}


def _rig(role, model, faults, **settings):
    link = {"link": "manual"} if model == "manual" else {"link": "simulated", "model": model}
    link |= ({"certificate": PT100} if role == "thermometer" else {}) | settings
    configuration = short_configuration(bench={role: link}, simulation={"faults": list(faults)})
    world, notices = World(configuration.simulation, configuration.campaign, SimulatedClock()), []
    bench = configuration.bench
    surroundings = Surroundings(role, bench, world.clock, SimulatedOperator(world), notices.append)
    return SimpleNamespace(world=world, bench=bench, notices=notices, surroundings=surroundings)


def simulated(role, model, faults=(), **stated):
    rig = _rig(role, model, faults, **stated)
    settings = rig.bench.instruments[role].model_copy(update={"address": simulated_address(role)})
    manager = open_resource_manager(rig.world, rig.bench)
    rig.driver = build_instrument(settings, rig.surroundings, manager)
    if model != "manual":
        rig.device = manager.visalib.devices[simulated_address(role)]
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


def answering(role, model, replies, **stated):
    """A driver whose simulated instrument gives `replies`, by command, in place of its own."""
    rig = simulated(role, model, attempts=1, **stated)
    own = rig.device.firmware.answer
    rig.device.firmware.answer = lambda command: replies[command] if command in replies else own(command)
    return rig


@contextmanager
def on_a_pty(role, model, faults=(), alter=lambda port, sent: sent):
    """The driver on a real serial port through pyserial, the simulated instrument at its far end.

    `alter` is given the port's descriptor and the bytes sent, and returns those that the instrument hears.
    """
    import pty
    import tty

    rig, (master, slave), stop = _rig(role, model, faults), pty.openpty(), threading.Event()
    tty.setraw(slave)
    device = rig.device = ModelDevice(rig.world, rig.bench, role, "serial")

    def relay():
        while not stop.is_set():
            if select.select([master], [], [], 0.005)[0]:
                device.write(alter(slave, os.read(master, 1024)))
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
