"""How the bench stands, from the log's records, in memory that does not grow with the log."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from virialab.config.plumbing import CELLS, JOINS, Plumbing, Valve, Volume
from virialab.live.evidence import ReplayedSession
from virialab.records.log.file import Record
from virialab.records.log.kinds import Answer, LoggedReading, Prompt, StepChange
from virialab.records.log.progress import Progress

_TRACE_LENGTH = 600
_EVENTS_KEPT = 6
_SENSED = {"pressure": Volume.GAUGE, "line_pressure": Volume.LINE, "reference": Volume.TESTER}
_OUTLETS = {Valve.SUPPLY: "filling", Valve.VENT: "venting", Valve.PUMP: "pumping"}
# By the action of a prompt: the volume whose pressure a person changes.
_WORKED = {
    "compress": Volume.COMPRESSOR,
    **dict.fromkeys(("float_piston", "lower_piston"), Volume.TESTER),
    **dict.fromkeys(("check_line", "let_off", "bleed", "relieve"), Volume.LINE),
}
_EVERY_PART = Plumbing(tuple(Valve), math.inf, {})


def _trace() -> deque[LoggedReading]:
    return deque(maxlen=_TRACE_LENGTH)


class LoggedBench:
    """The bench as its log shows it.

    A reading speaks for every volume joined to its sensor, until gas may have entered or left them.
    """

    def __init__(self, plumbing: Plumbing = _EVERY_PART) -> None:
        self.plumbing = plumbing
        self.progress = Progress()
        # None until the first record.
        self.session: ReplayedSession | None = None
        # None until the valves have been read.
        self.open: frozenset[Valve] | None = None
        # The valves that a person has been asked to turn, and may or may not have turned yet.
        self.turning: set[Valve] = set()
        # Those that a person was told to shut, and has not reported on since.
        self.unreported: frozenset[Valve] = frozenset()
        # The reading of a pressure sensor, and that of a cell, that still holds for each volume.
        self.measured: dict[Volume, LoggedReading] = {}
        self.inferred: dict[Volume, LoggedReading] = {}
        # What last voided each volume's readings.
        self.voided_by: dict[Volume, str] = {}
        self.bath = _trace()
        # Each cell's readings in this step, and since gas last moved there.
        self.in_step = {cell: _trace() for cell in CELLS}
        self.settling = {cell: _trace() for cell in CELLS}
        self.last_capacitance: dict[Volume, LoggedReading] = {}
        # The latest reading of this step that enters the analysis.
        self.recorded: LoggedReading | None = None
        self.events: deque[Record] = deque(maxlen=_EVENTS_KEPT)
        # This stands until a step succeeds or the run is resumed.
        self.spoilt: StepChange | None = None

    @property
    def leftovers(self) -> bool:
        """Whether the cells may hold any gas, as they may from a start or a resume until they are pumped out."""
        return self.session is not None and self.session.evidence.gas.leftovers

    @property
    def vacuum(self) -> Mapping[Volume, float]:
        return self.session.evidence.vacuum if self.session else {}

    @property
    def sample(self) -> str | None:
        """The name of the cylinder at the supply."""
        gas = self.session.evidence.gas.connected if self.session else None
        return gas.sample.name if gas else None

    def group(self, volume: Volume) -> tuple[Volume, ...]:
        return self.plumbing.group(volume, self.open or frozenset())

    def flow(self, volume: Volume) -> str | None:
        """What an open supply, vent or pump is doing to `volume`."""
        if self.open and Volume.LINE in self.group(volume):
            return next((word for valve, word in _OUTLETS.items() if valve in self.open), None)
        return None

    def apply(self, record: Record) -> None:
        self.progress.apply(record)
        if record["kind"] in ("start", "resume", "extension copy") and self.progress.header:
            self.session = ReplayedSession(self.progress)
            self.plumbing = self.session.bench.plumbing
        elif self.session:
            self.session.apply(record)
        match record["kind"]:
            case "reading":
                self._read(record)
            case "valve":
                self._move(Valve(record["valve"]), record["open"])
            case "valves":
                found = frozenset(map(Valve, record["open"]))
                for valve in sorted(found ^ (self.open or frozenset()), key=found.__contains__):
                    self._move(valve, valve in found)
                self.open, self.turning = found, set()
            case "prompt" | "answer":
                self._task(record)
            case "step":
                self._step(record)
            case "event":
                self.events.append(record)
            case "steer" if record["action"] != "answer":
                self.events.append(record)
            case "start" | "end":
                self.events.append(record)
            case "resume":
                self.events.append(record)
                self._resume()

    def _resume(self) -> None:
        """Forget what was read, since anything may have been done to the bench after the run stopped."""
        self.last_capacitance.clear()
        self.turning, self.unreported = set(), frozenset()
        self.open = self.spoilt = None
        self._void(Volume, "the resume")

    def _reach(self, sensor: Volume) -> tuple[Volume, ...]:
        """The volumes that a reading speaks for. A cell that is found full may be behind a stuck valve."""
        group = self.group(sensor)
        is_pumping = self.session is not None and self.session.is_pumping_cells
        in_doubt = self.leftovers and not is_pumping and not set(group).isdisjoint(CELLS)
        return (sensor,) if in_doubt else group

    def _read(self, record: LoggedReading) -> None:
        quantity = record["quantity"]
        if "role" in record:
            self.recorded = record
        if quantity == "capacitance":
            cell = Volume.A if record["cell"] == "A" else Volume.B
            self.last_capacitance[cell] = record
            self.in_step[cell].append(record)
            self.settling[cell].append(record)
            for volume in self._reach(cell):
                self.inferred[volume] = record
        elif quantity == "temperature":
            self.bath.append(record)
        elif quantity in _SENSED:
            for volume in self._reach(_SENSED[quantity]):
                self.measured[volume] = record

    def _move(self, valve: Valve, to_open: bool) -> None:
        before, side = self.open or frozenset(), min(JOINS[valve])
        # Gas goes on flowing between a reading and the shutting of the valve; only a pump's vacuum stays.
        if not to_open and self.flow(side) in ("filling", "venting"):
            self._void(self.group(side), self.flow(side) or "")
        self.open = before | {valve} if to_open else before - {valve}
        if to_open:
            self._void(self.group(side), self.flow(side) or "a valve opened")

    def _task(self, record: Prompt | Answer) -> None:
        action, details = record["action"], record["details"] if record["kind"] == "prompt" else {}
        self.turning = set()
        tasks: list[dict[str, Any]] = [{"action": action, "details": details}, *details.get("parts", ())]
        for task in tasks:
            if task["action"] == "move_valve" and record["kind"] == "prompt":
                self._turn(Valve(task["details"]["valve"]), task["details"]["open"])
        if action in _WORKED:
            for volume in (_WORKED[action], *map(Volume, details.get("volumes", ()))):
                self._void(self.group(volume), "hand work")
        if action == "shut_all":
            self.unreported = frozenset(self.plumbing.by_hand)
        if record["kind"] == "answer":
            if action == "list_valves":
                self.unreported = frozenset()
            return
        if action == "bleed":
            self.turning.add(Valve.VENT)

    def _turn(self, valve: Valve, to_open: bool) -> None:
        self.turning.add(valve)
        for volume in JOINS[valve] if to_open else ():
            self._void(self.group(volume), "hand work")

    def _step(self, record: StepChange) -> None:
        if record["status"] == "started":
            self.recorded = None
            for trace in self.in_step.values():
                trace.clear()
            return
        self.events.append(record)
        self.spoilt = record if record["status"] == "spoilt" else None

    def _void(self, volumes: Iterable[Volume], cause: str) -> None:
        for volume in volumes:
            self.measured.pop(volume, None)
            self.inferred.pop(volume, None)
            self.voided_by[volume] = cause
            if volume in self.settling:
                self.settling[volume].clear()
