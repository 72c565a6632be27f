"""How the bench stands, from the log's records, in memory that does not grow with the log."""

import math
from collections import deque
from collections.abc import Iterable

from virialab.config.plumbing import CELLS, JOINS, Plumbing, Valve, Volume
from virialab.records.log.file import Record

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


def _trace() -> deque[Record]:
    return deque(maxlen=_TRACE_LENGTH)


class LoggedBench:
    """The bench as its log shows it.

    A reading speaks for every volume joined to its sensor, until gas may have entered or left them.
    """

    def __init__(self, plumbing: Plumbing = _EVERY_PART) -> None:
        self.plumbing = plumbing
        # None until the valves have been read.
        self.open: frozenset[Valve] | None = None
        # The valves that a person has been asked to turn, and may or may not have turned yet.
        self.turning: set[Valve] = set()
        # Those that a person was told to shut, and has not reported on since.
        self.unreported: frozenset[Valve] = frozenset()
        # The reading of a pressure sensor, and that of a cell, that still holds for each volume.
        self.measured: dict[Volume, Record] = {}
        self.inferred: dict[Volume, Record] = {}
        # What last voided each volume's readings.
        self.voided_by: dict[Volume, str] = {}
        # The cylinder at the supply, and its A_eps in cm³/mol once the run has measured that.
        self.sample: str | None = None
        self.identified_a_eps: float | None = None
        # From a start or a resume until the cells have been pumped out, they may hold any gas.
        self.leftovers = False
        self._pumping_cells = False
        self.vacuum: dict[Volume, float] = {}
        self.bath = _trace()
        # Each cell's readings in this step, and since gas last moved there.
        self.in_step = {cell: _trace() for cell in CELLS}
        self.settling = {cell: _trace() for cell in CELLS}
        self.last_capacitance: dict[Volume, Record] = {}
        # The latest reading of this step that enters the analysis.
        self.recorded: Record | None = None
        self.events: deque[Record] = deque(maxlen=_EVENTS_KEPT)
        # This stands until a step succeeds or the run is resumed.
        self.spoilt: Record | None = None

    def group(self, volume: Volume) -> tuple[Volume, ...]:
        return self.plumbing.group(volume, self.open or frozenset())

    def flow(self, volume: Volume) -> str | None:
        """What an open supply, vent or pump is doing to `volume`."""
        if self.open and Volume.LINE in self.group(volume):
            return next((word for valve, word in _OUTLETS.items() if valve in self.open), None)
        return None

    def apply(self, record: Record) -> None:
        match record["kind"]:
            case "reading":
                self._read(record)
            case "valve":
                self._move(Valve(record["valve"]), record["open"])
                if record["valve"] == Valve.PUMP:
                    self._pump(record["open"])
            case "valves":
                found = frozenset(map(Valve, record["open"]))
                for valve in sorted(found ^ (self.open or frozenset()), key=found.__contains__):
                    self._move(valve, valve in found)
                self.open, self.turning, self._pumping_cells = found, set(), False
            case "note" if "identified_A_eps" in record:
                self.sample, self.identified_a_eps = record["sample"], record["identified_A_eps"]
            case "prompt" | "answer":
                self._task(record)
            case "step":
                self._step(record)
            case "event":
                self.events.append(record)
            case "steer" if record["action"] != "answer":
                self.events.append(record)
            case "start":
                self.events.append(record)
                self.leftovers = True
            case "resume":
                self.events.append(record)
                self._resume()
            case "end":
                self.events.append(record)

    def _resume(self) -> None:
        """Anything may have been done to the bench since the run stopped."""
        self.vacuum.clear()
        self.last_capacitance.clear()
        self.turning, self.unreported = set(), frozenset()
        self.open = self.spoilt = self.sample = self.identified_a_eps = None
        self.leftovers, self._pumping_cells = True, False
        self._void(Volume, "the resume")

    def _pump(self, to_open: bool) -> None:
        """A run shuts the pump off the cells only once it has seen them empty; a failure logs `valves`."""
        if self._pumping_cells and not to_open:
            self.leftovers = False
        self._pumping_cells = to_open and set(self.plumbing.cells) <= set(self.group(Volume.LINE))

    def _reach(self, sensor: Volume) -> tuple[Volume, ...]:
        """The volumes that a reading speaks for. A cell that is found full may be behind a stuck valve."""
        group = self.group(sensor)
        in_doubt = self.leftovers and not self._pumping_cells and not set(group).isdisjoint(CELLS)
        return (sensor,) if in_doubt else group

    def _read(self, record: Record) -> None:
        quantity = record["quantity"]
        if "role" in record:
            self.recorded = record
        if quantity == "capacitance":
            cell = Volume.A if record["cell"] == "A" else Volume.B
            self.last_capacitance[cell] = record
            self.in_step[cell].append(record)
            self.settling[cell].append(record)
            if record.get("role") == "vacuum":
                self.vacuum[cell] = record["value"]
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

    def _task(self, record: Record) -> None:
        action, details = record["action"], record.get("details", {})
        self.turning = set()
        for task in [record, *details.get("parts", ())]:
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
        if action == "connect_gas":
            self.sample, self.identified_a_eps = details.get("sample"), None
        elif action == "bleed":
            self.turning.add(Valve.VENT)

    def _turn(self, valve: Valve, to_open: bool) -> None:
        self.turning.add(valve)
        for volume in JOINS[valve] if to_open else ():
            self._void(self.group(volume), "hand work")

    def _step(self, record: Record) -> None:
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
