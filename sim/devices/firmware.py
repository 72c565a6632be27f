"""The part of a protocol that reads or changes the physical model."""

import re
from collections.abc import Callable
from typing import ClassVar

from virialab.config.bench import Bench
from virialab.sim.world import World

SILENCE = ""


class Firmware:
    """`commands` maps patterns to the names of methods, which return the reply or SILENCE."""

    commands: ClassVar[dict[str, str]]

    def __init__(self, world: World, bench: Bench, role: str) -> None:
        self.world, self.bench, self.role = world, bench, role
        self._handlers: list[tuple[re.Pattern[str], Callable[..., str]]] = [
            (re.compile(pattern, re.IGNORECASE), getattr(self, name))
            for pattern, name in self.commands.items()
        ]
        self.echo = False
        self.power_on()

    def power_on(self) -> None:
        """Take the settings that the instrument wakes with."""

    def reset(self) -> None:
        """As after a power glitch, or a toggled DTR line."""
        self.power_on()

    def answer(self, command: str) -> str | None:
        """None leaves the command to the static dialogues."""
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(command):
                return handler(*match.groups())
        return None

    def suffers(self, kind: str) -> bool:
        return self.world.faults.strike(kind, self.role) is not None

    def echo_off(self) -> str:
        self.echo = False
        return SILENCE
