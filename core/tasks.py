"""Steps that only a person can do, and the interface of whoever does them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from virialab.core.errors import Interrupted

_MOST_TRIES = 20
# The action of a task that shows a typed number again, and how its text says to let that number stand.
READ_BACK, ENTER_ACCEPTS = "confirm", "press Enter to accept it"


@dataclass(frozen=True)
class Task:
    """`text` is for a person; `action` and `details` (SI, JSON types) say the same to a program."""

    action: str
    text: str
    details: dict[str, Any] = field(default_factory=dict)
    # Whether the run waits for the task, and whether it ends with something typed.
    wait: bool = True
    typed: bool = False
    # Called on the waiting thread at once, then again after the real seconds that it returns. It may raise.
    meanwhile: Callable[[], float] | None = field(default=None, compare=False, repr=False)
    # Called every moment on the waiting thread, it gives an answer made in another place. It may raise.
    elsewhere: Callable[[], str | None] | None = field(default=None, compare=False, repr=False)
    # The tasks that a checklist is made of. Its answer is those of the typed ones, with spaces between.
    parts: tuple["Task", ...] = ()


class Operator(Protocol):
    def perform(self, task: Task) -> str:
        """Return, once the task is done, whatever the operator typed."""


def takes_checklists(operator: Operator) -> bool:
    """Only an operator that says so, with an attribute of this name, is given tasks that have `parts`."""
    return bool(getattr(operator, "takes_checklists", False))


def is_yes(answer: str) -> bool:
    """Enter alone counts as yes."""
    return answer.strip().casefold() in ("", "y", "yes")


def is_stop(answer: str) -> bool:
    return bool(re.match(r"\W*stop\b", answer, re.IGNORECASE))


def order_to_shut(valves: Iterable[str]) -> Task:
    """The task of shutting the valves that are turned by hand. Nothing waits for it."""
    return Task("shut_all", f"SHUT EVERY VALVE, in this order: {', '.join(valves)}.", wait=False)


def one_by_one(ask: Callable[[Task], str], checklist: Task) -> str:
    """Do a checklist's parts as separate tasks."""
    parts = (
        replace(part, meanwhile=checklist.meanwhile, elsewhere=checklist.elsewhere)
        for part in checklist.parts
    )
    answers = [(part, insist(ask, part)) for part in parts]
    return " ".join("".join(answer.split()) or "?" for part, answer in answers if part.typed)


def insist(ask: Callable[[Task], str], task: Task) -> str:
    """Ask until the answer is yes, or anything at all for a typed task. `stop` raises Interrupted."""
    asked = task
    for _ in range(_MOST_TRIES):
        answer = ask(asked) or ""
        if task.wait and is_stop(answer):
            raise Interrupted("Stopped by the operator.")
        if task.typed or not task.wait or is_yes(answer):
            return answer
        advice = "Press Enter or type yes once it is done, or type stop to end the run."
        asked = replace(task, text=f"{answer!r} does not confirm the task. {advice} {task.text}")
    raise Interrupted(f"Stopped: {_MOST_TRIES} answers, the last {answer!r}, did not confirm: {task.text}")


@dataclass(frozen=True)
class InsistentOperator:
    """Any operator, held to the rules of `insist`."""

    operator: Operator

    @property
    def takes_checklists(self) -> bool:
        return takes_checklists(self.operator)

    def perform(self, task: Task) -> str:
        return insist(self.operator.perform, task)
