"""The Study: readings in SI, and all else the analysis needs, whether from a log or from tables."""

from dataclasses import dataclass, field
from datetime import date

from virialab.config.assumptions import (
    CellProperties,
    ClassicChoices,
    PureValues,
    ReadingUncertainties,
    Theory,
)
from virialab.config.decisions import Decisions
from virialab.config.fields import Estimate
from virialab.config.gases import Gas
from virialab.records.calibration import Calibration, CalibrationRun
from virialab.records.findings import Finding, Source
from virialab.records.log.history import History


@dataclass(frozen=True, slots=True)
class IsothermPoint:
    """Both cells' points at one step of a series have the same `pressure`: they share one reading."""

    pressure: float
    capacitance: float
    source: Source
    temperature: float | None = None
    # What the gauge showed, less its zero, before any calibration. None if the pressure came corrected.
    gauge_reading: float | None = None


@dataclass(frozen=True, slots=True)
class Isotherm:
    """One cell's side of a series."""

    sample: str
    series: str
    cell: str
    c0: float
    points: tuple[IsothermPoint, ...]
    c0_source: Source | None = None


@dataclass(frozen=True, slots=True)
class Expansion:
    """One cell's side of a cyclic expansion: C1 to C4, with None for a reading that is left out."""

    sample: str
    run: str
    cell: str
    c0: float
    capacitances: tuple[float | None, ...]
    sources: tuple[Source, ...]
    temperatures: tuple[float | None, ...] = (None,) * 4
    weights: tuple[float, float] = (1.0, 1.0)
    c0_source: Source | None = None


@dataclass(frozen=True, slots=True)
class VolumeRatioRun:
    """An R_d run: P_A, P_AB, P_B and P_BA, and the gauge readings they come from, if those are known."""

    pressures: tuple[float, ...]
    gauge_readings: tuple[float, ...]
    source: Source


@dataclass(frozen=True)
class Study:
    gases: tuple[str, ...]
    # Its u is common to all readings, also to those that have their own temperature.
    temperature: Estimate
    isotherms: tuple[Isotherm, ...] = ()
    expansions: tuple[Expansion, ...] = ()
    volume_ratios: tuple[VolumeRatioRun, ...] = ()
    title: str = ""
    # The first and last day of the measurements, where known.
    measured: tuple[date, date] | None = None
    # The gas of each sample that is known to be pure.
    pure_samples: dict[str, str] = field(default_factory=dict)
    # Of each value held here, which may be the mean of several readings.
    readings: ReadingUncertainties = field(default_factory=ReadingUncertainties)
    cells: CellProperties = field(default_factory=CellProperties)
    pure: dict[str, PureValues] = field(default_factory=dict)
    theory: Theory = field(default_factory=Theory)
    classic: ClassicChoices = field(default_factory=ClassicChoices)
    gauge_identity: str = ""
    calibration_run: CalibrationRun | None = None
    calibration: Calibration | None = None
    findings: tuple[Finding, ...] = ()
    decisions: Decisions = field(default_factory=Decisions)
    simulated: bool = False
    # Of a log, where it was asked for: the report then need not read the log again.
    history: History | None = field(default=None, compare=False, repr=False)
    # The unit in which the user knows the pressures.
    pressure_unit: str = "kPa"
    # What is known of each gas. One that is left out has its shipped constants.
    constants: dict[str, Gas] = field(default_factory=dict)

    @property
    def samples(self) -> list[str]:
        named = [series.sample for series in self.isotherms] + [run.sample for run in self.expansions]
        return list(dict.fromkeys(named))

    def pure_gas(self, sample: str) -> str | None:
        if len(self.gases) == 1:
            return self.gases[0]
        return self.pure_samples.get(sample, sample if sample in self.gases else None)
