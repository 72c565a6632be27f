"""Passing records to whoever watches, so that no watcher can hold up the work or end it."""

import contextvars
import threading
import time
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

from virialab.records.log.file import Record
from virialab.records.log.progress import Progress

Observer = Callable[[Record, Progress], None]
OnFailure = Callable[[Observer, BaseException], None]

# The work waits for an observer at most this long at a stretch, and this share of its time in all.
_LONGEST_WAIT, _SHARE = 1.0, 0.05


@dataclass(frozen=True)
class Immediate:
    """An observer that cannot block, and so is called on the working thread."""

    observer: Observer

    def __call__(self, record: Record, progress: Progress) -> None:
        self.observer(record, progress)


def name_of(observer: Observer) -> str:
    named = observer.observer if isinstance(observer, Immediate) else observer
    return getattr(named, "__qualname__", type(named).__name__)


def call(observer: Observer, record: Record, progress: Progress, on_failure: OnFailure) -> None:
    try:
        observer(record, progress)
    except BaseException as error:  # some libraries answer a closed pipe with SystemExit
        on_failure(observer, error)


class Feed:
    """One observer's thread and queue. It has a Progress of its own, which matches each record however late."""

    def __init__(self, observer: Observer, progress: Progress, on_failure: OnFailure) -> None:
        self.observer, self._progress, self._on_failure = observer, deepcopy(progress), on_failure
        self.waiting: deque[Record] = deque()
        self._changed, self._closed = threading.Condition(), False
        self._allowance, self._counted_at = _LONGEST_WAIT, time.monotonic()
        run = contextvars.copy_context().run
        threading.Thread(target=run, args=(self._deliver,), name="virialab observer", daemon=True).start()

    def put(self, record: Record) -> None:
        with self._changed:
            self.waiting.append(record.copy())
            self._changed.notify_all()

    def keep_in_step(self) -> None:
        """Give a quick observer the time to see the last record before the work goes on."""
        began = time.monotonic()
        self._allowance = min(self._allowance + _SHARE * (began - self._counted_at), _LONGEST_WAIT)
        with self._changed:
            if len(self.waiting) == 1:  # one that has fallen behind is not waited for
                self._changed.wait_for(lambda: not self.waiting, self._allowance)
        self._counted_at = time.monotonic()
        self._allowance -= self._counted_at - began

    def close(self, patience: float) -> None:
        """Wait until every record is delivered, or one of them has taken `patience` seconds."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            while self.waiting and self._changed.wait(patience):
                pass

    def _deliver(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self.waiting or self._closed)
                if not self.waiting:
                    return
            call(self._show, self.waiting[0], self._progress, lambda _, e: self._on_failure(self.observer, e))
            with self._changed:
                self.waiting.popleft()
                self._changed.notify_all()

    def _show(self, record: Record, progress: Progress) -> None:
        progress.apply(record)
        self.observer(record, progress)
