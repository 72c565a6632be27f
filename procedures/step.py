"""A step of a campaign. Each kind is one subclass, which stands in its procedure's module and says all about it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import ClassVar, NamedTuple, Self

from virialab.analysis.expected_sample import ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import Sample, Settling
from virialab.config.conditions import StepConditions, Visit
from virialab.procedures.engine.recorder import step_id
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.vacuum import evacuate
from virialab.records.log.kinds import PlannedStep
from virialab.records.series.base import Series


class Timing(NamedTuple):
    """Seconds for the parts of a step, with cells that relax in three minutes and an operator who answers at once."""

    window: float
    recording: float
    pump_down: float
    # From the moving of gas between the cells to the end of its readings.
    stage: float
    gas_change: float

    @classmethod
    def of(cls, settling: Settling) -> Self:
        window, recording = (settling.window - 1) * settling.interval, 35.0 * settling.readings / 3
        pump_down = (settling.window - 1) * settling.pumping_interval + 330.0
        return cls(window, recording, pump_down, window + 850.0 + recording, 2 * pump_down + window + 1200.0)


class ByHandShares(NamedTuple):
    """The share that typing each instrument's readings adds to a step's time, at the simulated operator's pace."""

    bridge: float = 0.0
    gauge: float = 0.0


class Fill(NamedTuple):
    """What a step asks of the regulator, in Pa, and the seconds of work at the compressor that follow."""

    pressure: float
    compressor_seconds: float = 0.0


class Sharing(Enum):
    """Which higher setting of the regulator a step can fill from, and then bleed down, so as to need nobody."""

    NONE = auto()
    SAME_SIDE_OF_GAUGE_RATING = auto()
    ANY_IF_ALLOWED = auto()


@dataclass(frozen=True)
class Step(ABC):
    """One piece of work that is logged, repeated and skipped as a whole."""

    # Its name in the log. A series that it yields has the same `kind`.
    kind: ClassVar[str]
    slower_by_hand: ClassVar[ByHandShares] = ByHandShares()
    needs_a_person_throughout: ClassVar[bool] = False
    # Why a request to skip it, or to repeat it once it is done, is refused.
    cannot_skip: ClassVar[str | None] = None
    cannot_redo: ClassVar[str | None] = None

    conditions: StepConditions
    # The key of campaign.toml that a refusal of this step is blamed on.
    key: str
    _: KW_ONLY
    # Among the run's steps of this kind and sample.
    number: int = 0
    # Given only where the run has several.
    temperature: float | None = None

    @classmethod
    @abstractmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        """Yield the steps of this kind that the settings ask for."""

    @property
    @abstractmethod
    def own_seconds(self) -> float:
        """How long it should take once its gas is connected."""

    @abstractmethod
    def perform(self, station: Station) -> object:
        """Call its procedure."""

    def clear_away(self, station: Station) -> None:  # noqa: B027  # most kinds leave only gas in the cells
        """Undo what an attempt that was given up may have left, other than gas in the cells."""

    @property
    def sample(self) -> str | None:
        return None

    @property
    def id(self) -> str:
        return step_id(self.kind, self.sample, self.number)

    @property
    def timing(self) -> Timing:
        return Timing.of(self.conditions.settling)

    @property
    def seconds(self) -> float:
        return self.own_seconds

    def run(self, station: Station) -> None:
        """Do the step under its own conditions, and log its start and its outcome."""
        if self.conditions.temperature != station.conditions.temperature:
            evacuate(station, gauge=True)  # under the old temperature's limits, before the bath moves
        station.follow(self.conditions)
        with station.recorder.step(self.kind, self.sample, self.number):
            self.perform(station)
            station.give_up_if_asked()

    def as_json(self) -> PlannedStep:
        planned = PlannedStep(id=self.id, kind=self.kind, sample=self.sample, seconds=round(self.seconds))
        if self.temperature:
            planned["temperature"] = self.temperature
        return planned


@dataclass(frozen=True)
class GasStep(Step):
    """A step that fills the cells from a sample's cylinder, and yields a series of readings."""

    sharing: ClassVar[Sharing] = Sharing.SAME_SIDE_OF_GAUGE_RATING
    # Whether the regulator can be turned down for the next steps as soon as the cells are full.
    frees_regulator: ClassVar[bool] = False

    cylinder: Sample
    _: KW_ONLY
    changes_gas: bool = False
    # The regulator's setting that it shares with other steps, and the one to leave for those that follow.
    shared_setting: float | None = None
    setting_ahead: float | None = None

    @abstractmethod
    def fill(self, bench: Bench) -> Fill:
        """Return what it takes from the supply."""

    @abstractmethod
    def check_fill(self, guard: Guard, gas: SampleGas, bench: Bench) -> None:
        """Raise GuardRefusal or InputError if the fill is out of reach, without rehearsing it."""

    @abstractmethod
    def expected(self, gas: ExpectedSample) -> Sequence[Series]:
        """Return the readings that it should give, free of noise. The planner reduces them."""

    @property
    def first_pump_down_seconds(self) -> float:
        """What it saves, with operator hours, if it follows another step at once."""
        return 0.0

    @property
    def seconds_spared(self) -> float:
        """What it saves in all, with operator hours, by pumping no longer than it needs to."""
        return 0.0

    @property
    def sample(self) -> str:
        return self.cylinder.name

    @property
    def seconds(self) -> float:
        return self.own_seconds + self.changes_gas * self.timing.gas_change
