"""What each instrument's display shows: the truth, with that instrument's imperfections."""

import math
import random

from virialab.config.plumbing import Volume
from virialab.config.sim_metrology import SimTester
from virialab.core.units import BAR
from virialab.sim.apparatus import Apparatus

_LINE_TRANSDUCER_NOISE = 0.02 * BAR


def _rounded(value: float, step: float) -> float:
    return round(value / step) * step if step else round(value, 25)  # no display shows 1e-100


def room_pressure(tester: SimTester, time: float) -> float:
    """At the gauge's height. The weather takes three days to come round."""
    return tester.room_pressure + 300 * math.sin(2 * math.pi * time / (3 * 86400.0))


class Sensors:
    def __init__(self, apparatus: Apparatus) -> None:
        self._apparatus, self._settings, self._state = apparatus, apparatus.settings, apparatus.state
        # The time is part of the seed so that a resumed run does not replay the same noise.
        self._chance = random.Random(f"sensors {self._settings.seed} {self._state.time}")

    def capacitance(self) -> float:
        bridge = self._settings.bridge
        true = self._apparatus.capacitance(Volume(self._state.selected_cell))
        return _rounded(self._chance.gauss(true, bridge.noise), bridge.resolution)

    def gauge_error(self, pressure: float) -> float:
        """The error at a true pressure, without noise, and midway between rising and falling."""
        gauge = self._settings.gauge
        share = pressure / gauge.full_scale
        bow = sum(term * share**power for power, term in enumerate(gauge.nonlinearity, 1))
        ripple = gauge.ripple * math.sin(2 * math.pi * pressure / gauge.ripple_period)
        trim = self._state.gauge_zero_trim + self._state.gauge_span_trim * pressure
        return bow + ripple + gauge.zero + gauge.zero_drift * self._state.time + trim

    def gauge_pressure(self) -> float:
        gauge, true = self._settings.gauge, self._apparatus.pressure(Volume.GAUGE)
        if self._state.peak_pressure[Volume.GAUGE] > gauge.breaks_above:
            return 1.1 * gauge.full_scale  # a broken gauge stays against its stop
        if gauge.mode == "gauge":
            true -= room_pressure(self._settings.tester, self._state.time)
        share = min(true / gauge.full_scale, 1.0)
        lag = 2 * gauge.hysteresis * share * (1 - share) * (1 if self._state.gauge_rising else -1)
        return _rounded(
            self._chance.gauss(true + self.gauge_error(true) - lag, gauge.noise), gauge.resolution
        )

    def line_pressure(self) -> float:
        return self._chance.gauss(self._apparatus.pressure(Volume.LINE), _LINE_TRANSDUCER_NOISE)

    def bath_temperature(self) -> float:
        return self._apparatus.bath.thermometer()

    def piston_floats(self) -> bool:
        return self._state.piston_pressure is not None
