"""Andeen-Hagerling bridges."""

import re
from typing import ClassVar

from virialab.core.units import PICOFARAD
from virialab.sim.devices.firmware import SILENCE, Firmware

_COMMON = {
    r"SINGLE|SI|Q": "measure",
    r"AV(?:ERAGE)? (1[0-5]|\d)": "set_averaging",
    r"SH(?:OW)? AV(?:ERAGE)?": "show_averaging",
}


class AH2500A(Firmware):
    commands: ClassVar = _COMMON | {r"BAUD \.{6}0": "echo_off", "(FO SP 0|PL C 9)": "set_format"}
    panels: ClassVar[tuple[str, ...]] = (
        *("engineering", "few_digits", "labels_off", "punctuation"),
        *("voltage_off", "error_field_off", "continuous"),
    )
    has_bus = True
    seconds = (0.04, 0.08, 0.14, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 250, 500, 1000)
    prefix = ""
    # The stored settings that each command undoes.
    _UNDOES: ClassVar = {
        "FO SP 0": {"engineering"},
        "PL C 9": {"few_digits"},
        "FO NOTAT FLOAT": {"engineering"},
        "FO LA ON": {"labels_off"},
        "FO IEE OF": {"punctuation"},
    }

    def power_on(self) -> None:
        self.averaging, self.settings, self.echo = 4, set(self.left), self.on_serial

    def set_format(self, command: str) -> str:
        self.settings -= self._UNDOES[command.upper()]
        return SILENCE

    def set_averaging(self, exponent: str) -> str:
        self.averaging = int(exponent)
        return SILENCE

    def show_averaging(self) -> str:
        return f"{'' if 'labels_off' in self.settings else 'AVERAGE    AVEREXP='}{self.averaging}"

    def refuse(self, command: str) -> str:
        return f"ILLEGAL WORD: {command.partition(' ')[0]}"

    def unasked(self) -> str:
        return self._result() if "continuous" in self.settings else SILENCE

    def measure(self) -> str:
        self.settings.discard("continuous")
        self.world.clock.sleep(self.world.settings.bridge.measuring_time or self.seconds[self.averaging])
        return self._result()

    def _result(self) -> str:
        if self.suffers("excess_noise"):
            return "EXCESS NOISE"
        picofarads, flag = self.sensed(self.world.sensors().capacitance) / PICOFARAD, ""
        if self.suffers("oven"):
            picofarads, flag = picofarads * 1.00002, " OVEN"
        digits = 6 if self.world.settings.bridge.resolution >= 0.99e-6 * PICOFARAD else 11
        if not self.settings:
            return f"{self.prefix}C= {picofarads:.{digits}f}  PF L= 0.000014    NS V= 15.0    V{flag}"
        return self._as_stored(f"{picofarads:.{2 if 'few_digits' in self.settings else digits}f}", flag)

    def _as_stored(self, number: str, flag: str) -> str:
        stored = self.settings
        exponent = " E+00" if "engineering" in stored else ""
        volts = "" if "voltage_off" in stored else " V= 15.0    V"
        line = f"{self.prefix}C= {number}{exponent}  PF L= 0.000014{exponent}    NS{volts}"
        if "labels_off" in stored:
            line = " ".join(re.findall(r"[0-9.]+(?: E\+00)?", line))
        elif "punctuation" in stored:
            line = re.sub(r"([A-Z]=) ([0-9.]+(?: E\+00)?) +([A-Z]+)", r'"\1", \2, "\3",', line).rstrip(",")
        # What the error field leaves when it is off is unconfirmed, so this is the worst: the flag is lost.
        return f"00 {line}" if "error_field_off" in stored else line + flag


class AH2550A(AH2500A):
    """It also has an identity, of four lines."""


class AH2700A(AH2500A):
    commands: ClassVar = _COMMON | {
        "SERIAL ECHO OFF": "echo_off",
        "(FO NOTAT FLOAT|FO LA ON|FO IEE OF)": "set_format",
        r"FIELD (?:ON|OFF),(ON|OFF),([1-9]),[1-9],(ON|OFF),(ON|OFF)": "set_fields",
        r"FR(?:EQ)? (\d{2,5})": "set_frequency",
        "SH FR": "show_frequency",
    }
    panels = (*AH2500A.panels, "frequency")

    def power_on(self) -> None:
        super().power_on()
        self.hertz = 1200 if "frequency" in self.left else 1000
        self.prefix = f"F= {self.hertz:.2f} HZ "

    def set_fields(self, frequency: str, digits: str, voltage: str, errors: str) -> str:
        chosen = {
            "few_digits": digits < "8",
            "voltage_off": voltage == "OFF",
            "error_field_off": errors == "OFF",
        }
        self.settings = self.settings - chosen.keys() | {name for name, is_so in chosen.items() if is_so}
        self.prefix = self.prefix if frequency == "ON" else ""
        return SILENCE

    def set_frequency(self, hertz: str) -> str:
        self.hertz = int(hertz)
        return SILENCE

    def show_frequency(self) -> str:
        return f"FREQUENCY      {self.hertz:.1f} Hz"
