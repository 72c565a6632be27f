"""Trimming the bath's set-point until the thermometer shows the campaign's temperature."""

from collections.abc import Callable
from typing import NoReturn

from virialab.core.errors import BenchFault, Spoilt
from virialab.procedures.engine.station import Station

_MOST_TRIMS = 6
# A display that is further off than this, in kelvin, is worth a warning.
_NOTABLE = 0.3

# Waits until the thermometer is steady and the given test passes, and returns its mean.
Settle = Callable[[Callable[[float], bool]], float]


def _give_up(station: Station, cause: str) -> NoReturn:
    station.trim = 0.0
    station.set_bath(station.campaign.temperature)
    raise BenchFault(f"{cause} Is the probe in the bath, and is its certificate the right one?")


def trim_bath(station: Station, settle: Settle) -> None:
    """The cells must be empty. However wrong the thermometer, the set-point stays within `largest_trim`."""
    assert station.bench.thermometer is not None
    target, largest = station.campaign.temperature, station.bench.thermometer.largest_trim
    allowed = station.campaign.checks.bath_excursion / 2

    def has_arrived(kelvin: float) -> bool:
        return abs(station.read_bath_display() - target - station.trim) <= allowed + step / 2

    # A first guess, which spares a bath that an earlier run has trimmed from being moved.
    if abs(guess := station.read_bath_display() - station.read_temperature()) <= largest:
        station.trim = guess
    station.set_bath(target)
    step, moved = station.instruments.bath.resolution, 0.0
    for _ in range(_MOST_TRIMS):
        settle(has_arrived)
        # Both sensors at one moment, since the bath may still be creeping toward its set-point.
        kelvin = station.latest["temperature"][0]
        offset = station.latest["bath_display"][0] - kelvin
        change = offset - station.trim
        if abs(offset) > largest:
            cause = f"The thermometer reads {-offset:+.2f} K from the bath's display"
            _give_up(station, f"{cause}, and thermometer.largest_trim is {largest:g} K.")
        if abs(moved) > 2 * step + 4 * allowed and change / moved > 0.5:
            _give_up(station, f"The bath was moved by {moved:+.2f} K, and the thermometer did not follow.")
        if abs(change) > step:
            station.trim, moved = offset, change
            station.set_bath(target)
        elif abs(kelvin - target) <= allowed:
            break
    else:
        raise Spoilt(
            f"The bath stays {kelvin - target:+.3f} K off by the thermometer, and its set-point moves in steps of "
            f"{step:.2g} K. Widen checks.bath_excursion, or choose a temperature that it can hold."
        )
    if abs(station.trim) > _NOTABLE:
        message = (
            f"The bath's display reads {station.trim:+.2f} K from the thermometer; its set-point is trimmed."
        )
        station.recorder.event("warning", message)
