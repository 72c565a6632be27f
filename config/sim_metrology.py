"""The true behaviour of the simulated gauge and deadweight tester."""

from random import Random
from typing import Annotated, Literal, Self

from pydantic import Field

from virialab.config.fields import (
    Pressure,
    PressureOffset,
    PressureSpread,
    Settings,
    Temperature,
    TemperatureOffset,
    Unit,
)
from virialab.config.piston import PistonCertificate
from virialab.core.units import BAR, PSI

RelativeError = Annotated[float, Field(gt=-0.1, lt=0.1)]


class SimGauge(Settings):
    # Left out, it is what bench.toml states.
    mode: Literal["absolute", "gauge"] = "absolute"
    full_scale: Pressure = 200 * PSI
    breaks_above: Pressure = 14 * BAR
    # The error is the sum of nonlinearity[k] (p / full_scale)^(k + 1).
    nonlinearity: tuple[PressureOffset, ...] = (2.1 * PSI, -2.6 * PSI, -0.2 * PSI)
    # The amplitude of a periodic error, such as a gear's, which no low polynomial follows.
    ripple: PressureSpread = 0.0
    ripple_period: Pressure = 50 * PSI
    hysteresis: PressureSpread = 20.0
    zero: PressureOffset = 40.0
    zero_drift: Annotated[float, Unit("Pa/s")] = 5 / 86400
    noise: PressureSpread = 15.0
    resolution: PressureSpread = 1.0

    def perfect(self) -> Self:
        flaws = ("ripple", "hysteresis", "zero", "zero_drift", "noise", "resolution")
        return self.model_copy(update=dict.fromkeys(flaws, 0.0) | {"nonlinearity": ()})


class SimTester(Settings):
    """Each error is the truth less what bench.toml's [piston] states; each offset is a display's excess."""

    breaks_above: Pressure = 60 * BAR
    # The stated area exceeds the true one, and so the true pressure the stated one, by this share.
    scale_error: RelativeError = 5e-5
    mass_error: RelativeError = 0.0
    density_error: RelativeError = 0.0
    gravity_error: RelativeError = 0.0
    expansion_error: Annotated[float, Field(ge=-1e-4, le=1e-4), Unit("1/K")] = 0.0
    distortion_error: Annotated[float, Field(ge=-1e-9, le=1e-9), Unit("1/Pa")] = 0.0
    head_error: Annotated[float, Field(ge=-10, le=10), Unit("m")] = 0.0
    thermometer_offset: TemperatureOffset = 0.0
    barometer_offset: PressureOffset = 0.0
    bell_jar_offset: PressureOffset = 0.0
    vacuum_gauge_offset: PressureOffset = 0.0

    room_temperature: Temperature = 294.65
    room_pressure: Pressure = 100600.0
    humidity: float = Field(default=0.45, ge=0, le=1)
    bell_jar: PressureSpread = 3.0

    def perfect(self) -> Self:
        flaws = [name for name in type(self).model_fields if name.endswith(("_error", "_offset"))]
        return self.model_copy(update=dict.fromkeys(flaws, 0.0))

    def drawn(self, stated: PistonCertificate, chance: Random) -> Self:
        """A tester whose errors are drawn from the uncertainties that its certificate states."""
        spreads = {
            "scale_error": stated.area.u / stated.area.value,
            "mass_error": stated.u_mass,
            "density_error": stated.u_density,
            "gravity_error": stated.gravity.u / stated.gravity.value if stated.gravity else 0.0,
            "expansion_error": stated.expansion.u,
            "distortion_error": stated.distortion.u,
            "head_error": stated.head.u,
            "thermometer_offset": stated.u_temperature,
            "barometer_offset": stated.u_barometer,
            "bell_jar_offset": stated.u_bell_jar,
        }
        return self.model_copy(update={name: chance.gauss(0.0, u) for name, u in spreads.items()})
