"""Lines from standard input, waited for a moment at a time."""

import inspect
import os
import stat
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from virialab.core import system

_MOST_DISCARDED = 1 << 20


class EndlessInput(Exception):
    """The input holds answers for ever, or is a file, so none can have been given after the question."""


def own_descriptor() -> int | None:
    """That of standard input, unless a notebook or a program has put something else in its place."""
    if sys.stdin is None or sys.stdin.closed:
        raise EOFError
    return 0 if sys.stdin is sys.__stdin__ and inspect.isbuiltin(input) else None


def discard_piped(descriptor: int) -> None:
    """Drop what waits in a pipe, until it has been quiet for a moment."""
    if stat.S_ISREG(os.fstat(descriptor).st_mode):
        raise EndlessInput
    dropped = 0
    while system.has_input(descriptor, 0.05 * bool(dropped)):
        if not (waiting := os.read(descriptor, 1 << 16)):
            return
        dropped += len(waiting)
        if dropped > _MOST_DISCARDED:
            raise EndlessInput


class Keyboard:
    """Reads a byte at a time, so that nothing typed ahead can hide in a buffer."""

    def __init__(self) -> None:
        self._typed = b""
        self._reading: Future[str] | None = None

    def forget(self) -> None:
        """Drop what was read for an earlier question."""
        self._typed = b""
        if self._reading and self._reading.done():
            self._reading = None

    @property
    def is_mid_line(self) -> bool:
        """Whether a read is under way that cannot be stopped. Windows' console keeps in it what was half typed."""
        return self._reading is not None

    def line(self, descriptor: int, seconds: float) -> str | None:
        """The next line, or None if it is not complete in time. Raises EOFError once the input has closed."""
        if not system.TERMINAL_IS_A_FILE:
            return self.from_thread(lambda: self._whole_line(descriptor), seconds)
        while system.has_input(descriptor, seconds):
            if (line := self._take_byte(descriptor)) is not None:
                return line
            seconds = 0.0
        return None

    def _whole_line(self, descriptor: int) -> str:
        while (line := self._take_byte(descriptor)) is None:
            pass
        return line

    def _take_byte(self, descriptor: int) -> str | None:
        byte = os.read(descriptor, 1)
        if not byte and (not self._typed or os.isatty(descriptor)):
            raise EOFError
        if byte not in (b"\n", b""):
            self._typed += byte
            return None
        line, self._typed = self._typed, b""
        return line.decode(os.device_encoding(descriptor) or sys.stdin.encoding, "replace")

    def from_thread(self, read: Callable[[], str], seconds: float) -> str | None:
        """Wait for a `read` that blocks. One that is still under way is waited for again."""
        if self._reading is None:
            self._reading = Future()
            threading.Thread(target=_fulfil, args=(self._reading, read), daemon=True).start()
        if not wait([self._reading], seconds).done:
            return None
        finished, self._reading = self._reading, None
        return finished.result()


def _fulfil(future: Future[str], read: Callable[[], str]) -> None:
    try:
        future.set_result(read())
    except BaseException as error:
        future.set_exception(error)
