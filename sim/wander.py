"""A noise that changes slowly, so that neighbouring readings share it."""

import math
import random

# In hours.
_PERIODS = (1.3, 2.1, 3.4, 5.5, 8.9, 14.4)


class Wander:
    """A sum of waves with this RMS. It depends on the time alone, so a resumed run goes on with it."""

    def __init__(self, rms: float, seed: int) -> None:
        chance, self._amplitude = random.Random(f"wander {seed}"), rms * math.sqrt(2 / len(_PERIODS))
        self._waves = [(math.tau / (3600 * hours), chance.uniform(0, math.tau)) for hours in _PERIODS]

    def at(self, time: float) -> float:
        if not self._amplitude:
            return 0.0
        return self._amplitude * sum(math.sin(rate * time + phase) for rate, phase in self._waves)
