"""The Isotech milliK, measuring a resistance with four wires."""

from contextlib import suppress
from typing import ClassVar

from virialab.instruments.drivers.thermometers import RemoteThermometer
from virialab.instruments.interfaces import ProbeReading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import TransientFault

# In ohms: the end of each range, by the largest probe that it suits. An SPRT stays within the lowest, which a Pt100
# leaves at 39 degC. A probe of 250 ohm leaves the next at 220 degC.
_RANGES = {30: 115, 250: 460}
_HIGHEST_RANGE = 500_000


class IsotechMilliK(RemoteThermometer):
    landmark = ("*IDN?", r",\s*milliK\s*,")  # Isothermal Technology,milliK,21-P2460,4.0.0
    own_identity = r"^[^,]*,\s*milliK\s*,"
    serial_ending = bus_ending = reply_ending = "CR"
    gives_only_ohms = True
    unconfirmed: ClassVar = {"*IDN?": "9600 baud 8N1"}

    def configure(self) -> None:
        self.send("MILLIK:REMOTE")

    def close(self) -> None:
        if self._in_step:
            with suppress(TransientFault):
                self.send("MILLIK:LOCAL")
        super().close()

    def read_temperature(self) -> ProbeReading:
        certificate = self.settings.certificate
        nominal = certificate.resistance if certificate else 100.0
        ohms = min((end for probe, end in _RANGES.items() if nominal < probe), default=_HIGHEST_RANGE)
        if ohms == _HIGHEST_RANGE:
            self.warn(f"a probe of {nominal:g} ohm needs its 500 kohm range, which is noisier")
        command = (
            f"SENSE:CHANNEL {self.settings.channel};SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE {ohms};"
            "SENSE:RESISTANCE:WIRES 4;SENSE:CURRENT NORMAL;READ?"
        )

        def exchange() -> ProbeReading:
            reply = self.expect(command, NUMBER)[0]
            return self.reading(float(reply), "O", reply)

        self.doubt_identity()  # since the reading carries settings
        return self.reliably(exchange)
