"""calibration.json: a gauge's correction curve, and all that its certificate states. Pressures are in Pa."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, Self

import orjson
from pydantic import AfterValidator, Field, model_validator

from virialab.config.calibration import CalibrationPlan, PressureUnit
from virialab.config.fields import Settings
from virialab.config.loading import validate
from virialab.config.piston import PistonCertificate
from virialab.core.errors import InputError
from virialab.core.text import read_text
from virialab.core.units import ATMOSPHERE, from_si
from virialab.records.findings import Source

CALIBRATION_NAME = "calibration.json"
# The share of its span by which a calibration's range may be passed without remark.
RANGE_MARGIN = 0.02

Day = Annotated[str, AfterValidator(lambda text: datetime.date.fromisoformat(text).isoformat())]
Spread = Annotated[float, Field(ge=0)]


def in_unit(pressure: float, unit: str, digits: int = 4) -> str:
    """A pressure in Pa as text in `unit`, to that many significant digits."""
    rounded = float(f"{from_si(pressure, unit, 'Pa'):.{digits}g}")
    return f"{rounded:.10g} {unit}"


class CalibrationPoint(Settings):
    """One pressure of a calibration. `correction` is measured and `fitted` is the curve's. U has k = 2."""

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

    @property
    def reference(self) -> float:
        return self.reading + self.correction

    def is_within(self, tolerance: float) -> bool:
        return abs(self.correction) + self.U_measured <= tolerance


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


class Calibration(Settings):
    """correction = Σ coefficients[k] (reading / scale)^k is added to a zero-corrected reading."""

    format: Literal[1] = 1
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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size, matrix = len(self.coefficients), self.covariance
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

    def covers(self, reading: float) -> bool:
        lowest, highest = self.valid_range
        margin = RANGE_MARGIN * (highest - lowest)
        return lowest - margin <= reading <= highest + margin

    def shown(self, pressure: float, digits: int = 4) -> str:
        return in_unit(pressure, self.unit, digits)

    @property
    def range_in_words(self) -> str:
        return " to ".join(map(self.shown, self.valid_range))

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


@dataclass(frozen=True)
class Conditions:
    """What the operator reads beside the tester. The defaults serve only to choose loads."""

    room_temperature: float = 293.15
    piston_temperature: float = 293.15
    # With a vacuum reference:
    bell_jar: float = 0.0
    # In gauge mode. The barometer is at the gauge's height, and the humidity is in per cent.
    barometer: float = ATMOSPHERE
    humidity: float = 50.0


@dataclass(frozen=True)
class Comparison:
    """A raw reading against a table's `reference`, or else against the pressure that `load` makes."""

    reading: float
    # Odd series rise and even ones fall; 0 is of unknown direction.
    series: int
    # Comparisons at the same nominal pressure have the same level.
    level: int
    source: Source
    reference: float = 0.0
    u_reference: float = 0.0
    load: tuple[str, ...] = ()
    conditions: Conditions = Conditions()


@dataclass(frozen=True)
class CalibrationRun:
    """A calibration's readings, not yet evaluated."""

    gauge: str
    date: str
    comparisons: tuple[Comparison, ...]
    plan: CalibrationPlan
    source: Source
    # By series, the reading under vacuum: before a rising series, and after a falling one.
    zeros: dict[int, float] = field(default_factory=dict)
    piston: PistonCertificate | None = None
    previous: Calibration | None = None
    # False if `date` is only that of the evaluation.
    dated: bool = True
    simulated: bool = False
    traceability: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def _identity_parts(identity: str) -> tuple[list[str], str]:
    """The maker, model and serial number that the gauge reports, and bench.toml's serial_number."""
    reported, _, named = identity.casefold().partition(", s/n ")
    return [part.strip() for part in reported.split(",")][:3], named.strip()


def read_calibration(path: Path | str) -> Calibration:
    """Read a calibration.json, or the one in a folder."""
    path = Path(path)
    if path.is_dir():
        path = path / CALIBRATION_NAME
    try:
        return validate(Calibration, orjson.loads(read_text(path)), str(path))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
