"""Telling an answer from a double press, a held key, or a key that was meant for the last question."""

import math

from virialab.core.tasks import is_stop

# Seconds after a question's end in which a line may still be meant for it.
AFTER_THE_LAST = 2.5
# Seconds that Enter alone has to wait after a question appears, and after a line that came too soon.
QUIET = 1.0


class Haste:
    """The timing of a terminal's questions. Every time is in seconds, on one monotonic clock."""

    def __init__(self) -> None:
        self._ended_at = self._quiet_from = -math.inf
        # What was typed for the last question; None if it was withdrawn, or answered elsewhere.
        self._last_answer: str | None = None

    @property
    def is_first(self) -> bool:
        """Whether there has been no question yet, and no line that came too soon."""
        return self._ended_at == self._quiet_from == -math.inf

    def question_shown(self, now: float) -> None:
        if not self.is_first:
            self._quiet_from = now

    def question_ended(self, now: float, typed: str | None) -> None:
        self._ended_at, self._last_answer = now, typed and typed.casefold()

    def refused(self, now: float) -> None:
        self._quiet_from = now

    def is_too_soon(self, line: str, earliest: float) -> bool:
        """Whether a line that may have been typed as early as `earliest` could be meant for another question."""
        if is_stop(line):
            return False
        could_be_for_last = self._last_answer is None or line.casefold() in ("", self._last_answer)
        if could_be_for_last and earliest < self._ended_at + AFTER_THE_LAST:
            return True
        return not line and earliest < self._quiet_from + QUIET
