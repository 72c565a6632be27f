"""The Fluke 1502A readout and the 1594A and 1595A Super-Thermometers. Each measures by itself."""

import math
import re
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
# A 1594A is taken to finish at most one measurement in this many seconds, and is asked for news more often.
_SHORTEST_MEASUREMENT, _POLL = 0.95, 0.4


class Fluke1502A(RemoteThermometer):
    landmark = ("*IDN?", r",\s*150[24]")  # HART,1502A,…
    own_identity = r"^[^,]*,\s*150[24]"
    port = SerialPort(baud=2400, data_bits=8, parity="none", stop_bits=1, flow="none")
    serial_ending = "CR"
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
    own_identity = r"^[^,]*,\s*159[45]"
    unconfirmed: ClassVar = {"STAT:QUES:COND?": "that a good measurement gives 0"}
    _stamp: str | None = None
    _last_poll = -math.inf

    def configure(self) -> None:
        if self.settings.certificate:
            self.send(f"CALC{self.settings.channel}:TYPE RES")
        self.send("INIT:CONT 1")
        self._stamp = None

    def read_temperature(self) -> ProbeReading:
        return self.reliably(self._measure)

    def _measure(self) -> ProbeReading:
        """Catch our channel's measurement while it is the newest, since the status is about no other."""
        channel, deadline = self.settings.channel, self.clock.now() + self.settings.timeout + _LONGEST_SCAN
        was_too_slow = False
        while self.clock.now() < deadline:
            since, self._last_poll = self._last_poll, self.clock.now()
            if (reply := self._new_measurement()) and self.clock.now() - since < _SHORTEST_MEASUREMENT:
                flags = int(self.expect("STAT:QUES:COND?", r"\+?[0-9]+")[0])
                if self.clock.now() - since < _SHORTEST_MEASUREMENT:  # or another channel's may have followed
                    if flags:
                        raise TransientFault(
                            f"it marks {reply[0]!r} as questionable (status {flags}, to 'STAT:QUES:COND?')"
                        )
                    return self.reading(float(reply[1]), reply[2].upper(), reply[0])
            was_too_slow |= reply is not None and self.clock.now() - self._last_poll > _POLL
            self.clock.sleep(max(self._last_poll + _POLL - self.clock.now(), 0.0))
        if was_too_slow:
            raise TransientFault("its link is too slow to tell which measurement its status is about")
        raise TransientFault(f"it takes no new measurement; is channel {channel} switched on?")

    def _new_measurement(self) -> re.Match[str] | None:
        """The news is of a measurement on any channel, and only a new time stamp tells of one on ours."""
        if not int(self.expect("STAT:OPER?", r"\+?[0-9]+")[0]) & 16:
            return None
        channel = self.settings.channel
        try:  # 231.92811,C,4,2009-03-23 14:33:20
            reply = self.expect(f"FETCH? {channel}", rf"({NUMBER}),\s*([CFKOR]),\s*{channel},\s*([-0-9 :.]+)")
        except NoReply as silence:
            raise TransientFault(f"{silence}; is channel {channel} switched on?") from None
        before, self._stamp = self._stamp, reply[3]
        return None if before in (None, self._stamp) else reply
