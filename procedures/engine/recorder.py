"""Everything that happens goes through here: to the log first, then to whoever watches."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from virialab.core.clock import Clock
from virialab.core.errors import Interrupted, LogError, SetAside, Spoilt
from virialab.core.tasks import Operator, Task, insist
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.log.file import HEADER_COPY, ROUTINE_KINDS, LogWriter, Record
from virialab.records.log.observing import Feed, Immediate, call, name_of
from virialab.records.log.observing import Observer as Observer
from virialab.records.log.progress import Progress

# Seconds that an observer may spend on one record once the run is over, and once it was asked to stop.
_PATIENCE, _PATIENCE_ON_STOP = 10.0, 2.0


def step_id(kind: str, sample: str | None, number: int) -> str:
    return " ".join(filter(None, (kind.replace("_", " "), sample, str(number))))


class Recorder:
    def __init__(
        self,
        clock: Clock,
        observers: Sequence[Observer] = (),
        progress: Progress | None = None,
        stop: StopRequest | None = None,
    ):
        self.progress = progress or Progress()
        # The step and attempt that readings now belong to.
        self.context: dict[str, Any] = {}
        # The step that a campaign is about to do, which need not be the first that is left of its kind.
        self.due: str | None = None
        self._clock, self._stop = clock, stop or StopRequest()
        self._immediate = [observer for observer in observers if isinstance(observer, Immediate)]
        self._feeds = [
            Feed(observer, self.progress, self._observer_failed)
            for observer in observers
            if not isinstance(observer, Immediate)
        ]
        self._failed_observers: set[int] = set()
        self._warnings: deque[str] = deque()
        self._writer: LogWriter | None = None
        # Where the records go, once the log has begun.
        self.log: Path | None = None
        self._early: list[tuple[str, dict[str, Any]]] = []
        self._stopping = False

    def begin(self, writer: LogWriter, kind: str, **fields: Any) -> None:
        """Write the opening record, then whatever happened while the instruments were connected."""
        self._writer, self.log = writer, writer.path.resolve()
        self.write(kind, **fields)
        if kind == "start" and "configuration" in fields:  # without which no other record can be used
            self.write(HEADER_COPY, **fields)
        for early_kind, early_fields in self._early:
            self.write(early_kind, **early_fields)

    def write(self, kind: str, **fields: Any) -> None:
        if self._writer is None:
            self._early.append((kind, fields))
            return
        if kind == "end":  # which stays the last record
            self._log_warnings()
        self._append(self._writer, {"time": self._clock.utc(), "kind": kind, **fields})
        if self._warnings and kind not in ("start", "end"):
            self._log_warnings()

    def _append(self, writer: LogWriter, record: Record) -> None:
        kind = record["kind"]
        try:
            writer.append(record)
            if not self._clock.simulated or kind in ("step", "start", "resume", "end"):
                writer.sync()
        except LogError as error:
            if kind == "reading":
                error.args = (f"{error} The reading in hand was {record.get('raw')!r}.",)
            if not self._stopping:
                raise
        if kind not in ROUTINE_KINDS:
            self.progress.apply(record)
            self._tell_observers(record)

    def _tell_observers(self, record: Record) -> None:
        for feed in self._feeds:
            feed.put(record)
        for observer in self._immediate:
            call(observer, record, self.progress, self._observer_failed)
        if not self._stopping:  # the safe state waits for nobody
            for feed in self._feeds:
                feed.keep_in_step()

    def _observer_failed(self, observer: Observer, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt | Interrupted):
            self._stop.request("Ctrl-C" if isinstance(error, KeyboardInterrupt) else "an observer")
        elif id(observer) not in self._failed_observers:
            self._failed_observers.add(id(observer))
            self.warn(f"The observer {name_of(observer)} failed, which does not affect the run: {error!r}")

    def warn(self, message: str) -> None:
        """Log a warning after the next record. Unlike `event`, it may be called from any thread."""
        self._warnings.append(message.encode(errors="replace").decode())

    def _log_warnings(self) -> None:
        while self._warnings and self._writer:
            warning = {"kind": "event", "level": "warning", "message": self._warnings.popleft()}
            self._append(self._writer, {"time": self._clock.utc(), **warning})

    def close(self) -> list[str]:
        """Wait for the observers to catch up, and return the warnings that came too late for the log."""
        for feed in self._feeds:
            feed.close(_PATIENCE_ON_STOP if self._stop.reason else _PATIENCE)
            if missed := len(feed.waiting):
                self.warn(f"The observer {name_of(feed.observer)} hangs, {missed} records behind.")
        return list(self._warnings)

    def event(self, level: str, message: str) -> None:
        self.write("event", level=level, message=message)

    def order(self, message: str) -> None:
        """Tell the operator, wherever they look, of something to do for safety."""
        self.write("event", level="warning", message=message, order=True)

    def withdraw_prompt(self) -> None:
        """Take back the open prompt, if there is one."""
        if prompt := self.progress.prompt:
            self.write("withdrawn", action=prompt["action"])

    def note(self, **fields: Any) -> None:
        """Attach to the current step something that is not a single number."""
        self.write("note", **self.context, **fields)

    def abandon_unfinished_step(self) -> None:
        if started := self.progress.current:
            described = {key: started[key] for key in ("step", "attempt", "procedure", "sample", "number")}
            self.write("step", status="abandoned", reason="The program stopped during it.", **described)

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """A log that has failed must not keep the bench from its safe state."""
        before, self._stopping = self._stopping, True
        try:
            yield
        finally:
            self._stopping = before

    @contextmanager
    def step(self, kind: str, sample: str | None = None) -> Iterator[None]:
        """Only the readings of a step that ends without error are analysed."""
        if self.context:  # a procedure used inside another is part of that step
            yield
            return
        number = next(n for n in count(1) if step_id(kind, sample, n) not in self.progress.done)
        if self.due and self.due == step_id(kind, sample, due := int(self.due.rpartition(" ")[2])):
            number = due
        name = step_id(kind, sample, number)
        context = {"step": name, "attempt": self.progress.attempts.get(name, 0) + 1}
        described = {**context, "procedure": kind, "sample": sample, "number": number}
        self.write("step", status="started", **described)
        self.context = context
        try:
            yield
        except BaseException as error:
            with self.stopping():
                status = (
                    "spoilt" if isinstance(error, Spoilt) and not isinstance(error, SetAside) else "abandoned"
                )
                self.write("step", status=status, reason=str(error) or type(error).__name__, **described)
            raise
        else:
            self.write("step", status="done", **described)
        finally:
            self.context = {}


class RecordedOperator:
    def __init__(self, operator: Operator, recorder: Recorder) -> None:
        self._operator, self._recorder = operator, recorder

    def perform(self, task: Task) -> str:
        parts = [{"action": part.action, "details": part.details} for part in task.parts]
        details = task.details | ({"parts": parts} if parts else {})
        self._recorder.write(
            "prompt", action=task.action, text=task.text, details=details, wait=task.wait, typed=task.typed
        )
        try:
            answer = insist(self._operator.perform, task)
        except Spoilt:
            self._recorder.withdraw_prompt()
            raise
        if task.wait:
            self._recorder.write(
                "answer", action=task.action, answer=answer.encode(errors="replace").decode()
            )
        return answer
