"""Everything that happens goes through here: to the log first, then to whoever watches."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

from virialab.core.clock import Clock
from virialab.core.errors import LogError, Spoilt
from virialab.core.tasks import Operator, Task, insist
from virialab.records.log.file import ROUTINE_KINDS, LogWriter, Record
from virialab.records.log.progress import Progress

Observer = Callable[[Record, Progress], None]


def step_id(kind: str, sample: str | None, number: int) -> str:
    return " ".join(filter(None, (kind.replace("_", " "), sample, str(number))))


class Recorder:
    def __init__(self, clock: Clock, observers: Sequence[Observer] = (), progress: Progress | None = None):
        self.progress = progress or Progress()
        # The step and attempt that readings now belong to.
        self.context: dict[str, Any] = {}
        self._clock, self._observers = clock, observers
        self._writer: LogWriter | None = None
        self._early: list[tuple[str, dict[str, Any]]] = []
        self._stopping = False

    def begin(self, writer: LogWriter, kind: str, **fields: Any) -> None:
        """Write the opening record, then whatever happened while the instruments were connected."""
        self._writer = writer
        self.write(kind, **fields)
        for early_kind, early_fields in self._early:
            self.write(early_kind, **early_fields)

    def write(self, kind: str, **fields: Any) -> None:
        if self._writer is None:
            self._early.append((kind, fields))
            return
        record = {"time": self._clock.utc(), "kind": kind, **fields}
        try:
            self._writer.append(record)
            if not self._clock.simulated or kind in ("step", "start", "resume", "end"):
                self._writer.sync()
        except LogError as error:
            if kind == "reading":
                error.args = (f"{error} The reading in hand was {fields['raw']!r}.",)
            if not self._stopping:
                raise
        if kind not in ROUTINE_KINDS:
            self.progress.apply(record)
            for observer in self._observers:
                with suppress(OSError):  # a terminal that went away must not stop a run
                    observer(record, self.progress)

    def event(self, level: str, message: str) -> None:
        self.write("event", level=level, message=message)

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
        self._stopping = True
        try:
            yield
        finally:
            self._stopping = False

    @contextmanager
    def step(self, kind: str, sample: str | None = None) -> Iterator[None]:
        """Only the readings of a step that ends without error are analysed."""
        if self.context:  # a procedure used inside another is part of that step
            yield
            return
        number = next(n for n in count(1) if step_id(kind, sample, n) not in self.progress.done)
        name = step_id(kind, sample, number)
        context = {"step": name, "attempt": self.progress.attempts.get(name, 0) + 1}
        described = {**context, "procedure": kind, "sample": sample, "number": number}
        self.write("step", status="started", **described)
        self.context = context
        try:
            yield
        except BaseException as error:
            with self.stopping():
                status = "spoilt" if isinstance(error, Spoilt) else "abandoned"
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
        self._recorder.write("prompt", action=task.action, text=task.text, details=task.details)
        answer = insist(self._operator.perform, task)
        if task.wait:
            self._recorder.write(
                "answer", action=task.action, answer=answer.encode(errors="replace").decode()
            )
        return answer
