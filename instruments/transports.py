"""Bytes to and from an instrument, through VISA or a serial port."""

import errno
import re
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
    def __init__(self, command: str = "", fragment: bytes = b"", *, echoed: bool = False) -> None:
        """`fragment` is whatever did arrive."""
        self.fragment = fragment
        asked = f" to {command!r}" if command else ""
        if echoed and not fragment:
            advice = ", only the echo of it (is the model in bench.toml right?)"
        elif not fragment:
            advice = " (check its power, cable and reply ending)"
        elif not fragment.isascii():
            advice = f", only {fragment[:40]!r} (check the baud rate and the parity)"
        elif ending := {b"\r": "CR", b"\n": "LF"}.get(fragment[-1:]):
            advice = f', but {fragment[-60:]!r}, which ends in {ending} (set reply_ending = "{ending}")'
        else:
            advice = f", only {fragment[:60]!r}"
        super().__init__(f"no complete reply{asked} in time{advice}")


class Flood(TransientFault):
    def __init__(self) -> None:
        super().__init__("it sends bytes without end")


class LinkLost(TransientFault):
    def __init__(self, cause: Exception) -> None:
        super().__init__(f"the link is down ({str(cause) or type(cause).__name__})")


def is_timeout(error: Exception) -> bool:
    return getattr(error, "error_code", None) == constants.StatusCode.error_timeout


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
        # VISA drops what it has read when time runs out, so a link in doubt is read a byte at a time.
        self._in_doubt = False
        self._gives_single_bytes = bool(re.match(r"ASRL|GPIB|.*::SOCKET$", address, re.IGNORECASE))

    def open(self) -> None:
        try:
            if isinstance(self._manager, str):
                self._manager = pyvisa.ResourceManager(self._manager)
            self._resource = self._manager.open_resource(self._address)
            self._resource.read_termination = self._ending.decode("ascii")
            self._timeout, self._in_doubt = 0.0, True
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
        if port.dtr is None:
            return
        if not type(resource.visalib).__module__.startswith("pyvisa_py"):
            resource.set_visa_attribute(constants.ResourceAttribute.asrl_dtr_state, int(port.dtr))
            return
        try:  # pyvisa-py lacks that attribute, but the pyserial port under it has the line
            resource.visalib.sessions[resource.session].interface.dtr = port.dtr
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTTY):  # a port with no such line
                raise

    def close(self) -> None:
        if self._resource is not None:
            with suppress(Exception):
                self._resource.close()
        self._resource = None

    def write(self, message: bytes) -> None:
        try:
            self._resource.write_raw(message)
        except Exception as error:  # such as pyvisa-py's RPCError
            raise LinkLost(error) from error

    def read(self, timeout: float) -> bytes:
        line = b""
        try:
            if timeout != self._timeout:
                self._resource.timeout, self._timeout = timeout * 1000, timeout
            if not (self._in_doubt and self._gives_single_bytes):
                return bytes(self._resource.read_bytes(LONGEST_REPLY, break_on_termchar=True))
            while not line.endswith(self._ending) and len(line) < LONGEST_REPLY:
                line += self._resource.read_bytes(1)
            self._in_doubt = False
        except Exception as error:
            if not is_timeout(error):
                raise LinkLost(error) from error
            self._in_doubt = True
        return line


class SerialTransport:
    # Changing a port's timeout reconfigures it, which some adapters refuse; so it is polled.
    POLL_SECONDS = 0.05

    def __init__(self, address: str, ending: bytes, port: SerialPort) -> None:
        self._address, self.ending, self._settings = address, ending, port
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
        with suppress(AttributeError, OSError):  # a socket:// port, which has Nagle's delay too
            self._port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def discard_input(self) -> None:
        try:
            self._port.reset_input_buffer()
        except Exception as error:
            raise LinkLost(error) from error

    def close(self) -> None:
        if self._port is not None:
            with suppress(Exception):
                self._port.close()
        self._port = None

    def write(self, message: bytes) -> None:
        try:
            self._port.write(message)
        except Exception as error:
            raise LinkLost(error) from error

    def read(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        line = b""
        try:
            while not line.endswith(self.ending) and len(line) < LONGEST_REPLY:
                if time.monotonic() > deadline:
                    break
                line += self._port.read_until(self.ending, LONGEST_REPLY - len(line))
        except Exception as error:
            raise LinkLost(error) from error
        return line
