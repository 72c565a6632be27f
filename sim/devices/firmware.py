"""The part of a protocol that reads or changes the physical model."""

import re
from collections import deque
from collections.abc import Callable
from typing import ClassVar

from virialab.config.bench import Bench
from virialab.core.errors import InputError
from virialab.sim.world import World

SILENCE = ""


class Firmware:
    """`commands` maps patterns to the names of methods, which return the reply or SILENCE."""

    commands: ClassVar[dict[str, str]]
    # The states in which a `panel` fault of sim.toml may have left it.
    panels: ClassVar[tuple[str, ...]] = ()
    # Whether it can sit on GPIB, where a command discards the output that is still unread.
    has_bus = False
    on_serial = False
    # Whether a command must end in CR or LF even on GPIB, where EOI ends one for most instruments.
    ignores_eoi = False

    def __init__(self, world: World, bench: Bench, role: str) -> None:
        self.world, self.bench, self.role = world, bench, role
        self._handlers: list[tuple[re.Pattern[str], Callable[..., str]]] = [
            (re.compile(pattern, re.IGNORECASE), getattr(self, name))
            for pattern, name in self.commands.items()
        ]
        self.left = world.faults.panel(role)
        if unknown := self.left.difference(self.panels):
            raise InputError(
                f"sim.toml: faults: a {type(self).__name__} cannot be left with {min(unknown)!r}; "
                f"its settings are {', '.join(self.panels) or 'none'}"
            )
        self.echo = False
        # In place of the usual ending of its replies.
        self.ending: bytes | None = None
        # The latest commands that it did not accept.
        self.refused: deque[str] = deque(maxlen=10)
        self._last_sensed: float | None = None
        self.power_on()

    def power_on(self) -> None:
        """Take the settings that the instrument wakes with."""

    def reset(self) -> None:
        """As after a power glitch, or a toggled DTR line."""
        self.power_on()

    def lose_power(self) -> None:
        """Drop its outputs."""

    def regain_power(self) -> None:
        self.reset()

    def answer(self, command: str) -> str | None:
        """None leaves the command to the static dialogues."""
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(command):
                return handler(*match.groups())
        return None

    def refuse(self, command: str) -> str:
        """The reply to a command that it does not know, or to a number that it cannot read."""
        return SILENCE

    def unasked(self) -> str:
        """A line that it has sent by itself since the last command."""
        return SILENCE

    def suffers(self, kind: str) -> bool:
        return self.world.faults.strike(kind, self.role) is not None

    def sensed(self, measure: Callable[[], float]) -> float:
        """A new measurement, or the last one again while the instrument is frozen."""
        faults = self.world.faults
        if self._last_sensed is None or not (faults.planned and faults.is_frozen(self.role)):
            self._last_sensed = measure()
        return self._last_sensed

    def echo_off(self) -> str:
        self.echo = False
        return SILENCE


class HartFirmware(Firmware):
    """The serial line of Fluke's baths and readouts, which wakes echoing."""

    line_commands: ClassVar = {"du=h": "echo_off", "sa=0": "stop_sampling", "lf=on": "add_linefeed"}

    def power_on(self) -> None:
        self.echo, self.sampling = True, "sampling" in self.left
        self.ending = b"\r" if "linefeed_off" in self.left else None

    def stop_sampling(self) -> str:
        self.sampling = False
        return SILENCE

    def add_linefeed(self) -> str:
        self.ending = None
        return SILENCE

    def unasked(self) -> str:
        return (self.answer("t") or SILENCE) if self.sampling else SILENCE
