"""Where a run stands, worked out from its records alone."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from virialab.core.errors import InputError
from virialab.records.log.file import LOG_NAME, Damage, Record, moment
from virialab.records.log.mending import EXTENSION, RunReader, take_extension

_ALARMS_KEPT = 6


def order_in(record: Record) -> str | None:
    """What a record tells the operator to do for safety, if it is one that waits for no answer."""
    if record["kind"] == "prompt":  # logs of earlier releases have no `wait`
        waits = record.get("wait", record["action"] not in ("shut_all", "relieve"))
        return None if waits else str(record["text"])
    return str(record["message"]) if record["kind"] == "event" and record.get("order") else None


@dataclass
class Progress:
    """Where a run stands, as worked out from its records so far."""

    header: Record = field(default_factory=dict)
    # The latest start or resume record.
    opening: Record = field(default_factory=dict)
    plan: dict[str, dict[str, Any]] = field(default_factory=dict)
    done: set[str] = field(default_factory=set)
    attempts: dict[str, int] = field(default_factory=dict)
    # The record that started the step under way, the prompt awaiting an answer, and the final record.
    current: Record | None = None
    prompt: Record | None = None
    end: Record | None = None
    last: Record = field(default_factory=dict)
    damage: list[Damage] = field(default_factory=list)
    next_seq: int = 0
    _seconds_planned: float = 0.0
    _seconds_taken: float = 0.0
    skipped: set[str] = field(default_factory=set)
    # The `steer` record of a pause that is asked for, and whether the run has come to rest.
    pause: Record | None = None
    paused: bool = False
    # The latest `agenda` record: the next step, when a person is next needed, and when the run should end.
    agenda: Record | None = None
    # The latest `idle` record, until the operator has something to do again.
    idle: Record | None = None
    # Steps that were done, and are to be done again.
    repeats: set[str] = field(default_factory=set)
    # What the operator must do for safety. It stands until they next answer, or the run is resumed.
    orders: list[str] = field(default_factory=list)
    # The latest alarms' messages. They stand until a step succeeds, or the run is resumed.
    alarms: list[str] = field(default_factory=list)
    # How often each prompt's text was put in this step, and what a simulated display shows for the open one.
    times_asked: Counter[str] = field(default_factory=Counter)
    display: str | None = None

    def apply(self, record: Record) -> None:
        self.last = record
        if EXTENSION in record and self.header:
            take_extension(self.header, record)
            self.plan = {step["id"]: step for step in self.header["plan"]}
        match record["kind"]:
            case "start":
                self.header = self.opening = record
                self.plan = {step["id"]: step for step in record["plan"]}
            case "step":
                self._apply_step(record)
            case "reading" if "attempt" in record:  # the step's own first record may be damaged
                self.attempts[record["step"]] = record["attempt"]
            case "prompt" | "event" if order := order_in(record):
                if order not in self.orders:
                    self.orders.append(order)
            case "event" if record["level"] == "alarm":
                self.alarms = [*self.alarms, record["message"]][-_ALARMS_KEPT:]
            case "prompt":
                self.prompt, self.idle, self.display = record, None, None
                self.times_asked[record["text"]] += 1
            case "display":
                self.display = record["shown"]
            case "idle":
                self.idle = record
            case "answer":
                self.prompt, self.orders = None, []
            case "withdrawn":
                self.prompt = None
            case "steer":
                self._apply_request(record)
            case "paused":
                self.paused, self.agenda = True, None
            case "agenda":
                self.agenda = record
            case "resume":
                self.opening, self.end, self.prompt = record, None, None
                self.orders, self.alarms = [], []
                self.pause, self.paused, self.agenda = None, False, None
            case "end":
                self.end, self.prompt, self.agenda = record, None, None
                self.pause, self.paused = None, False

    def _apply_request(self, record: Record) -> None:
        match record["action"]:
            case "pause":
                self.pause = record
            case "continue":
                self.pause, self.paused = None, False
            case "skip" if record["about"] in self.repeats:
                self.repeats.remove(record["about"])
                self.done.add(record["about"])
            case "skip":
                self.skipped.add(record["about"])
            case "redo":
                self.skipped.discard(record["about"])
                self.repeats |= self.done & {record["about"]}
                self.done.discard(record["about"])

    @property
    def next_step(self) -> str | None:
        planned = [self.agenda["next"]] if self.agenda else []
        return next(filter(self.is_left, [*planned, *self.plan]), None)

    def next_call(self, now: datetime, *, not_begun: bool = False) -> Record | None:
        """The agenda's first call to the bench that is not over, or not begun, by `now`."""
        calls, edge = self.agenda["calls"] if self.agenda else [], "begins" if not_begun else "ends"
        wanted = (call for call in calls if call["step"] not in self.skipped)
        return next((call for call in wanted if datetime.fromisoformat(call[edge]) > now), None)

    def outlook(self, now: datetime) -> dict[str, str]:
        """When someone is next `needed`, `for` what, and when the run `ends`, in the operator's own time."""
        if not self.agenda:
            return {}
        found = {"ends": f"{datetime.fromisoformat(self.agenda['ends']):%a %d %b %H:%M}"}
        if call := self.next_call(now):
            begins = datetime.fromisoformat(call["begins"])
            found["needed"] = f"{begins:%a %d %b %H:%M}" if begins > now else "now"
            found["for"] = f"{call['step']}: {call['work']}"
        return found

    def is_left(self, step: str) -> bool:
        return step not in self.done and step not in self.skipped

    def _apply_step(self, record: Record) -> None:
        step, started = record["step"], self.current
        self.attempts[step], self.end = record["attempt"], None  # the resume record may be damaged
        self.current = record if record["status"] == "started" else None
        self.times_asked.clear()
        if record["status"] == "done":
            self.alarms = []
            self.done.add(step)
            self.repeats.discard(step)
            self.skipped.discard(step)  # the request came as it ended
            if started and step in self.plan:
                self._seconds_planned += self.plan[step]["seconds"]
                self._seconds_taken += (moment(record) - moment(started)).total_seconds()

    @property
    def bench(self) -> dict[str, Any]:
        """The bench's settings as last used."""
        settings: dict[str, Any] = self.opening.get("bench") or self.header["configuration"]["bench"]
        return settings

    @property
    def finished(self) -> bool:
        return self.end is not None and self.end["status"] == "finished"

    @property
    def last_time(self) -> datetime:
        return moment(self.last)

    @property
    def seconds_left(self) -> float:
        """Bench time: the plan's estimate, scaled by how the finished steps compared with theirs."""
        prior = 6 * 3600.0  # keeps one slow first step from swinging the estimate
        pace = (self._seconds_taken + prior) / (self._seconds_planned + prior)
        left: float = pace * sum(step["seconds"] for name, step in self.plan.items() if self.is_left(name))
        if self.current and self.current["step"] in self.plan:
            spent = (self.last_time - moment(self.current)).total_seconds()
            left -= min(spent, pace * self.plan[self.current["step"]]["seconds"])
        return left


def read_progress(run: Path) -> Progress:
    """Where the run in this folder or log stands."""
    reader, progress = RunReader(run, essentials_only=True), Progress()
    if not run.is_dir() or not reader.path.exists():
        raise InputError(f"{run}: is not a run's folder, as it holds no {LOG_NAME}")
    progress.apply(reader.read_header())
    for _, record in reader:
        progress.apply(record)
    progress.damage, progress.next_seq = reader.damage, reader.next_seq
    return progress
