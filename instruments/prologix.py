"""A GPIB instrument behind a Prologix adapter.

pyvisa-py's own session is not used. It drops the start of a reply that pauses, never returns once the adapter
has hung up, and mixes up two adapters. The `++` commands are those of the adapter's manual.
"""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from virialab.config.adapter import gpib_numbers, port_of_adapter
from virialab.config.bench import SerialPort
from virialab.instruments.transports import LONGEST_REPLY, LinkLost, SerialTransport

_PORT = SerialPort(baud=115200, data_bits=8, parity="none", stop_bits=1, flow="none")
# Save nothing: from power-up it would write its EEPROM at every ++addr. Then be the controller, read only when told
# to and for 50 ms, mark a command's end with EOI, and add no ending, since each instrument has its own.
_SET_UP = b"++savecfg 0\n++mode 1\n++auto 0\n++read_tmo_ms 50\n++eos 3\n++eoi 1\n++eot_enable 0\n"
# A slow instrument is asked again this often, in seconds.
_POLL = 0.25


class _Adapter:
    """The link that the instruments on one bus share. Once it is dropped, the next of them opens it anew."""

    def __init__(self, port: str) -> None:
        self.users: set[PrologixTransport] = set()
        self._link = SerialTransport(port, b"\n", _PORT)
        self._is_open = False

    def drop(self) -> None:
        self._link.close()
        self._is_open = False

    @contextmanager
    def link(self) -> Iterator[SerialTransport]:
        try:
            if not self._is_open:
                self._link.open()
                self._link.write(_SET_UP)
                self._is_open = True
            yield self._link
        except LinkLost:
            self.drop()
            raise


class PrologixTransport:
    """`adapter` is such as "PRLGX-ASRL::/dev/ttyUSB0::INTFC", and `address` such as "GPIB::28::INSTR"."""

    _adapters: ClassVar[dict[str, _Adapter]] = {}

    def __init__(self, adapter: str, address: str, ending: bytes) -> None:
        port = port_of_adapter(adapter)
        self._adapter = self._adapters.setdefault(port, _Adapter(port))
        self._addressing = f"++addr {gpib_numbers(address)}\n".encode("ascii")
        self._ending = ending
        self._has_been_open = self._must_ask = False

    def open(self) -> None:
        if self._has_been_open:  # after silence, which may be that of the adapter's own link
            self._adapter.drop()
        self._adapter.users.add(self)
        with self._adapter.link():
            self._has_been_open = True

    def close(self) -> None:
        self._adapter.users.discard(self)
        if not self._adapter.users:
            self._adapter.drop()

    def write(self, message: bytes) -> None:
        escaped = re.sub(rb"[\r\n+\x1b]", b"\x1b\\g<0>", message)  # or the adapter would drop its ending
        with self._adapter.link() as link:
            link.discard_input()  # it may be another instrument's
            link.write(self._addressing + escaped + b"\n")
        self._must_ask = True

    def read(self, timeout: float) -> bytes:
        deadline, line = time.monotonic() + timeout, b""
        with self._adapter.link() as link:
            link.ending = self._ending
            while True:
                if self._must_ask:
                    link.write(b"++read eoi\n")
                line += (more := link.read(_POLL))
                self._must_ask = not more  # only then, as asking breaks off a reply that is under way
                if line.endswith(self._ending) or len(line) >= LONGEST_REPLY or time.monotonic() > deadline:
                    return line
