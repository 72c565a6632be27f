"""pyvisa-sim devices that read the physical model, behind an ordinary pyvisa ResourceManager."""

import re
import uuid
from collections import deque
from functools import cache
from importlib.resources import as_file, files
from typing import Any

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.util import LibraryPath
from pyvisa_sim.component import NoResponse
from pyvisa_sim.devices import Device, Devices
from pyvisa_sim.highlevel import SimVisaLibrary
from pyvisa_sim.parser import get_devices

from virialab.config.bench import ROLES, Bench
from virialab.config.errors import InputError
from virialab.sim.devices.firmware import FIRMWARE
from virialab.sim.world import World

_LINE_END = re.compile(rb"[\r\n]")


@cache
def _static_devices() -> dict[str, Any]:
    with as_file(files("virialab.sim.devices").joinpath("static.yaml")) as path:
        parsed = get_devices(path, False)
    return {parsed[address].name: parsed[address] for address in parsed.list_resources()}


class ModelDevice(Device):  # type: ignore[misc]
    def __init__(self, world: World, bench: Bench, role: str) -> None:
        model = bench.instruments[role].model
        if model not in FIRMWARE:
            raise InputError(f"bench.toml: {role}.model: the simulator plays only {', '.join(FIRMWARE)}")
        self.__dict__.update(vars(_static_devices()[model]))
        self._resource_name = None  # add_device refuses a bound device
        self.world, self.role = world, role
        self.firmware = FIRMWARE[model](world, bench, role)
        self._typed = b""
        self._outbox: deque[bytes] = deque()

    def write(self, data: bytes) -> None:
        *commands, self._typed = _LINE_END.split(self._typed + data)
        for command in filter(None, commands):
            if self.firmware.echo:
                self._outbox.append(command + self._response_eom)
            reply = self._reply_to(command)
            if reply is not NoResponse and reply:
                self._outbox.append(reply + self._response_eom)

    def _reply_to(self, command: bytes) -> Any:
        answer = self.firmware.answer(command.decode("latin-1").strip())
        if answer is not None:
            return answer.encode("latin-1")
        return self._match(command) or self.error_response("command_error")

    def take_line(self, ending: bytes, most: int) -> bytes:
        """Whatever is waiting, up to `ending` or `most` bytes."""
        line = b""
        while self._outbox and not line.endswith(ending) and len(line) < most:
            waiting = self._outbox.popleft()
            end = min(waiting.find(ending) + 1 or len(waiting), most - len(line))
            line += waiting[:end]
            if end < len(waiting):
                self._outbox.appendleft(waiting[end:])
        return line


class BenchLibrary(SimVisaLibrary):  # type: ignore[misc]
    def _init(self) -> None:
        self.sessions: dict[int, Any] = {}
        self.devices = Devices()

    def read(self, session: int, count: int) -> tuple[bytes, StatusCode]:
        """A line at a time, and timing out on the bench's clock instead of the wall's."""
        link = self.sessions[session]
        ending = bytes([link.attrs.get(ResourceAttribute.termchar, 10)])
        line = link.device.take_line(ending, count)
        if line.endswith(ending):
            return line, StatusCode.success_termination_character_read
        if len(line) == count:
            return line, StatusCode.success_max_count_read
        link.device.world.clock.sleep(link.attrs.get(ResourceAttribute.timeout_value, 2000) / 1000)
        raise pyvisa.VisaIOError(StatusCode.error_timeout)


def simulated_address(role: str) -> str:
    return f"GPIB0::{ROLES.index(role) + 1}::INSTR"


def open_resource_manager(world: World, bench: Bench) -> pyvisa.ResourceManager:
    """A private VISA library with a device, at `simulated_address`, for each simulated instrument."""
    library = BenchLibrary(LibraryPath(uuid.uuid4().hex))  # libraries are cached by path
    for role, settings in bench.instruments.items():
        if settings.link == "simulated":
            library.devices.add_device(simulated_address(role), ModelDevice(world, bench, role))
    return pyvisa.ResourceManager(library)
