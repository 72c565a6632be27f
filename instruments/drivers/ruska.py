"""The Ruska 7250 quartz-Bourdon gauge."""

from typing import ClassVar

from virialab.instruments.drivers.controllers import PassiveController
from virialab.instruments.interfaces import Reading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import TransientFault

_QUESTIONABLE = {256: "over-range", 8: "its oven out of range", 128: "that it is not calibrated"}
_MODES = {"MEAS": "measure", "CONT": "control", "VENT": "vent"}


class Ruska7250(PassiveController):
    landmark = ("*IDN?", r",.*,")
    own_identity = r"^[^,]*(?:RUSKA|FLUKE|DRUCK|\bGE\b)[^,]*,[^,]*(?<![0-9])7[0-2][0-9]{2}(?![0-9])"
    unconfirmed: ClassVar = {
        "*IDN?": "the reply",
        "OUTP:MODE?": "the query of its mode",
        "MEAS?": "the number's format",
        "UNIT?": "the query, and the name KPA",
    }

    def configure(self) -> None:
        self.send("UNIT KPA")

    def _mode(self) -> str | None:
        reply = self.query_if_known("OUTP:MODE?")
        if reply is None:
            return None
        if mode := _MODES.get(reply.strip('"')[:4].upper()):
            return mode
        raise self.unexpected("OUTP:MODE?", reply)

    def _measure(self) -> Reading:
        reply = self.expect("MEAS?", NUMBER)[0]  # +1.01325000E+02
        unit = self.expect("UNIT?", r'"?([A-Z%][A-Z0-9]*)"?')[1]
        if unit.upper() != "KPA":
            raise TransientFault(f"its unit was changed to {unit}, by the reply to 'UNIT?'")
        status = int(self.expect("STAT:QUES:COND?", r"\+?[0-9]+")[0])
        for bit, meaning in _QUESTIONABLE.items():
            if status & bit:
                raise TransientFault(f"it reports {meaning}")
        return Reading(float(reply) * 1e3, reply)
