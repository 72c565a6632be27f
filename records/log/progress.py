"""The state of a run, folded from its records. The engine, `status`, the live page and the analysis all use it."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, cast

from virialab.core.errors import InputError
from virialab.records.log.file import LOG_NAME, Damage, moment
from virialab.records.log.kinds import (
    Agenda,
    ConditionsChange,
    End,
    Idle,
    LoggedCall,
    PlannedStep,
    Prompt,
    Record,
    Resume,
    Start,
    Steer,
    StepChange,
)
from virialab.records.log.mending import RunReader, extension_in, take_extension

_ALARMS_KEPT = 6
# Keeps the first few steps from swinging the pace.
_PRIOR_SECONDS = 12 * 3600.0
# A step that took more times as long as expected was held up, and counts as this slow.
_HELD_UP = 1.5


def order_in(record: Record) -> str | None:
    """Return what a record tells the operator to do for safety, if it is one that waits for no answer."""
    if record["kind"] == "prompt":  # logs of earlier releases have no `wait`
        waits = record.get("wait", record["action"] not in ("shut_all", "relieve"))
        return None if waits else record["text"]
    return record["message"] if record["kind"] == "event" and record.get("order") else None


def _none_yet() -> Start:
    return cast(Start, {})


@dataclass
class Progress:
    """Where a run stands after the records that it has been given."""

    # The first record, with the campaign and the plan as last extended; and the latest start or resume record.
    header: Start = field(default_factory=_none_yet)
    opening: Start | Resume = field(default_factory=_none_yet)
    plan: dict[str, PlannedStep] = field(default_factory=dict)
    done: set[str] = field(default_factory=set)
    attempts: dict[str, int] = field(default_factory=dict)
    # The record that started the step under way, the prompt awaiting an answer, and the final record.
    current: StepChange | None = None
    prompt: Prompt | None = None
    end: End | None = None
    last: Record = field(default_factory=_none_yet)
    damage: list[Damage] = field(default_factory=list)
    next_seq: int = 0
    _seconds_planned: float = 0.0
    _seconds_taken: float = 0.0
    skipped: set[str] = field(default_factory=set)
    # The request for a pause, and whether the run has come to rest.
    pause: Steer | None = None
    paused: bool = False
    agenda: Agenda | None = None
    # Until the operator has something to do again.
    idle: Idle | None = None
    # Steps that were done, and are to be done again.
    repeats: set[str] = field(default_factory=set)
    # What the operator must do for safety. It stands until they next answer, or the run is resumed.
    orders: list[str] = field(default_factory=list)
    # The latest alarms' messages. They stand until a step succeeds, or the run is resumed.
    alarms: list[str] = field(default_factory=list)
    # How often each prompt's text was put in this step, and what a simulated display shows for the open one.
    times_asked: Counter[str] = field(default_factory=Counter)
    display: str | None = None
    # By step: its latest request to skip or redo it, until it is next done.
    requests: dict[str, Steer] = field(default_factory=dict)
    # The kind of each step that is planned or was begun.
    kinds: dict[str, str] = field(default_factory=dict)
    # The settings in force. Logs of earlier releases do not show them.
    conditions: ConditionsChange | None = None
    # In K: that of the step under way or the last one. None where it is the campaign's first.
    temperature: float | None = None

    def apply(self, record: Record) -> None:
        """Take in the run's next record."""
        self.last = record
        if self.header and (extension := extension_in(record)):
            take_extension(self.header, extension)
            self._take_plan()
        match record["kind"]:
            case "start":
                self.header = self.opening = record
                self._take_plan()
            case "resume":
                self.opening, self.end, self.orders, self.alarms = record, None, [], []
                self._end_session()
            case "end":
                self.end = record
                self._end_session()
            case "conditions":
                self.conditions, self.temperature = record, record["temperature"]
            case "step":
                self._apply_step(record)
            case "reading" if "attempt" in record:  # the step's own first record may be damaged
                self.attempts[record["step"]] = record["attempt"]
            case "steer":
                self._apply_request(record)
            case "paused":
                self.paused, self.agenda = True, None
            case "agenda":
                self.agenda = record
            case _:
                self._apply_dialogue(record)

    def _take_plan(self) -> None:
        self.plan = {step["id"]: step for step in self.header.get("plan", ())}
        self.kinds |= {name: step["kind"] for name, step in self.plan.items()}

    def _end_session(self) -> None:
        self.prompt = self.pause = self.agenda = None
        self.paused = False

    def _apply_dialogue(self, record: Record) -> None:
        if order := order_in(record):
            self.orders += [order] if order not in self.orders else []
            return
        match record["kind"]:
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

    def _apply_request(self, record: Steer) -> None:
        step = record["about"] or ""
        if record["action"] in ("skip", "redo"):
            self.requests[step] = record
        match record["action"]:
            case "pause":
                self.pause = record
            case "continue":
                self.pause, self.paused = None, False
            case "skip" if step in self.repeats:
                self.repeats.remove(step)
                self.done.add(step)
            case "skip":
                self.skipped.add(step)
            case "redo":
                self.skipped.discard(step)
                self.repeats |= self.done & {step}
                self.done.discard(step)

    def _apply_step(self, record: StepChange) -> None:
        step, started = record["step"], self.current
        self.attempts[step], self.kinds[step] = record["attempt"], record["procedure"]
        self.end = None  # the resume record may be damaged
        self.current = record if record["status"] == "started" else None
        self.times_asked.clear()
        if self.current and step in self.plan:
            self.temperature = self.plan[step].get("temperature", self.temperature)
        if record["status"] == "done":
            if started and record["sample"] and step in self.plan:
                self._learn_pace(step, (moment(record) - moment(started)).total_seconds())
            self.alarms = []
            self.done.add(step)
            self.repeats.discard(step)
            self.skipped.discard(step)  # earlier releases let a request come too late
            self.requests.pop(step, None)

    def _usual_seconds(self, step: str) -> float:
        """Return a step's time at the usual pace. The agenda knows the bench and the order, and the plan does not."""
        if self.agenda and self.agenda["next"] == step and "seconds" in self.agenda:
            return self.agenda["seconds"]
        return self.plan[step]["seconds"]

    def _learn_pace(self, step: str, seconds: float) -> None:
        usual = self._usual_seconds(step)
        self._seconds_taken += min(seconds, _HELD_UP * self.pace * usual)
        self._seconds_planned += usual

    @property
    def pace(self) -> float:
        """How many times as long as usual this bench has taken over its measurements."""
        return (self._seconds_taken + _PRIOR_SECONDS) / (self._seconds_planned + _PRIOR_SECONDS)

    @property
    def seconds_left(self) -> float:
        """The bench time that the remaining steps should take, at this bench's pace."""
        usual = float(sum(step["seconds"] for name, step in self.plan.items() if self.is_left(name)))
        if self.agenda and "seconds_left" in self.agenda:
            first = self.agenda["next"]
            usual = self.agenda["seconds_left"] - (0.0 if self.is_left(first) else self._usual_seconds(first))
        left = self.pace * usual
        if self.current and self.current["step"] in self.plan:
            spent = (self.last_time - moment(self.current)).total_seconds()
            left -= min(spent, self.pace * self._usual_seconds(self.current["step"]))
        return max(left, 0.0)

    def is_left(self, step: str) -> bool:
        return step not in self.done and step not in self.skipped

    @property
    def steps_done(self) -> int:
        """How many of the plan's."""
        return len(self.done & self.plan.keys())

    @property
    def next_step(self) -> str | None:
        planned = [self.agenda["next"]] if self.agenda else []
        return next(filter(self.is_left, [*planned, *self.plan]), None)

    def next_call(self, now: datetime, *, not_begun: bool = False) -> LoggedCall | None:
        """Return the agenda's first call to the bench that is not over, or not begun, by `now`."""
        for call in self.agenda["calls"] if self.agenda else []:
            edge = call["begins"] if not_begun else call["ends"]
            if call["step"] not in self.skipped and datetime.fromisoformat(edge) > now:
                return call
        return None

    @property
    def expected_end(self) -> datetime | None:
        """In the operator's own time. It moves on while a step overruns, and is unknown once a pause is asked for."""
        if not self.agenda or self.pause:
            return None
        planned = datetime.fromisoformat(self.agenda["ends"])
        soonest = self.last_time + timedelta(seconds=self.seconds_left)
        return max(planned, soonest.astimezone(planned.tzinfo))

    def outlook(self, now: datetime) -> dict[str, str]:
        """Return when someone is next `needed`, `for` what, and when the run `ends`, in the operator's own time."""
        if not (ends := self.expected_end):
            return {}
        outlook = {"ends": f"{ends:%a %d %b %H:%M}"}
        if call := self.next_call(now):
            begins = datetime.fromisoformat(call["begins"])
            outlook["needed"] = f"{begins:%a %d %b %H:%M}" if begins > now else "now"
            outlook["for"] = f"{call['step']}: {call['work']}"
        return outlook

    @property
    def campaign(self) -> dict[str, Any]:
        """The campaign's settings, as last extended."""
        settings: dict[str, Any] = self.header["configuration"]["campaign"]
        return settings

    @property
    def bench(self) -> dict[str, Any]:
        """The bench's settings, as last given."""
        if self.opening["kind"] == "resume" and self.opening.get("bench"):
            return self.opening["bench"]
        settings: dict[str, Any] = self.header["configuration"]["bench"]
        return settings

    @property
    def finished(self) -> bool:
        return self.end is not None and self.end["status"] == "finished"

    @property
    def last_time(self) -> datetime:
        return moment(self.last)


def read_progress(run: Path) -> Progress:
    """Return where the run in this folder stands."""
    reader, progress = RunReader(run, essentials_only=True), Progress()
    if not run.is_dir() or not reader.path.exists():
        raise InputError(f"{run}: is not a run's folder, as it holds no {LOG_NAME}")
    progress.apply(reader.read_header())
    for _, record in reader:
        progress.apply(record)
    progress.damage, progress.next_seq = reader.damage, reader.next_seq
    return progress
