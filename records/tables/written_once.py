"""Values that a table writes once for many rows: in a merged cell, or on the first row of a series."""

from collections import defaultdict
from collections.abc import Iterator

from virialab.records.tables import cells
from virialab.records.tables.columns import ColumnPlace
from virialab.records.tables.grids import Line
from virialab.records.tables.layout import TableSide
from virialab.records.tables.sheet_notes import SheetNotes, line_ranges

_CELL = "cell"
# A line, and the labels other than the cell's that hold on it.
_Labelled = tuple[Line, tuple[object, ...]]


def _groups(lines: list[Line], side: TableSide, place: ColumnPlace) -> list[list[_Labelled]]:
    """Return the side's lines: all together, or those of each cell if each has its own value."""
    labels = {p.column.name: p.position for p in side.places if p.column.si_unit is None and p is not place}
    readings = [p.position for p in side.places if p.column.si_unit is not None and not p.column.once]
    held: dict[str, object] = {}
    groups = defaultdict(list)
    for line, row in lines:
        held |= {name: label for name, position in labels.items() if (label := cells.at(row, position)) != ""}
        if any(cells.at(row, position) != "" for position in readings):
            others = tuple(label for name, label in held.items() if name != _CELL)
            groups[held.get(_CELL) if place.column.once == "cell" else None].append(((line, row), others))
    return list(groups.values())


def _blanks(group: list[_Labelled], position: int) -> Iterator[tuple[Line, Line]]:
    """Yield each blank that repeats a value, with the line of that value.

    In a column that is mostly filled, a blank is a missing value. And a value passes to another series only if it
    is the only one.
    """
    is_written = [cells.at(row, position) != "" for (_, row), _ in group]
    count = sum(is_written)
    if not is_written[0] or 2 * count > len(group):
        return
    source, its_labels = group[0]
    for (line, labels), written in zip(group, is_written, strict=True):
        if written:
            source, its_labels = line, labels
        elif count == 1 or labels == its_labels:
            yield line, source


def filled_down(lines: list[Line], sides: list[TableSide], notes: SheetNotes) -> dict[int, Line]:
    """Return by their numbers the lines that take a value from above, with that value written in."""
    filled: dict[int, Line] = {}
    for side in sides:
        for place in (place for place in side.places if place.column.once):
            position, changed = place.position, []
            if all(cells.at(row, position) != "" for _, row in lines):
                continue
            for group in _groups(lines, side, place):
                for (line, row), (_, source) in _blanks(group, position):
                    _, copy = filled.setdefault(line, (line, [*row]))
                    copy += [""] * (position + 1 - len(copy))
                    copy[position] = source[position]
                    changed.append(line)
            if changed:
                notes.note(f"the blank {place.column.name} on {line_ranges(changed)} repeats the one above")
    return filled
