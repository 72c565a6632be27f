"""Pressure gauges, and the piston gauge's terminal."""

from typing import ClassVar

from virialab.core.units import BAR, PSI
from virialab.sim.devices.firmware import SILENCE, Firmware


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
            return self.sensed(self.world.sensors().line_pressure) / self.pascals[self.unit]
        pressure = self.sensed(self.world.sensors().gauge_pressure)
        self.over_range = pressure > 1.05 * self.world.settings.gauge.full_scale
        return pressure / self.pascals[self.unit]


class Ruska7250(GaugeFirmware):
    commands: ClassVar = {
        r"MEAS(?::PRES)?\?": "measure",
        r"UNIT(?::PRES)?\?": "show_unit",
        r"STAT:QUES:COND\?": "status",
        r"OUTP:MODE\?": "mode",
        r"UNIT(?::PRES)? (KPA|BAR|PSI)": "set_unit",
    }
    panels = ("control", "vent")
    has_bus = True

    def measure(self) -> str:
        return f"{self.displayed():+.8E}"

    def show_unit(self) -> str:
        return self.unit

    def status(self) -> str:
        return "256" if self.over_range else "0"

    def mode(self) -> str:
        return min(self.world.faults.panel(self.role), default="measure")[:4].upper()


class DruckPACE(GaugeFirmware):
    commands: ClassVar = {
        r":SENS:PRES\?": "measure",
        r":UNIT:PRES\?": "show_unit",
        r":OUTP:STAT\?": "mode",
        r":SOUR(?::PRES:LEV:IMM:AMPL)?:VENT\?": "venting",
        r"\*IDN\?": "identity",
        r":UNIT:PRES (KPA|BAR|PSI)": "set_unit",
    }
    panels = ("control", "vent", "headers_off")
    has_bus = True

    def _headed(self, header: str, text: str) -> str:
        return text if "headers_off" in self.left else f"{header} {text}"

    def identity(self) -> str:
        return self._headed("*IDN", "GE Druck,Pace5000 User Interface,SIMULATED,01.05.04")

    def measure(self) -> str:
        return self._headed(":SENS:PRES", f"{self.displayed():.7f}")

    def show_unit(self) -> str:
        return self._headed(":UNIT:PRES", self.unit)

    def mode(self) -> str:
        return self._headed(":OUTP:STAT", "1" if "control" in self.world.faults.panel(self.role) else "0")

    def venting(self) -> str:
        is_venting = "vent" in self.world.faults.panel(self.role)
        return self._headed(":SOUR:PRES:LEV:IMM:AMPL:VENT", str(int(is_venting)))


class Digiquartz(GaugeFirmware):
    commands: ClassVar = {r"\*0100P3": "measure", r"\*0100UN": "show_unit", r"\*0100SN": "serial_number"}
    panels = ("bar", "other_unit", "garbled_start")

    def power_on(self) -> None:
        super().power_on()
        self.unit = "BAR" if "bar" in self.left else "PSI"
        self._noise = "\xff\xfe" if "garbled_start" in self.left else ""

    def serial_number(self) -> str:
        noise, self._noise = self._noise, ""
        return f"{noise}*0001SN=SIMULATED"

    def measure(self) -> str:
        return f"*0001{self.displayed():.7f}"

    def show_unit(self) -> str:
        return f"*0001UN={6 if 'other_unit' in self.left else {'PSI': 1, 'BAR': 3}[self.unit]}"


class FlukePG7000(Firmware):
    commands: ClassVar = {"PR": "pressure"}
    panels = ("psi",)
    has_bus = True

    def pressure(self) -> str:
        ready = "R " if self.world.piston_floats() else "NR"
        unit, pascals = ("psi", PSI) if self.left else ("kPa", 1e3)
        return f"{ready}  {self.world.state.piston_display / pascals:.5f} {unit} a"

    def refuse(self, command: str) -> str:
        return "ERR #9"
