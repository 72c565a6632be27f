"""Lauda thermostats."""

from typing import ClassVar

from virialab.core.units import ZERO_CELSIUS
from virialab.instruments.interfaces import Bath, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault


class Lauda(RemoteInstrument, Bath):
    landmark = ("TYPE", r"^(?!OK$|ERR)[A-Z][^:,]*$")
    own_identity = "^Lauda "
    in_place_of_identity = "it gives a bare name to TYPE and a number to STATUS; neither names its maker"
    serial_ending = bus_ending = "CRLF"
    complaints: ClassVar = {
        "ERR_2$": "the input was bad",
        "ERR_3$": "it does not know that command",
        "ERR_5$": "it cannot read the value",
        "ERR_6$": "the value is outside the limits set on its panel",
    }
    unconfirmed: ClassVar = {"VERSION": "that a current model knows it; nothing depends on it"}

    def identify(self) -> str:
        self.expect("STATUS", NUMBER)  # an error message would pass for a name
        model, version = self.landmark_reply, self.query("VERSION")
        return f"Lauda {model}" if version.startswith("ERR") else f"Lauda {model}, {version}"

    def read_temperature(self) -> Reading:
        def exchange() -> Reading:
            reply = self.expect("IN_PV_00", NUMBER)[0]  # 030.10
            if float(self.expect("STATUS", NUMBER)[0]):
                raise TransientFault("it reports a fault")
            return Reading(float(reply) + ZERO_CELSIUS, reply)

        return self.reliably(exchange)

    def set_temperature(self, kelvin: float) -> None:
        def exchange() -> None:
            self.expect(f"OUT_SP_00_{self.decimal(kelvin - ZERO_CELSIUS)}", "OK")
            self.expect("START", "OK")
            self.confirm_setpoint(float(self.expect("IN_SP_00", NUMBER)[0]) + ZERO_CELSIUS, kelvin)

        self.reliably(exchange)
