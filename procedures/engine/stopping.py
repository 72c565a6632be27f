"""Stop requests, honoured only where stopping loses nothing."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from virialab.core.errors import Interrupted


def _signals(*names: str) -> list[signal.Signals]:
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


_SIGNALS = _signals("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGQUIT", "SIGXCPU")
# These would freeze the program with a valve open: Ctrl-Z, and using the terminal from the background.
_FREEZING = _signals("SIGTSTP", "SIGTTIN", "SIGTTOU")
# Windows' events for a closed console, a log-off and a shutdown.
_CONSOLE_ENDS = {2: "the console's closing", 5: "a log-off", 6: "the computer's shutdown"}


@contextmanager
def _console_handler(handle: Callable[[int], bool]) -> Iterator[None]:
    """Have Windows call `handle`, on a thread of its own, with each event of the console."""
    if sys.platform == "win32":
        import ctypes

        routine = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(routine, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(routine, False)
    else:
        yield


class StopRequest:
    """A signal breaks a wait at once; otherwise it is held until the next `check`.

    So it never falls between an instrument's reply and its record, nor into the safe state.
    """

    def __init__(self) -> None:
        self.reason: str | None = None
        # Whether the system will end the process within seconds, so that no valve may be opened any more.
        self.hurried = False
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
        previous |= {number: signal.signal(number, signal.SIG_IGN) for number in _FREEZING if handled}
        over = threading.Event()

        def on_console(event: int) -> bool:
            if event not in _CONSOLE_ENDS:
                return False  # Ctrl-C and Ctrl-Break arrive as signals
            self.hurried = True
            self.request(_CONSOLE_ENDS[event])
            if handled and not over.is_set():
                _thread.interrupt_main()  # breaks a wait, as Ctrl-C does
            over.wait()  # Windows ends the process when this returns, or after 5 s
            return True

        try:
            with _console_handler(on_console):
                try:
                    yield
                finally:
                    over.set()  # first, as removing a handler waits for one that is running
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
