"""A pyvisa-sim device whose static dialogues come from YAML and whose readings come from the model."""

import math
import re
from collections import deque
from functools import cache
from importlib.resources import as_file, files
from typing import Any

from pyvisa_sim.component import NoResponse
from pyvisa_sim.devices import Device
from pyvisa_sim.parser import get_devices

from virialab.config.bench import Bench
from virialab.core.errors import InputError
from virialab.sim.devices.line_faults import transmit
from virialab.sim.devices.models import FIRMWARE
from virialab.sim.world import World

_LINE_END = re.compile(rb"[\r\n]")
_LONGEST_COMMAND = 1024


@cache
def _static_devices() -> dict[str, Any]:
    with as_file(files("virialab.sim.devices").joinpath("static.yaml")) as path:
        parsed = get_devices(path, False)
    return {parsed[address].name: parsed[address] for address in parsed.list_resources()}


class ModelDevice(Device):  # type: ignore[misc]
    def __init__(self, world: World, bench: Bench, role: str, link: str = "socket") -> None:
        """`link` is "bus", "serial" or "socket". An instrument with no GPIB is on a serial line in any case."""
        model = bench.instruments[role].model
        if model not in FIRMWARE:
            raise InputError(f"bench.toml: {role}.model: the simulator plays only {', '.join(FIRMWARE)}")
        self.__dict__.update(vars(_static_devices()[model]))
        self._resource_name = None  # add_device refuses a bound device
        self.world, self.role = world, role
        self.firmware = FIRMWARE[model](world, bench, role)
        self._on_bus = link == "bus" and self.firmware.has_bus
        if link == "serial":
            self.firmware.on_serial = True
            self.firmware.power_on()
        self._typed, self._has_power = b"", True
        # Bytes on their way, each with its time of arrival. None overtakes another.
        self._outbox: deque[tuple[float, bytes]] = deque()

    def write(self, data: bytes) -> None:
        """Raises ConnectionError while the instrument is unplugged or has no power."""
        faults, role, firmware = self.world.faults, self.role, self.firmware
        if faults.planned:
            self._suffer_outages()
        *commands, unfinished = _LINE_END.split(self._typed + data)
        self._typed = unfinished[-_LONGEST_COMMAND:]
        for command in filter(None, commands):
            ending = firmware.ending or self._response_eom
            if self._on_bus:  # IEEE 488.2, 6.3.2.3
                self._outbox.clear()
            elif firmware.left and (line := firmware.unasked()):
                self._outbox.append((0.0, line.encode("latin-1") + ending))
            if firmware.echo or (faults.planned and faults.strike("echo", role)):
                self._outbox.append((0.0, command + ending))
            reply = self._reply_to(command)
            if reply is NoResponse or not reply:
                continue
            if not faults.planned:
                self._outbox.append((0.0, reply + ending))
                continue
            for delay, piece in transmit(reply, ending, faults, role):
                self._outbox.append((self.world.clock.now() + delay, piece))

    def end_message(self) -> None:
        """Take GPIB's EOI, which came with the last byte."""
        if self._typed and not self.firmware.ignores_eoi:
            self.write(b"\n")

    def _suffer_outages(self) -> None:
        faults, had_power = self.world.faults, self._has_power
        self._has_power = not faults.strike("power_cut", self.role)
        if self._has_power != had_power:
            (self.firmware.lose_power if had_power else self.firmware.regain_power)()
        if not self._has_power or faults.strike("unplugged", self.role):
            self._outbox.clear()
            raise ConnectionResetError("the device was unplugged" if self._has_power else "it has no power")
        if faults.strike("reset", self.role):
            self.firmware.reset()

    def _reply_to(self, command: bytes) -> Any:
        text = command.decode("latin-1").strip()
        answer = self.firmware.answer(text)
        if answer is None:
            if (reply := self._match(command)) is not None:
                return reply
            self.firmware.refused.append(text)
            answer = self.firmware.refuse(text)
        return answer.encode("latin-1")

    @property
    def next_arrival(self) -> float:
        return self._outbox[0][0] if self._outbox else math.inf

    def take(self, most: int, ending: bytes | None = None) -> bytes:
        """What has arrived by now, up to `ending` or `most` bytes."""
        line, now = b"", self.world.clock.now()
        while self.next_arrival <= now and len(line) < most and not (ending and line.endswith(ending)):
            arrival, waiting = self._outbox.popleft()
            end = min((ending and waiting.find(ending) + 1) or len(waiting), most - len(line))
            line += waiting[:end]
            if end < len(waiting):
                self._outbox.appendleft((arrival, waiting[end:]))
        return line
