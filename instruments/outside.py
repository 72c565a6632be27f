"""A driver from another package, held to its interface so that its mistakes are reported as its own."""

import inspect
import re
import traceback
from collections.abc import Callable
from functools import wraps
from numbers import Real
from typing import Any

from virialab.config.bench import InstrumentSettings, SerialPort
from virialab.core.errors import InstrumentError, VirialabError
from virialab.instruments.interfaces import PistonState, ProbeReading, Reading, Surroundings
from virialab.instruments.remote import ENDINGS, RemoteInstrument
from virialab.instruments.transports import TransientFault, Transport

# What a method must return, and that in words.
_RETURNS: dict[str, tuple[Any, str]] = {
    "connect": (str, "its identity as text"),
    "read_capacitance": (Reading, "a Reading"),
    "read_pressure": (Reading, "a Reading"),
    "read_temperature": (Reading | ProbeReading, "a Reading or a ProbeReading"),
    "read_piston": (PistonState, "a PistonState"),
    "open_valves": (frozenset | set, "a frozenset of valves"),
    "move": (frozenset | set, "a frozenset of valves"),
}


class DriverBug(InstrumentError):
    MARK = "which is not part of virialab, has a bug"

    def __init__(self, driver: type, mistake: str) -> None:
        super().__init__(
            f"The driver {driver.__module__}.{driver.__qualname__}, {self.MARK}: {mistake}. Tell its author."
        )


class _GatedLink:
    """The link as such a driver gets it: even a write of its own waits until the device is identified."""

    def __init__(self, driver: type, link: Transport) -> None:
        self._driver, self._link = driver, link
        self.instrument: RemoteInstrument | None = None

    def open(self) -> None:
        if self.instrument:
            self.instrument.doubt_identity()
        self._link.open()

    def close(self) -> None:
        self._link.close()

    def write(self, message: bytes) -> None:
        if self.instrument is None:
            raise DriverBug(self._driver, "__init__ talks to the instrument, which is for `configure` to do")
        self.instrument.require_identity()
        self._link.write(message)

    def read(self, timeout: float) -> bytes:
        return self._link.read(timeout)


def _place(driver: type, error: Exception) -> str:
    """The last line of the driver's own module that `error` passed through."""
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if frame.f_globals.get("__name__") == driver.__module__]
    return f" at {own[-1][0].f_code.co_filename}, line {own[-1][1]}" if own else ""


def _blaming(driver: type, name: str, method: Callable[..., Any]) -> Callable[..., Any]:
    kind, wanted = _RETURNS.get(name, (object, ""))

    @wraps(method, updated=())
    def blamed(*arguments: Any, **keywords: Any) -> Any:
        try:
            result = method(*arguments, **keywords)
        except VirialabError:
            raise
        except TransientFault as fault:
            raise DriverBug(
                driver, f"{name} talks to the instrument outside `reliably`, and {fault}"
            ) from fault
        except Exception as error:
            raise DriverBug(driver, f"{name} raised {error!r}{_place(driver, error)}") from error
        if not isinstance(result, kind):
            raise DriverBug(driver, f"{name} returned {result!r}, not {wanted}")
        if isinstance(result, Reading | ProbeReading):
            if not (isinstance(result.value, Real) and isinstance(result.raw, str)):
                raise DriverBug(driver, f"{name} returned {result!r}, not a number and its text")
            return result._replace(value=float(result.value))
        return result

    return blamed


def _is_landmark(landmark: Any) -> bool:
    try:
        query, pattern = landmark
        re.compile(pattern)
    except (TypeError, ValueError, re.error):
        return False
    return isinstance(query, str) and isinstance(pattern, str)


def check_class_attributes(driver: Any) -> None:
    """They are read before any instance exists, to build its link."""
    if not _is_landmark(getattr(driver, "landmark", None)):
        raise DriverBug(driver, "its landmark is not a query and a pattern")
    if not _is_landmark(("", driver.own_identity)):
        raise DriverBug(driver, "its own_identity is not a pattern")
    kinds = {"port": SerialPort, "complaints": dict, "unconfirmed": dict}
    for name, kind in (kinds | {"in_place_of_identity": str, "added_commands": tuple}).items():
        if not isinstance(getattr(driver, name), kind):
            raise DriverBug(driver, f"its {name} is not a {kind.__name__}")
    for name in ("serial_ending", "bus_ending", "reply_ending"):
        if getattr(driver, name) not in tuple(ENDINGS):
            raise DriverBug(driver, f"its {name} is none of {', '.join(ENDINGS)}")


def build_outside_driver(
    driver: type, interface: type, settings: InstrumentSettings, link: Transport, surroundings: Surroundings
) -> RemoteInstrument:
    """An instance of `driver`, whose methods of `interface` raise DriverBug for a mistake of its own."""
    if inspect.isabstract(driver):
        raise DriverBug(driver, f"it lacks {', '.join(sorted(vars(driver)['__abstractmethods__']))}")
    check_class_attributes(driver)
    gated = _GatedLink(driver, link)
    instance: RemoteInstrument = _blaming(driver, "__init__", driver)(settings, gated, surroundings)
    gated.instrument = instance
    for name in vars(interface)["__abstractmethods__"]:
        setattr(instance, name, _blaming(driver, name, getattr(instance, name)))
    return instance
