"""Andeen-Hagerling capacitance bridges."""

import re

from virialab.config.bench import BridgeSettings
from virialab.core.units import PICOFARAD
from virialab.instruments.interfaces import Bridge, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

# The longest reported time of a measurement on any of the three models, by averaging exponent.
_SECONDS = (0.36, 0.4, 0.45, 0.53, 0.63, 1, 2, 6.4, 10, 16, 30, 60, 120, 250, 500, 1000)

# C= 1.234567    PF L= 0.000014    NS V= 0.750   V
# F= 1000.0  HZ C= 0.000001    PF L> 0.0         DS V= 15.0     V
_RESULT = re.compile(
    rf"(?:F=\s*{NUMBER}\s*HZ\s+)?C=\s*({NUMBER})\s*PF\s+L[=>]\s*{NUMBER}\s*[A-Z]{{2}}\s+V=\s*{NUMBER}\s*V"
)


class AH2500A(RemoteInstrument, Bridge):
    settings: BridgeSettings
    landmark = ("SH AV", r"AVERAGE|AVEREXP")
    serial_ending = "CR"
    pause = 0.02

    def configure(self) -> None:
        self._set_format()
        self.send(f"AV {self.settings.averaging}")

    def _set_format(self) -> None:
        if self.on_serial:
            self.send("BAUD ......0")  # echo off
        self.send("FO SP 0")
        self.send("PL C 9")

    def identify(self) -> str:
        return "Andeen-Hagerling 2500A"  # it has no identity query, but it has answered the landmark

    def longest_wait(self) -> float:
        return self.settings.timeout + 2 * _SECONDS[self.settings.averaging]

    def read_capacitance(self) -> Reading:
        return self.reliably(self._measure)

    def _measure(self) -> Reading:
        reply = self.query("SINGLE", self.longest_wait())
        if match := _RESULT.fullmatch(reply):
            return Reading(float(match[1]) * PICOFARAD, reply)
        if reply.endswith("OVEN"):
            raise TransientFault("it reports OVEN: its standard is not at temperature")
        raise TransientFault(f"it reports {reply!r} instead of a capacitance")


class AH2550A(AH2500A):
    def identify(self) -> str:
        self.send("*IDN?")  # several lines
        lines = self.read_to_landmark()
        if not lines:
            raise TransientFault("it did not answer '*IDN?'")
        return ", ".join(" ".join(line.split()) for line in lines)


class AH2700A(AH2550A):
    def _set_format(self) -> None:
        if self.on_serial:
            self.send("SERIAL ECHO OFF")
        self.send("FIELD OFF,OFF,9,9,ON,OFF")
        self.send("FR 1000")
