"""The temperatures of a campaign or a study: one, or several."""

from collections.abc import Iterable
from itertools import pairwise

# Over this many kelvin, a gas's expected temperature slopes no longer give a negligible error. Readings that are
# further apart belong to different temperatures.
FAR_TEMPERATURE = 1.0
MOST_TEMPERATURES = 50
_ROOM = 295.0


def require_distinct(kelvins: Iterable[float]) -> None:
    """Raises ValueError if a reading could belong to two of them."""
    for colder, warmer in pairwise(sorted(kelvins)):
        if warmer - colder < 2 * FAR_TEMPERATURE:
            raise ValueError(
                f"temperatures: {colder:.2f} K and {warmer:.2f} K are less than {2 * FAR_TEMPERATURE:g} K apart; "
                "give one of them"
            )


def nearest(kelvins: Iterable[float], kelvin: float) -> float:
    return min(kelvins, key=lambda each: abs(each - kelvin))


def in_bath_order(kelvins: Iterable[float], start: float = _ROOM) -> list[float]:
    """One sweep, from the end that is nearer to `start`. No order moves the bath less."""
    rising = sorted(kelvins)
    return rising if abs(rising[0] - start) <= abs(rising[-1] - start) else rising[::-1]
