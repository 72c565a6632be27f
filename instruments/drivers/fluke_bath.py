"""The Fluke 7341 bath."""

from typing import ClassVar

from virialab.config.bench import SerialPort
from virialab.core.units import ZERO_CELSIUS
from virialab.instruments.interfaces import Bath, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument

_DEGREES = rf"\s*({NUMBER})\s*(?:\xc2?\xb0)?([CF])"


class Fluke7341(RemoteInstrument, Bath):
    landmark = ("*ver", r"^ver")
    # ver.7341,1.00. The baths are numbered 6xxx and 7xxx; Fluke's readouts and dry-wells answer *ver too.
    own_identity = r"^ver\W*[67][0-9]{3}(?![0-9])"
    port = SerialPort(baud=2400, data_bits=8, parity="none", stop_bits=1, flow="none")
    serial_ending = bus_ending = "CRLF"
    unconfirmed: ClassVar = dict.fromkeys(("sa=0", "du=h", "lf=on"), "that this works as on related baths")

    def configure(self) -> None:
        for command in ("sa=0", "du=h", "lf=on"):  # nothing unasked, no echo, LF after CR
            self.send(command)

    def read_temperature(self) -> Reading:
        return self.reliably(lambda: self._read("t", "t:"))  # t: 55.69 C

    def set_temperature(self, kelvin: float) -> None:
        def exchange() -> None:
            self.send("u=c")
            self.send(f"s={self.decimal(kelvin - ZERO_CELSIUS)}")
            self.confirm_setpoint(self._read("s", "set:").value, kelvin)  # set: 150.00 C

        self.reliably(exchange)

    def _read(self, command: str, label: str) -> Reading:
        match = self.expect(command, label + _DEGREES)
        degrees = float(match[1])
        celsius = degrees if match[2].upper() == "C" else (degrees - 32) / 1.8
        return Reading(celsius + ZERO_CELSIUS, match[0])
