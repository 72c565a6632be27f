"""Output that never makes its writer wait or fail, whatever became of the terminal or the pipe.

It also keeps the escape codes in users' text from acting on a terminal.
"""

import io
import os
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import partial
from typing import TextIO, cast

from virialab.core import system
from virialab.core.text import inert
from virialab.terminal.symbols import spelt_for

# Seconds without progress after which a terminal counts as paused.
PATIENCE = 2.0


class _Backlog:
    """Jobs done in order by one thread, which lives only while there are any."""

    def __init__(self) -> None:
        self._jobs: deque[Callable[[], object]] = deque()
        self._changed = threading.Condition()
        self._began = 0.0  # the job in hand

    def add(self, job: Callable[[], object]) -> None:
        with self._changed:
            self._jobs.append(job)
            if len(self._jobs) == 1:
                self._began = time.monotonic()
                threading.Thread(target=self._work, name="virialab screen", daemon=True).start()

    def _work(self) -> None:
        while True:
            with suppress(Exception):  # the reader has gone, and the log holds all that was to be said
                self._jobs[0]()
            with self._changed:
                self._jobs.popleft()
                self._began = time.monotonic()
                self._changed.notify_all()
                if not self._jobs:
                    return

    def wait(self, patience: float | None) -> None:
        with self._changed:
            while self._jobs:
                if not self._changed.wait(patience and self._began + patience - time.monotonic()):
                    return


# One for each terminal, pipe or file, so that a stuck one holds up no other.
_backlogs: defaultdict[tuple[int, int] | None, _Backlog] = defaultdict(_Backlog)
system.after_fork(_backlogs.clear)


def _destination(stream: TextIO) -> tuple[int, int] | None:
    try:
        found = os.fstat(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return None
    return found.st_dev, found.st_ino


def _write(stream: TextIO, text: str) -> None:
    if system.TERMINAL_IS_A_FILE and stream in (sys.__stdout__, sys.__stderr__):
        # Past the stream's buffer: a thread stuck in there would keep the interpreter from exiting.
        left = spelt_for(stream.encoding, text).encode(stream.encoding)
        while left:
            left = left[os.write(stream.fileno(), left) :]
    else:
        stream.write(text)
        stream.flush()


def is_terminal(stream: TextIO | None) -> bool:
    try:
        return stream is not None and stream.isatty()
    except (OSError, ValueError):
        return False


class _TextOnly:
    """A stream, with every control character that is written to it spelt out."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(inert(text))
        return len(text)

    def __getattr__(self, name: str) -> object:
        return getattr(self.stream, name)


class _Relay(io.TextIOBase):
    def __init__(self, stream: TextIO, *, text_only: bool = True) -> None:
        self.stream = stream.stream if isinstance(stream, _TextOnly) else stream
        self._destination, self._text_only = _destination(stream), text_only

    def then(self, job: Callable[[], object]) -> None:
        _backlogs[self._destination].add(job)

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(self.stream, "encoding", None) or "utf-8"

    def isatty(self) -> bool:
        return is_terminal(self.stream)

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("write() takes text")
        self.then(partial(_write, self.stream, inert(text) if self._text_only else text))
        return len(text)


def unblocking(stream: TextIO) -> TextIO:
    """`stream`, written to in the background. Streams with one destination keep their order."""
    return stream if isinstance(stream, _Relay) else cast(TextIO, _Relay(stream))


def unfiltered(stream: TextIO) -> TextIO:
    """`stream`, for a writer that has escape codes of its own, and keeps those of users' text out itself."""
    if isinstance(stream, _Relay):
        return cast(TextIO, _Relay(stream.stream, text_only=False))
    return stream.stream if isinstance(stream, _TextOnly) else stream


@contextmanager
def text_only_output() -> Iterator[None]:
    """Keep whatever is printed from acting on the terminal."""
    out, err = (cast(TextIO, stream and _TextOnly(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def say(*lines: str) -> None:
    """Put lines on standard error, after all that was written before."""
    for line in lines:
        unblocking(sys.stderr).write(f"{line}\n")


def when_shown(stream: TextIO, job: Callable[[], object]) -> None:
    """Do `job` in the background, once all that was written to `stream` has gone out."""
    cast(_Relay, unblocking(stream)).then(job)


def wait_until_shown(patience: float | None = PATIENCE) -> None:
    """Return once all has gone out, or nothing has for `patience` seconds."""
    for backlog in list(_backlogs.values()):
        backlog.wait(patience)


@contextmanager
def unblocked_output() -> Iterator[None]:
    """Make all printing unblocking, a library's warnings too."""
    with redirect_stdout(unblocking(sys.stdout)), redirect_stderr(unblocking(sys.stderr)):
        yield
