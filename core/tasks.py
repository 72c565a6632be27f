"""Steps that only a person can do, and the interface of whoever does them."""

from dataclasses import dataclass, field
from typing import Any, Protocol


@dataclass(frozen=True)
class Task:
    """`text` is for a person; `action` and `details` (SI, JSON types) say the same to a program."""

    action: str
    text: str
    details: dict[str, Any] = field(default_factory=dict)
    # Whether the run waits for the task, and whether it ends with something typed.
    wait: bool = True
    typed: bool = False


class Operator(Protocol):
    def perform(self, task: Task) -> str:
        """Return, once the task is done, whatever the operator typed."""
