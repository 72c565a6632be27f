"""The simulated instruments behind an ordinary pyvisa ResourceManager."""

import uuid
from typing import Any

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.util import LibraryPath
from pyvisa_sim.devices import Devices
from pyvisa_sim.highlevel import SimVisaLibrary

from virialab.config.bench import ROLES, Bench
from virialab.sim.devices.device import ModelDevice
from virialab.sim.world import World


class BenchLibrary(SimVisaLibrary):  # type: ignore[misc]
    def _init(self) -> None:
        self.sessions: dict[int, Any] = {}
        self.devices = Devices()

    def read(self, session: int, count: int) -> tuple[bytes, StatusCode]:
        """A line at a time, and timing out on the bench's clock instead of the wall's."""
        link = self.sessions[session]
        device, clock = link.device, link.device.world.clock
        ending = bytes([link.attrs.get(ResourceAttribute.termchar, 10)])
        deadline = clock.now() + link.attrs.get(ResourceAttribute.timeout_value, 2000) / 1000
        line = b""
        while True:
            line += device.take(count - len(line), ending)
            if line.endswith(ending):
                return line, StatusCode.success_termination_character_read
            if len(line) == count:
                return line, StatusCode.success_max_count_read
            clock.sleep(max(min(device.next_arrival, deadline) - clock.now(), 0.0) + 1e-6)
            if device.next_arrival > deadline:
                raise pyvisa.VisaIOError(StatusCode.error_timeout)


def simulated_address(role: str) -> str:
    return f"GPIB0::{ROLES.index(role) + 1}::INSTR"


def open_resource_manager(world: World, bench: Bench) -> pyvisa.ResourceManager:
    """A private VISA library with a device, at `simulated_address`, for each simulated instrument."""
    library = BenchLibrary(LibraryPath(uuid.uuid4().hex))  # libraries are cached by path
    for role, settings in bench.instruments.items():
        if settings.link == "simulated":
            library.devices.add_device(simulated_address(role), ModelDevice(world, bench, role, "bus"))
    return pyvisa.ResourceManager(library)
