"""The system's services on Linux and macOS. The docstrings here say what each name means on any system."""

import errno
import os
import select
import shlex
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

assert sys.platform != "win32"

# The signals that ask a program to stop.
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGXCPU)
# Those that freeze it: Ctrl-Z, and using the terminal from the background.
FREEZING_SIGNALS = (signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU)
# Whether `claim_name` works.
KERNEL_HOLDS_NAMES = sys.platform == "linux"
# The flag of `os.open` that leaves line endings alone.
O_BINARY = 0
# Whether SO_REUSEADDR only lets a server restart at once, and never lets two share a port.
MAY_REUSE_ADDRESS = True
# The encoding of output to a pipe or a file, where Python's own choice will not do.
PIPE_ENCODING: str | None = None
# Whether a terminal takes and gives plain bytes through its descriptor, which can be polled.
TERMINAL_IS_A_FILE = True


def timers() -> tuple[Callable[[], float], Callable[[], float]]:
    """Return two monotonic timers: the first runs on while the computer is suspended, the second stands still."""
    # On macOS it is CLOCK_MONOTONIC that runs on, and time.monotonic that does not.
    running_on = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
    return partial(time.clock_gettime, running_on), time.monotonic


def claim_name(name: str) -> Callable[[], object] | None:
    """Claim a name that every account sees. Return what releases it, or None if someone holds it.

    The kernel keeps the name, so it ends with its process and leaves no file.
    """
    import socket

    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(f"\0{name}")  # an abstract name, on which nothing listens
    except OSError as error:
        holder.close()
        if error.errno == errno.EADDRINUSE:
            return None
        raise
    return holder.close


def shared_folder() -> Path:
    """Return a folder that is the same for every account and shell, and that the system does not empty."""
    return Path("/var/tmp/virialab")


def file_owner(status: os.stat_result) -> str | None:
    """Return the account that owns a file, or None where the system does not say."""
    import pwd

    try:
        return pwd.getpwuid(status.st_uid).pw_name
    except KeyError:
        return f"account {status.st_uid}"


def after_fork(forget: Callable[[], object]) -> None:
    """Have `forget` called in each forked child, which has none of its parent's threads."""
    os.register_at_fork(after_in_child=forget)


def has_input(descriptor: int, seconds: float) -> bool:
    """Return whether a pipe can be read without waiting, or comes to that within `seconds`."""
    return bool(select.select([descriptor], [], [], seconds)[0])


def discard_typed(descriptor: int) -> None:
    """Drop a terminal's earlier keystrokes, those of an unfinished line too."""
    import termios

    termios.tcflush(descriptor, termios.TCIFLUSH)


def is_meant_to_be_ignored(number: signal.Signals) -> bool:
    """Return whether the user chose to have a stop signal ignored, as nohup does for a closing terminal."""
    return number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN


def hearing_of_the_end(on_end: Callable[[str, bool], None]) -> AbstractContextManager[str | None]:
    """Within the block, have `on_end` told of each request to end that does not come as a signal.

    It is called on another thread, with the reason and whether the system ends the process within seconds. The
    system waits for it to return, if not for long. The block's value says why a shutdown would go unheard, if so.
    """
    return nullcontext()


def outlive_terminal(arguments: Sequence[str]) -> int | None:
    """Let the command `python *arguments`, which this process is, go on once its terminal has closed.

    Returns None if this process is to do the work, or else the exit code of another that has done it.
    """
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    return None


def as_argument(path: Path | str) -> str:
    """Return a path as it must be typed in a command that the user is offered."""
    return shlex.quote(str(path))
