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
from virialab.core.tasks import ENTER_ACCEPTS, READ_BACK, Task, insist, is_stop
from virialab.core.text import inert
from virialab.procedures.engine.stopping import StopRequest
from virialab.terminal import keyboard
from virialab.terminal.haste import Haste
from virialab.terminal.screen import is_terminal, unblocking, when_shown

_POLL_SECONDS = 0.2
# A held key repeats within this many seconds.
_KEY_REPEAT = 0.15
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


class _AtTerminal:
    """Listens for the answer to one question, and passes over each line that may not be meant for it."""

    def __init__(
        self, question: str, read: Listen, haste: Haste, screen: TextIO, *, is_mid_line: bool
    ) -> None:
        self._question, self._read, self._haste, self._screen = question, read, haste, screen
        self._is_mid_line, self._shown = is_mid_line, threading.Event()
        # When the keyboard was last known to hold no line. One may wait there while the bench is being read.
        self._empty_at = self._refused_at = -math.inf

    def shown(self) -> None:
        self._empty_at = time.monotonic()
        self._haste.question_shown(self._empty_at)
        self._shown.set()

    def __call__(self, seconds: float) -> str | None:
        if not self._shown.wait(seconds):
            return None
        if (line := self._read(seconds)) is None:
            self._empty_at = time.monotonic()
            return None
        line, was_mid_line, self._is_mid_line = line.strip(), self._is_mid_line, False
        is_held = self._haste.is_first and not line and self._read(_KEY_REPEAT) is not None
        if is_stop(line) or not (was_mid_line or is_held or self._haste.is_too_soon(line, self._empty_at)):
            return line
        now = time.monotonic()
        if now - self._refused_at > _KEY_REPEAT:  # once for a held key
            self._screen.write(
                f"That may not have been meant for this question. Read it, then answer:\n{self._question}"
            )
        self._refused_at = now
        self._haste.refused(now)
        return None


class ConsoleOperator:
    """Keys pressed before a question never answer it. With `scripted`, lines waiting in a pipe or file do.

    At a terminal, neither does a key that comes too soon after the last question, and a read-back needs a yes.
    """

    takes_checklists = True

    def __init__(self, stop: StopRequest, *, scripted: bool = True) -> None:
        self._stop, self._scripted = stop, scripted
        self._keyboard, self._haste = keyboard.Keyboard(), Haste()

    def perform(self, task: Task) -> str:
        if not task.wait:
            _where_it_is_seen(sys.stderr, sys.stdout).write(f"\n>>> {task.text}\n")
            return ""
        return insist(self._ask, task)

    def _ask(self, task: Task) -> str:
        self._stop.check()
        with _stopping_without_input():
            descriptor = keyboard.own_descriptor()
            needs_yes = task.action == READ_BACK and descriptor is not None and os.isatty(descriptor)
            text = task.text.replace(ENTER_ACCEPTS, "type y to accept it") if needs_yes else task.text
            listen = self._pose(f">>> {text} {'' if task.typed else '[Enter when done] '}", descriptor)
        due, typed = 0.0 if task.meanwhile else math.inf, None
        try:
            while True:
                if task.meanwhile and time.monotonic() >= due:
                    due = task.meanwhile() + time.monotonic()  # outside `waiting`, so no signal cuts it short
                with _stopping_without_input(), self._stop.waiting():
                    line = listen(min(max(due - time.monotonic(), 0.0), _POLL_SECONDS))
                if needs_yes and line == "":
                    _where_it_is_seen(sys.stdout, sys.stderr).write(
                        f"Enter alone is no yes here.\n>>> {text} "
                    )
                elif line is not None:
                    typed = line.strip()
                    return typed
                if task.elsewhere and (answer := task.elsewhere()) is not None:
                    _where_it_is_seen(sys.stdout, sys.stderr).write(f"{answer} [answered elsewhere]\n")
                    return answer.strip()
        finally:
            self._haste.question_ended(time.monotonic(), typed)

    def _pose(self, question: str, descriptor: int | None) -> Listen:
        self._keyboard.forget()
        if descriptor is None:
            return partial(self._keyboard.from_thread, partial(input, f"\n{inert(question)}"))
        screen = _where_it_is_seen(sys.stdout, sys.stderr)
        listen: Listen = partial(self._keyboard.line, descriptor)
        screen.write("\n")
        if os.isatty(descriptor):
            listen = _AtTerminal(
                question, listen, self._haste, screen, is_mid_line=self._keyboard.is_mid_line
            )
            # A paused terminal holds this back, so keys pressed while it shows nothing are dropped too.
            when_shown(screen, partial(system.discard_typed, descriptor))
            when_shown(screen, listen.shown)
        elif not self._scripted:
            keyboard.discard_piped(descriptor)
        screen.write(question)
        return listen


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
