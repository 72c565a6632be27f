"""The Fluke 1502A readout and the 1594A and 1595A Super-Thermometers. Each measures by itself."""

import math
from typing import ClassVar

from virialab.config.bench import SerialPort
from virialab.instruments.drivers.thermometers import RemoteThermometer
from virialab.instruments.interfaces import ProbeReading
from virialab.instruments.remote import NUMBER
from virialab.instruments.transports import NoReply, TransientFault

# Seconds between the 1502A's measurements, with a margin; nothing in its reply tells a new one.
_RENEWAL = 1.5
# Seconds that a 1594A is given, beyond the timeout, to come round to the channel.
_LONGEST_SCAN = 60.0


class Fluke1502A(RemoteThermometer):
    landmark = ("*IDN?", r",\s*150[24]")  # HART,1502A,…
    port = SerialPort(baud=2400, data_bits=8, parity="none", stop_bits=1, flow="none")
    serial_ending = "CR"
    unconfirmed: ClassVar = {"LF=ON": "ending replies with LF, as Fluke's baths do"}
    _last_read = -math.inf

    def configure(self) -> None:
        for command in ("SA=0", "DU=H", "LF=ON"):  # nothing unasked, no echo, LF after CR
            self.send(command)
        if self.settings.certificate:
            self.send("U=O")
            self._last_read = self.clock.now()

    def read_temperature(self) -> ProbeReading:
        def exchange() -> ProbeReading:
            self.clock.sleep(max(self._last_read + _RENEWAL - self.clock.now(), 0.0))
            # t:   29.998 C 14:33:20
            reply = self.expect("T", rf"t:\s*({NUMBER})\s*(?:\xc2?\xb0)?([CFKO])(?:\s+[0-9:]+)?")
            self._last_read = self.clock.now()
            return self.reading(float(reply[1]), reply[2].upper(), reply[0])

        return self.reliably(exchange)


class Fluke1594A(RemoteThermometer):
    landmark = ("*IDN?", r",\s*159[45]")  # FLUKE,1594,A9C111,1.10/1.00
    unconfirmed: ClassVar = {"STAT:QUES:COND?": "that a good measurement gives 0"}
    _stamp: str | None = None

    def configure(self) -> None:
        if self.settings.certificate:
            self.send(f"CALC{self.settings.channel}:TYPE RES")
        self.send("INIT:CONT 1")
        self._stamp = None

    def read_temperature(self) -> ProbeReading:
        return self.reliably(self._measure)

    def _measure(self) -> ProbeReading:
        """The status tells of a measurement on any channel, and only a new time stamp of one on ours."""
        channel, deadline = self.settings.channel, self.clock.now() + self.settings.timeout + _LONGEST_SCAN
        command = f"FETCH? {channel}"
        while self.clock.now() < deadline:
            if not int(self.expect("STAT:OPER?", r"\+?[0-9]+")[0]) & 16:
                self.clock.sleep(1.0)
                continue
            try:  # 231.92811,C,4,2009-03-23 14:33:20
                reply = self.expect(command, rf"({NUMBER}),\s*([CFKOR]),\s*{channel},\s*([-0-9 :.]+)")
            except NoReply as silence:
                raise TransientFault(f"{silence}; is channel {channel} switched on?") from None
            before, self._stamp = self._stamp, reply[3]
            if before not in (None, self._stamp):
                if flags := int(self.expect("STAT:QUES:COND?", r"\+?[0-9]+")[0]):
                    raise TransientFault(
                        f"it marks {reply[0]!r} as questionable (status {flags}, to 'STAT:QUES:COND?')"
                    )
                return self.reading(float(reply[1]), reply[2].upper(), reply[0])
            self.clock.sleep(1.0)
        raise TransientFault(f"it takes no new measurement; is channel {channel} switched on?")
