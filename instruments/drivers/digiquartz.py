"""The Paroscientific Digiquartz, at address 01. Its unit is read and not set, as that would wear its memory."""

from typing import ClassVar

from virialab.core.units import BAR, PSI
from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument

_PASCALS = {1: PSI, 2: 100.0, 3: BAR, 4: 1e3, 5: 1e6}


class Digiquartz(RemoteInstrument, Gauge):
    landmark = ("*0100SN", r"\*0001SN=")  # anywhere in the line, since the first may start garbled
    own_identity = "Digiquartz"
    in_place_of_identity = "it gives its serial number in a Digiquartz's own form, *0001SN="
    serial_ending = bus_ending = "CRLF"
    unconfirmed: ClassVar = {"*0100UN": "the reply"}

    def identify(self) -> str:
        return "Paroscientific Digiquartz, " + self.landmark_reply.partition("SN=")[2].strip()

    def check_state(self) -> None:
        self._pascals()

    def read_pressure(self) -> Reading:
        def exchange() -> Reading:
            reply = self.expect("*0100P3", rf"\*0001\s*({NUMBER})")  # *000114.503 is 14.503
            return Reading(float(reply[1]) * self._pascals(), reply[0])

        return self.reliably(exchange)

    def _pascals(self) -> float:
        unit = int(self.expect("*0100UN", r"\*0001UN=\s*([0-9]+)")[1])
        if unit not in _PASCALS:
            self.refuse(f"is set to unit {unit}: send it *0100EW*0100UN=3 from a terminal, for bar")
        return _PASCALS[unit]
