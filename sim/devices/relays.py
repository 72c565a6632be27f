"""A 34970A with a 34903A in each slot that the bench uses."""

from typing import ClassVar

from virialab.config.plumbing import Volume
from virialab.sim.devices.firmware import SILENCE, Firmware


class HP34970A(Firmware):
    commands: ClassVar = {
        r"ROUT:CLOS\? \(@(\d{3}(?:,\d{3})*)\)": "read",
        r"ROUT:(CLOS|OPEN) \(@(\d{3})\)": "switch",
        r"MEM:STAT:REC:AUTO\?": "show_recall",
        r"MEM:STAT:REC:AUTO (ON|OFF)": "set_recall",
        r"SYST:CTYP\? [123]00": "module",
    }
    panels = ("no_module",)
    has_bus = True

    def power_on(self) -> None:
        self._valves = {channel: valve for valve, channel in self.bench.valves.relays.items()}
        self.recalls = True  # as from the factory
        self._closed_before: list[int] = []

    def reset(self) -> None:
        """As *RST, it opens every relay."""
        for channel in self._channels():
            self.switch("OPEN", str(channel))

    def lose_power(self) -> None:
        """The valves' coils are on the same mains."""
        self._closed_before = [channel for channel in self._channels() if self._is_closed(channel)]
        self.reset()

    def regain_power(self) -> None:
        for channel in self._closed_before if self.recalls else ():
            self.switch("CLOS", str(channel))

    def show_recall(self) -> str:
        return "1" if self.recalls else "0"

    def set_recall(self, state: str) -> str:
        self.recalls = state.upper() == "ON"
        return SILENCE

    def module(self) -> str:
        return "HEWLETT-PACKARD,0,0,0" if self.left else "HEWLETT-PACKARD,34903A,0,1.0"

    def _channels(self) -> list[int]:
        return [*filter(None, [self.bench.valves.selector_relay]), *self._valves]

    def _is_closed(self, channel: int) -> bool:
        state, wiring = self.world.state, self.bench.valves
        if valve := self._valves.get(channel):
            return (valve in state.asked_open) != (valve in wiring.inverted)
        return channel == wiring.selector_relay and state.selected_cell == Volume.B

    def read(self, channels: str) -> str:
        return ",".join("1" if self._is_closed(int(number)) else "0" for number in channels.split(","))

    def switch(self, verb: str, number: str) -> str:
        channel, closing, wiring = int(number), verb.upper() == "CLOS", self.bench.valves
        if valve := self._valves.get(channel):
            self.world.move_valve(valve, closing != (valve in wiring.inverted))
        elif channel == wiring.selector_relay:
            self.world.state.selected_cell = Volume.B if closing else Volume.A
        return SILENCE
