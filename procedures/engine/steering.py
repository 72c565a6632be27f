"""What people ask of a live run from elsewhere, and how long a step waits for them."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from virialab.config.plumbing import Valve
from virialab.core.errors import SetAside, Spoilt
from virialab.core.tasks import READ_BACK, Task, is_stop, is_yes, order_to_shut
from virialab.core.units import in_words
from virialab.records.log.file import moment
from virialab.records.requests import Inbox, Reply, Request

if TYPE_CHECKING:
    from virialab.procedures.engine.station import Station

# Real seconds between two looks for requests.
POLL_SECONDS = 0.2
# Prompts that are taken back when nobody comes.
_CALLS = ("attend", "connect_gas", "set_regulator", "compress")
AT_THE_TESTER = ("float_piston", "lower_piston", "open_tester")


def _can_be_withdrawn(task: Task) -> bool:
    """Whether a task that is left half done leaves every valve and joint in a known state."""
    if task.parts:
        return all(part.action == "select_cell" or _can_be_withdrawn(part) for part in task.parts)
    return task.action in (*_CALLS, *AT_THE_TESTER, READ_BACK) or task.action.startswith("read_")


class Unanswered(SetAside):
    """Nobody came within the operator's `patience`."""


class _Refused(Exception):
    pass


class Steering:
    """Requests are logged as `steer` records, and take effect through the run's Progress."""

    def __init__(self, station: "Station") -> None:
        self._station, self._progress = station, station.recorder.progress
        self.inbox: Inbox | None = None
        # Seconds that a prompt of the step under way waits, and the bench's time before which none count.
        self.patience, self.expected_at = math.inf, 0.0
        # The action of a prompt that was taken back, and may have been half done.
        self.withdrawn: str | None = None
        self.is_ending = False
        self._step: str | None = None
        self._cause: str | None = None
        self._task: Task | None = None
        self._answer: str | None = None
        self._looked, self._asked_at = -math.inf, 0.0
        self._handlers = {
            "pause": self._pause,
            "continue": self._continue,
            "skip": self._skip,
            "redo": self._redo,
            "note": lambda request: "The note is in the log.",
            "answer": self._reply_to_prompt,
        }

    @contextmanager
    def during(self, step: str) -> Iterator[None]:
        """Within this block, a skip, a redo or a prompt pause raises SetAside at the next checkpoint."""
        self._step = step
        try:
            yield
        finally:
            self._step, self._cause, self.patience, self.expected_at = None, None, math.inf, 0.0

    def look(self, *, at_once: bool = False) -> None:
        """Take any new requests."""
        if self.inbox is None or not (at_once or time.monotonic() - self._looked >= POLL_SECONDS):
            return
        self._looked = time.monotonic()
        for ticket, request in self.inbox.take():
            if isinstance(request, str):
                self._station.recorder.event("warning", request)
                self.inbox.reply(ticket, Reply(False, request))
            else:
                self.inbox.reply(ticket, self._consider(request))

    def check(self) -> None:
        self.look()
        if self._cause and self._task is None and not self._station.checklists.holds_moves:
            self._set_aside()

    def _set_aside(self) -> None:
        cause, self._cause, self._step = self._cause, None, None
        raise SetAside(cause)

    def sleep(self, seconds: float) -> None:
        """Let the bench's time pass, taking requests meanwhile."""
        clock, stop = self._station.clock, self._station.stop
        pace = getattr(clock, "speed", None) if clock.simulated else 1.0
        longest = POLL_SECONDS * pace if pace and self.inbox else math.inf
        until = clock.now() + seconds
        while True:
            with stop.waiting():
                clock.sleep(min(seconds, longest))
            seconds = min(seconds - longest, until - clock.now())
            if seconds <= 0:
                return
            self._station.checkpoint()

    @contextmanager
    def asking(self, task: Task) -> Iterator[None]:
        before, self._task, self._answer = self._task, task, None
        self._asked_at = self._station.clock.now()
        try:
            yield
        except Spoilt:
            self.withdrawn = task.action
            raise
        finally:
            self._task = before

    def answer_from_elsewhere(self) -> str | None:
        """For `Task.elsewhere`. It raises SetAside to take the prompt back."""
        self._station.stop.check()
        self.look()
        answer, self._answer, task = self._answer, None, self._task
        if answer is None and task and _can_be_withdrawn(task) and self._step:
            if task.action == "attend" and self._progress.pause:  # nothing has begun, so it can pause here
                self._cause = self._cause or "The run is paused."
            if self._cause:
                self._set_aside()
            waited = self._station.clock.now() - max(self._asked_at, self.expected_at)
            if task.action in _CALLS and waited > self.patience:
                raise Unanswered(f"Nobody answered in {in_words(self.patience)}: {task.text}")
        return answer

    def _consider(self, request: Request) -> Reply:
        try:
            message = self._handlers[request.action](request)
        except _Refused as refusal:
            return Reply(False, str(refusal))
        gives_up_step = request.action in ("pause", "skip", "redo") and self._cause
        if gives_up_step and self._task and not _can_be_withdrawn(self._task):
            message += (
                f" First finish and confirm the open task, which cannot be left half done: {self._task.text}"
            )
        step = request.subject if request.action in ("skip", "redo") else self._step
        self._station.recorder.write(
            "steer", action=request.action, about=step, text=request.text, who=request.who, via=request.via
        )
        return Reply(True, message)

    def _pause(self, request: Request) -> str:
        self._require_more_steps()
        if request.now and self._step:
            self._cause = f"Paused by {request.who}."
            return f"{self._step} is given up, to be repeated. The bench is emptied, and then waits."
        if self._progress.pause:
            raise _Refused("The run is paused already, or will be after this step.")
        after = f"after {self._step}" if self._progress.current and self._step else "before its next step"
        return f"The run pauses {after}, with the bench empty."

    def _continue(self, request: Request) -> str:
        if not self._progress.pause:
            raise _Refused("The run is not paused." + " It waits for an answer." * bool(self._task))
        return "The run goes on."

    def _require_more_steps(self) -> None:
        if self.is_ending:
            raise _Refused("The run has done its last step. It can be extended once it has ended.")

    def _kind_of(self, step: str) -> str:
        self._require_more_steps()
        if step not in self._progress.plan:
            example = next(reversed(self._progress.plan), "")
            raise _Refused(f"This run has no step {step!r}; name one like {example!r}.")
        return str(self._progress.plan[step]["kind"])

    def _skip(self, request: Request) -> str:
        if self._kind_of(step := request.subject) == "bath":
            raise _Refused("The bath cannot be skipped: the guard's limits hold at its set-point.")
        if not self._progress.is_left(step):
            raise _Refused(f"{step} is {'done' if step in self._progress.done else 'skipped'} already.")
        if step == self._step:
            self._cause = f"Skipped by {request.who}."
        if step in self._progress.repeats:
            return f"{step} is not repeated. Its earlier readings still count, unless decisions.toml excludes them."
        return f"{step} is skipped. A redo brings it back."

    def _redo(self, request: Request) -> str:
        kind, step, progress = self._kind_of(request.subject), request.subject, self._progress
        if kind == "calibration" and step in progress.done:
            raise _Refused("The calibration's certificate is issued. Calibrate again in a run of its own.")
        if step == self._step and progress.current:
            self._cause = f"Started again by {request.who}."
        elif progress.is_left(step):
            raise _Refused(f"{step} is still to be done.")
        elif step in progress.skipped and step not in progress.attempts:
            return f"{step} is back in the plan."
        return f"{step} will be done again. Its earlier readings stay in the log."

    def _answer_is_wanted(self, request: Request) -> Task:
        prompt = self._progress.prompt
        if not (self._task and prompt) or self._answer is not None:
            raise _Refused("The run is not waiting for an answer.")
        if self._progress.opening.get("simulated_operator"):
            raise _Refused("The simulator plays this run's operator.")
        if moment(prompt).isoformat() != request.subject:
            raise _Refused(f"That question is over. The run now asks: {self._task.text}")
        return self._task

    def _reply_to_prompt(self, request: Request) -> str:
        task = self._answer_is_wanted(request)
        if not (task.typed or is_yes(request.text) or is_stop(request.text)):
            raise _Refused(f"{request.text!r} does not confirm the task; answer yes or stop. {task.text}")
        self._answer = request.text
        return self._how_it_stops() if is_stop(request.text) else f"Answered: {task.text}"

    def _how_it_stops(self) -> str:
        if by_hand := [valve for valve in Valve if valve in self._station.plumbing.by_hand]:
            return f"The run stops, but cannot shut a valve that is turned by hand. {order_to_shut(by_hand).text}"
        return "The run stops, and makes the bench safe."
