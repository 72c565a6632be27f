"""Outliving a console on Windows.

Closing a console ends every process on it, and leaving the console is not enough: the launchers virialab.exe and a
venv's python.exe stay on it, and take our process with them. So the command is started again as a worker with a
hidden console of its own. The first process only shows the worker's output and passes Ctrl-C on.
"""

import _thread
import io
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, TextIO

assert sys.platform == "win32"

_IS_WORKER = "VIRIALAB_DETACHED"


def detach(arguments: Sequence[str], has_input: Callable[[int, float], bool]) -> int | None:
    """Run `python *arguments` as a worker and return its exit code; or return None, if this is that worker."""
    if os.environ.pop(_IS_WORKER, None):
        threading.Thread(target=_hear_ctrl_c, args=(has_input,), daemon=True).start()
        print(
            f"This window may be closed. To stop the run safely: taskkill /pid {os.getpid()}", file=sys.stderr
        )
        return None
    worker = _start(arguments)
    relays = [
        threading.Thread(target=_relay, args=streams, daemon=True)
        for streams in ((worker.stdout, sys.stdout), (worker.stderr, sys.stderr))
    ]

    def pass_on(*_: object) -> None:
        assert worker.stdin
        with suppress(OSError):
            worker.stdin.write(b"\x03")

    signal.signal(signal.SIGINT, pass_on)
    signal.signal(signal.SIGBREAK, pass_on)
    for relay in relays:
        relay.start()
    while worker.poll() is None:  # a plain wait would be deaf to Ctrl-C
        with suppress(subprocess.TimeoutExpired):
            worker.wait(0.1)
    for relay in relays:
        relay.join()
    return worker.returncode


def _start(arguments: Sequence[str]) -> subprocess.Popen[bytes]:
    def start(flags: int) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {_IS_WORKER: "1", "PYTHONIOENCODING": "utf-8"},
            creationflags=subprocess.CREATE_NO_WINDOW | flags,
        )

    try:  # an editor or an SSH server may keep its terminal's processes in a job, and end them all
        return start(subprocess.CREATE_BREAKAWAY_FROM_JOB)
    except PermissionError:  # a job that lets no process leave
        return start(0)


def _relay(pipe: IO[bytes], screen: TextIO) -> None:
    for line in io.TextIOWrapper(pipe, encoding="utf-8", errors="replace"):
        with suppress(OSError):  # the pipe must be drained even if nobody reads on
            screen.write(line)
            screen.flush()


def _hear_ctrl_c(has_input: Callable[[int, float], bool]) -> None:
    """Raise SIGINT for each byte on standard input, until the first process has gone."""
    while True:
        if has_input(0, 60):  # polled, since a read that waits on this pipe can hang the loading of a library
            if not os.read(0, 1):
                return
            _thread.interrupt_main()
