"""Everything that happens goes through here: to the log first, then to whoever watches."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, Literal, cast

from virialab.core.clock import Clock
from virialab.core.errors import Interrupted, LogError, SetAside, Spoilt
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.log.file import HEADER_COPY, LogWriter
from virialab.records.log.kinds import ROUTINE_KINDS, Event, InStep, Record, StepChange, Withdrawal
from virialab.records.log.observing import Feed, Immediate, call, name_of
from virialab.records.log.observing import Observer as Observer
from virialab.records.log.progress import Progress

# Seconds that an observer may spend on one record once the run is over, and once it was asked to stop.
_PATIENCE, _PATIENCE_ON_STOP = 10.0, 2.0
_OF_AN_ATTEMPT = ("step", "attempt", "procedure", "sample", "number")
# These may tell of a danger that is about to be acted on, so a failure to log one is raised at the next other record.
_NEVER_IN_THE_WAY = ("evidence", "event")


def step_id(kind: str, sample: str | None, number: int) -> str:
    """Return a step's name in the log, such as "volume ratio Ar 2"."""
    return " ".join(filter(None, (kind.replace("_", " "), sample, str(number))))


class Recorder:
    """Writes a run's records, and keeps its Progress in step with them."""

    def __init__(
        self,
        clock: Clock,
        observers: Sequence[Observer] = (),
        progress: Progress | None = None,
        stop: StopRequest | None = None,
    ):
        self.progress = progress or Progress()
        # The step and attempt that readings now belong to.
        self.context: InStep = {}
        # Given the error that ends a step, whose message it may improve before that is logged.
        self.explain: Callable[[BaseException], None] = lambda error: None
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
        self._early: list[Record] = []
        self._stopping = False
        self._held_failure: LogError | None = None

    def begin(self, writer: LogWriter, kind: str, **fields: Any) -> None:
        """Write the opening record, then whatever happened while the instruments were connected."""
        self._writer, self.log = writer, writer.path.resolve()
        self.write(kind, **fields)
        if kind == "start" and "configuration" in fields:  # without which no other record can be used
            self.write(HEADER_COPY, **fields)
        for record in self._early:
            self.append(record)

    def write(self, kind: str, **fields: Any) -> None:
        """Log a record of any kind, also one of a procedure of your own."""
        self.append(cast(Record, {"kind": kind, **fields}))

    def append(self, record: Record) -> None:
        """Log a record, stamped with the time."""
        if self._writer is None:
            self._early.append(record)
            return
        if record["kind"] == "end":  # which stays the last record
            self._log_warnings()
        self._store(self._writer, record)
        if self._warnings and record["kind"] not in ("start", "end"):
            self._log_warnings()

    def _store(self, writer: LogWriter, unstamped: Record) -> None:
        record = cast(Record, {"time": self._clock.utc(), **unstamped})
        try:
            writer.append(record)
            if not self._clock.simulated or record["kind"] in ("step", "start", "resume", "end"):
                writer.sync()
        except LogError as error:
            if record["kind"] == "reading":
                error.args = (f"{error} The reading in hand was {record.get('raw')!r}.",)
            if record["kind"] in _NEVER_IN_THE_WAY:
                self._held_failure = error
            elif not self._stopping:
                raise
        if record["kind"] not in ROUTINE_KINDS:
            self.progress.apply(record)
            self._tell_observers(record)
        if self._held_failure and not self._stopping and record["kind"] not in _NEVER_IN_THE_WAY:
            failure, self._held_failure = self._held_failure, None
            raise failure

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
            self._store(self._writer, Event(kind="event", level="warning", message=self._warnings.popleft()))

    def close(self) -> list[str]:
        """Wait for the observers to catch up, and return the warnings that came too late for the log."""
        for feed in self._feeds:
            feed.close(_PATIENCE_ON_STOP if self._stop.reason else _PATIENCE)
            if missed := len(feed.waiting):
                self.warn(f"The observer {name_of(feed.observer)} hangs, {missed} records behind.")
        return list(self._warnings)

    def event(self, level: str, message: str) -> None:
        self.append(Event(kind="event", level=level, message=message))

    def order(self, message: str) -> None:
        """Tell the operator, wherever they look, of something to do for safety."""
        self.append(Event(kind="event", level="warning", message=message, order=True))

    def withdraw_prompt(self) -> None:
        """Take back the open prompt, if there is one."""
        if prompt := self.progress.prompt:
            self.append(Withdrawal(kind="withdrawn", action=prompt["action"]))

    def note(self, **fields: Any) -> None:
        """Attach to the current step something that is not a single number."""
        self.write("note", **self.context, **fields)

    def abandon_unfinished_step(self) -> None:
        if started := self.progress.current:
            self._end_step(started, "abandoned", "The program stopped during it.")

    def _end_step(self, started: StepChange, status: Literal["spoilt", "abandoned"], reason: str) -> None:
        described = {key: value for key, value in started.items() if key in _OF_AN_ATTEMPT}
        self.write("step", status=status, reason=reason, **described)

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """Within the block, let no failure of the log keep the bench from its safe state."""
        before, self._stopping = self._stopping, True
        try:
            yield
        finally:
            self._stopping = before

    @contextmanager
    def step(self, kind: str, sample: str | None = None, number: int | None = None) -> Iterator[None]:
        """Log the block as an attempt at a step, whose readings are analysed only if it ends without error.

        With no `number`, it is the first step of its kind and sample that is not done.
        """
        if self.context:  # a procedure used inside another is part of that step
            yield
            return
        number = number or next(n for n in count(1) if step_id(kind, sample, n) not in self.progress.done)
        name = step_id(kind, sample, number)
        attempt = self.progress.attempts.get(name, 0) + 1
        started = StepChange(
            kind="step",
            status="started",
            step=name,
            attempt=attempt,
            procedure=kind,
            sample=sample,
            number=number,
        )
        self.append(started)
        self.context = {"step": name, "attempt": attempt}
        try:
            yield
        except BaseException as error:
            self.explain(error)
            is_spoilt = isinstance(error, Spoilt) and not isinstance(error, SetAside)
            with self.stopping():
                self._end_step(
                    started, "spoilt" if is_spoilt else "abandoned", str(error) or type(error).__name__
                )
            raise
        else:
            self.append({**started, "status": "done"})
        finally:
            self.context = {}
