"""Rows that stand twice in a table, as a paste or an export that grew leaves them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from virialab.records.findings import Code, Finding
from virialab.records.tables.rows import Row
from virialab.records.tables.sheet_notes import line_ranges

# Fewer different readings in a row could recur by chance.
FEWEST_TO_RECOGNISE = 3


def stretches(readings: Sequence[Hashable]) -> Iterator[tuple[int, Hashable]]:
    """Yield each run of readings that is long and varied enough to be recognised by, with where it starts."""
    for start in range(len(readings) - FEWEST_TO_RECOGNISE + 1):
        if len(set(stretch := tuple(readings[start : start + FEWEST_TO_RECOGNISE]))) == len(stretch):
            yield start, stretch


def repeated_rows(rows: Sequence[Row]) -> Iterator[Finding]:
    """Yield a finding for each sheet with rows that repeat earlier ones, labels and all.

    A coarse instrument can repeat a whole cycle, so none is left out.
    """
    by_side = defaultdict(list)
    for row in rows:
        by_side[row.side].append(row)
    first: dict[Hashable, Row] = {}
    copies: dict[str, tuple[Row, list[int]]] = {}
    for side in by_side.values():
        for start, stretch in stretches([(*row.text.values(), *row.numbers.values()) for row in side]):
            if (original := first.setdefault(stretch, side[start])) is not side[start]:
                lines = copies.setdefault(side[start].source.file, (original, []))[1]
                lines += [row.source.line for row in side[start : start + FEWEST_TO_RECOGNISE]]
    for file, (original, lines) in copies.items():
        elsewhere = f" of {original.source.file}" if original.source.file != file else ""
        yield Finding(
            file,
            min(lines),
            f"the rows on {line_ranges(lines)} are the same as those from line {original.source.line}{elsewhere} "
            "on, and count twice. If they are a copy, delete them",
            code=Code.POSSIBLE_COPY,
        )
