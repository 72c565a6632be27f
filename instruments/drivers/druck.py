"""Druck PACE indicators and controllers, used only to measure. Each reply starts with its header."""

from virialab.core.units import BAR
from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

_SET_UNIT = ":unit:pres bar"  # in lower case, or the unit query's reply would pass for its echo


class DruckPACE(RemoteInstrument, Gauge):
    landmark = ("*IDN?", r"^\*IDN ")

    def configure(self) -> None:
        self.send(_SET_UNIT)

    def identify(self) -> str:
        return self.expect("*IDN?", r"\*IDN (.+)")[1]  # *IDN GE Druck,Pace5000 User Interface,58784,01.05.04

    def read_pressure(self) -> Reading:
        return self.reliably(self._measure)

    def _measure(self) -> Reading:
        reply = self.expect(":SENS:PRES?", rf":SENS:PRES\s+({NUMBER})")  # :SENS:PRES 1099.9993896
        unit = self.expect(":UNIT:PRES?", r":UNIT:PRES\s+(\S+)")[1]
        if unit.upper() != "BAR":
            raise TransientFault(f"its unit was changed to {unit}")
        return Reading(float(reply[1]) * BAR, reply[0])
