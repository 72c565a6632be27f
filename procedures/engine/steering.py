"""What people ask of a live run from elsewhere, and how long a step waits for them."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Protocol

from virialab.config.plumbing import Valve
from virialab.core.clock import Clock
from virialab.core.errors import SetAside, Spoilt
from virialab.core.tasks import READ_BACK, Task, is_stop, is_yes, order_to_shut
from virialab.core.units import in_words
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.log.file import moment
from virialab.records.log.kinds import Steer
from virialab.records.requests import Inbox, Reply, Request

# Real seconds between two looks for requests.
POLL_SECONDS = 0.2
# Prompts that are taken back when nobody comes.
_CALLS = ("attend", "connect_gas", "set_regulator", "compress")
AT_THE_TESTER = ("float_piston", "lower_piston", "open_tester", "adjust_gauge")


def _can_be_withdrawn(task: Task) -> bool:
    """Whether a task that is left half done leaves every valve and joint in a known state."""
    if task.parts and task.action not in AT_THE_TESTER:
        return all(part.action == "select_cell" or _can_be_withdrawn(part) for part in task.parts)
    return task.action in (*_CALLS, *AT_THE_TESTER, READ_BACK) or task.action.startswith("read_")


class Unanswered(SetAside):
    """Nobody came within the operator's `patience`."""


class _Refused(Exception):
    pass


class Steerable(Protocol):
    """A step, as far as it can object to a request. Each is the reason for a refusal, or None."""

    @property
    def cannot_skip(self) -> str | None: ...

    @property
    def cannot_redo(self) -> str | None: ...


class Steering:
    """Takes requests. Each is logged as a `steer` record, and takes effect through the run's Progress."""

    def __init__(
        self, recorder: Recorder, clock: Clock, stop: StopRequest, by_hand: Collection[Valve]
    ) -> None:
        self._recorder, self._progress = recorder, recorder.progress
        self._clock, self._stop, self._by_hand = clock, stop, by_hand
        self._inbox: Inbox | None = None
        self._steps: Mapping[str, Steerable] = {}
        # Seconds that a prompt of the step under way waits, and the bench's time before which none count.
        self._patience, self._expected_at = math.inf, 0.0
        self._withdrawn: str | None = None
        self._is_ending = False
        self._on_new_plan: Callable[[], object] | None = None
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

    def listen(self, inbox: Inbox, steps: Mapping[str, Steerable]) -> None:
        """Take requests from now on, about these steps."""
        self._inbox, self._steps = inbox, steps

    def stop_listening(self) -> None:
        """Refuse what is still in the inbox, and log that, since its sender may have stopped waiting."""
        inbox, self._inbox = self._inbox, None
        for request in inbox.refuse_the_rest() if inbox else ():
            asked = (
                f"{request.action} {request.subject}"
                if request.action in ("skip", "redo")
                else request.action
            )
            said = f": {request.text}" if request.text else "."
            self._recorder.event(
                "warning", f"The run ended before it took {request.who}'s request to {asked}{said}"
            )

    def take_no_more_steps(self) -> None:
        self._is_ending = True

    @contextmanager
    def during(self, step: str, on_new_plan: Callable[[], object] | None = None) -> Iterator[None]:
        """Within the block, have a request to give this step up raise SetAside at the next checkpoint.

        `on_new_plan` is called after each skip or redo.
        """
        self._step, self._on_new_plan = step, on_new_plan
        try:
            yield
        finally:
            self._step = self._cause = self._on_new_plan = None
            self._patience, self._expected_at = math.inf, 0.0

    def be_patient_for(self, seconds: float, *, after: float | None = None) -> None:
        """Give up this step if a call goes unanswered for so long. No time counts before `after` seconds from now."""
        self._patience, self._expected_at = seconds, 0.0 if after is None else self._clock.now() + after

    def take_withdrawn(self) -> str | None:
        """Return, once, the action of a prompt that was taken back and may have been half done."""
        action, self._withdrawn = self._withdrawn, None
        return action

    @property
    def gives_up_step(self) -> bool:
        return self._cause is not None

    def look(self, *, at_once: bool = False) -> None:
        """Take any new requests."""
        if self._inbox is None or not (at_once or time.monotonic() - self._looked >= POLL_SECONDS):
            return
        self._looked = time.monotonic()
        for ticket, request in self._inbox.take():
            if isinstance(request, str):
                self._recorder.event("warning", request)
                self._inbox.reply(ticket, Reply(False, request))
            else:
                self._inbox.reply(ticket, self._consider(request))

    def check(self, *, may_give_up: bool = True) -> None:
        """Take any new requests, and raise SetAside if one of them gives up the step."""
        self.look()
        if self._cause and self._task is None and may_give_up:
            self._set_aside()

    def _set_aside(self) -> None:
        cause, self._cause, self._step = self._cause, None, None
        raise SetAside(cause)

    def sleep(self, seconds: float, checkpoint: Callable[[], None]) -> None:
        """Let the bench's time pass, calling `checkpoint` often enough to take requests meanwhile."""
        clock, stop = self._clock, self._stop
        pace = getattr(clock, "speed", None) if clock.simulated else 1.0
        longest = POLL_SECONDS * pace if pace and self._inbox else math.inf
        until = clock.now() + seconds
        while True:
            with stop.waiting():
                clock.sleep(min(seconds, longest))
            seconds = min(seconds - longest, until - clock.now())
            if seconds <= 0:
                return
            checkpoint()

    @contextmanager
    def asking(self, task: Task) -> Iterator[None]:
        before, self._task, self._answer = self._task, task, None
        self._asked_at = self._clock.now()
        try:
            yield
        except Spoilt:
            self._withdrawn = task.action
            raise
        finally:
            self._task = before

    def answer_from_elsewhere(self) -> str | None:
        """Return an answer that came as a request, for `Task.elsewhere`. Raises SetAside to take the prompt back."""
        self._stop.check()
        self.look()
        answer, self._answer, task = self._answer, None, self._task
        if answer is None and task and _can_be_withdrawn(task) and self._step:
            if task.action == "attend" and self._progress.pause:  # nothing has begun, so it can pause here
                self._cause = self._cause or "The run is paused."
            if self._cause:
                self._set_aside()
            waited = self._clock.now() - max(self._asked_at, self._expected_at)
            if task.action in _CALLS and waited > self._patience:
                raise Unanswered(f"Nobody answered in {in_words(self._patience)}: {task.text}")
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
        self._recorder.append(
            Steer(
                kind="steer",
                action=request.action,
                about=step,
                text=request.text,
                who=request.who,
                via=request.via,
            )
        )
        if self._on_new_plan and request.action in ("skip", "redo"):
            self._on_new_plan()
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
        if self._is_ending:
            raise _Refused("The run has done its last step. It can be extended once it has ended.")

    def _planned(self, step: str) -> Steerable:
        self._require_more_steps()
        if step not in self._steps:
            example = next(reversed(self._progress.plan), "")
            raise _Refused(f"This run has no step {step!r}; name one like {example!r}.")
        return self._steps[step]

    def _skip(self, request: Request) -> str:
        if objection := self._planned(step := request.subject).cannot_skip:
            raise _Refused(objection)
        if not self._progress.is_left(step):
            raise _Refused(f"{step} is {'done' if step in self._progress.done else 'skipped'} already.")
        if step == self._step:
            self._cause = f"Skipped by {request.who}."
        if step in self._progress.repeats:
            return f"{step} is not repeated. Its earlier readings still count, unless decisions.toml excludes them."
        return f"{step} is skipped. A redo brings it back."

    def _redo(self, request: Request) -> str:
        step, progress = request.subject, self._progress
        if (objection := self._planned(step).cannot_redo) and step in progress.done:
            raise _Refused(objection)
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
        if by_hand := [valve for valve in Valve if valve in self._by_hand]:
            return f"The run stops, but cannot shut a valve that is turned by hand. {order_to_shut(by_hand).text}"
        return "The run stops, and makes the bench safe."
