"""Time is injected, so that weeks on a simulated bench pass in seconds."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Protocol

from virialab.core import system

Timer = Callable[[], float]

_SLICE, _SHORTEST_SUSPEND = 0.2, 0.5


class Clock(Protocol):
    simulated: bool

    def now(self) -> float:
        """Seconds from an arbitrary origin; never moved by a change of the system's date."""

    def utc(self) -> datetime: ...

    def sleep(self, seconds: float) -> None: ...


def _sleep(seconds: float, now: Timer) -> None:
    """In slices, so that a suspend counts and a stop asked from another thread is heard."""
    until = now() + seconds
    while seconds > 0:
        time.sleep(min(seconds, _SLICE))
        seconds = min(seconds - _SLICE, until - now())


class RealClock:
    """Its time runs on while the computer is suspended, as the bench's does."""

    simulated = False

    def __init__(self, elapsed: float = 0.0) -> None:
        self._total, self._awake = system.timers()
        self._origin = self._total() - elapsed
        self._suspended = 0.0
        awake = self._awake()
        self._lead = self._total() - awake

    def now(self) -> float:
        return self._total() - self._origin

    def suspended(self) -> float:
        """Seconds that the computer has slept since this clock was made. Only a suspend changes it."""
        # Read in this order, a delay between the two timers cannot pass for a suspend.
        gained = self._total() - self._awake() - self._lead
        if gained > _SHORTEST_SUSPEND:
            self._suspended += gained
        self._lead += max(gained, 0.0)
        return self._suspended

    def utc(self) -> datetime:
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        _sleep(seconds, self._total)


class SimulatedClock:
    """Advances only by sleeping: at once, or at `speed` simulated seconds a real second."""

    simulated = True

    def __init__(self, epoch: datetime | None = None, elapsed: float = 0.0, speed: float | None = None):
        self.epoch = epoch or datetime.now(UTC)
        self._elapsed = elapsed
        self._speed = speed

    @property
    def speed(self) -> float | None:
        return self._speed

    def now(self) -> float:
        return self._elapsed

    def utc(self) -> datetime:
        return self.epoch + timedelta(seconds=self._elapsed)

    def sleep(self, seconds: float) -> None:
        if self._speed:
            _sleep(seconds / self._speed, time.monotonic)
        self._elapsed += seconds
