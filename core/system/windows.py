"""The system's services on Windows. `posix` says what each name means."""

import _winapi
import ctypes
import msvcrt
import os
import re
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from ctypes import wintypes
from functools import partial
from pathlib import Path

assert sys.platform == "win32"

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
FREEZING_SIGNALS: tuple[signal.Signals, ...] = ()
KERNEL_HOLDS_NAMES = True
O_BINARY = os.O_BINARY
MAY_REUSE_ADDRESS = False
PIPE_ENCODING: str | None = "utf-8"  # Python would take the ANSI code page, which has no Greek
TERMINAL_IS_A_FILE = False

_ERROR_ACCESS_DENIED = 5
_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.CreateMutexW.restype = wintypes.HANDLE


def timers() -> tuple[Callable[[], float], Callable[[], float]]:
    def awake() -> float:
        ticks = ctypes.c_ulonglong()
        _kernel32.QueryUnbiasedInterruptTime(ctypes.byref(ticks))
        return ticks.value * 1e-7

    return time.monotonic, awake


def claim_name(name: str) -> Callable[[], object] | None:
    """The name is a mutex's, in the namespace that all sessions share. That it exists is the claim."""
    handle = _kernel32.CreateMutexW(None, False, f"Global\\{name}")
    error = ctypes.get_last_error()
    if not handle:
        if error == _ERROR_ACCESS_DENIED:  # it exists, and is another account's
            return None
        raise ctypes.WinError(error)
    if error == _winapi.ERROR_ALREADY_EXISTS:
        _winapi.CloseHandle(handle)
        return None
    return partial(_winapi.CloseHandle, handle)


def shared_folder() -> Path:
    from platformdirs import site_data_path

    return site_data_path("virialab", appauthor=False)


def file_owner(status: os.stat_result) -> str | None:
    return None


def after_fork(forget: Callable[[], object]) -> None:
    """Windows does not fork."""


def has_input(descriptor: int, seconds: float) -> bool:
    pipe, deadline = msvcrt.get_osfhandle(descriptor), time.monotonic() + seconds
    try:
        while not _winapi.PeekNamedPipe(pipe)[0]:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.02)
    except BrokenPipeError:
        pass  # a read will report the end at once
    return True


def discard_typed(descriptor: int) -> None:
    _kernel32.FlushConsoleInputBuffer(wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)))


def is_meant_to_be_ignored(number: signal.Signals) -> bool:
    return False


def hearing_of_the_end(on_end: Callable[[str, bool], None]) -> AbstractContextManager[str | None]:
    from virialab.core.system.windows_shutdown import listening

    return listening(on_end)


def outlive_terminal(arguments: Sequence[str]) -> int | None:
    from virialab.core.system.windows_detaching import detach

    return detach(arguments, has_input)


def as_argument(path: Path | str) -> str:
    # Double quotes suit both cmd and PowerShell, and no file's name can hold one.
    return str(path) if re.fullmatch(r"[\w.:~\\/-]+", str(path)) else f'"{path}"'
