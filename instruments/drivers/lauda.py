"""Lauda thermostats."""

from virialab.core.units import ZERO_CELSIUS
from virialab.instruments.interfaces import Bath, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault


class Lauda(RemoteInstrument, Bath):
    landmark = ("TYPE", r"^(?!OK$|ERR)[A-Z]")
    serial_ending = bus_ending = "CRLF"

    def identify(self) -> str:
        return f"Lauda {self.query('TYPE')}, {self.query('VERSION')}"

    def read_temperature(self) -> Reading:
        def exchange() -> Reading:
            reply = self.expect("IN_PV_00", NUMBER)[0]  # 030.10
            if float(self.expect("STATUS", NUMBER)[0]):
                raise TransientFault("it reports a fault")
            return Reading(float(reply) + ZERO_CELSIUS, reply)

        return self.reliably(exchange)

    def set_temperature(self, kelvin: float) -> None:
        def exchange() -> None:
            self.expect(f"OUT_SP_00_{kelvin - ZERO_CELSIUS:.10g}", "OK")
            self.expect("START", "OK")
            self.confirm_setpoint(float(self.expect("IN_SP_00", NUMBER)[0]) + ZERO_CELSIUS, kelvin)

        self.reliably(exchange)
