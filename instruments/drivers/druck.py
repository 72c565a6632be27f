"""Druck PACE indicators and controllers, used only to measure. A reply may start with its header."""

import re
from typing import ClassVar

from virialab.core.units import BAR
from virialab.instruments.drivers.controllers import PassiveController
from virialab.instruments.interfaces import Reading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import TransientFault

_SET_UNIT = ":unit:pres bar"  # in lower case, or the unit query's reply would pass for its echo


class DruckPACE(PassiveController):
    landmark = ("*IDN?", r"^\*IDN |Druck.*,")
    unconfirmed: ClassVar = {
        "*IDN?": "the serial defaults, and replies without headers",
        ":OUTP:STAT?": "the query of a controller's mode",
    }
    _is_indicator: bool | None = None

    def configure(self) -> None:
        self.send(_SET_UNIT)

    def identify(self) -> str:
        # *IDN GE Druck,Pace5000 User Interface,58784,01.05.04
        return self.expect("*IDN?", r"(?:\*IDN )?(.+,.+)")[1]

    def check_state(self) -> None:
        if self._is_indicator is None:
            self._is_indicator = "PACE1" in self.identify().upper()
        super().check_state()

    def _mode(self) -> str | None:
        if self._is_indicator:
            return "measure"
        if (reply := self.query_if_known(":OUTP:STAT?")) is None:
            return None
        if not re.fullmatch(r"(:OUTP:STAT\s+)?[01]", reply):  # :OUTP:STAT 0
            raise self.unexpected(":OUTP:STAT?", reply)
        return "control" if reply.endswith("1") else "measure"

    def _measure(self) -> Reading:
        reply = self.expect(":SENS:PRES?", rf"(?::SENS:PRES\s+)?({NUMBER})")  # :SENS:PRES 1099.9993896
        unit = self.expect(":UNIT:PRES?", r"(?::UNIT:PRES\s+)?([A-Z]\S*)")[1]
        if unit.upper() != "BAR":
            raise TransientFault(f"its unit was changed to {unit}")
        return Reading(float(reply[1]) * BAR, reply[0])
