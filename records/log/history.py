"""What a run went through: its bath, pressure and cells over time, and its sessions and alarms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from virialab.core.units import parse_quantity
from virialab.records.log.file import Record, moment
from virialab.records.log.kinds import ROUTINE_KINDS, Event, Resume, Start, Steer, StepChange
from virialab.records.log.mending import RunReader
from virialab.records.log.progress import Progress

MOST_POINTS = 1200
MOST_EVENTS = 50
TEMPERATURE, PRESSURE = "temperature", "pressure"


class Trace:
    """A signal of any length in at most `MOST_POINTS` points: the lowest and highest of each stretch."""

    def __init__(self) -> None:
        self._stride = 2
        self._kept: list[tuple[str, float]] = []
        self._times: list[str] = []
        self._values: list[float] = []

    def add(self, time: str, value: float) -> None:
        self._times.append(time)
        self._values.append(value)
        if len(self._values) >= self._stride:
            self._kept += self._extremes(self._times, self._values)
            self._times, self._values = [], []
            if len(self._kept) >= MOST_POINTS:
                self._halve()

    @staticmethod
    def _extremes(times: list[str], values: list[float]) -> list[tuple[str, float]]:
        lowest, highest = values.index(min(values)), values.index(max(values))
        # A flat stretch keeps both its ends.
        chosen = sorted((lowest, highest)) if lowest != highest else (0, -1)
        return [(times[index], values[index]) for index in chosen]

    def _halve(self) -> None:
        times, values = [time for time, _ in self._kept], [value for _, value in self._kept]
        starts = range(0, len(values), 4)
        self._kept = [point for n in starts for point in self._extremes(times[n : n + 4], values[n : n + 4])]
        self._stride *= 2

    def points(self) -> list[tuple[datetime, float]]:
        rest = self._extremes(self._times, self._values) if self._values else []
        return [(datetime.fromisoformat(time), value) for time, value in self._kept + rest]


@dataclass
class History:
    """A run's traces and events, for its report. Times are in UTC, and values in SI as the instruments gave them."""

    header: Start
    last: Record = field(init=False)
    # By "temperature", "pressure" or the name of a cell. The bath's first approach to its set-point is left out.
    traces: dict[str, Trace] = field(default_factory=lambda: defaultdict(Trace))
    # Each unbroken stretch of work on one sample: its name and when it began.
    samples: list[tuple[str, datetime]] = field(default_factory=list)
    # By step: when the bath was first sent to a temperature, and when it had settled there.
    baths: dict[str, tuple[datetime, datetime | None]] = field(default_factory=dict, kw_only=True)
    # The start record, then each resume record.
    sessions: list[Start | Resume] = field(default_factory=list)
    # The first warnings and alarms, and how many there were.
    events: list[Event] = field(default_factory=list)
    event_count: int = 0
    steps_done: int = 0
    finished: bool = False
    # Notes, pauses, skips and repeats that people asked for.
    requests: list[Steer] = field(default_factory=list)
    _sample: str | None = None
    _progress: Progress = field(default_factory=Progress)

    def __post_init__(self) -> None:
        self.last = self.header
        self.sessions.append(self.header)
        self._progress.apply(self.header)

    @property
    def records(self) -> int:
        return int(self.last["seq"]) + 1

    @property
    def began(self) -> datetime:
        return moment(self.header)

    @property
    def ended(self) -> datetime:
        return moment(self.last)

    @property
    def allowed_excursion(self) -> float:
        """Of the bath from its set-point, in K."""
        return parse_quantity(self.header["configuration"]["campaign"]["checks"]["bath_excursion"], "K")

    def following(self, records: Iterable[tuple[int, Record]]) -> Iterator[tuple[int, Record]]:
        """Take in every record, and pass on those that an analysis can use, so that one pass serves both."""
        traces, record = self.traces, self.last
        for line, record in records:
            if record["kind"] != "reading":
                self._note(record)
                yield line, record
                continue
            if record["value"] is not None:  # JSON holds a NaN as null
                traces[record.get("cell") or record["quantity"]].add(record["time"], record["value"])
            if "role" in record:
                yield line, record
        self.last, self.traces = record, dict(traces)

    def _note(self, record: Record) -> None:
        if record["kind"] in ROUTINE_KINDS:
            return
        match record["kind"]:
            case "step":
                self._note_step(record)
            case "resume":
                self.sessions.append(record)
            case "steer" if record["action"] != "answer":
                self.requests.append(record)
            case "event":
                self.event_count += 1
                self.events += [record][: MOST_EVENTS - len(self.events)]
        self._progress.apply(record)
        self.steps_done, self.finished = len(self._progress.done), self._progress.finished

    def _note_step(self, record: StepChange) -> None:
        sample = record["sample"]
        if record["procedure"] == "bath":
            self._sample = self._sample if record["step"] in self.baths else None
            began, settled = self.baths.get(record["step"], (moment(record), None))
            self.baths[record["step"]] = (
                began,
                settled or (moment(record) if record["status"] == "done" else None),
            )
        if record["status"] == "done":
            if record["procedure"] == "bath" and not self.steps_done:
                self.traces.pop(TEMPERATURE, None)
        elif sample and sample != self._sample:
            self._sample = sample
            self.samples.append((sample, moment(record)))


def read_history(log: Path) -> History:
    """One pass over the intact records, in constant memory."""
    reader = RunReader(log)
    history = History(reader.read_header())
    for _ in history.following(reader):
        pass
    return history
