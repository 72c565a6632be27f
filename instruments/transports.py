"""Bytes to and from an instrument, through VISA or a serial port."""

import socket
import time
from contextlib import suppress
from typing import Any, Protocol

import pyvisa
import serial
from pyvisa import constants

from virialab.config.bench import SerialPort

LONGEST_REPLY = 512


class TransientFault(Exception):
    """One exchange failed; the link is resynchronised and the exchange tried again."""


class NoReply(TransientFault):
    def __init__(self) -> None:
        super().__init__("no complete reply in time (check its power, cable and reply ending)")


class Flood(TransientFault):
    def __init__(self) -> None:
        super().__init__("it sends bytes without end")


class LinkLost(TransientFault):
    def __init__(self, cause: Exception) -> None:
        super().__init__(f"the link is down ({cause})")


class Transport(Protocol):
    def open(self) -> None: ...

    def close(self) -> None: ...

    def write(self, message: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Bytes up to the reply ending, or fewer than a whole line if time or room ran out."""


class VisaTransport:
    def __init__(
        self, manager: pyvisa.ResourceManager | str, address: str, ending: bytes, port: SerialPort
    ) -> None:
        """`manager` may be the name of a VISA library, such as "@py"."""
        self._manager, self._address, self._ending, self._port = manager, address, ending, port
        self._resource: Any = None
        self._timeout = 0.0

    def open(self) -> None:
        try:
            if isinstance(self._manager, str):
                self._manager = pyvisa.ResourceManager(self._manager)
            self._resource = self._manager.open_resource(self._address)
            self._resource.read_termination = self._ending.decode("ascii")
            self._timeout = 0.0
            if self._address.upper().startswith("ASRL"):
                self._set_up_port()
        except Exception as error:  # backends raise bare Exception too
            self.close()
            raise LinkLost(error) from error
        # pyvisa-py leaves Nagle's algorithm on, which costs 40 ms whenever a query follows a write.
        with suppress(AttributeError, KeyError, OSError):
            session = self._resource.visalib.sessions[self._resource.session]
            session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _set_up_port(self) -> None:
        port, resource = self._port, self._resource
        flows = {"xonxoff": constants.ControlFlow.xon_xoff, "rtscts": constants.ControlFlow.rts_cts}
        resource.baud_rate = port.baud
        resource.data_bits = port.data_bits
        resource.parity = constants.Parity[port.parity or "none"]
        resource.stop_bits = constants.StopBits.two if port.stop_bits == 2 else constants.StopBits.one
        resource.flow_control = flows.get(port.flow or "none", constants.ControlFlow.none)

    def close(self) -> None:
        if self._resource is not None:
            with suppress(pyvisa.Error, OSError):
                self._resource.close()
        self._resource = None

    def write(self, message: bytes) -> None:
        try:
            self._resource.write_raw(message)
        except (pyvisa.Error, OSError) as error:
            raise LinkLost(error) from error

    def read(self, timeout: float) -> bytes:
        try:
            if timeout != self._timeout:
                self._resource.timeout, self._timeout = timeout * 1000, timeout
            return bytes(self._resource.read_bytes(LONGEST_REPLY, break_on_termchar=True))
        except (pyvisa.Error, OSError) as error:
            if getattr(error, "error_code", None) == constants.StatusCode.error_timeout:
                return b""
            raise LinkLost(error) from error


class SerialTransport:
    # Changing a port's timeout reconfigures it, which some adapters refuse; so it is polled.
    POLL_SECONDS = 0.05

    def __init__(self, address: str, ending: bytes, port: SerialPort) -> None:
        self._address, self._ending, self._settings = address, ending, port
        self._port: Any = None

    def open(self) -> None:
        settings = self._settings
        try:
            self._port = serial.serial_for_url(
                self._address,
                do_not_open=True,
                baudrate=settings.baud,
                bytesize=settings.data_bits,
                parity=(settings.parity or "none")[0].upper(),
                stopbits=settings.stop_bits,
                xonxoff=settings.flow == "xonxoff",
                rtscts=settings.flow == "rtscts",
                timeout=self.POLL_SECONDS,
                write_timeout=5.0,
                exclusive=True,
            )
            if settings.dtr is not None:
                self._port.dtr = settings.dtr  # before opening, so that the line does not toggle
            self._port.open()
        except Exception as error:  # termios.error is no OSError
            self.close()
            raise LinkLost(error) from error

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
        self._port = None

    def write(self, message: bytes) -> None:
        try:
            self._port.write(message)
        except OSError as error:
            raise LinkLost(error) from error

    def read(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        line = b""
        try:
            while not line.endswith(self._ending) and len(line) < LONGEST_REPLY:
                if time.monotonic() > deadline:
                    break
                line += self._port.read_until(self._ending, LONGEST_REPLY - len(line))
        except OSError as error:
            raise LinkLost(error) from error
        return line
