"""Waiting on measured stability, and recording what has settled."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from virialab.config.plumbing import Volume
from virialab.core.errors import Spoilt
from virialab.core.units import in_words
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.surprises import BATH

# Repeated readings further apart than this many tolerances hold a glitch or a typing slip.
_GLITCH = 10
# Two cells that hold the same gas give the same f to this share.
_CELL_AGREEMENT = 5e-3


def is_steady(window: Sequence[float], tolerance: float) -> bool:
    """Whether the straight line through evenly spaced readings moves by no more than `tolerance`."""
    middle = (len(window) - 1) / 2
    offsets = [index - middle for index in range(len(window))]
    slope = sum(o * (value - window[0]) for o, value in zip(offsets, window, strict=True)) / sum(
        o * o for o in offsets
    )
    return abs(slope) * 2 * middle <= tolerance and max(window) - min(window) <= 3 * tolerance


class Unsettled(Spoilt):
    """A signal was still moving when `settling.limit` ran out."""


class ByHand(NamedTuple):
    """How to wait on a signal that a person reads: only at the two ends of a window, and not at once.

    The first reading comes after `lead` windows.
    """

    lead: float


def _wait_by_hand(
    station: Station,
    read: Callable[[], float],
    tolerance: float,
    interval: float,
    accept: Callable[[float], bool],
    plan: ByHand,
    goal: float | None,
) -> float | None:
    settling = station.conditions.settling
    # Only the waits count towards the limit, since a person may take all night to answer.
    waited, before, windows = 0.0, goal, plan.lead
    while waited <= settling.limit:
        if intervals := math.ceil(windows * (settling.window - 1)):
            station.checklists.announce(intervals * interval)
        for _ in range(intervals):
            station.wait(interval)
            if station.evidence.bath_is_settled and not station.thermometer.manual:
                station.check_bath()
        value = read()
        if before is not None and abs(value - before) <= tolerance and accept(value):
            return value
        waited, before, windows = waited + max(intervals, 1) * interval, value, 1.0
    return None


def wait_until_steady(
    station: Station,
    what: str,
    read: Callable[[], float],
    tolerance: float,
    *,
    interval: float | None = None,
    accept: Callable[[float], bool] = lambda value: True,
    by_hand: ByHand | None = None,
    goal: float | None = None,
) -> float:
    """Read a signal until a window of it is steady and its last reading is accepted, and return that window's mean.

    A signal that cannot pass `goal` is also steady once two readings in a row are there, or one by hand.
    """
    settling = station.conditions.settling
    too_long = f"{what} did not settle in {in_words(settling.limit)}."
    if by_hand and station.checklists.active:
        found = _wait_by_hand(station, read, tolerance, interval or settling.interval, accept, by_hand, goal)
        if found is None:
            raise Unsettled(too_long)
        return found
    station.checklists.announce((settling.window - 1) * (interval or settling.interval))
    window: deque[float] = deque(maxlen=settling.window)
    deadline = station.clock.now() + settling.limit
    while True:
        window.append(read())
        if len(window) == settling.window and is_steady(window, tolerance) and accept(window[-1]):
            return fmean(window)
        if goal is not None and len(window) > 1 and all(abs(window[n] - goal) <= tolerance for n in (-1, -2)):
            return window[-1]
        if station.clock.now() > deadline:
            raise Unsettled(too_long)
        station.wait(interval or settling.interval)


def _watching_bath(station: Station, read: Callable[[], float]) -> Callable[[], float]:
    def watched() -> float:
        if not station.thermometer.manual:
            station.check_bath()
        return read()

    return watched


def settle_cells(station: Station) -> None:
    read = _watching_bath(station, lambda: station.read_capacitance(Volume.A))
    tolerance = station.conditions.settling.capacitance
    by_hand = ByHand(lead=1.75) if station.instruments.bridge.manual else None
    wait_until_steady(station, "The capacitance (is there a leak?)", read, tolerance, by_hand=by_hand)


def settle_pressure(station: Station, *, roughly: float = 0.0) -> None:
    """Wait until the pressure is steady. For one that is not to be recorded, a change of `roughly` Pa is steady too."""
    read, settling = _watching_bath(station, station.read_pressure), station.conditions.settling
    wait_until_steady(
        station,
        "The pressure (is there a leak?)",
        read,
        max(settling.pressure, roughly),
        interval=min(settling.pumping_interval, settling.interval) if roughly else None,
        by_hand=ByHand(lead=0.5) if station.instruments.gauge.manual else None,
    )


def _mean_of_repeats(station: Station, what: str, read: Callable[[], float], tolerance: float) -> float:
    values = [read() for _ in range(station.conditions.settling.readings)]
    if max(values) - min(values) > _GLITCH * tolerance:
        raise Spoilt(f"Repeated readings of {what} disagree.")
    return fmean(values)


def record_pressure(station: Station, role: str | None = None, point: int = 0) -> float:
    tolerance = station.conditions.settling.pressure
    station.expect(*[Volume.GAUGE] * station.conditions.settling.readings)
    return _mean_of_repeats(station, "the pressure", lambda: station.read_pressure(role, point), tolerance)


def record_capacitance(station: Station, cell: Volume, role: str | None = None, point: int = 0) -> float:
    tolerance = station.conditions.settling.capacitance
    station.expect(*[cell] * station.conditions.settling.readings)
    return _mean_of_repeats(
        station, f"cell {cell}", lambda: station.read_capacitance(cell, role, point), tolerance
    )


def record_both_cells(station: Station, role: str, point: int) -> dict[Volume, float]:
    """Record the bath and each cell's capacitance. The step is spoilt if two cells do not hold the same gas."""
    if not station.plumbing.has_bridge:
        station.check_bath(role, point)
        return {}
    station.expect(BATH, *sorted(station.plumbing.cells * station.conditions.settling.readings))
    station.check_bath(role, point)
    found = {cell: record_capacitance(station, cell, role, point) for cell in station.plumbing.cells}
    f_a, f_b = (station.f(cell, found[cell]) for cell in (min(found), max(found)))
    if abs(f_a - f_b) > _CELL_AGREEMENT * f_a + 2 * station.f_doubt(Volume.A):
        raise Spoilt(
            f"The cells disagree (f = {f_a:.4g} and {f_b:.4g}): a valve or the cell selector is stuck."
        )
    return found
