"""A sample's readings of one kind as arrays: a row for each of the two cells, and a column for each step.

A step gives each cell one equation: it is one pressure of an isotherm, or one ratio of an expansion.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.config.assumptions import ReadingUncertainties
from virialab.records.study import Setup

ISOTHERMS, EXPANSIONS = "isotherms", "expansions"


class ReadingLabel(NamedTuple):
    """Where a reading comes from. `group` names the series or run; `step` counts from 1."""

    group: str
    cell: str
    step: int
    line: int


class CellStep(NamedTuple):
    """One cell's values at one step."""

    label: ReadingLabel
    # Equal for both cells of a step.
    key: Hashable
    values: tuple[float, ...]
    # The key of the earlier step whose reading this one uses again.
    follows: Hashable = None


class Link(NamedTuple):
    """The columns of some steps, and of the steps that they follow."""

    steps: NDArray[np.intp]
    earlier: NDArray[np.intp]


class PressureScatter(NamedTuple):
    """A random error of each pressure beyond the stated one: a `fixed` part in Pa, and a `share` of the pressure."""

    fixed: float
    share: float

    def variance(self, pressures: Array) -> Array:
        return self.fixed**2 + (self.share * pressures) ** 2


@dataclass(frozen=True)
class Readings:
    """A sample's readings of one kind, as arrays of (cell, step).

    Where one cell is not `present` at a step, `values` repeats the other and the fit gives it no weight.
    """

    kind: str
    values: dict[str, Array]
    present: NDArray[np.bool_]
    # The number of each step's series or run, rising from 0.
    blocks: NDArray[np.intp]
    # One for each reading that is present, step by step.
    labels: list[ReadingLabel]
    # Earliest steps first.
    links: list[Link] = field(default_factory=list)
    # Each setup but the study's own, by its number in the study, with the steps that were taken under it.
    setups: dict[int, tuple[Setup, NDArray[np.bool_]]] = field(default_factory=dict)
    # From a rough A_eps to the rough density of each reading.
    densities: Callable[[float], Array] | None = field(default=None, compare=False)
    scatter: PressureScatter | None = None
    # As (step, RandomError): how many times its stated variance a noisy run showed when it was fitted alone.
    noisier: Array | None = None
    # Each step's u_capacitance, where that is not its setup's.
    u_bridge: Array | None = None
    # As (cell, step): whether the reading is of cell B.
    in_cell_b: NDArray[np.bool_] | bool = False

    def steps_by_setup(self, usual: Setup) -> list[tuple[Setup, NDArray[np.bool_]]]:
        others = list(self.setups.values())
        rest = ~np.any([np.zeros(len(self.blocks), dtype=bool), *(steps for _, steps in others)], axis=0)
        return [(usual, rest), *others] if rest.any() else others

    def stated(self, name: str, usual: ReadingUncertainties) -> Array:
        """A reading uncertainty such as u_capacitance at each step, as that step's setup states it."""
        if name == "u_capacitance" and self.u_bridge is not None:
            return self.u_bridge
        found = np.full(len(self.blocks), getattr(usual, name))
        for setup, steps in self.setups.values():
            found[steps] = getattr(setup.readings, name)
        return found

    def is_shared(self, link: Link, name: str, earlier_name: str) -> NDArray[np.bool_]:
        """For each cell and step of `link`, whether its value `name` is the reading of the step it follows."""
        same = self.values[name][:, link.steps] == self.values[earlier_name][:, link.earlier]
        return np.asarray(same & self.present[:, link.steps] & self.present[:, link.earlier])


# A step's key and which repeat of it this is; then each cell's entry.
_Block = dict[tuple[Hashable, int], list[CellStep | None]]


def _links(blocks: Iterable[_Block]) -> list[Link]:
    pairs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    first = 0
    for block in blocks:
        columns = {key: column for column, key in enumerate(block, first)}
        for (key, repeat), (a, b) in block.items():
            if (entry := a or b) and (entry.follows, repeat) in columns:
                pairs[entry.label.step].append((columns[key, repeat], columns[entry.follows, repeat]))
        first += len(block)
    return [Link(*np.array(pairs[step], dtype=np.intp).T) for step in sorted(pairs)]


def arranged(
    kind: str, fields: Sequence[str], entries: Iterable[tuple[int, CellStep]], setups: Sequence[Setup]
) -> Readings | None:
    """The entries as arrays, or None if there are none. Each comes with its number in `setups`."""
    cells: dict[Hashable, dict[str, int]] = defaultdict(dict)
    blocks: dict[tuple[int, str, int], _Block] = defaultdict(dict)
    repeats: Counter[Hashable] = Counter()
    for setup, entry in entries:
        group, cell = entry.label.group, entry.label.cell
        known = cells[setup, group]
        pair, row = divmod(known.setdefault(cell, len(known)), 2)
        repeats[same := (setup, group, cell, entry.key)] += 1
        blocks[setup, group, pair].setdefault((entry.key, repeats[same]), [None, None])[row] = entry
    steps = [step for block in blocks.values() for step in block.values()]
    if not steps:
        return None
    table = np.array([[entry.values for entry in (a or b, b or a) if entry] for a, b in steps])
    sizes = [len(block) for block in blocks.values()]
    numbers = np.repeat([setup for setup, *_ in blocks], sizes)
    return Readings(
        kind,
        dict(zip(fields, np.ascontiguousarray(table.T), strict=True)),
        present=np.array([[entry is not None for entry in step] for step in steps]).T,
        blocks=np.repeat(np.arange(len(blocks)), sizes),
        labels=[entry.label for step in steps for entry in step if entry],
        in_cell_b=np.array([[e.label.cell == "B" for e in (a or b, b or a) if e] for a, b in steps]).T,
        links=_links(blocks.values()),
        setups={number: (setups[number], numbers == number) for number, *_ in blocks if number},
    )
