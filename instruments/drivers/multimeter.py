"""A SCPI multimeter, such as a Keysight 34461A or a Keithley DMM6500, measuring a resistance with four wires."""

import re
from typing import ClassVar

from virialab.instruments.drivers.thermometers import RemoteThermometer
from virialab.instruments.interfaces import ProbeReading
from virialab.instruments.remote import NUMBER

# In one message each time: after a reset it could measure with two wires, and give a plausible wrong number.
_READ = ':SENS:FUNC "FRES";:READ?'


class ScpiMultimeter(RemoteThermometer):
    landmark = ("*IDN?", r"^[A-Z].*,.*,")  # Keysight Technologies,34461A,MY53206545,A.03.03-…
    # Multimeters with a four-wire function, by Keysight, Fluke, Keithley, Rigol and Siglent.
    own_identity = (
        r"^[^,]*,\s*(?:MODEL\s*)?(?:344[0-7][0-9]A|884[56]A|DMM[0-9]{4}|S?DM3[0-9]{3})"
        r"|^KEITHLEY[^,]*,\s*(?:MODEL\s*)?(?:20[01][0-9]|21[01]0|27[05][01])(?![0-9])"
    )
    added_commands = ("SYST:REM",)
    gives_only_ohms = True
    complaints: ClassVar = {r"[0-9],[-+]?[0-9]+\.": "set its sample count to 1 on its panel"}
    unconfirmed: ClassVar = {_READ: "a four-wire reading on any model but the DMM6500"}

    def configure(self) -> None:
        # These take no reading over RS-232 in local mode. On GPIB a 34401A refuses the command.
        if self.on_serial and re.search(r",\s*(?:34401A|884[56]A)", self.landmark_reply):
            self.send("SYST:REM")

    def read_temperature(self) -> ProbeReading:
        def exchange() -> ProbeReading:
            reply = self.expect(_READ, NUMBER)[0]  # +1.00001428E+01
            return self.reading(float(reply), "O", reply)

        self.doubt_identity()  # since the reading carries settings
        return self.reliably(exchange)
