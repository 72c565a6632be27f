"""A driver from another package, held to its interface so that its mistakes are reported as its own."""

import inspect
import re
import traceback
from collections.abc import Callable
from functools import wraps
from numbers import Real
from typing import Any

from virialab.config.bench import SerialPort
from virialab.core.errors import InstrumentError, VirialabError
from virialab.instruments.interfaces import PistonState, ProbeReading, Reading
from virialab.instruments.remote import ENDINGS
from virialab.instruments.transports import TransientFault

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
    for name, kind in (("port", SerialPort), ("complaints", dict), ("unconfirmed", dict)):
        if not isinstance(getattr(driver, name), kind):
            raise DriverBug(driver, f"its {name} is not a {kind.__name__}")
    for name in ("serial_ending", "bus_ending", "reply_ending"):
        if getattr(driver, name) not in tuple(ENDINGS):
            raise DriverBug(driver, f"its {name} is none of {', '.join(ENDINGS)}")


def build_outside_driver(driver: type, interface: type, *arguments: Any) -> Any:
    """An instance of `driver`, whose methods of `interface` raise DriverBug for a mistake of its own."""
    if inspect.isabstract(driver):
        raise DriverBug(driver, f"it lacks {', '.join(sorted(vars(driver)['__abstractmethods__']))}")
    check_class_attributes(driver)
    instance = _blaming(driver, "__init__", driver)(*arguments)
    for name in vars(interface)["__abstractmethods__"]:
        setattr(instance, name, _blaming(driver, name, getattr(instance, name)))
    return instance
