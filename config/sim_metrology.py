"""The true behaviour of the simulated gauge and deadweight tester."""

from typing import Annotated, Self

from pydantic import Field

from virialab.config.fields import Pressure, PressureOffset, PressureSpread, Settings, Unit
from virialab.config.units import BAR, PSI


class SimGauge(Settings):
    full_scale: Pressure = 200 * PSI
    breaks_above: Pressure = 14 * BAR
    # The error is the sum of nonlinearity[k] (p / full_scale)^(k + 1).
    nonlinearity: tuple[PressureOffset, ...] = (2.1 * PSI, -2.6 * PSI, -0.2 * PSI)
    hysteresis: PressureSpread = 20.0
    zero: PressureOffset = 40.0
    zero_drift: Annotated[float, Unit("Pa/s")] = 5 / 86400
    noise: PressureSpread = 15.0
    resolution: PressureSpread = 1.0

    def perfect(self) -> Self:
        flaws = ("hysteresis", "zero", "zero_drift", "noise", "resolution")
        return self.model_copy(update=dict.fromkeys(flaws, 0.0) | {"nonlinearity": ()})


class SimTester(Settings):
    breaks_above: Pressure = 60 * BAR
    # The true pressure exceeds the stated one by this share.
    scale_error: float = Field(default=5e-5, gt=-0.1, lt=0.1)

    def perfect(self) -> Self:
        return self.model_copy(update={"scale_error": 0.0})
