"""The Isotech milliK, measuring a resistance with four wires."""

from contextlib import suppress
from typing import ClassVar

from virialab.instruments.drivers.thermometers import RemoteThermometer
from virialab.instruments.interfaces import ProbeReading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import TransientFault


class IsotechMilliK(RemoteThermometer):
    landmark = ("*IDN?", r",\s*milliK\s*,")  # Isothermal Technology,milliK,21-P2460,4.0.0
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
        # An SPRT stays within the lowest range. A Pt100 leaves it at 39 degC.
        ohms = 115 if certificate and certificate.resistance < 30 else 460
        command = (
            f"SENSE:CHANNEL {self.settings.channel};SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE {ohms};"
            "SENSE:RESISTANCE:WIRES 4;SENSE:CURRENT NORMAL;READ?"
        )

        def exchange() -> ProbeReading:
            reply = self.expect(command, NUMBER)[0]
            return self.reading(float(reply), "O", reply)

        return self.reliably(exchange)
