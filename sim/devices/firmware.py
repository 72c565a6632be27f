"""The parts of each protocol that read or change the physical model."""

import re
from collections.abc import Callable
from typing import ClassVar

from virialab.config.bench import Bench
from virialab.config.plumbing import Volume
from virialab.config.units import PICOFARAD, PSI, ZERO_CELSIUS
from virialab.sim.world import World

SILENCE = ""
Handler = Callable[..., str]


class Firmware:
    """`commands` maps patterns to the names of methods, which return the reply or SILENCE."""

    commands: ClassVar[dict[str, str]]

    def __init__(self, world: World, bench: Bench, role: str) -> None:
        self.world, self.bench, self.role = world, bench, role
        self._handlers: list[tuple[re.Pattern[str], Handler]] = [
            (re.compile(pattern, re.IGNORECASE), getattr(self, name))
            for pattern, name in self.commands.items()
        ]
        self.echo = False
        self.power_on()

    def power_on(self) -> None:
        """Return to the settings that the instrument wakes with."""

    def answer(self, command: str) -> str | None:
        """None leaves the command to the static dialogues."""
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(command):
                return handler(*match.groups())
        return None

    def echo_off(self) -> str:
        self.echo = False
        return SILENCE


class AH2500A(Firmware):
    commands: ClassVar = {
        r"SINGLE|SI|Q": "measure",
        r"AV(?:ERAGE)? (1[0-5]|\d)": "set_averaging",
        r"SH(?:OW)? AV(?:ERAGE)?": "show_averaging",
        r"BAUD \.{6}0|SERIAL ECHO OFF": "echo_off",
    }
    seconds = (0.04, 0.08, 0.14, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 250, 500, 1000)
    prefix = ""

    def power_on(self) -> None:
        self.averaging = 4

    def set_averaging(self, exponent: str) -> str:
        self.averaging = int(exponent)
        return SILENCE

    def show_averaging(self) -> str:
        return f"AVERAGE    AVEREXP={self.averaging}"

    def measure(self) -> str:
        bridge = self.world.settings.bridge
        self.world.clock.sleep(bridge.measuring_time or self.seconds[self.averaging])
        picofarads = self.world.sensors().capacitance() / PICOFARAD
        digits = 6 if bridge.resolution >= 0.99e-6 * PICOFARAD else 11
        return f"{self.prefix}C= {picofarads:.{digits}f}  PF L= 0.000014    NS V= 15.0    V"


class AH2700A(AH2500A):
    prefix = "F= 1000.00 HZ "


class Ruska7250(Firmware):
    commands: ClassVar = {
        r"MEAS(?::PRES)?\?": "measure",
        r"UNIT(?::PRES)?\?": "show_unit",
        r"STAT:QUES:COND\?": "status",
        r"UNIT(?::PRES)? (KPA|BAR|PSI)": "set_unit",
    }
    pascals: ClassVar = {"KPA": 1e3, "BAR": 1e5, "PSI": PSI}

    def power_on(self) -> None:
        self.unit, self._over_range = "PSI", False

    def set_unit(self, unit: str) -> str:
        self.unit = unit.upper()
        return SILENCE

    def show_unit(self) -> str:
        return self.unit

    def displayed(self) -> float:
        if self.role == "line_transducer":
            return self.world.sensors().line_pressure() / self.pascals[self.unit]
        pressure = self.world.sensors().gauge_pressure()
        self._over_range = pressure > 1.05 * self.world.settings.gauge.full_scale
        return pressure / self.pascals[self.unit]

    def measure(self) -> str:
        return f"{self.displayed():+.8E}"

    def status(self) -> str:
        return "256" if self._over_range else "0"


class FlukePG7000(Firmware):
    commands: ClassVar = {"PR": "pressure"}

    def pressure(self) -> str:
        ready = "R " if self.world.sensors().piston_floats() else "NR"
        return f"{ready}  {self.world.state.piston_display / 1e3:.5f} kPa a"


class BathFirmware(Firmware):
    def celsius(self) -> float:
        return self.world.sensors().bath_temperature() - ZERO_CELSIUS

    def setpoint_celsius(self) -> float:
        return self.world.state.bath_setpoint - ZERO_CELSIUS

    def set_setpoint(self, celsius: str) -> str:
        self.world.set_bath(float(celsius) + ZERO_CELSIUS)
        return SILENCE


class Fluke7341(BathFirmware):
    commands: ClassVar = {
        "t": "temperature",
        "s": "setpoint",
        r"s=(-?\d+\.?\d*)": "set_setpoint",
        "du=h": "echo_off",
    }

    def power_on(self) -> None:
        self.echo = True

    def temperature(self) -> str:
        return f"t: {self.celsius():.2f} C"

    def setpoint(self) -> str:
        return f"set: {self.setpoint_celsius():.2f} C"


class HP34970A(Firmware):
    commands: ClassVar = {
        r"ROUT:CLOS\? \(@(\d+(?:,\d+)*)\)": "read",
        r"ROUT:(CLOS|OPEN) \(@(\d+)\)": "switch",
    }

    def read(self, channels: str) -> str:
        state, wiring = self.world.state, self.bench.valves
        closed = {
            channel: (valve in state.asked_open) != (valve in wiring.inverted)
            for valve, channel in wiring.channels.items()
        }
        closed[wiring.selector] = state.selected_cell == Volume.B
        return ",".join("1" if closed.get(int(number)) else "0" for number in channels.split(","))

    def switch(self, verb: str, number: str) -> str:
        channel, closing, wiring = int(number), verb.upper() == "CLOS", self.bench.valves
        if channel == wiring.selector:
            self.world.state.selected_cell = Volume.B if closing else Volume.A
        for valve, wired_to in wiring.channels.items():
            if wired_to == channel:
                self.world.move_valve(valve, closing != (valve in wiring.inverted))
        return SILENCE


FIRMWARE: dict[str, type[Firmware]] = {
    "AH2500A": AH2500A,
    "AH2550A": AH2500A,
    "AH2700A": AH2700A,
    "Ruska7250": Ruska7250,
    "FlukePG7000": FlukePG7000,
    "Fluke7341": Fluke7341,
    "HP34970A": HP34970A,
}
