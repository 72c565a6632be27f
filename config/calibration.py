"""[calibration] in campaign.toml: how the gauge is calibrated, and how the result is judged."""

import datetime
import re
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, model_validator

from virialab.config.fields import Duration, Pressure, PressureSpread, Settings, TemperatureSpread, Unit
from virialab.config.specification import Tolerance
from virialab.core.units import PSI, conversion, parse_quantity

_MOST_POINTS = 500


def _pressure_unit(unit: str) -> str:
    conversion(unit, "Pa")
    return unit


def _country_code(code: str) -> str:
    if not re.fullmatch("([A-Za-z]{2})?", code):
        raise ValueError("give its two-letter code, such as CA")
    return code.upper()


def _read_points(given: object) -> int | tuple[float, ...]:
    """A zero in a list is passed over, since the zero is always read."""
    if not isinstance(given, list | tuple):
        if not re.fullmatch(r"\d{1,3}(\.0)?", str(given)) or not 5 <= float(str(given)) <= _MOST_POINTS:
            raise ValueError(
                f'give a number from 5 to {_MOST_POINTS}, or a list such as ["20 psi", "50 psi", …]'
            )
        return int(float(str(given)))
    pressures = sorted(filter(None, (parse_quantity(str(pressure), "Pa") for pressure in given)))
    if not 3 <= len(pressures) <= _MOST_POINTS or pressures[0] < 0 or len(set(pressures)) < len(pressures):
        raise ValueError(f"list 3 to {_MOST_POINTS} pressures above zero, each once")
    return tuple(pressures)


# How many, evenly spaced; or the pressures themselves, in Pa.
CalibrationPoints = Annotated[
    int | tuple[float, ...],
    PlainValidator(_read_points),
    PlainSerializer(lambda points: points if isinstance(points, int) else [f"{p!r} Pa" for p in points]),
]
PressureUnit = Annotated[str, AfterValidator(_pressure_unit)]
# "gauge" pressures are above the room's.
PressureMode = Literal["absolute", "gauge"]
DecisionRule = Literal["guarded", "simple"]
Words = Annotated[str, Field(max_length=2000)]
# The keys that only put words on the certificate.
PARTICULARS = ("number", "customer", "address", "country", "calibrated_by", "position")
# The keys that only say how a bench takes the readings.
OF_THE_BENCH = (
    *("file", "sequence", "lowest", "highest", "points", "passes", "preloads", "remount"),
    *("dwell", "dwell_at_top", "float_limit", "measure_at_zero"),
)
# Before and after an adjustment.
AS_FOUND, AS_LEFT = "as found", "as left"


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
    # A laboratory.toml, which gives the particulars that are left out here.
    lab: str | None = None

    sequence: Literal["A", "B", "C", "sweep"] = "B"
    lowest: Pressure = 10 * PSI
    highest: Pressure = 190 * PSI
    points: CalibrationPoints = 13
    # With 2, the gauge is measured as found, adjusted, and measured as left.
    passes: int = Field(default=1, ge=1, le=2)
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
    tolerance: Tolerance | None = None
    # The span that "%FS" refers to. Left out, it is the span calibrated.
    full_scale: Pressure | None = None
    decision_rule: DecisionRule = "guarded"
    # One or more earlier calibrations of the same gauge, for its drift.
    previous: str | tuple[str, ...] | None = None
    # Whether the gauge was adjusted since `previous`, so that the change is no drift.
    adjusted: bool = False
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
    standard_due: datetime.date | None = None
    u_standard_drift: float = Field(default=0.0, ge=0, lt=0.1)

    @model_validator(mode="before")
    @classmethod
    def _agreed_if_given(cls, given: object) -> object:
        return {"due_agreed": True, **given} if isinstance(given, dict) and "valid_for" in given else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("lowest must be below highest")
        if not isinstance(self.points, int):
            if any(
                getattr(self, key) != type(self).model_fields[key].default for key in ("lowest", "highest")
            ):
                raise ValueError("give a list of points, or lowest and highest, not both")
            if len(self.points) < 5 and self.sequence == "sweep" and self.degree is None:
                raise ValueError("a sweep of fewer than 5 points needs a stated degree")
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
    def point_count(self) -> int:
        return self.points if isinstance(self.points, int) else len(self.points)

    @property
    def span(self) -> tuple[float, float]:
        """The lowest point and the highest."""
        return (
            (self.lowest, self.highest) if isinstance(self.points, int) else (self.points[0], self.points[-1])
        )

    @property
    def states(self) -> tuple[str, ...]:
        """The gauge's state in each pass. That of a single pass has no name."""
        return (AS_FOUND, AS_LEFT) if self.passes == 2 else ("",)

    @property
    def targets(self) -> list[float]:
        """The pressures to calibrate at, from the lowest."""
        if not isinstance(self.points, int):
            return list(self.points)
        step = (self.highest - self.lowest) / (self.points - 1)
        return [self.lowest + step * point for point in range(self.points)]
