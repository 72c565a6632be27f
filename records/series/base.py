"""What every kind of series has: the setup that it was measured under, and its states."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from virialab.config.assumptions import CellProperties, ReadingUncertainties, TemperatureScale, Vacuum
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.records.calibration import Calibration
from virialab.records.calibration_run import CalibrationRun
from virialab.records.findings import Selection, Source


@dataclass(frozen=True)
class Setup:
    """What a series was measured under. Each field but `run` means the same as in a Study."""

    # A name for the run or the tables. It tells apart series that have the same labels.
    run: str
    temperature: Estimate
    cells: CellProperties = field(default_factory=CellProperties)
    readings: ReadingUncertainties = field(default_factory=ReadingUncertainties)
    calibration: Calibration | None = None
    calibration_run: CalibrationRun | None = None
    gauge_identity: str = ""
    measured: tuple[date, date] | None = None
    vacuum: Vacuum = field(default_factory=Vacuum)
    uncalibrated_span: float = 0.0
    temperature_scale: TemperatureScale = "ITS-90"
    drifts: Drifts = field(default_factory=Drifts)

    def __hash__(self) -> int:
        return hash((self.run, self.temperature))


class SeriesState(NamedTuple):
    """One state of the gas in a series, such as a point or a stage. What was not read is None."""

    # Within the series, from 0.
    position: int
    source: Source
    capacitance: float | None = None
    pressure: float | None = None
    temperature: float | None = None


@dataclass(frozen=True, slots=True)
class Series(ABC):
    """Readings of one sample that belong together. With no `setup`, it was measured under its study's."""

    # The procedure's name in a log.
    kind: ClassVar[str]
    # What a person calls it.
    title: ClassVar[str]
    # False for a series that measures the apparatus, whatever the gas.
    measures_sample: ClassVar[bool] = True
    # Whether a series far from every stated temperature is reduced at its own, and not carried to the nearest.
    keeps_its_temperature: ClassVar[bool] = False

    setup: Setup | None = field(default=None, kw_only=True)

    @property
    def labels(self) -> dict[str, str]:
        """What names it in a table and in decisions.toml, such as sample, series and cell."""
        return {}

    @abstractmethod
    def states(self) -> list[SeriesState]:
        """Those that have a reading."""

    @abstractmethod
    def without(self, positions: Set[int]) -> Self | None:
        """The series less these states, or None if nothing is left."""

    def raw_pressures(self) -> list[tuple[float, Source]]:
        """The gauge's readings that a calibration would correct."""
        return []

    def stated_pressures(self) -> list[float]:
        """The pressure that stands beside each of its `raw_pressures`."""
        return [reading for reading, _ in self.raw_pressures()]

    def corrected(self, pressures: Mapping[float, float]) -> Self:
        """The series with the true pressure of each of its `raw_pressures`."""
        return self

    def with_temperatures(self, true: Callable[[float], float]) -> Self:
        """The series with the `true` value of each temperature that was read."""
        return self

    def selection(self) -> Selection:
        """Name the series as decisions.toml would."""
        keys: dict[str, Any] = {key: label for key, label in self.labels.items() if hasattr(Selection, key)}
        return Selection(kind=self.kind, source=(self.setup.run or None) if self.setup else None, **keys)

    def state_selections(self) -> dict[int, Selection]:
        """Name each state as decisions.toml would, by its position."""
        whole, states = self.selection(), self.states()
        counts = Counter(state.pressure for state in states)

        def named(state: SeriesState) -> Selection:
            if state.pressure is None:
                return replace(whole, stage=state.position + 1)
            if state.pressure > 0 and counts[state.pressure] == 1:
                return replace(whole, pressure=float(state.pressure))
            return replace(whole, file=state.source.file, line=state.source.line)

        return {state.position: named(state) for state in states}

    def in_run(self, label: str) -> str:
        """A series' or an expansion's label, made unique among the runs of a study."""
        return f"{self.setup.run}/{label}" if self.setup and self.setup.run else label


class PointSeries(Series):
    """A series of `points`, each with a `pressure`, a `gauge_reading`, a `temperature` and a `source`."""

    __slots__ = ()
    if TYPE_CHECKING:
        points: tuple[Any, ...]

    def _with(self, points: Iterable[Any]) -> Self:
        return replace(self, points=tuple(points))  # type: ignore[call-arg]  # each kind declares the field

    def without(self, positions: Set[int]) -> Self | None:
        kept = [point for n, point in enumerate(self.points) if n not in positions]
        return self._with(kept) if kept else None

    def raw_pressures(self) -> list[tuple[float, Source]]:
        return [(p.gauge_reading, p.source) for p in self.points if p.gauge_reading is not None]

    def stated_pressures(self) -> list[float]:
        return [p.pressure for p in self.points if p.gauge_reading is not None]

    def corrected(self, pressures: Mapping[float, float]) -> Self:
        return self._with(
            p if p.gauge_reading is None else replace(p, pressure=pressures[p.gauge_reading])
            for p in self.points
        )

    def with_temperatures(self, true: Callable[[float], float]) -> Self:
        return self._with(replace(p, temperature=p.temperature and true(p.temperature)) for p in self.points)
