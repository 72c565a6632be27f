"""What a reader tells the user about one sheet or text: how it was read, and every number that was not used."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from virialab.records.findings import Code, Finding


def line_ranges(lines: Iterable[int]) -> str:
    """Such as "line 3" or "lines 3 to 7, 9"."""
    ordered = sorted(set(lines))
    runs = [[line for _, line in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])]
    ranges = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(ranges) > 12:
        ranges[10:] = [f"and {sum(map(len, runs[10:]))} more up to {ordered[-1]}"]
    return f"line{'s' if len(ordered) > 1 else ''} {', '.join(ranges)}"


class SheetNotes:
    """Collects the findings and notes of one sheet or text while it is read.

    A finding is something that the user may not have meant. A note tells what was done as they asked.
    """

    def __init__(self, file: str) -> None:
        self.file = file
        self._findings: list[Finding] = []
        self._notes: list[str] = []
        # Values that its text gives of columns that it does not have: the line, the column and the value in SI.
        self.stated: list[tuple[int, str, float]] = []
        self._skipped: dict[str, list[int]] = defaultdict(list)

    def flag(self, line: int, code: Code, message: str) -> None:
        self._findings.append(Finding(self.file, line, message, code=code))

    def leave_out(self, line: int, code: Code, message: str) -> Finding:
        self._findings.append(finding := Finding(self.file, line, message, excluded=True, code=code))
        return finding

    def note(self, message: str) -> None:
        self._notes.append(message)

    def skip(self, line: int, what: str) -> None:
        self._skipped[what].append(line)

    @property
    def findings(self) -> list[Finding]:
        return sorted(dict.fromkeys(self._findings), key=lambda finding: finding.line)

    @property
    def sentences(self) -> list[str]:
        skipped = [f"skipped {what} on {line_ranges(lines)}" for what, lines in self._skipped.items()]
        return [f"{self.file}: {note}." for note in dict.fromkeys([*self._notes, *skipped])]
