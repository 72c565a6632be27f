"""Stop requests, honoured only where stopping loses nothing."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from virialab.core import system
from virialab.core.errors import Interrupted


class StopRequest:
    """A signal breaks a wait at once; otherwise it is held until the next `check`.

    So it never falls between an instrument's reply and its record, nor into the safe state.
    """

    def __init__(self) -> None:
        self.reason: str | None = None
        # Whether the system will end the process within seconds, so that no valve may be opened any more.
        self.hurried = False
        self._waiting = False
        self._has_signals = False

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
        """Turn each stop signal into a request. Only the main thread can."""

        def on_signal(number: int, frame: FrameType | None) -> None:
            self.request("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)

        if threading.current_thread() is not threading.main_thread():
            yield
            return
        handled = [number for number in system.STOP_SIGNALS if not system.is_meant_to_be_ignored(number)]
        previous = {number: signal.signal(number, on_signal) for number in handled}
        # A frozen program would leave a valve open.
        previous |= {number: signal.signal(number, signal.SIG_IGN) for number in system.FREEZING_SIGNALS}
        self._has_signals = True
        try:
            yield
        finally:
            self._has_signals = False
            for number, handler in previous.items():
                signal.signal(number, handler)

    @contextmanager
    def delaying_shutdown(self) -> Iterator[str | None]:
        """Turn a shutdown, a log-off or a closed console into a request, and hold it back until the block ends.

        Yields a warning if a shutdown would go unheard.
        """
        over = threading.Event()

        def on_end(reason: str, is_imminent: bool) -> None:
            self.hurried |= is_imminent
            self.request(reason)
            if self._has_signals:
                _thread.interrupt_main()  # breaks a wait, as Ctrl-C does
            if is_imminent:
                over.wait()  # the system ends the process once this returns

        with system.hearing_of_the_end(on_end) as problem:
            try:
                yield problem and f"A shutdown or a log-off would end this run with no safe state: {problem}."
            finally:
                over.set()  # first, as the listener's removal waits for `on_end`
