"""Bringing the bath to a step's temperature, with its set-point trimmed until the thermometer shows that."""

from collections.abc import Callable, Iterator
from typing import NoReturn, Self

from virialab.config.conditions import Visit
from virialab.core.errors import BenchFault, Spoilt
from virialab.core.units import ZERO_CELSIUS
from virialab.procedures.engine.station import Station
from virialab.procedures.settling import ByHand, Unsettled, wait_until_steady
from virialab.procedures.step import Step

_MOST_TRIMS = 6
# A display that is further off than this, in kelvin, is worth a warning.
_NOTABLE = 0.3

# Waits until the thermometer is steady and the given test passes, and returns its mean.
Settle = Callable[[Callable[[float], bool]], float]


def _give_up(station: Station, cause: str) -> NoReturn:
    station.evidence.bath_trimmed(0.0)
    station.set_bath(station.conditions.temperature)
    raise BenchFault(f"{cause} Is the probe in the bath, and is its certificate the right one?")


def _trim(station: Station, settle: Settle) -> None:
    """Move the set-point until the thermometer is right, by `largest_trim` at most."""
    assert station.bench.thermometer is not None
    target, largest = station.conditions.temperature, station.bench.thermometer.largest_trim
    allowed = station.conditions.checks.bath_excursion / 2

    def has_arrived(kelvin: float) -> bool:
        return abs(station.read_bath_display() - target - station.evidence.trim) <= allowed + step / 2

    # A first guess, which spares a bath that an earlier run has trimmed from being moved.
    if abs(guess := station.read_bath_display() - station.read_temperature()) <= largest:
        station.evidence.bath_trimmed(guess)
    station.set_bath(target)
    step, moved = station.instruments.bath.resolution, 0.0
    for _ in range(_MOST_TRIMS):
        settle(has_arrived)
        # Both sensors at one moment, since the bath may still be creeping toward its set-point.
        kelvin = station.latest["temperature"][0]
        offset = station.latest["bath_display"][0] - kelvin
        change = offset - station.evidence.trim
        if abs(offset) > largest:
            cause = f"The thermometer reads {-offset:+.2f} K from the bath's display"
            _give_up(station, f"{cause}, and thermometer.largest_trim is {largest:g} K.")
        if abs(moved) > 2 * step + 4 * allowed and change / moved > 0.5:
            _give_up(station, f"The bath was moved by {moved:+.2f} K, and the thermometer did not follow.")
        if abs(change) > step:
            station.evidence.bath_trimmed(offset)
            moved = change
            station.set_bath(target)
        elif abs(kelvin - target) <= allowed:
            break
    else:
        raise Spoilt(
            f"The bath stays {kelvin - target:+.3f} K off by the thermometer, and its set-point moves in steps of "
            f"{step:.2g} K. Widen checks.bath_excursion, or choose a temperature that it can hold."
        )
    if abs(station.evidence.trim) > _NOTABLE:
        trim = station.evidence.trim
        message = f"The bath's display reads {trim:+.2f} K from the thermometer; its set-point is trimmed."
        station.recorder.event("warning", message)


def settle_bath(station: Station) -> None:
    """Bring the bath to the step's temperature and wait until it stays there. The cells must be empty."""
    conditions = station.conditions

    def settle(has_arrived: Callable[[float], bool]) -> float:
        what, tolerance = "The bath (has it tripped?)", conditions.settling.temperature
        by_hand = ByHand(lead=1.0) if station.thermometer.manual else None
        try:
            return wait_until_steady(
                station, what, station.read_temperature, tolerance, accept=has_arrived, by_hand=by_hand
            )
        except Unsettled as error:
            stands, wanted = (
                kelvin - ZERO_CELSIUS for kelvin in (station.temperature, conditions.temperature)
            )
            raise Spoilt(f"{error} It stands at {stands:.2f} degC, and should at {wanted:.2f}.") from None

    with station.recorder.step("bath"):
        if station.instruments.thermometer:
            _trim(station, settle)
        else:
            station.set_bath(conditions.temperature)
            settle(
                lambda kelvin: abs(kelvin - conditions.temperature) <= conditions.checks.bath_excursion / 2
            )
        station.evidence.bath_settled()


class BathStep(Step):
    """Settles the bath, first thing at each temperature."""

    kind = "bath"
    cannot_skip = "The bath cannot be skipped: the guard's limits hold at its set-point."

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        if visit.uses_cells:
            yield cls(visit.conditions, visit.temperature_key)

    @property
    def own_seconds(self) -> float:
        return self.timing.window + 5400.0

    def perform(self, station: Station) -> None:
        settle_bath(station)
