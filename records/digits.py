"""A display's resolution, as far as the digits of its readings show it."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

# The share of a step by which a reading may be off it, through a conversion of units.
_SLACK = 0.01
_DECADES = 9
# By the factor of a step, how many different readings rule out that they all fall on it by chance.
_CONVINCING = {5: 6, 2: 12, 1: 1}


def last_digit(pressures: Iterable[float], units: Sequence[float], precision: float = 1e-11) -> float:
    """The largest step of 1, 2 or 5 in a decade of which all are multiples, or 0. `units` are in Pa.

    `precision` is the share of the largest pressure to which they were written down.
    """
    values = np.unique(np.abs(list(pressures)))
    if not values.any():
        return 0.0
    steps = [
        factor * 10.0 ** (math.floor(math.log10(values.max() / unit)) - decade) * unit
        for unit in units
        for decade in range(_DECADES)
        for factor, needed in _CONVINCING.items()
        if len(values) >= needed
    ]
    slack = precision * values.max()
    fitting = (s for s in steps if np.abs(values - s * np.round(values / s)).max() < min(_SLACK * s, slack))
    return max(fitting, default=0.0)


def are_marks(readings: Sequence[float], corrections: Sequence[float], step: float, points: int) -> bool:
    """Whether the gauge was set to round readings, such as a dial's marks, so that `step` is no resolution."""
    spacing = float(np.ptp(readings)) / max(points - 1, 1)
    if not spacing or step < spacing / 25:
        return False
    basis = np.vander(np.divide(readings, np.abs(readings).max()), min(4, max(points - 2, 1)))
    rough = float(np.std(corrections - basis @ np.linalg.lstsq(basis, np.array(corrections))[0]))
    off_step = np.abs(np.divide(corrections, step) - np.round(np.divide(corrections, step))).max() > _SLACK
    return step >= spacing / 2 or bool(off_step and rough < step / 10)
