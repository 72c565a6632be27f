"""A GPIB instrument behind a Prologix adapter, through pyvisa-py."""

import time
from contextlib import suppress
from typing import Any, ClassVar

import pyvisa

from virialab.instruments.transports import LONGEST_REPLY, LinkLost, is_timeout

# The adapter waits 50 ms for an instrument to talk, so a slow one is asked again this often, in seconds.
_POLL = 0.25


class PrologixTransport:
    """`adapter` is such as "PRLGX-ASRL::/dev/ttyUSB0::INTFC". Instruments on one adapter share its link."""

    _shared: ClassVar[dict[str, tuple[Any, set["PrologixTransport"]]]] = {}

    def __init__(self, adapter: str, address: str, ending: bytes) -> None:
        self._adapter, self._address, self._ending = adapter, address, ending
        self._resource: Any = None

    def open(self) -> None:
        try:
            manager = pyvisa.ResourceManager("@py")
            if self._adapter not in self._shared:  # it must be open before any instrument on it
                self._shared[self._adapter] = manager.open_resource(self._adapter), set()
            link, users = self._shared[self._adapter]
            users.add(self)
            link.timeout, link.read_termination = _POLL * 1000, self._ending.decode("ascii")
            self._resource = manager.open_resource(self._address)
        except Exception as error:
            raise self._lost(error) from error

    def close(self) -> None:
        link, users = self._shared.get(self._adapter, (None, set()))
        users.discard(self)
        with suppress(Exception):
            self._resource.close()
        self._resource = None
        if link is not None and not users:
            del self._shared[self._adapter]
            with suppress(Exception):
                link.close()

    def _lost(self, error: Exception) -> LinkLost:
        """The adapter's link is lost to all of its instruments, and the next of them opens it anew."""
        for user in list(self._shared.get(self._adapter, (None, set()))[1]):
            user.close()
        return LinkLost(error)

    def write(self, message: bytes) -> None:
        if self._resource is None:
            self.open()
        try:
            # The adapter takes any other ending for part of the command.
            self._resource.write_raw(message.rstrip(b"\r\n") + b"\n")
        except Exception as error:
            raise self._lost(error) from error

    def read(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        while True:
            try:
                return bytes(self._resource.read_bytes(LONGEST_REPLY, break_on_termchar=True))
            except Exception as error:
                if not is_timeout(error):
                    raise self._lost(error) from error
            if time.monotonic() > deadline:
                return b""
            # pyvisa-py asks the adapter to read only once after each write.
            self._resource.visalib.sessions[self._resource.session].interface.plus_plus_read = True
