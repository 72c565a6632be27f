"""The valves of the apparatus and the volumes that they join."""

from enum import StrEnum
from functools import cache


class Volume(StrEnum):
    A = "A"
    B = "B"
    LINE = "line"
    GAUGE = "gauge"
    TESTER = "tester"
    COMPRESSOR = "compressor"


class Valve(StrEnum):
    """Listed in the order in which the safe state shuts them."""

    SUPPLY = "supply"
    COMPRESSOR = "compressor"
    GAUGE = "gauge"
    TESTER = "tester"
    PUMP = "pump"
    A = "A"
    B = "B"
    AB = "AB"
    VENT = "vent"


CELLS = (Volume.A, Volume.B)
CELL_VALVES = {Volume.A: Valve.A, Volume.B: Valve.B}

# The supply, pump and vent valves lead from the line to the outside.
JOINS: dict[Valve, frozenset[Volume]] = {
    Valve.AB: frozenset(CELLS),
    Valve.A: frozenset({Volume.LINE, Volume.A}),
    Valve.B: frozenset({Volume.LINE, Volume.B}),
    Valve.GAUGE: frozenset({Volume.LINE, Volume.GAUGE}),
    Valve.TESTER: frozenset({Volume.LINE, Volume.TESTER}),
    Valve.COMPRESSOR: frozenset({Volume.LINE, Volume.COMPRESSOR}),
    Valve.SUPPLY: frozenset({Volume.LINE}),
    Valve.PUMP: frozenset({Volume.LINE}),
    Valve.VENT: frozenset({Volume.LINE}),
}


def other_cell(cell: Volume) -> Volume:
    return Volume.B if cell is Volume.A else Volume.A


@cache
def connected(volume: Volume, open_valves: frozenset[Valve]) -> tuple[Volume, ...]:
    """Every volume that shares its gas with `volume`, itself included."""
    group = {volume}
    for _ in Volume:
        group = group.union(*(JOINS[valve] for valve in open_valves if JOINS[valve] & group))
    return tuple(member for member in Volume if member in group)


@cache
def groups(open_valves: frozenset[Valve]) -> tuple[tuple[Volume, ...], ...]:
    return tuple(dict.fromkeys(connected(volume, open_valves) for volume in Volume))
