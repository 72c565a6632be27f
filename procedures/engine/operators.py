"""What every task passes through on its way to the operator."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from virialab.core.errors import Spoilt
from virialab.core.tasks import Operator, Task, insist
from virialab.procedures.engine.recorder import Recorder
from virialab.records.log.kinds import Answer, Prompt


@dataclass
class WatchedOperator:
    """Has every prompt keep the watch, those of manual instruments too. A person may take all night."""

    operator: Operator
    meanwhile: Callable[[], float] | None = None
    # What decides how and when a task is `put` to the operator.
    sorter: Callable[[Task], str] | None = None

    def perform(self, task: Task) -> str:
        return (self.sorter or self.put)(task)

    def put(self, task: Task) -> str:
        return self.operator.perform(replace(task, meanwhile=self.meanwhile))


class RecordedOperator:
    """Logs each prompt and its answer."""

    def __init__(self, operator: Operator, recorder: Recorder) -> None:
        self._operator, self._recorder = operator, recorder

    def perform(self, task: Task) -> str:
        parts = [{"action": part.action, "details": part.details} for part in task.parts]
        details = task.details | ({"parts": parts} if parts else {})
        self._recorder.append(
            Prompt(
                kind="prompt",
                action=task.action,
                text=task.text,
                details=details,
                wait=task.wait,
                typed=task.typed,
            )
        )
        try:
            answer = insist(self._operator.perform, task)
        except Spoilt:
            self._recorder.withdraw_prompt()
            raise
        if task.wait:
            self._recorder.append(
                Answer(kind="answer", action=task.action, answer=answer.encode(errors="replace").decode())
            )
        return answer
