"""The order in which steps fit best into the operator's hours, and when each would then be done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from virialab.core.hours import Hours

# A person must stay this much longer than a step is expected to need them.
_MARGIN = 180.0
# So many part-made orders of one cylinder's steps are followed up.
_BEAM = 60


@dataclass(frozen=True)
class Demand:
    """What a step asks of a person. Each duration is in seconds from the moment that its gas is ready."""

    step: str
    # Steps that share it use one cylinder at one temperature, and may be done in any order.
    block: int
    seconds: float
    # Connecting and identifying the gas, where that has not been done.
    gas_change: float = 0.0
    # For how long it needs a person, even with the regulator set already.
    attended: float = 0.0
    # The setting that it fills from, and for how long it needs a person if that must be set first.
    regulator: float | None = None
    setting: float = 0.0
    # Whether it is a setting above the gauge's rating, which can be lowered as soon as the cells are full.
    is_high: bool = False


class Slot(NamedTuple):
    """A step in its place. Moments are POSIX timestamps; `needs` says what a person does, if anything."""

    demand: Demand
    begins: float
    ends: float
    attended: float
    needs: tuple[str, ...]
    # The regulator's setting for the steps that follow, to be made before the operator leaves.
    ahead: float | None = None


def _slots(
    demand: Demand, hours: Hours, now: float, regulator: float | None, has_gas: bool, lower: float | None
) -> Iterator[Slot]:
    """The step as it is, and then with the regulator turned down to `lower` after its fill."""
    change = 0.0 if has_gas else demand.gas_change
    must_set = demand.regulator not in (None, regulator)
    for ahead in [None, lower] if lower and demand.is_high else [None]:
        needs = {"gas": change, "regulator": must_set or ahead, "work": demand.attended}
        attended = change + max(demand.attended, demand.setting * bool(needs["regulator"]))
        begins = hours.next_visit(now, attended + _MARGIN) if attended else now
        wanted = tuple(name for name, amount in needs.items() if amount)
        yield Slot(demand, begins, begins + change + demand.seconds, attended, wanted, ahead)


def _cost(slots: tuple[Slot, ...]) -> tuple[float, int]:
    return round(slots[-1].ends), sum("regulator" in slot.needs for slot in slots)


@lru_cache(maxsize=1024)
def _soonest(
    demands: tuple[Demand, ...], hours: Hours, now: float, regulator: float | None, has_gas: bool
) -> tuple[Slot, ...]:
    """The order of one block that ends first. Steps that ask the same of a person keep their own order."""
    kinds: dict[object, list[Demand]] = {}
    for demand in demands:
        kinds.setdefault((demand.regulator, bool(demand.attended)), []).append(demand)
    queues = list(kinds.values())
    # By how many of each queue are done, and the regulator's setting: the quickest way to get there.
    ways: dict[tuple[tuple[int, ...], float | None], tuple[Slot, ...]] = {((0,) * len(queues), regulator): ()}
    for _ in demands:
        before, ways = ways, {}
        for (done, setting), slots in before.items():
            heads = {n: queue[done[n]] for n, queue in enumerate(queues) if done[n] < len(queue)}
            lower = next((head.regulator for head in heads.values() if not head.is_high), None)
            free, counted = slots[-1].ends if slots else now, list(enumerate(done))
            for index, head in heads.items():
                for slot in _slots(head, hours, free, setting, has_gas or bool(slots), lower):
                    place = tuple(count + (n == index) for n, count in counted), slot.ahead or head.regulator
                    if place not in ways or _cost((*slots, slot)) < _cost(ways[place]):
                        ways[place] = (*slots, slot)
        ways = dict(sorted(ways.items(), key=lambda way: way[1][-1].ends)[:_BEAM])
    return min(ways.values(), key=_cost)


def agenda(
    demands: Sequence[Demand],
    hours: Hours,
    now: float,
    *,
    regulator: float | None = None,
    has_gas: bool = False,
    reorder: bool = True,
) -> list[Slot]:
    """Every step in its place. `regulator` and `has_gas` say how the first block finds the bench.

    Cylinders and temperatures keep their order.
    """
    slots: list[Slot] = []
    for _, block in groupby(demands, key=lambda demand: demand.block):
        steps = tuple(block)
        for part in [steps] if reorder else [(step,) for step in steps]:
            if part[0].gas_change and not has_gas:
                regulator = None
            slots += _soonest(part, hours, now, regulator, has_gas)
            now, regulator, has_gas = slots[-1].ends, slots[-1].demand.regulator, True
        has_gas = False
    return slots
