"""A calibration's readings as they were taken, from a log or a table, before any evaluation."""

from dataclasses import dataclass, field, replace
from statistics import fmean

from virialab.config.calibration import AS_FOUND, AS_LEFT, CalibrationPlan, PressureMode
from virialab.config.fields import Estimate
from virialab.config.piston import PistonCertificate
from virialab.core.units import ATMOSPHERE
from virialab.records.calibration import AtZero, Calibration
from virialab.records.findings import Source

# Pa: the u of a vacuum that nobody measured, which a careful builder could not rule out.
U_UNKNOWN_VACUUM = 10.0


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


PLAUSIBLE_CONDITIONS = {
    "room_temperature": (278.15, 318.15),
    "piston_temperature": (278.15, 318.15),
    "bell_jar": (0.0, 200.0),
    "barometer": (5e4, 1.1e5),
    "humidity": (0.0, 100.0),
}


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
    # In kg, with the piston and its carrier, where a table gives that and not the pieces.
    total_mass: float | None = None

    @property
    def weight(self) -> tuple[str, ...] | float:
        return self.load if self.total_mass is None else self.total_mass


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
    remarks: tuple[str, ...] = ()
    mode: PressureMode = "absolute"
    # Calibrations before `previous` that it does not hold itself.
    older: tuple[Calibration, ...] = ()
    # The step of the readings' last digit. `on_marks`, the gauge was set to round values, which hide its own.
    digit: float = 0.0
    on_marks: bool = False
    # True if the gauge was set to show 0 at each zero, which is then not rounded.
    tared: bool = False
    of_raw_readings: bool = False
    # The pressure left at the zeros: by series where it was measured, and as the bench or the table states it.
    left_at_zeros: dict[int, float] = field(default_factory=dict)
    vacuum: Estimate | None = None
    # For a gauge that reads in counts, the pressure that stands for one of them in every reading here.
    per_count: float | None = None
    # The readings before an adjustment. All else is of the gauge as left.
    as_found: "CalibrationRun | None" = None

    @property
    def states(self) -> dict[str, "CalibrationRun"]:
        """By name, the readings as found and as left, under one plan. A single state has no name."""
        if self.as_found is None:
            return {"": self}
        return {AS_FOUND: replace(self.as_found, plan=self.plan), AS_LEFT: self}

    @property
    def resolution(self) -> float:
        return self.plan.resolution or self.digit

    @property
    def at_zero(self) -> AtZero | None:
        """None where no zero was read under vacuum. The plan's word counts before any other."""
        plan = self.plan
        if self.mode == "gauge" or not self.zeros:
            return None
        if plan.at_zero is not None:
            return AtZero(value=plan.at_zero, u=plan.u_at_zero or 0.0, origin="stated")
        known = self.vacuum or Estimate(0.0, U_UNKNOWN_VACUUM)
        u = known.u if plan.u_at_zero is None else plan.u_at_zero
        if self.left_at_zeros:
            return AtZero(value=fmean(self.left_at_zeros.values()), u=u, origin="measured")
        return AtZero(value=known.value, u=u, origin="stated" if self.vacuum else "assumed")
