"""Stop requests, honoured only where stopping loses nothing."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from virialab.core.errors import Interrupted

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class StopRequest:
    """A signal breaks a wait at once; otherwise it is held until the next `check`.

    So it never falls between an instrument's reply and its record, nor into the safe state.
    """

    def __init__(self) -> None:
        self.reason: str | None = None
        self._waiting = False

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason
        if self._waiting and threading.current_thread() is threading.main_thread():
            self._waiting = False
            self.check()

    def check(self) -> None:
        if self.reason:
            raise Interrupted(f"Stopped by {self.reason}.")

    @contextmanager
    def waiting(self) -> Iterator[None]:
        try:
            self._waiting = True
            self.check()
            yield
        finally:
            self._waiting = False

    @contextmanager
    def listening(self) -> Iterator[None]:
        def on_signal(number: int, frame: FrameType | None) -> None:
            self.request("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)

        handled = _SIGNALS if threading.current_thread() is threading.main_thread() else []
        # Under nohup a closing terminal is meant to be ignored.
        handled = [n for n in handled if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
        previous = {number: signal.signal(number, on_signal) for number in handled}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
