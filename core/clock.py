"""Time is injected, so that weeks on a simulated bench pass in seconds."""

import time
from datetime import UTC, datetime, timedelta
from typing import Protocol


class Clock(Protocol):
    simulated: bool

    def now(self) -> float:
        """Seconds from an arbitrary origin; never moved by a change of the system's date."""

    def utc(self) -> datetime: ...

    def sleep(self, seconds: float) -> None: ...


class RealClock:
    simulated = False

    def __init__(self, elapsed: float = 0.0) -> None:
        self._origin = time.monotonic() - elapsed

    def now(self) -> float:
        return time.monotonic() - self._origin

    def utc(self) -> datetime:
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class SimulatedClock:
    """Advances only by sleeping: at once, or at `speed` simulated seconds a real second."""

    simulated = True

    def __init__(self, epoch: datetime | None = None, elapsed: float = 0.0, speed: float | None = None):
        self.epoch = epoch or datetime.now(UTC)
        self._elapsed = elapsed
        self._speed = speed

    def now(self) -> float:
        return self._elapsed

    def utc(self) -> datetime:
        return self.epoch + timedelta(seconds=self._elapsed)

    def sleep(self, seconds: float) -> None:
        if self._speed:
            time.sleep(seconds / self._speed)
        self._elapsed += seconds
