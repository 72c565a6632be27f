"""The firmware of each model that the simulator plays."""

from typing import ClassVar

from virialab.config.plumbing import Volume
from virialab.core.units import BAR, PICOFARAD, PSI, ZERO_CELSIUS
from virialab.sim.devices.firmware import SILENCE, Firmware

_CELSIUS = r"(-?\d{1,3}\.?\d*)"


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
        if self.suffers("excess_noise"):
            return "EXCESS NOISE"
        picofarads, flag = self.world.sensors().capacitance() / PICOFARAD, ""
        if self.suffers("oven"):
            picofarads, flag = picofarads * 1.00002, " OVEN"
        digits = 6 if bridge.resolution >= 0.99e-6 * PICOFARAD else 11
        return f"{self.prefix}C= {picofarads:.{digits}f}  PF L= 0.000014    NS V= 15.0    V{flag}"


class AH2700A(AH2500A):
    prefix = "F= 1000.00 HZ "


class GaugeFirmware(Firmware):
    pascals: ClassVar = {"KPA": 1e3, "BAR": BAR, "PSI": PSI}

    def power_on(self) -> None:
        self.unit, self.over_range = "PSI", False

    def set_unit(self, unit: str) -> str:
        self.unit = unit.upper()
        return SILENCE

    def displayed(self) -> float:
        if self.suffers("unit_changed"):
            self.unit = "PSI"
        if self.role == "line_transducer":
            return self.world.sensors().line_pressure() / self.pascals[self.unit]
        pressure = self.world.sensors().gauge_pressure()
        self.over_range = pressure > 1.05 * self.world.settings.gauge.full_scale
        return pressure / self.pascals[self.unit]


class Ruska7250(GaugeFirmware):
    commands: ClassVar = {
        r"MEAS(?::PRES)?\?": "measure",
        r"UNIT(?::PRES)?\?": "show_unit",
        r"STAT:QUES:COND\?": "status",
        r"UNIT(?::PRES)? (KPA|BAR|PSI)": "set_unit",
    }

    def measure(self) -> str:
        return f"{self.displayed():+.8E}"

    def show_unit(self) -> str:
        return self.unit

    def status(self) -> str:
        return "256" if self.over_range else "0"


class DruckPACE(GaugeFirmware):
    commands: ClassVar = {
        r":SENS:PRES\?": "measure",
        r":UNIT:PRES\?": "show_unit",
        r":UNIT:PRES (KPA|BAR|PSI)": "set_unit",
    }

    def measure(self) -> str:
        return f":SENS:PRES {self.displayed():.7f}"

    def show_unit(self) -> str:
        return f":UNIT:PRES {self.unit}"


class FlukePG7000(Firmware):
    commands: ClassVar = {"PR": "pressure"}

    def pressure(self) -> str:
        ready = "R " if self.world.piston_floats() else "NR"
        return f"{ready}  {self.world.state.piston_display / 1e3:.5f} kPa a"


class BathFirmware(Firmware):
    def temperature(self) -> str:
        return f"{self.world.sensors().bath_temperature() - ZERO_CELSIUS:.2f}"

    def setpoint(self) -> str:
        return f"{self.world.state.bath_setpoint - ZERO_CELSIUS:.2f}"

    def set_setpoint(self, text: str) -> str:
        celsius = round(float(text)) if self.suffers("rounded_setpoint") else float(text)
        self.world.set_bath(celsius + ZERO_CELSIUS)
        return SILENCE


class Fluke7341(BathFirmware):
    commands: ClassVar = {
        "t": "temperature",
        "s": "setpoint",
        f"s={_CELSIUS}": "set_setpoint",
        "du=h": "echo_off",
    }

    def power_on(self) -> None:
        self.echo = True

    def temperature(self) -> str:
        return f"t: {super().temperature()} C"

    def setpoint(self) -> str:
        return f"set: {super().setpoint()} C"


class Julabo(BathFirmware):
    commands: ClassVar = {
        "in_pv_00": "temperature",
        "in_sp_00": "setpoint",
        f"out_sp_00 {_CELSIUS}": "set_setpoint",
        "status": "status",
    }

    def status(self) -> str:
        return "-01 LOW LEVEL ALARM" if self.world.faults.is_active("bath_trip") else "03 REMOTE START"


class Lauda(BathFirmware):
    commands: ClassVar = {
        "IN_PV_00": "temperature",
        "IN_SP_00": "setpoint",
        f"OUT_SP_00[_ ]{_CELSIUS}": "set_setpoint",
        "STATUS": "status",
    }

    def set_setpoint(self, text: str) -> str:
        return super().set_setpoint(text) or "OK"

    def status(self) -> str:
        return "-1" if self.world.faults.is_active("bath_trip") else "0"


class HP34970A(Firmware):
    commands: ClassVar = {
        r"ROUT:CLOS\? \(@(\d{3}(?:,\d{3})*)\)": "read",
        r"ROUT:(CLOS|OPEN) \(@(\d{3})\)": "switch",
    }

    def power_on(self) -> None:
        self._valves = {channel: valve for valve, channel in self.bench.valves.relays.items()}

    def reset(self) -> None:
        if self.bench.valves.selector_relay:
            self.world.state.selected_cell = Volume.A
        for valve in self.bench.valves.relays:
            self.world.move_valve(valve, valve in self.bench.valves.inverted)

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


FIRMWARE: dict[str, type[Firmware]] = {"AH2550A": AH2500A} | {
    model.__name__: model
    for model in (AH2500A, AH2700A, Ruska7250, DruckPACE, FlukePG7000, Fluke7341, Julabo, Lauda, HP34970A)
}
