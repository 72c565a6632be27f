"""What procedures may ask of each instrument. All values are SI; all pressures are absolute."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from virialab.config.bench import Bench
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import Clock
from virialab.core.tasks import Operator


class Reading(NamedTuple):
    value: float
    raw: str


@dataclass(frozen=True)
class Surroundings:
    """What a driver is given besides its settings. `notify` puts a recovered fault in the log."""

    role: str
    bench: Bench
    clock: Clock
    operator: Operator
    notify: Callable[[str], None]


class Instrument(ABC):
    """A method returns a trustworthy answer or raises InstrumentError."""

    manual = False

    @abstractmethod
    def connect(self) -> str:
        """Open the link, change no output, and return the instrument's identity."""

    @abstractmethod
    def close(self) -> None:
        """Release the link, change no output."""


class Bridge(Instrument):
    @abstractmethod
    def read_capacitance(self) -> Reading: ...


class Gauge(Instrument):
    @abstractmethod
    def read_pressure(self) -> Reading: ...


class PistonState(NamedTuple):
    """`pressure` is what the tester's own terminal calculates, where it has one."""

    floating: bool
    pressure: float | None
    absolute: bool | None
    raw: str


class DeadweightTester(Instrument):
    @abstractmethod
    def read_piston(self) -> PistonState: ...


class ProbeReading(NamedTuple):
    """A temperature, and the probe's resistance in ohms where that is what was measured."""

    value: float
    raw: str
    resistance: float | None = None


class Thermometer(Instrument):
    @abstractmethod
    def read_temperature(self) -> ProbeReading:
        """A measurement that no earlier call has returned."""


class Bath(Instrument):
    # The smallest step of its set-point, in kelvin.
    resolution = 0.01

    @abstractmethod
    def read_temperature(self) -> Reading: ...

    @abstractmethod
    def set_temperature(self, kelvin: float) -> None:
        """Set the set-point, and confirm that the bath holds it."""


class Valves(Instrument):
    """Positions are the relays' or the operator's word. Procedures confirm them by their effect."""

    @abstractmethod
    def open_valves(self) -> frozenset[Valve]: ...

    @abstractmethod
    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        """Move one valve and return all that are then open."""

    @abstractmethod
    def shut_all(self) -> None:
        """Shut every valve, in the order of `Valve`, without waiting for a person."""

    @abstractmethod
    def select_cell(self, cell: Volume) -> None: ...

    @abstractmethod
    def selected_cell(self) -> Volume | None: ...

    def forget(self) -> None:
        """People may have moved things, so whatever rests on their word is to be asked again."""

    def without_a_person(self) -> "Valves | None":
        """Those of these valves that can be read and moved with nobody at the bench."""
        return None if self.manual else self


@dataclass(frozen=True)
class Instruments:
    bridge: Bridge
    gauge: Gauge
    bath: Bath
    valves: Valves
    tester: DeadweightTester | None = None
    line_transducer: Gauge | None = None
    thermometer: Thermometer | None = None
