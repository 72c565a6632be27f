"""A row that is left out may hold the label for the blanks under it, or only a remark in that column."""

import re
from collections.abc import Callable
from typing import NamedTuple

from virialab.core.text import quoted

# Such as 2, A, Ar, M08 or CO, but no word of a remark, and no date.
_LIKE_A_LABEL = re.compile(r"\d{1,4}|[A-Za-z]|[A-Z][a-z]|up|down|[^\W\d_][\w.+-]{0,30}?[\dA-Z][\w.+-]{0,30}")


def is_like_a_label(text: str) -> bool:
    return _LIKE_A_LABEL.fullmatch(text) is not None


class DroppedRow(NamedTuple):
    line: int
    text: dict[str, str]
    # False for a comment or a row with no number, whose text may be anything.
    is_reading: bool

    def label(self, name: str, is_known: Callable[[str], bool]) -> str:
        """What it gives to the rows below in this column, or nothing."""
        written = self.text.get(name, "")
        if self.is_reading or is_known(written):
            return written
        last = written.rpartition(":")[2].strip()  # as in "# leak: M08"
        return last if is_known(last) or is_like_a_label(last) else ""

    def doubt(self, name: str, taken: str, line_below: int, is_known: Callable[[str], bool]) -> str:
        """What to tell the user, if the blank on `line_below` was filled by a guess."""
        written = self.text.get(name, "")
        if not written or is_known(self.label(name, is_known)):
            return ""
        return (
            f"this row is left out, but has {quoted(written)} as its {name}. The rows below it are taken as "
            f"{quoted(taken)}; write their {name} on line {line_below} to settle it"
        )
