"""A sample's readings as arrays: a row for each of the two cells, and a column for each step.

A step is one pressure of an isotherm, or one ratio of an expansion: C1 with C3, or C2 with C4.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.records.study import Expansion, Isotherm

ISOTHERMS, EXPANSIONS = "isotherms", "expansions"
_FIELDS = {
    ISOTHERMS: ("capacitance", "c0", "pressure", "temperature"),
    EXPANSIONS: ("before", "after", "c0", "temperature_before", "temperature_after"),
}


class Label(NamedTuple):
    """Where a reading comes from. `group` names the series or run; `step` counts from 1."""

    group: str
    cell: str
    step: int
    line: int


@dataclass(frozen=True)
class Readings:
    """Where one cell is not `present` at a step, `values` repeats the other and the fit gives it no weight."""

    kind: str
    values: dict[str, Array]
    present: NDArray[np.bool_]
    # The number of each step's series or run, rising from 0.
    blocks: NDArray[np.intp]
    # One for each reading that is present, step by step.
    labels: list[Label]


_Entry = tuple[Label, Hashable, tuple[float, ...]]  # the second is equal for both cells of a step


def _arranged(kind: str, entries: Iterable[_Entry]) -> Readings | None:
    cells: dict[str, dict[str, int]] = defaultdict(dict)
    blocks: dict[Hashable, dict[Hashable, list[_Entry | None]]] = defaultdict(dict)
    repeats: Counter[Hashable] = Counter()
    for entry in entries:
        label, step, _ = entry
        known = cells[label.group]
        pair, row = divmod(known.setdefault(label.cell, len(known)), 2)
        repeats[same := (label.group, label.cell, step)] += 1
        blocks[label.group, pair].setdefault((step, repeats[same]), [None, None])[row] = entry
    steps = [step for block in blocks.values() for step in block.values()]
    if not steps:
        return None
    table = np.array([[entry[2] for entry in (a or b, b or a) if entry] for a, b in steps])
    return Readings(
        kind,
        dict(zip(_FIELDS[kind], np.ascontiguousarray(table.T), strict=True)),
        present=np.array([[entry is not None for entry in step] for step in steps]).T,
        blocks=np.repeat(np.arange(len(blocks)), [len(block) for block in blocks.values()]),
        labels=[entry[0] for step in steps for entry in step if entry],
    )


def _points(isotherms: Iterable[Isotherm], temperature: float) -> Iterator[_Entry]:
    for side in isotherms:
        for number, point in enumerate(side.points, 1):
            if point.pressure > 0 and point.capacitance > side.c0 > 0:
                values = point.capacitance, side.c0, point.pressure, point.temperature or temperature
                yield Label(side.series, side.cell, number, point.source.line), point.pressure, values


def _ratios(expansions: Iterable[Expansion], temperature: float) -> Iterator[_Entry]:
    for side in expansions:
        for stage in (0, 1):
            before, after = side.capacitances[stage::2]
            if before is not None and after is not None and before > after > side.c0 > 0:
                values = before, after, side.c0, *(own or temperature for own in side.temperatures[stage::2])
                yield Label(side.run, side.cell, stage + 1, side.sources[stage].line), stage, values


def arrange(
    isotherms: Iterable[Isotherm], expansions: Iterable[Expansion], temperature: float
) -> dict[str, Readings]:
    """The usable readings of each kind that has any. `temperature` serves those with none of their own."""
    kinds = (
        _arranged(ISOTHERMS, _points(isotherms, temperature)),
        _arranged(EXPANSIONS, _ratios(expansions, temperature)),
    )
    return {readings.kind: readings for readings in kinds if readings}
