"""A Prologix GPIB adapter, as its manual describes it, with simulated instruments on its bus."""

import re

from virialab.sim.devices.device import ModelDevice

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)
_ENDINGS = {"0": b"\r\n", "1": b"\r", "2": b"\n", "3": b""}
_SAVED = {"mode", "addr", "auto", "eoi", "eos", "eot_enable", "eot_char", "read_tmo_ms"}


class PrologixAdapter:
    """`devices` are by primary address, or by that and a secondary one, which the bus numbers from 96."""

    def __init__(self, devices: dict[tuple[int, ...], ModelDevice]) -> None:
        self._devices = devices
        self.eeprom_writes = 0
        self._settings = {"addr": "", "eos": "0", "eoi": "1"}
        self.power_on()

    def power_on(self) -> None:
        self._typed, self._settings["savecfg"] = b"", "1"

    def hear(self, data: bytes, most: int = 1 << 16) -> bytes:
        """Take bytes from the computer, and return at most `most` of each reply that they ask for."""
        self._typed, replies = self._typed + data, b""
        while line := _LINE.match(self._typed):
            self._typed = self._typed[line.end() :]
            if line[1].startswith(b"++"):
                replies += self._obey(line[1][2:].decode("latin-1"), most)
            elif line[1] and (device := self._addressed()):
                message = re.sub(rb"\x1b(.)", rb"\1", line[1], flags=re.DOTALL)
                device.write(message + _ENDINGS[self._settings["eos"]])
                if self._settings["eoi"] == "1":
                    device.end_message()
        return replies

    def _addressed(self) -> ModelDevice | None:
        return self._devices.get(tuple(map(int, self._settings["addr"].split())))

    def _obey(self, command: str, most: int) -> bytes:
        name, _, value = command.partition(" ")
        if name == "read":
            return device.take(most) if (device := self._addressed()) else b""
        self._settings[name] = value
        self.eeprom_writes += name in _SAVED and self._settings["savecfg"] == "1"
        return b""
