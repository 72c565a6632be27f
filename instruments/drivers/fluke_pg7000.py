"""The Fluke PG7000 piston gauge. The operator loads the masses; the driver only reads."""

from typing import ClassVar

from virialab.config.bench import SerialPort
from virialab.core.units import to_si
from virialab.instruments.interfaces import DeadweightTester, PistonState
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

# R   689.4757 kPa a        ready, activity letter, pressure, unit, absolute or gauge
_PRESSURE = rf"(R |NR)([ A-Z])\s*({NUMBER})\s*([A-Z]+?)\s*([ag])"


class FlukePG7000(RemoteInstrument, DeadweightTester):
    landmark = ("PISTON", r"^PISTON\s*=")
    own_identity = r"PISTON\s*="
    in_place_of_identity = "it names its piston when asked PISTON, as a PG7000's terminal does"
    port = SerialPort(baud=2400, data_bits=7, parity="even", stop_bits=1, flow="none")
    serial_ending = bus_ending = "CRLF"
    complaints: ClassVar = {"ERR #23": "this model has no vacuum reference"}
    unconfirmed: ClassVar = {
        "PISTON": "2400 baud 7E1, and CR LF",
        "VER": "the query",
        "PR": "the letter for absolute or gauge",
    }

    def identify(self) -> str:
        version = self.query("VER")  # unconfirmed, so an error reply is no failure
        name = "Fluke PG7000" if version.startswith("ERR") else version
        return f"{name}, {self.landmark_reply}"

    def read_piston(self) -> PistonState:
        return self.reliably(self._read)

    def _read(self) -> PistonState:
        match = self.expect("PR", _PRESSURE)
        ready, activity, number, unit, mode = match.groups()
        try:
            pressure = to_si(float(number), unit, "Pa")
        except ValueError:
            raise TransientFault(f"it shows the unknown unit {unit!r}; set kPa on its panel") from None
        return PistonState(ready == "R " and activity == " ", pressure, mode.lower() == "a", match[0])
