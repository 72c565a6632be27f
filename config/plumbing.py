"""The description of an apparatus: its volumes, the valves that join them, and what each part bears.

Every bench is a subset of one layout, in which the cells and all else hang on one line.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from typing import TypeVar

from virialab.core.errors import InputError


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


# The volume that lies behind each valve on the line.
BEHIND = {valve: volume for valve in Valve for volume in Volume if valve.value == volume.value}
_PART_NAMES = {Valve.A: "cell A", Valve.B: "cell B", Valve.AB: "valve AB between the cells"}


_Named = TypeVar("_Named", Valve, Volume)


def named(kind: type[_Named], name: str) -> _Named:
    """A valve or a volume, given as such or as bench.toml spells it."""
    try:
        return kind(name)
    except ValueError:
        raise InputError(
            f"there is no {kind.__name__.lower()} {name!r}; there are {', '.join(kind)}"
        ) from None


def name_of(volume: Volume) -> str:
    return f"cell {volume}" if volume in CELLS else f"the {volume}"


@dataclass(frozen=True)
class Plumbing:
    """One bench's apparatus, as `Bench.plumbing` draws it from bench.toml."""

    # In the order in which the safe state shuts them.
    valves: tuple[Valve, ...]
    # What the cells, the line and the compressor bear.
    rating: float
    # The lower rating of each part that bears less, by the valve that shields it.
    delicate: Mapping[Valve, float]
    by_hand: frozenset[Valve] = frozenset()
    in_bath: tuple[Volume, ...] = CELLS
    # The lowest temperature of the volumes outside the bath, where it is stated.
    room_temperature: float | None = None
    has_transducer: bool = False
    has_bridge: bool = True

    @cached_property
    def volumes(self) -> tuple[Volume, ...]:
        behind = {BEHIND[valve] for valve in (*self.valves, *self.plain_joins) if valve in BEHIND}
        return tuple(volume for volume in Volume if volume in {Volume.LINE, *behind})

    @cached_property
    def cells(self) -> tuple[Volume, ...]:
        return tuple(cell for cell in CELLS if cell in self.volumes)

    @property
    def read_cells(self) -> tuple[Volume, ...]:
        """Those whose capacitance can be read. Of the others, only the gauge tells, while it is joined to them."""
        return self.cells if self.has_bridge else ()

    @cached_property
    def plain_joins(self) -> frozenset[Valve]:
        """Places where a tube stands for the valve: a gauge that bears the full pressure needs none.

        Nor does the tester, on a bench with no cells, where it is the only source of pressure.
        """
        optional = {Valve.GAUGE} if Valve.A in self.valves else {Valve.GAUGE, Valve.TESTER}
        return frozenset(optional).difference(self.valves)

    @property
    def outside_bath(self) -> tuple[Volume, ...]:
        return tuple(volume for volume in self.volumes if volume not in self.in_bath)

    @property
    def room_limit(self) -> float | None:
        """The room's temperature, if it is stated and the gas reaches any volume there."""
        return self.room_temperature if self.outside_bath else None

    def group(self, volume: Volume, open_valves: frozenset[Valve]) -> tuple[Volume, ...]:
        """Every volume that shares its gas with `volume`, itself included."""
        return connected(volume, open_valves | self.plain_joins)

    def groups(self, open_valves: frozenset[Valve]) -> list[tuple[Volume, ...]]:
        return [group for group in groups(open_valves | self.plain_joins) if group[0] in self.volumes]

    def rating_of(self, volumes: Iterable[Volume]) -> float:
        """What the weakest of `volumes` bears."""
        joined = set(volumes)
        return min([self.rating, *(p for valve, p in self.delicate.items() if BEHIND.get(valve) in joined)])

    def valves_to(self, cells: Iterable[Volume]) -> list[Valve]:
        """The valves that join `cells` to the line and to each other."""
        found = [CELL_VALVES[cell] for cell in cells]
        return [*found, Valve.AB] if len(found) == 2 and Valve.AB in self.valves else found

    def require_bridge(self, purpose: str) -> None:
        if not self.has_bridge:
            raise InputError(f"{purpose} needs a bridge, but bench.toml has no [bridge]")

    def require(self, purpose: str, *valves: Valve) -> None:
        """Raises InputError, naming each part that `purpose` needs and this bench lacks."""
        if missing := [valve for valve in valves if valve not in {*self.valves, *self.plain_joins}]:
            parts = " and ".join(_PART_NAMES.get(valve, f"a {valve}") for valve in missing)
            raise InputError(
                f"{purpose} needs {parts}, but bench.toml's valves.channels lists no {' or '.join(missing)}"
            )
