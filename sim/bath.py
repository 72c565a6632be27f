"""The true temperature of the bath."""

import math
import random

from virialab.config.sim import SimBath
from virialab.sim.state import BenchState

_RIPPLE_PERIOD = 437.0
_DRIFT_PERIOD = 2.7 * 86400


class BathModel:
    def __init__(self, settings: SimBath, state: BenchState, seed: int) -> None:
        self._settings, self._state = settings, state
        chance = random.Random(f"bath {seed}")
        self._phases = chance.uniform(0, math.tau), chance.uniform(0, math.tau)

    def _smooth(self, time: float) -> float:
        state = self._state
        # The controller trusts its own thermometer.
        target = state.bath_setpoint - self._settings.offset + state.bath_disturbance
        if state.bath_tripped:
            target = self._settings.start
        decay = math.exp((state.bath_since - time) / self._settings.time_constant)
        return target + (state.bath_from - target) * decay

    def temperature(self) -> float:
        time = self._state.time
        ripple = self._settings.ripple * math.sin(math.tau * time / _RIPPLE_PERIOD + self._phases[0])
        drift = self._settings.drift * math.sin(math.tau * time / _DRIFT_PERIOD + self._phases[1])
        return self._smooth(time) + (ripple + drift) / 2

    def thermometer(self) -> float:
        return self.temperature() + self._settings.offset

    def steer(self, setpoint: float, disturbance: float, tripped: bool) -> None:
        state = self._state
        state.bath_from, state.bath_since = self._smooth(state.time), state.time
        state.bath_setpoint, state.bath_disturbance, state.bath_tripped = setpoint, disturbance, tripped
