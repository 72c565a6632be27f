"""calibration.json: a gauge's correction curve, and all that its certificate states. Pressures are in Pa."""

import datetime
import hashlib
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from virialab.config.calibration import AS_FOUND, AS_LEFT, DecisionRule, PressureMode, PressureUnit
from virialab.config.fields import Settings
from virialab.core.display import Summarised
from virialab.core.rounding import rounded_like
from virialab.core.table import Column, Table
from virialab.core.units import from_si

CALIBRATION_NAME, DIGITAL_NAME = "calibration.json", "certificate.xml"
# The share of its span by which a calibration's range may be passed without remark.
RANGE_MARGIN = 0.02

Day = Annotated[str, AfterValidator(lambda text: datetime.date.fromisoformat(text).isoformat())]
Spread = Annotated[float, Field(ge=0)]


def in_unit(pressure: float, unit: str, digits: int = 4) -> str:
    """A pressure in Pa as text in `unit`, to that many significant digits."""
    rounded = float(f"{from_si(pressure, unit, 'Pa'):.{digits}g}")
    text = f"{rounded:.10g}"
    return f"{Decimal(text):f} {unit}" if 1e-9 < abs(rounded) < 1 else f"{text} {unit}"


class _Stored(Settings):
    """A part of the file. An `optional` key is written only if it is used, so an old file keeps its digest."""

    optional: ClassVar[tuple[str, ...]] = ()

    def _left_out(self) -> list[str]:
        return [key for key in self.optional if not getattr(self, key)]

    @model_serializer(mode="wrap")
    def _in_its_own_format(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        left_out = self._left_out()
        return {key: value for key, value in write(self).items() if key not in left_out}


class CalibrationPoint(_Stored):
    """One pressure of a calibration. `correction` is measured and `fitted` is the curve's. U has k = 2."""

    optional = ("U_in_use", "tolerance")

    reading: float
    correction: float
    fitted: float
    # Of `fitted`, and the standard uncertainties that make it up.
    U: Spread
    budget: dict[str, Spread] = Field(default_factory=dict)
    # The same for `correction`. Only a certificate's evaluation gives these, and `passed`.
    U_measured: Spread = 0.0
    budget_measured: dict[str, Spread] = Field(default_factory=dict)
    # The correction that each series found. Odd series rise and even ones fall; 0 is of unknown direction.
    series: dict[int, float] = Field(default_factory=dict)
    # Each is None where the series taken cannot give it.
    hysteresis: Spread | None = None
    repeatability: Spread | None = None
    reproducibility: Spread | None = None
    # `fitted` less the previous calibration's.
    drift: float | None = None
    U_drift: Spread | None = None
    # Of one later reading, corrected by the curve: the U that a user of the gauge quotes.
    U_in_use: Spread | None = None
    tolerance: Spread | None = None

    @property
    def reference(self) -> float:
        return self.reading + self.correction

    def is_within(self, tolerance: float, rule: DecisionRule = "guarded") -> bool:
        """The correction is a mean of both directions. U holds more than half the hysteresis."""
        margin = self.U_measured if rule == "guarded" else (self.hysteresis or 0.0) / 2
        return abs(self.correction) + margin <= tolerance


class RawReading(Settings):
    """One comparison as it was taken. `point` counts the calibration's points from 0."""

    series: int
    point: int
    reference: float
    reading: float


class AtZero(Settings):
    """The pressure left at the gauge while its zero was read."""

    value: float
    u: Spread
    origin: Literal["stated", "measured", "assumed"]


class Limit(Settings):
    """A pressure plus a share of the reading."""

    pressure: Spread
    of_reading: Spread


class Specification(Settings):
    """A maker's tolerance in words, and the limits of which the greatest counts."""

    text: str
    limits: tuple[Limit, ...] = Field(min_length=1)

    def at(self, reading: float) -> float:
        return max(limit.pressure + limit.of_reading * abs(reading) for limit in self.limits)


class Trend(_Stored):
    """The line through a gauge's corrections at `reading` against time. `rate` and its `U` are in Pa a year."""

    optional = ("adjustments",)

    reading: float
    # Of each calibration: its date, its correction, and the U that it shares with none of the others.
    corrections: tuple[tuple[Day, float, Spread], ...]
    rate: float
    U: Spread
    # The days for which the latest calibration can be expected to hold, and what limits them.
    interval: int
    limited_by: str
    # The index of each of `corrections` that follows an adjustment. The line takes a step there.
    adjustments: tuple[int, ...] = ()


class Hysteresis(Settings):
    """With s = reading / scale, the gauge reads 4 s (1 − s) `value` higher falling than rising."""

    value: float
    u: Spread


class CurveFit(Settings):
    """How the correction curve's degree was chosen, and how well it fits."""

    degree: int
    criterion: str
    # The criterion's score, by degree.
    scores: dict[int, float] = Field(default_factory=dict)
    # The standard deviation of one comparison about the curve, and its degrees of freedom.
    scatter: Spread
    dof: int


class Calibration(Summarised, _Stored):
    """correction = Σ coefficients[k] (reading / scale)^k is added to a zero-corrected reading."""

    optional = ("specification", "per_count", "adjusted", "as_found")

    format: Literal[1, 2] = 2
    gauge: str
    date: Day
    due: Day | None = None
    valid_range: tuple[float, float]
    scale: float = Field(gt=0)
    coefficients: tuple[float, ...] = Field(min_length=1)
    covariance: tuple[tuple[float, ...], ...]
    # False if the covariance lacks the reference's uncertainty, which was not given.
    includes_reference: bool = True
    hysteresis: Hysteresis | None = None
    # The standard deviation of whatever the gauge does that the curve does not follow.
    u_structure: Spread = 0.0
    # Relative: the allowance for drift between calibration and use.
    u_drift: Spread = 0.0
    points: tuple[CalibrationPoint, ...] = ()
    fit: CurveFit | None = None
    zero_deviation: Spread | None = None
    # With a `specification`, the largest over the range.
    tolerance: Spread | None = None
    passed: bool | None = None
    previous_date: Day | None = None
    laboratory: str = ""
    # In which the certificate shows pressures.
    unit: PressureUnit = "kPa"
    simulated: bool = False
    # Text for the certificate, by heading.
    conditions: dict[str, str] = Field(default_factory=dict)
    traceability: dict[str, str] = Field(default_factory=dict)
    # A remark says what the calibration leaves out; a warning says what is wrong with it.
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    # Format 1 has none of the keys from here on.
    mode: PressureMode = "absolute"
    # True if no zero could be read, so that the curve is of the readings as shown.
    of_raw_readings: bool = False
    at_zero: AtZero | None = None
    # By the identity of a standard's error, what one u of it does to the coefficients. It is in `covariance` too.
    shared: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    readings: tuple[RawReading, ...] = ()
    zeros: dict[int, float] = Field(default_factory=dict)
    decision_rule: DecisionRule = "guarded"
    due_agreed: bool = True
    issued: Day | None = None
    # By each key of `config.calibration.PARTICULARS` that was given.
    particulars: dict[str, str] = Field(default_factory=dict)
    # The gauge's earlier calibrations, oldest first, with only their curves.
    earlier: tuple["Calibration", ...] = ()
    trend: Trend | None = None
    specification: Specification | None = None
    # For a gauge that reads in counts, the pressure that stands for one of them in every reading here.
    per_count: Annotated[float, Field(gt=0)] | None = None
    # Whether the gauge was adjusted since it was last measured: since `as_found`, or else the previous calibration.
    adjusted: bool = False
    # The gauge before its adjustment. All else is of the gauge as left.
    as_found: "Calibration | None" = None

    def summary(self) -> tuple[str, Table]:
        """Return a heading, and the fitted correction at each point with its expanded uncertainty."""
        table = Table([Column(title, self.unit) for title in ("reading", "correction", "U, k = 2")])
        for point in self.points:
            expanded = point.U_in_use or point.U
            numbers = [from_si(number, self.unit, "Pa") for number in (point.reading, point.fitted, expanded)]
            table.add(*(rounded_like(number, numbers[-1]) for number in numbers))
        table.note = " ".join(self.warnings)
        verdict = "" if self.passed is None else f": {'pass' if self.passed else 'FAIL'}"
        kind = "SIMULATED calibration" if self.simulated else "Calibration"
        return f"{kind} of {self.gauge}, {self.date}{verdict}", table

    def _left_out(self) -> list[str]:
        names = list(type(self).model_fields)
        return names[names.index("mode") :] if self.format == 1 else super()._left_out()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size, matrix = len(self.coefficients), self.covariance
        if any(len(effect) != size for effect in self.shared.values()):
            raise ValueError(f"shared: each needs {size} numbers, one for each coefficient")
        if len(matrix) != size or any(len(row) != size for row in matrix):
            raise ValueError(f"covariance: {size} coefficients need {size} rows of {size} numbers")
        for i in range(size):
            for j in range(i + 1):
                most = max(matrix[i][i] * matrix[j][j], 0.0) ** 0.5
                lopsided = abs(matrix[i][j] - matrix[j][i]) > 1e-6 * most
                if matrix[i][i] < 0 or lopsided or abs(matrix[i][j]) > (1 + 1e-6) * most:
                    raise ValueError(f"covariance: row {i + 1} is not that of a covariance matrix")
        if self.valid_range[0] >= self.valid_range[1]:
            raise ValueError("valid_range: give the lowest reading, then the highest")
        return self

    @property
    def states(self) -> dict[str, "Calibration"]:
        """By name, the gauge as found and as left. A single state has no name."""
        return {AS_FOUND: self.as_found, AS_LEFT: self} if self.as_found else {"": self}

    @property
    def pressure_coefficients(self) -> list[float]:
        """The a of pressure = Σ a[k] (reading / scale)^k. For counts, `scale` is divided by `per_count`."""
        constant, slope, *higher = *self.coefficients, *[0.0] * (len(self.coefficients) == 1)
        return [constant, slope + self.scale, *higher]

    def tolerance_at(self, reading: float) -> float:
        """Return the limit on the gauge's error at that reading, or 0 if it has none."""
        return self.specification.at(reading) if self.specification else self.tolerance or 0.0

    def passes(self, point: CalibrationPoint) -> bool:
        return point.is_within(self.tolerance_at(point.reading), self.decision_rule)

    def covers(self, reading: float) -> bool:
        lowest, highest = self.valid_range
        margin = RANGE_MARGIN * (highest - lowest)
        return lowest - margin <= reading <= highest + margin

    def shown(self, pressure: float, digits: int = 4) -> str:
        return in_unit(pressure, self.unit, digits)

    @property
    def range_in_words(self) -> str:
        return " to ".join(map(self.shown, self.valid_range))

    @property
    def number(self) -> str:
        """The laboratory's own, or else one made of the date and the content."""
        digest = hashlib.sha256(ascii(self.model_dump(mode="json")).encode()).hexdigest()
        return self.particulars.get("number") or f"{self.date.replace('-', '')}-{digest[:8].upper()}"

    @property
    def printed_due(self) -> str | None:
        """A certificate recommends no interval that was not agreed."""
        return self.due if self.due_agreed else None

    def is_overdue(self, day: datetime.date) -> bool:
        return self.due is not None and day.isoformat() > self.due

    def is_of(self, identity: str) -> bool:
        """Whether this calibrates the gauge that has `identity`. A change of firmware does not matter."""
        (made, named), (other_made, other_named) = _identity_parts(self.gauge), _identity_parts(identity)
        if named and other_named and named != other_named:
            return False
        if len(made) == 1 and not named:  # a table knows a gauge only by its name or serial number
            return made == other_made or made[0] in (other_named, *other_made[2:])
        return made == other_made and (bool(named) == bool(other_named) or len(made) == 3)


def _identity_parts(identity: str) -> tuple[list[str], str]:
    """The maker, model and serial number that the gauge reports, and bench.toml's serial_number."""
    reported, _, named = identity.casefold().partition(", s/n ")
    return [part.strip() for part in reported.split(",")][:3], named.strip()
