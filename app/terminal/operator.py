"""The person at the terminal."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TextIO

from virialab.core import system
from virialab.core.errors import Interrupted
from virialab.core.tasks import Task, insist
from virialab.procedures.engine.stopping import StopRequest
from virialab.terminal import keyboard
from virialab.terminal.screen import is_terminal, unblocking, when_shown

_POLL_SECONDS = 0.2
# Waits that many seconds for the answer, and gives None if there is none yet.
Listen = Callable[[float], str | None]


@contextmanager
def _stopping_without_input() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise Interrupted("Stopped: a task needs the operator, and the input has closed.") from None
    except keyboard.EndlessInput:
        raise Interrupted(
            "Stopped: a task needs the operator, but the input holds answers made before it was asked. "
            "Run it at a terminal."
        ) from None


def _where_it_is_seen(usual: TextIO, other: TextIO) -> TextIO:
    return unblocking(other if is_terminal(other) and not is_terminal(usual) else usual)


class ConsoleOperator:
    """Keys pressed before a question never answer it. With `scripted`, lines waiting in a pipe or file do."""

    takes_checklists = True

    def __init__(self, stop: StopRequest, *, scripted: bool = True) -> None:
        self._stop, self._scripted = stop, scripted
        self._keyboard = keyboard.Keyboard()

    def perform(self, task: Task) -> str:
        if not task.wait:
            _where_it_is_seen(sys.stderr, sys.stdout).write(f"\n>>> {task.text}\n")
            return ""
        return insist(self._ask, task)

    def _ask(self, task: Task) -> str:
        self._stop.check()
        with _stopping_without_input():
            listen = self._pose(f">>> {task.text} {'' if task.typed else '[Enter when done] '}")
        due = 0.0 if task.meanwhile else math.inf
        while True:
            if task.meanwhile and time.monotonic() >= due:
                due = task.meanwhile() + time.monotonic()  # outside `waiting`, so no signal cuts it short
            with _stopping_without_input(), self._stop.waiting():
                answer = listen(min(max(due - time.monotonic(), 0.0), _POLL_SECONDS))
            if answer is None and task.elsewhere and (answer := task.elsewhere()) is not None:
                _where_it_is_seen(sys.stdout, sys.stderr).write(f"{answer} [answered elsewhere]\n")
            if answer is not None:
                return answer.strip()

    def _pose(self, question: str) -> Listen:
        self._keyboard.forget()
        descriptor = keyboard.own_descriptor()
        if descriptor is None:
            return partial(self._keyboard.from_thread, partial(input, f"\n{question}"))
        screen, asked = _where_it_is_seen(sys.stdout, sys.stderr), threading.Event()
        screen.write("\n")
        if os.isatty(descriptor):
            # A paused terminal holds this back, so keys pressed while it shows nothing are dropped too.
            when_shown(screen, partial(system.discard_typed, descriptor))
            when_shown(screen, asked.set)
        else:
            if not self._scripted:
                keyboard.discard_piped(descriptor)
            asked.set()
        screen.write(question)
        return lambda seconds: self._keyboard.line(descriptor, seconds) if asked.wait(seconds) else None


class RemoteOperator:
    """For a run with no terminal: each prompt waits for `virialab answer`, or for the live page."""

    takes_checklists = True

    def perform(self, task: Task) -> str:
        unblocking(sys.stderr).write(f">>> {task.text}\n")
        due = 0.0 if task.meanwhile else math.inf
        while task.wait:
            if task.elsewhere is None:
                raise Interrupted(f"Stopped: nobody can answer this before the run has begun: {task.text}")
            if task.meanwhile and time.monotonic() >= due:
                due = task.meanwhile() + time.monotonic()
            if (answer := task.elsewhere()) is not None:
                return answer.strip()
            time.sleep(_POLL_SECONDS / 4)
        return ""
