"""Results from the steps finished so far, worked out beside the page so that it never waits for them."""

import threading
import time
from dataclasses import dataclass
from pathlib import Path

from virialab.analysis.results import Results
from virialab.core.errors import VirialabError

# After a reduction, rest this many times as long: the run may share the computer.
_REST = 3.0
# Each step that a reduction takes readings from, with its attempt.
Attempts = frozenset[tuple[str, int]]


@dataclass(frozen=True)
class Outcome:
    """Of the reduction that was started once these `steps` were done."""

    steps: Attempts = frozenset()
    results: Results | None = None
    problem: str | None = None


class ResultsSoFar:
    def __init__(self, run: Path, method: str | None) -> None:
        self.outcome = Outcome()
        self._run, self._method = run, method
        self._worker: threading.Thread | None = None
        self._rest_until = 0.0

    def update(self, steps: Attempts) -> None:
        """Start a reduction if the last one is out of date. Returns at once."""
        busy = self._worker is not None and self._worker.is_alive()
        if steps != self.outcome.steps and not busy and time.monotonic() >= self._rest_until:
            self._worker = threading.Thread(target=self._reduce, args=(steps,), daemon=True)
            self._worker.start()

    def wait(self) -> None:
        if self._worker:
            self._worker.join()

    def _reduce(self, steps: Attempts) -> None:
        from virialab.analysis.reduction import reduce  # slow to import
        from virialab.reducing.reprocessing import prepare_study

        began = time.monotonic()
        try:
            outcome = Outcome(steps, reduce(prepare_study(self._run), self._method))
        except VirialabError as error:
            outcome = Outcome(steps, problem=str(error))
        except Exception as error:  # the bench must stay in view whatever the analysis does
            outcome = Outcome(
                steps, problem=f"virialab has a bug ({error!r}); `virialab reprocess` shows it too."
            )
        ended = time.monotonic()
        self._rest_until, self.outcome = ended + _REST * (ended - began), outcome
