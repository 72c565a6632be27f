"""campaign.toml: what to measure."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, WrapValidator, model_validator

from virialab.config.assumptions import ClassicChoices, FitChoices, PureValues, Theory
from virialab.config.calibration import CalibrationPlan
from virialab.config.cylinders import Cylinder, require_own_cylinders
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
    Unit,
)
from virialab.config.gases import (
    AnyGasName,
    Gas,
    GasNames,
    full_constants,
    require_bench_constants,
    require_own_gases,
)
from virialab.config.operator import OperatorHours
from virialab.config.report import LiteratureEntry, ReportDetails
from virialab.config.temperatures import MOST_TEMPERATURES, in_bath_order, require_distinct
from virialab.core.units import BAR, PICOFARAD, PSI


class Sample(Settings):
    """One cylinder. `x` is its nominal mole fraction of the second gas; 0 and 1 mean pure.

    It gets an expansion from each of `densities`, and a Burnett run from each pressure of `burnett`.
    """

    name: Name
    x: Fraction = 0.0
    isotherms: int = Field(default=2, ge=0, le=100)
    densities: tuple[Density, ...] = ()
    burnett: tuple[Pressure, ...] = ()
    supply_pressure: Pressure = 100 * BAR
    # Those of the campaign's temperatures at which it is measured; left out, all. To give a cylinder other
    # densities at other temperatures, list it again.
    temperatures: tuple[Temperature, ...] = ()

    def is_measured_at(self, kelvin: float) -> bool:
        return not self.temperatures or any(abs(each - kelvin) < 1e-6 for each in self.temperatures)


class IsothermPlan(Settings):
    highest: Pressure = 190 * PSI
    lowest: Pressure = 45 * PSI
    points: int = Field(default=10, ge=3, le=200)
    # With "both", it falls through every other point and rises through the rest.
    direction: Literal["falling", "both"] = "falling"

    def pressures(self, top: float) -> list[float]:
        """Return the pressure of each point, in the order of measuring, for an isotherm that starts at `top`."""
        falling = [top + (self.lowest - top) * point / (self.points - 1) for point in range(self.points)]
        return falling if self.direction == "falling" else falling[::2] + falling[1::2][::-1]

    @model_validator(mode="after")
    def _falling(self) -> Self:
        if self.lowest >= 0.8 * self.highest:
            raise ValueError("lowest must be below 80 % of highest")
        return self


class ExpansionPlan(Settings):
    stages: int = Field(default=4, ge=3, le=20)
    # Each cell's first hold is this much longer, which measures its leak better.
    longer_hold: Annotated[float, Field(ge=0, le=86400), Unit("s")] = 0.0


class BurnettPlan(Settings):
    """A run ends after `expansions`, or before one that would end below `lowest`."""

    expansions: int = Field(default=8, ge=2, le=30)
    lowest: Pressure = 1 * BAR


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


def _none_or_some(given: object, validate: Callable[[object], object]) -> object:
    return () if given in ([], ()) else validate(given)


class Campaign(Settings):
    format: Literal[1] = 1
    title: str = ""
    bench: str = "bench.toml"
    # A campaign that only calibrates may leave out both of these.
    gases: Annotated[GasNames, WrapValidator(_none_or_some)] = ()
    # With several `temperatures`, it is the one that the bath goes to first.
    temperature: Temperature = 293.15
    temperatures: tuple[Temperature, ...] = Field(default=(), max_length=MOST_TEMPERATURES)
    samples: tuple[Sample, ...] = ()
    calibration: CalibrationPlan | None = None
    volume_ratio: VolumeRatioPlan = Field(default_factory=VolumeRatioPlan)
    isotherm: IsothermPlan = Field(default_factory=IsothermPlan)
    expansion: ExpansionPlan = Field(default_factory=ExpansionPlan)
    burnett: BurnettPlan = Field(default_factory=BurnettPlan)
    cylinders: dict[Name, Cylinder] = Field(default_factory=dict)
    settling: Settling = Field(default_factory=Settling)
    checks: Checks = Field(default_factory=Checks)
    operator: OperatorHours | None = None
    # Once validated, it holds all that is known of each gas, so that the log carries it.
    constants: dict[AnyGasName, Gas] = Field(default_factory=dict)
    pure: dict[AnyGasName, PureValues] = Field(default_factory=dict)
    fit: FitChoices = Field(default_factory=FitChoices)
    theory: Theory = Field(default_factory=Theory)
    classic: ClassicChoices = Field(default_factory=ClassicChoices)
    report: ReportDetails = Field(default_factory=ReportDetails)
    literature: tuple[LiteratureEntry, ...] = ()
    # What `virialab extend` has added to a run, in order.
    extensions: tuple["Campaign", ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _first_of_several(cls, given: Any) -> Any:
        keys = {str(key).casefold(): value for key, value in given.items()} if isinstance(given, dict) else {}
        if "temperatures" not in keys or "temperature" in keys:
            return given
        try:
            first = in_bath_order(TypeAdapter(tuple[Temperature, ...]).validate_python(keys["temperatures"]))[
                0
            ]
        except IndexError:
            raise ValueError("temperatures: the list is empty") from None
        except ValidationError:  # which the field itself then reports
            first = 300.0
        return given | {"temperature": f"{first!r} K"}

    @model_validator(mode="after")
    def _all_that_samples_need(self) -> Self:
        given = {"gases": bool(self.gases), "temperature": "temperature" in self.model_fields_set}
        if self.samples and (missing := [key for key, is_given in given.items() if not is_given]):
            raise ValueError("; ".join(f"{key}: this key is required" for key in missing))
        return self

    @model_validator(mode="after")
    def _consistent_temperatures(self) -> Self:
        require_distinct(self.temperatures)
        if self.temperature not in self.bath_order:
            raise ValueError("temperature: give either this or temperatures, not both")
        for number, sample in enumerate(self.samples, 1):
            if sum(map(sample.is_measured_at, self.bath_order)) < len(sample.temperatures):
                raise ValueError(f"samples[{number}].temperatures: each must be one of the campaign's, once")
        return self

    @model_validator(mode="after")
    def _consistent_samples(self) -> Self:
        names = [sample.name for sample in self.samples]
        if len(self.gases) == 1:  # x = 1 then says "all of this gas"
            vars(self)["samples"] = tuple(
                s.model_copy(update={"x": 0.0}) if s.x == 1 else s for s in self.samples
            )
        for number, sample in enumerate(self.samples, 1):
            key = f"samples[{number}]"
            for earlier in (other for other in self.samples[: number - 1] if other.name == sample.name):
                if any(earlier.is_measured_at(t) and sample.is_measured_at(t) for t in self.bath_order):
                    unless = "; give each entry its own temperatures" * bool(self.temperatures)
                    raise ValueError(f"{key}.name: {sample.name!r} is used twice{unless}")
                if earlier.x != sample.x:
                    raise ValueError(f"{key}.x: {sample.name} has {earlier.x:g} above, and is one cylinder")
            if len(self.gases) == 1 and sample.x != 0:
                raise ValueError(f"{key}.x: a campaign with one gas has no mixtures; leave x out")
            if len(self.gases) == 2 and "x" not in sample.model_fields_set:
                raise ValueError(f"{key}.x: give the nominal mole fraction of {self.gases[1]}")
            if sample.name in self.gases and self.pure_gas(sample) != sample.name:
                raise ValueError(f"{key}.name: a sample named {sample.name} must be that pure gas")
        if self.volume_ratio.sample not in (None, *names):
            raise ValueError(f"volume_ratio.sample: there is no sample {self.volume_ratio.sample!r}")
        # `characterise` measures the cells with helium, whatever the campaign's own gases.
        samples = {s.name: self.pure_gas(s) for s in self.every_sample}
        require_own_cylinders(
            self.cylinders, {"He": "He"} | samples if "He" in self.cylinders else samples, self.gases
        )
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

    def without_samples(self) -> Self:
        """A copy with no sample, and with none of the settings that only samples need."""
        plans = ("volume_ratio", "isotherm", "expansion", "burnett")
        keys = (
            "samples",
            "temperatures",
            "extensions",
            "cylinders",
            "pure",
            "fit",
            "theory",
            "classic",
            "literature",
            *plans,
        )
        fields = type(self).model_fields
        return self.model_copy(
            update={key: fields[key].get_default(call_default_factory=True) for key in keys}
        )

    def pure_gas(self, sample: Sample) -> str | None:
        return self.gases[int(sample.x)] if sample.x in (0, 1) else None

    def sample(self, name: str) -> Sample:
        return {sample.name: sample for sample in self.every_sample}[name]

    @property
    def bath_order(self) -> list[float]:
        """Its own temperatures, in the order in which they are measured."""
        return in_bath_order(self.temperatures or [self.temperature])

    @property
    def every_sample(self) -> list[Sample]:
        """With those of its extensions, each name once."""
        parts = (self, *self.extensions)
        return list({sample.name: sample for part in parts for sample in part.samples}.values())

    @property
    def every_temperature(self) -> list[float]:
        """With those of its extensions, coldest first."""
        return sorted({kelvin for part in (self, *self.extensions) for kelvin in part.bath_order})
