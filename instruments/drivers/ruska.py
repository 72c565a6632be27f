"""The Ruska 7250 quartz-Bourdon gauge. Its control mode is never touched."""

from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

_QUESTIONABLE = {256: "over-range", 8: "its oven out of range", 128: "that it is not calibrated"}


class Ruska7250(RemoteInstrument, Gauge):
    landmark = ("*IDN?", r",.*,")

    def configure(self) -> None:
        self.send("UNIT KPA")

    def read_pressure(self) -> Reading:
        return self.reliably(self._measure)

    def _measure(self) -> Reading:
        reply = self.expect("MEAS?", NUMBER)[0]  # +1.01325000E+02
        unit = self.expect("UNIT?", r'"?([A-Z%][A-Z0-9]*)"?')[1]
        if unit.upper() != "KPA":
            raise TransientFault(f"its unit was changed to {unit}")
        status = int(self.expect("STAT:QUES:COND?", r"\+?[0-9]+")[0])
        for bit, meaning in _QUESTIONABLE.items():
            if status & bit:
                raise TransientFault(f"it reports {meaning}")
        return Reading(float(reply) * 1e3, reply)
