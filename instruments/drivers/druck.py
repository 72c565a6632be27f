"""Druck PACE indicators and controllers, used only to measure. A reply may start with its header."""

import re
from typing import ClassVar

from virialab.core.units import BAR
from virialab.instruments.drivers.controllers import PassiveController
from virialab.instruments.interfaces import Reading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import TransientFault

_VENTING = ":SOUR:VENT?"
_SET_UNIT = ":unit:pres bar"  # in lower case, or the unit query's reply would pass for its echo


class DruckPACE(PassiveController):
    landmark = ("*IDN?", r"^\*IDN |Druck.*,")
    own_identity = r"^[^,]*Druck[^,]*,\s*PACE"
    unconfirmed: ClassVar = {"*IDN?": "the serial defaults, and replies without headers"}
    added_commands = (_VENTING,)
    _tells_of_venting = True

    def configure(self) -> None:
        self.send(_SET_UNIT)
        self._tells_of_venting = True

    def identify(self) -> str:
        # *IDN GE Druck,Pace5000 User Interface,58784,01.05.04
        return self.landmark_reply.removeprefix("*IDN ")

    def _mode(self) -> str | None:
        if "PACE1" in self.landmark_reply.upper():  # an indicator
            return "measure"
        control = self._state(":OUTP:STAT?", r"(?::OUTP:STAT\s+)?([01])")  # :OUTP:STAT 0
        if control:
            return "control"
        if self._is_venting():
            return "vent"
        return None if control is None else "measure"

    def _is_venting(self) -> bool:
        """It vents with its controller off."""
        if not self._tells_of_venting:
            return False
        vent = self._state(_VENTING, r"(?::SOUR\S*:VENT\s+)?([0-9])")  # :SOUR:PRES:LEV:IMM:AMPL:VENT 1
        if vent is None:
            self._tells_of_venting = False
            self.warn("it does not tell whether it is venting; keep it in MEASURE mode")
        elif vent > 1:
            self.warn(f"it has been vented (status {vent}); see on its panel that its vent is shut again")
        return vent == 1

    def _state(self, query: str, pattern: str) -> int | None:
        if (reply := self.query_if_known(query)) is None:
            return None
        if match := re.fullmatch(pattern, reply):
            return int(match[1])
        raise self.unexpected(query, reply)

    def _measure(self) -> Reading:
        reply = self.expect(":SENS:PRES?", rf"(?::SENS:PRES\s+)?({NUMBER})")  # :SENS:PRES 1099.9993896
        unit = self.expect(":UNIT:PRES?", r"(?::UNIT:PRES\s+)?([A-Z]\S*)")[1]
        if unit.upper() != "BAR":
            raise TransientFault(f"its unit was changed to {unit}")
        return Reading(float(reply[1]) * BAR, reply[0])
