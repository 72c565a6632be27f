"""[calibration] in campaign.toml: how the gauge is calibrated, and how the result is judged."""

import re
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from virialab.config.fields import Duration, Pressure, PressureSpread, Settings, TemperatureSpread, Unit
from virialab.core.units import PSI, conversion


def _pressure_unit(unit: str) -> str:
    conversion(unit, "Pa")
    return unit


def _country_code(code: str) -> str:
    if not re.fullmatch("([A-Za-z]{2})?", code):
        raise ValueError("give its two-letter code, such as CA")
    return code.upper()


PressureUnit = Annotated[str, AfterValidator(_pressure_unit)]
# "gauge" pressures are above the room's.
PressureMode = Literal["absolute", "gauge"]
DecisionRule = Literal["guarded", "simple"]
Words = Annotated[str, Field(max_length=2000)]
# The keys that only put words on the certificate.
PARTICULARS = ("number", "customer", "address", "country", "calibrated_by", "position")


class SequenceRules(NamedTuple):
    preloads: int
    series: int


SEQUENCES = {
    "A": SequenceRules(preloads=3, series=4),
    "B": SequenceRules(preloads=2, series=3),
    "C": SequenceRules(preloads=1, series=2),
    "sweep": SequenceRules(preloads=0, series=1),
}


class CalibrationPlan(Settings):
    """Calibrate first, or name an existing calibration in `file`."""

    file: str | None = None

    sequence: Literal["A", "B", "C", "sweep"] = "B"
    lowest: Pressure = 10 * PSI
    highest: Pressure = 190 * PSI
    points: int = Field(default=13, ge=5, le=500)
    # Left out, it is the sequence's own number.
    preloads: int | None = Field(default=None, ge=0, le=10)
    # Sequence A only: two more series after the gauge is remounted.
    remount: bool = False
    dwell: Duration = 30.0
    dwell_at_top: Duration = 300.0
    float_limit: Duration = 900.0

    # Left out, the criterion chooses it.
    degree: int | None = Field(default=None, ge=0, le=8)
    resolution: PressureSpread = 0.0
    # The maker's limit. It counts only where no falling series measures the hysteresis.
    hysteresis: PressureSpread = 0.0
    # The pressure left at the gauge while its zero is read. It replaces bench.toml's vacuum.at_zero.
    at_zero: Annotated[PressureSpread, Field(le=1e4)] | None = None
    # Whether the operator reads that pressure from a vacuum gauge, at each zero.
    measure_at_zero: bool = False
    u_at_zero: PressureSpread | None = None
    # The share of its reading by which the gauge moves a kelvin, and the u of its temperature.
    temperature_coefficient: Annotated[float, Field(ge=-0.01, le=0.01), Unit("1/K")] = 0.0
    u_temperature: TemperatureSpread = 0.5
    tolerance: Pressure | None = None
    decision_rule: DecisionRule = "guarded"
    # One or more earlier calibrations of the same gauge, for its drift.
    previous: str | tuple[str, ...] | None = None
    valid_for: Annotated[Duration, Field(le=100 * 365 * 86400.0)] = 365 * 86400.0
    # Whether the certificate prints the due date. Left out, it does if `valid_for` is given.
    due_agreed: bool = False
    # Relative: the allowance for drift between calibration and use.
    u_drift: float = Field(default=0.0, ge=0, lt=0.1)
    laboratory: str = ""
    unit: PressureUnit | None = None
    number: Annotated[str, Field(max_length=60)] = ""
    customer: Words = ""
    # Of the laboratory; the country is its two-letter code.
    address: Words = ""
    country: Annotated[str, AfterValidator(_country_code)] = ""
    calibrated_by: Words = ""
    # How the gauge was mounted.
    position: Words = ""
    # The room's conditions, which a table of reference pressures does not hold.
    surroundings: Words = ""
    # The laboratory's own statement of traceability.
    traceability: Words = ""
    # For a table of reference pressures: what gave them, its certificate, and the relative u of its drift since.
    standard: Words = ""
    standard_certificate: Words = ""
    u_standard_drift: float = Field(default=0.0, ge=0, lt=0.1)

    @model_validator(mode="before")
    @classmethod
    def _agreed_if_given(cls, given: object) -> object:
        return {"due_agreed": True, **given} if isinstance(given, dict) and "valid_for" in given else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("lowest must be below highest")
        if self.remount and self.sequence != "A":
            raise ValueError('remount belongs to sequence = "A"')
        if self.measure_at_zero and self.at_zero is not None:
            raise ValueError("give at_zero or measure_at_zero, not both")
        if (self.measure_at_zero or self.at_zero is not None) and self.u_at_zero is None:
            raise ValueError("u_at_zero: give the standard uncertainty of the pressure left at the zero")
        return self

    @property
    def previous_files(self) -> tuple[str, ...]:
        return tuple(filter(None, [self.previous] if isinstance(self.previous, str) else self.previous or ()))

    @property
    def preload_count(self) -> int:
        return SEQUENCES[self.sequence].preloads if self.preloads is None else self.preloads

    @property
    def series_count(self) -> int:
        return SEQUENCES[self.sequence].series + 2 * self.remount

    @property
    def targets(self) -> list[float]:
        step = (self.highest - self.lowest) / (self.points - 1)
        return [self.lowest + step * point for point in range(self.points)]
