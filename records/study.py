"""The Study: what a log and tables are both read into."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from pathlib import Path

from virialab.config.assumptions import (
    CellProperties,
    ClassicChoices,
    FitChoices,
    PureValues,
    ReadingUncertainties,
    TemperatureScale,
    Theory,
    Vacuum,
)
from virialab.config.cylinders import Cylinder
from virialab.config.decisions import Decisions
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.config.gases import Gas
from virialab.config.report import LiteratureEntry, ReportDetails
from virialab.config.thermometer import ProbeCertificate
from virialab.core.display import Summarised
from virialab.core.table import Column, Table
from virialab.records.calibration import Calibration
from virialab.records.calibration_run import CalibrationRun
from virialab.records.findings import Finding
from virialab.records.log.history import History
from virialab.records.series.base import Series, Setup
from virialab.records.series.expansion import Expansion
from virialab.records.series.isotherm import Isotherm, IsothermPoint
from virialab.records.series.volume_ratio import VolumeRatioRun
from virialab.records.tables.repeats import FEWEST_TO_RECOGNISE as FEWEST_TO_RECOGNISE

__all__ = ["Expansion", "Isotherm", "IsothermPoint", "Series", "Setup", "Study", "VolumeRatioRun"]

# The kinds that also have a field of their own in a Study.
_KIND_FIELDS = {
    Isotherm.kind: "isotherms",
    Expansion.kind: "expansions",
    VolumeRatioRun.kind: "volume_ratios",
}
_SETUP_FIELDS = [each.name for each in fields(Setup) if each.name != "run"]


def _by_kind(series: Iterable[Series]) -> dict[str, tuple[Series, ...]]:
    kinds = defaultdict[str, list[Series]](list, {kind: [] for kind in _KIND_FIELDS})
    for each in series:
        kinds[each.kind].append(each)
    return {kind: tuple(of_kind) for kind, of_kind in kinds.items()}


@dataclass(frozen=True, repr=False)
class Study(Summarised):
    """The readings to be reduced: a list of `series`, and all else that the analysis needs. Values are SI.

    `isotherms`, `expansions` and `volume_ratios` are its series of one kind; giving one of them, here or to
    `dataclasses.replace`, replaces the series of that kind. The temperature, cells, reading uncertainties and
    calibration hold for each series that has no `setup` of its own.

    >>> from dataclasses import replace
    >>> study = virialab.load_study("runs/demo-1")
    >>> replace(study, isotherms=study.isotherms[:2], expansions=()).samples
    ['Ar']
    """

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
    vacuum: Vacuum = field(default_factory=Vacuum, kw_only=True)
    temperature_scale: TemperatureScale = field(default="ITS-90", kw_only=True)
    fit: FitChoices = field(default_factory=FitChoices, kw_only=True)
    drifts: Drifts = field(default_factory=Drifts, kw_only=True)
    # By sample.
    cylinders: dict[str, Cylinder] = field(default_factory=dict, kw_only=True)
    # The highest raw reading of a gauge that has neither a calibration nor a stated accuracy; otherwise 0.
    uncalibrated_span: float = field(default=0.0, kw_only=True)
    report: ReportDetails = field(default_factory=ReportDetails, kw_only=True)
    # The user's published values, to show beside the results.
    literature: tuple[LiteratureEntry, ...] = field(default=(), kw_only=True)
    # The log that it was read from, which knows when each series was measured.
    log: Path | None = field(default=None, kw_only=True, compare=False, repr=False)
    # The certificate that turned the thermometer's resistances into these temperatures, if any did.
    probe: ProbeCertificate | None = field(default=None, kw_only=True, compare=False, repr=False)
    # How each table was understood, and what in it was skipped.
    table_notes: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    series: tuple[Series, ...] = field(default=(), kw_only=True, repr=False)
    # What the reader of its results must be told, such as how it was merged.
    notes: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    # Whether its gross errors have been left out already.
    screened: bool = field(default=False, kw_only=True, compare=False)
    # As they were read, the series that screening left too few readings to be recognised in another source.
    cut_down: tuple[Series, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    # `replace` passes every field on, changed or not. The series before it tell which kinds were changed.
    _earlier: tuple[Series, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        kinds, earlier = _by_kind(self.series), _by_kind(self._earlier)
        for kind, name in _KIND_FIELDS.items():
            if (given := tuple(getattr(self, name))) != earlier[kind]:
                kinds[kind] = given
            object.__setattr__(self, name, kinds[kind])
        object.__setattr__(self, "series", tuple(each for of_kind in kinds.values() for each in of_kind))
        object.__setattr__(self, "_earlier", self.series)

    def summary(self) -> tuple[str, Table]:
        """Return a heading, and how many readings each sample has of each kind at each temperature."""
        counts = defaultdict[tuple[str, str, str], int](int)
        for series in self.series:
            kelvin = f"{self.setup_of(series).temperature.value:.2f}" if series.measures_sample else ""
            counts[series.labels.get("sample", ""), kelvin, series.title] += len(series.states())
        columns = [Column.names("sample"), Column("T", "K"), Column.text("series"), Column("readings")]
        note = f"Findings: {len(self.findings)}, in .findings." if self.findings else ""
        heading = f"{'SIMULATED study' if self.simulated else 'Study'} of {' and '.join(self.gases)}"
        table = Table(columns, [[*key, count] for key, count in counts.items()], note)
        return f"{heading}: {self.title}" if self.title else heading, table

    def of_kind(self, kind: str) -> tuple[Series, ...]:
        return tuple(each for each in self.series if each.kind == kind)

    @property
    def samples(self) -> list[str]:
        return list(dict.fromkeys(each.labels["sample"] for each in self.series if each.measures_sample))

    @cached_property
    def setup(self) -> Setup:
        """That of the series which have none of their own."""
        return Setup("", **{name: getattr(self, name) for name in _SETUP_FIELDS})

    @cached_property
    def setups(self) -> list[Setup]:
        """The study's own, then each other that a series has."""
        return list(dict.fromkeys([self.setup, *(each.setup for each in self.series if each.setup)]))

    def setup_of(self, series: Series) -> Setup:
        return series.setup or self.setup

    def standalone_series(self, run: str = "") -> tuple[Series, ...]:
        """The series, each carrying its setup, so that they can join another study under the name `run`."""
        setup = replace(self.setup, run=run)
        return tuple(each if each.setup else replace(each, setup=setup) for each in self.series)

    def under(self, setup: Setup, series: Iterable[Series] = ()) -> "Study":
        """A study like this one, but of `series` and with the temperature, cells and gauge of `setup`."""
        return replace(self, series=tuple(series), **{name: getattr(setup, name) for name in _SETUP_FIELDS})

    def pure_gas(self, sample: str) -> str | None:
        """The gas of a sample that is known to be pure."""
        if len(self.gases) == 1:
            return self.gases[0]
        return self.pure_samples.get(sample, sample if sample in self.gases else None)
