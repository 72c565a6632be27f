"""The random errors of readings, which no two fits share."""

from enum import IntEnum

import numpy as np

from virialab.analysis.uncertain import SCATTER, Influence, Uncertain

# Their lines in a budget.
BRIDGE, GAUGE_NOISE, TEMPERATURE = "bridge", "gauge noise", "temperature"


class RandomError(IntEnum):
    """The random errors whose sizes the residuals can tell apart."""

    STEP = 0  # of the mean of both cells at one step
    CELLS = 1  # of their difference
    C0 = 2
    ZERO = 3  # of the gauge, in one series
    DRIFT = 4  # of the bath, in one series


# The columns of `Equations.shared`: what each is, and its line in a budget.
SHARED_ERRORS = np.array([RandomError.C0, RandomError.C0, RandomError.ZERO, RandomError.DRIFT])
SHARED_SOURCES = np.array([BRIDGE, BRIDGE, GAUGE_NOISE, TEMPERATURE])


def is_of_readings(key: Influence) -> bool:
    """Return whether an influence is the noise or scatter of one fit's readings, which no other fit shares."""
    return key.source == SCATTER or (key.source in SHARED_SOURCES.tolist() and len(key.identity) > 1)


def apart(number: Uncertain, part: str, also: str = "") -> Uncertain:
    """Return the number, with the errors of its readings told apart from those of any other `part`.

    Fits name those errors alike, by sample and kind. The source `also` is treated as one of them.
    """
    return Uncertain(
        number.value,
        {
            key._replace(identity=(*key.identity, part))
            if is_of_readings(key) or key.source == also
            else key: size
            for key, size in number.components.items()
        },
    )
