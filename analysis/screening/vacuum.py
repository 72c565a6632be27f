"""A cell keeps its vacuum capacitance, C0, unless it is opened."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set

import numpy as np

from virialab.analysis.screening.suspicions import (
    ReadingId,
    Suspicion,
    c0_source,
    group_name,
    in_pf,
    readings_of,
    side_name,
    sides_in_use,
)
from virialab.records.findings import Code
from virialab.records.study import Expansion, Isotherm, Study

# Relative. C0 wanders by less than this from one run to the next: 0.0012 pF in 100 pF.
_WANDER = 1.2e-5
# C0 counts as steady where this share of its values have a close neighbour.
_STEADY_SHARE = 0.7

_NumberedSeries = tuple[int, Isotherm | Expansion]


def _swapped_cells(sides: list[_NumberedSeries]) -> Iterator[Suspicion]:
    groups: dict[str, list[_NumberedSeries]] = defaultdict(list)
    for owner, side in sides:
        groups[group_name(side)].append((owner, side))
    pairs = [sorted(pair, key=lambda each: each[1].cell) for pair in groups.values() if len(pair) == 2]
    # On a grid of relative steps, counting the pairs near each pair takes linear time.
    places = [tuple(round(np.log(side.c0) / (2 * _WANDER)) for _, side in pair) for pair in pairs]
    counts = Counter(places)

    def pairs_near(first: int, second: int) -> int:
        return sum(counts[first + i, second + j] for i in (-1, 0, 1) for j in (-1, 0, 1))

    for pair, (first, second) in zip(pairs, places, strict=True):
        if abs(first - second) > 3 and (reversed_in := pairs_near(second, first)) >= pairs_near(
            first, second
        ):
            for (owner, side), (_, other) in (pair, pair[::-1]):
                message = (
                    f"{side_name(side)}: C0 = {in_pf(side.c0)}; expected about {in_pf(other.c0)}, as a cell keeps "
                    f"its C0 and {reversed_in} other series or runs have the two values the other way round. "
                    f"The labels {side.cell} and {other.cell} look swapped"
                )
                yield Suspicion(c0_source(side), message, readings_of(side, owner), code=Code.SWAPPED_CELLS)


def _lone_values(study: Study, sides: list[_NumberedSeries]) -> Iterator[Suspicion]:
    """The C0 of one cell that has no like in any other series or run."""
    if len(sides) < 4:
        return
    sides = sorted(sides, key=lambda each: each[1].c0)
    values = np.array([side.c0 for _, side in sides])
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    tolerance = np.maximum(_WANDER * values, 20 * study.readings.u_capacitance)
    lone = np.minimum(gaps[:-1], gaps[1:]) > tolerance
    if lone.mean() > 1 - _STEADY_SHARE:
        return
    steady = values[~lone]
    for rank in np.flatnonzero(lone):
        owner, side = sides[rank]
        nearest = steady[np.argmin(np.abs(steady - side.c0))]
        message = (
            f"{side_name(side)}: C0 = {in_pf(side.c0)}; expected about {in_pf(nearest)}, its nearest value in "
            "the other series and runs, as a cell keeps its C0"
        )
        yield Suspicion(c0_source(side), message, readings_of(side, owner), code=Code.ODD_C0)


def check_vacuum(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect swapped cells, and a C0 unlike the cell's others."""
    sides = sides_in_use(study, left_out)
    swapped = list(_swapped_cells(sides))
    yield from swapped
    explained, cells = {suspicion.source for suspicion in swapped}, defaultdict(list)
    for owner, side in sides:
        if c0_source(side) not in explained:
            cells[side.cell].append((owner, side))
    for of_one_cell in cells.values():
        yield from _lone_values(study, of_one_cell)
