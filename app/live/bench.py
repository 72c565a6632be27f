"""How the bench stands, from the log's records, in memory that does not grow with the log."""

from collections import deque
from collections.abc import Iterable

from virialab.config.plumbing import CELLS, JOINS, Valve, Volume, connected
from virialab.records.log.file import Record

_TRACE_LENGTH = 600
_EVENTS_KEPT = 6
_SENSED = {"pressure": Volume.GAUGE, "line_pressure": Volume.LINE, "reference": Volume.TESTER}
_OUTLETS = {Valve.SUPPLY: "filling", Valve.VENT: "venting", Valve.PUMP: "pumping"}
_WORKED = {"compress": Volume.COMPRESSOR, "float_piston": Volume.TESTER, "lower_piston": Volume.TESTER}


def _trace() -> deque[Record]:
    return deque(maxlen=_TRACE_LENGTH)


class BenchState:
    """A reading speaks for every volume joined to its sensor, until gas may have entered or left them."""

    def __init__(self) -> None:
        # None until the relays have been read.
        self.open: frozenset[Valve] | None = None
        # The reading of a pressure sensor, and that of a cell, that still holds for each volume.
        self.measured: dict[Volume, Record] = {}
        self.inferred: dict[Volume, Record] = {}
        # What last voided each volume's readings.
        self.voided_by: dict[Volume, str] = {}
        self.sample: str | None = None
        self.vacuum: dict[Volume, float] = {}
        self.bath = _trace()
        # Each cell's readings in this step, and since gas last moved there.
        self.in_step = {cell: _trace() for cell in CELLS}
        self.settling = {cell: _trace() for cell in CELLS}
        self.last_capacitance: dict[Volume, Record] = {}
        # The latest reading of this step that enters the analysis.
        self.recorded: Record | None = None
        self.events: deque[Record] = deque(maxlen=_EVENTS_KEPT)
        # These stand until a step succeeds or the run is resumed.
        self.alarms: deque[Record] = deque(maxlen=_EVENTS_KEPT)
        self.spoilt: Record | None = None

    def group(self, volume: Volume) -> tuple[Volume, ...]:
        return connected(volume, self.open or frozenset())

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
            case "valves":
                found = frozenset(map(Valve, record["open"]))
                for valve in sorted(found ^ (self.open or frozenset()), key=found.__contains__):
                    self._move(valve, valve in found)
                self.open = found
            case "prompt" | "answer":
                self._task(record)
            case "step":
                self._step(record)
            case "event":
                self.events.append(record)
                if record["level"] == "alarm":
                    self.alarms.append(record)
            case "resume":
                self.events.append(record)
                self.alarms.clear()
                self.open = self.spoilt = None
                self._void(Volume, "the resume")
            case "start" | "end":
                self.events.append(record)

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
            for volume in self.group(cell):
                self.inferred[volume] = record
        elif quantity == "temperature":
            self.bath.append(record)
        elif quantity in _SENSED:
            for volume in self.group(_SENSED[quantity]):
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
        if record["action"] in _WORKED:
            self._void(self.group(_WORKED[record["action"]]), "hand work")
        elif record["action"] == "connect_gas" and record["kind"] == "prompt":
            self.sample = record["details"].get("sample")

    def _step(self, record: Record) -> None:
        if record["status"] == "started":
            self.recorded = None
            for trace in self.in_step.values():
                trace.clear()
            return
        self.events.append(record)
        self.spoilt = record if record["status"] == "spoilt" else None
        if record["status"] == "done":
            self.alarms.clear()

    def _void(self, volumes: Iterable[Volume], cause: str) -> None:
        for volume in volumes:
            self.measured.pop(volume, None)
            self.inferred.pop(volume, None)
            self.voided_by[volume] = cause
            if volume in self.settling:
                self.settling[volume].clear()
