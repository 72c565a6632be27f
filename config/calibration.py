"""[calibration] in campaign.toml: how the gauge is calibrated, and how the result is judged."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from virialab.config.fields import Duration, Pressure, PressureSpread, Settings
from virialab.core.units import PSI, conversion


def _pressure_unit(unit: str) -> str:
    conversion(unit, "Pa")
    return unit


PressureUnit = Annotated[str, AfterValidator(_pressure_unit)]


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
    tolerance: Pressure | None = None
    # An earlier calibration.json of the same gauge, for its drift.
    previous: str | None = None
    valid_for: Annotated[Duration, Field(le=100 * 365 * 86400.0)] = 365 * 86400.0
    # Relative: the allowance for drift between calibration and use.
    u_drift: float = Field(default=0.0, ge=0, lt=0.1)
    laboratory: str = ""
    unit: PressureUnit | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("lowest must be below highest")
        if self.remount and self.sequence != "A":
            raise ValueError('remount belongs to sequence = "A"')
        return self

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
