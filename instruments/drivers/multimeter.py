"""A SCPI multimeter, such as a Keysight 34461A or a Keithley DMM6500, measuring a resistance with four wires."""

from typing import ClassVar

from virialab.instruments.drivers.thermometers import RemoteThermometer
from virialab.instruments.interfaces import ProbeReading
from virialab.instruments.remote import NUMBER

# In one message each time: after a reset it could measure with two wires, and give a plausible wrong number.
_READ = ':SENS:FUNC "FRES";:READ?'


class ScpiMultimeter(RemoteThermometer):
    landmark = ("*IDN?", r"^[A-Z].*,.*,")  # Keysight Technologies,34461A,MY53206545,A.03.03-…
    gives_only_ohms = True
    complaints: ClassVar = {r"[0-9],[-+]?[0-9]+\.": "set its sample count to 1 on its panel"}
    unconfirmed: ClassVar = {_READ: "a four-wire reading on any model but the DMM6500"}

    def read_temperature(self) -> ProbeReading:
        def exchange() -> ProbeReading:
            reply = self.expect(_READ, NUMBER)[0]  # +1.00001428E+01
            return self.reading(float(reply), "O", reply)

        return self.reliably(exchange)
