"""The person at the terminal."""

import sys

from virialab.core.errors import Interrupted
from virialab.core.tasks import Task
from virialab.procedures.engine.stopping import StopRequest


class ConsoleOperator:
    def __init__(self, stop: StopRequest) -> None:
        self._stop = stop

    def perform(self, task: Task) -> str:
        if not task.wait:
            print(f"\n>>> {task.text}", file=sys.stderr, flush=True)
            return ""
        try:
            with self._stop.waiting():
                return input(f"\n>>> {task.text} {'' if task.typed else '[Enter when done] '}").strip()
        except (EOFError, OSError):
            raise Interrupted("Stopped: a task needs the operator, and the input has closed.") from None
