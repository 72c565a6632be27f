"""The order in which steps fit best into the operator's hours, and when each would then be done."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import chain, groupby
from typing import NamedTuple

from virialab.core.hours import Hours

# A person must stay this much longer than a step is expected to need them.
_MARGIN = 180.0
# So many part-made orders of one cylinder's steps are followed up.
_BEAM = 60
# About so many part-made orders of cylinders are followed up in all, each with this many for the next.
_SEQUENCES, _CHOICES = 360, 10
_WORTH_A_CHANGE = 3600.0
# So many cylinders may be connected twice, each only if that ends the run this much sooner.
_MOST_SPLIT, _WORTH_A_SPLIT = 2, 3 * 3600.0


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
    # The pump-down that it begins with, and that a person waits through, unless it follows another step at once.
    repump: float = 0.0


_Block = tuple[Demand, ...]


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
        repump = demand.repump * (begins > now and not change)
        if repump:
            attended += repump
            begins = hours.next_visit(now, attended + _MARGIN)
        wanted = tuple(name for name, amount in needs.items() if amount)
        yield Slot(demand, begins, begins + change + repump + demand.seconds, attended, wanted, ahead)


def _cost(slots: tuple[Slot, ...]) -> tuple[float, int]:
    return round(slots[-1].ends), sum("regulator" in slot.needs for slot in slots)


@lru_cache(maxsize=4096)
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


def _blocks(demands: Iterable[Demand]) -> list[_Block]:
    return [tuple(block) for _, block in groupby(demands, key=lambda demand: demand.block)]


def _ends(block: _Block, hours: Hours, now: float) -> float:
    begins = hours.next_visit(now) if block[0].gas_change else now
    return _soonest(block, hours, begins, None, False)[-1].ends


def _best_sequence(blocks: list[_Block], hours: Hours, now: float) -> tuple[float, list[_Block]]:
    """The given order, unless another ends sooner by more than the estimates can be trusted."""
    work = [sum(demand.seconds for demand in block) for block in blocks]
    attended = [sum(demand.seconds for demand in block if demand.attended) for block in blocks]
    ways: list[tuple[float, tuple[int, ...]]] = [(now, ())]
    for _ in blocks:
        found: dict[frozenset[int], tuple[float, tuple[int, ...]]] = {}
        for free, order in ways:
            for index in [n for n in range(len(blocks)) if n not in order][:_CHOICES]:
                way = _ends(blocks[index], hours, free), (*order, index)
                found[frozenset(way[1])] = min(way, found.get(frozenset(way[1]), way))
        # An hour of work that needs a person takes about three of the calendar's.
        ways = sorted(found.values(), key=lambda w: w[0] - sum(work[n] + 2 * attended[n] for n in w[1]))
        del ways[max(_SEQUENCES // len(blocks), 2) :]
    given = reduce(lambda free, block: _ends(block, hours, free), blocks, now)
    ends, order = ways[0]
    return (ends, [blocks[n] for n in order]) if ends < given - _WORTH_A_CHANGE else (given, blocks)


def _split(block: _Block) -> list[_Block]:
    """The steps that fill from a high setting, and the others as a block of their own."""
    low = tuple(replace(each, block=-2 - each.block) for each in block if not each.is_high)
    return [low, tuple(each for each in block if each.is_high)]


def _night_work_lost(block: _Block) -> float:
    """Seconds of steps that need nobody, but that a night cannot hold since it has only one setting."""
    return min(
        sum(each.seconds for each in block if each.is_high == is_high and not each.attended)
        for is_high in (False, True)
    )


def _best_visits(blocks: list[_Block], hours: Hours, now: float) -> tuple[float, list[_Block]]:
    """Connecting a cylinder twice gives its isotherms one night, and its expansions another."""
    best = _best_sequence(blocks, hours, now)
    for block in sorted(filter(_night_work_lost, blocks), key=_night_work_lost, reverse=True)[:_MOST_SPLIT]:
        blocks = [part for each in blocks for part in (_split(each) if each == block else [each])]
        if (found := _best_sequence(blocks, hours, now))[0] < best[0] - _WORTH_A_SPLIT:
            best = found
    return best


def in_best_sequence(demands: Sequence[Demand], hours: Hours, now: float) -> list[Demand]:
    """Return the demands with the cylinders of each temperature in the order that ends first.

    None is connected yet. A block may come back as two.
    """
    ordered: list[Demand] = []
    for are_cylinders, group in groupby(_blocks(demands), key=lambda block: bool(block[0].gas_change)):
        blocks = list(group)
        for part in [blocks] if are_cylinders else [[block] for block in blocks]:
            now, best = _best_visits(part, hours, now)
            ordered += chain(*best)
    return ordered


def placed(
    demands: Sequence[Demand],
    hours: Hours,
    now: float,
    *,
    regulator: float | None = None,
    has_gas: bool = False,
    reorder: bool = True,
) -> list[Slot]:
    """Return every step in its place, block by block. `regulator` and `has_gas` say how the first finds the bench."""
    slots: list[Slot] = []
    for steps in _blocks(demands):
        for part in [steps] if reorder else [(step,) for step in steps]:
            if part[0].gas_change and not has_gas:
                regulator = None
            slots += _soonest(part, hours, now, regulator, has_gas)
            now, regulator, has_gas = slots[-1].ends, slots[-1].demand.regulator, True
        has_gas = False
    return slots
