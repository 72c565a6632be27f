"""campaign.toml: what to measure."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from virialab.config.assumptions import ClassicChoices, PureValues, Theory
from virialab.config.calibration import CalibrationPlan
from virialab.config.fields import (
    Capacitance,
    Density,
    Duration,
    Fraction,
    Name,
    Pressure,
    Settings,
    Temperature,
    TemperatureSpread,
)
from virialab.config.gases import (
    AnyGasName,
    Gas,
    GasNames,
    full_constants,
    require_bench_constants,
    require_own_gases,
)
from virialab.core.units import BAR, PICOFARAD, PSI


class Sample(Settings):
    """One cylinder. `x` is its nominal mole fraction of the second gas; 0 and 1 mean pure."""

    name: Name
    x: Fraction = 0.0
    isotherms: int = Field(default=2, ge=0, le=100)
    densities: tuple[Density, ...] = ()
    supply_pressure: Pressure = 100 * BAR


class IsothermPlan(Settings):
    highest: Pressure = 190 * PSI
    lowest: Pressure = 45 * PSI
    points: int = Field(default=10, ge=3, le=200)

    @model_validator(mode="after")
    def _falling(self) -> Self:
        if self.lowest >= 0.8 * self.highest:
            raise ValueError("lowest must be below 80 % of highest")
        return self


class VolumeRatioPlan(Settings):
    """The R_d runs. They use `sample`, or else the first one."""

    runs: int = Field(default=2, ge=0, le=100)
    pressure: Pressure = 100 * PSI
    sample: Name | None = None


class Settling(Settings):
    """A signal is steady when its trend over `window` readings, `interval` apart, is within tolerance."""

    interval: Duration = 180.0
    pumping_interval: Duration = 90.0
    window: int = Field(default=5, ge=2, le=1000)
    limit: Duration = 6 * 3600.0
    capacitance: Capacitance = 3e-5 * PICOFARAD
    pressure: Pressure = 50.0
    temperature: TemperatureSpread = 0.015
    readings: int = Field(default=3, ge=1, le=100)

    @model_validator(mode="after")
    def _room_for_a_window(self) -> Self:
        if self.limit < self.window * max(self.interval, self.pumping_interval):
            raise ValueError("limit must leave time for a whole window of readings")
        return self


class Checks(Settings):
    """What spoils a run, and how often a spoilt one is repeated."""

    repeats: int = Field(default=2, ge=0, le=20)
    bath_excursion: TemperatureSpread = 0.05
    gas_loss: Capacitance = 5e-5 * PICOFARAD
    vacuum_shift: Capacitance = 2e-4 * PICOFARAD
    vacuum_pressure: Pressure = 2000.0
    leak_hold: Duration = 1800.0
    leak_rise: Pressure = 60.0


class Campaign(Settings):
    format: Literal[1] = 1
    title: str = ""
    bench: str = "bench.toml"
    gases: GasNames
    temperature: Temperature
    samples: tuple[Sample, ...] = ()
    calibration: CalibrationPlan | None = None
    volume_ratio: VolumeRatioPlan = Field(default_factory=VolumeRatioPlan)
    isotherm: IsothermPlan = Field(default_factory=IsothermPlan)
    settling: Settling = Field(default_factory=Settling)
    checks: Checks = Field(default_factory=Checks)
    # Once validated, it holds all that is known of each gas, so that the log carries it.
    constants: dict[AnyGasName, Gas] = Field(default_factory=dict)
    pure: dict[AnyGasName, PureValues] = Field(default_factory=dict)
    theory: Theory = Field(default_factory=Theory)
    classic: ClassicChoices = Field(default_factory=ClassicChoices)

    @model_validator(mode="after")
    def _consistent_samples(self) -> Self:
        names = [sample.name for sample in self.samples]
        for number, sample in enumerate(self.samples, 1):
            key = f"samples[{number}]"
            if names.index(sample.name) + 1 != number:
                raise ValueError(f"{key}.name: {sample.name!r} is used twice")
            if len(self.gases) == 1 and sample.x != 0:
                raise ValueError(f"{key}.x: a campaign with one gas has no mole fraction")
            if len(self.gases) == 2 and "x" not in sample.model_fields_set:
                raise ValueError(f"{key}.x: give the nominal mole fraction of {self.gases[1]}")
            if sample.name in self.gases and self.pure_gas(sample) != sample.name:
                raise ValueError(f"{key}.name: a sample named {sample.name} must be that pure gas")
        if self.volume_ratio.sample not in (None, *names):
            raise ValueError(f"volume_ratio.sample: there is no sample {self.volume_ratio.sample!r}")
        if not self.samples and self.calibration is None:
            raise ValueError("samples: there is nothing to do; add [[samples]] or a [calibration]")
        return self

    @model_validator(mode="after")
    def _with_full_constants(self) -> Self:
        require_own_gases("pure", self.pure, self.gases)
        require_own_gases("theory.molecules", self.theory.molecules, self.gases)
        # Written past the model's fields_set, so that a dump of what the user set leaves them out.
        vars(self)["constants"] = full_constants(self.gases, self.constants, self.pure)
        for name, gas in self.constants.items():
            require_bench_constants(name, gas)
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy, whose constants follow a change of gases."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy)["constants"] = full_constants(copy.gases, copy.constants, copy.pure)
        return copy

    def pure_gas(self, sample: Sample) -> str | None:
        return self.gases[int(sample.x)] if sample.x in (0, 1) else None

    def sample(self, name: str) -> Sample:
        return {sample.name: sample for sample in self.samples}[name]
