"""The reference functions of platinum thermometers: ITS-90 (Preston-Thomas, Metrologia 27, 3) and IEC 60751."""

import math
from collections.abc import Callable, Sequence

from virialab.core.units import ZERO_CELSIUS

TRIPLE_POINT = 273.16
# The fixed points that name the subranges, in kelvin.
FIXED_POINTS = {
    "O2": 54.3584,
    "Ar": 83.8058,
    "Hg": 234.3156,
    "TPW": TRIPLE_POINT,
    "Ga": 302.9146,
    "In": 429.7485,
    "Sn": 505.078,
    "Zn": 692.677,
    "Al": 933.473,
}
# fmt: off
_BELOW = (-2.13534729, 3.1832472, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
          0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
_ABOVE = (2.78157254, 1.64650916, -0.1371439, -0.00649767, -0.00234444, 0.00511868, 0.00187982,
          -0.00204472, -0.00046122, 0.00045724)
# fmt: on


def _polynomial(coefficients: Sequence[float], x: float) -> float:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def reference_ratio(kelvin: float) -> float:
    """ITS-90's W_r: the resistance of ideal platinum over that at the triple point of water."""
    if kelvin < TRIPLE_POINT:
        return math.exp(_polynomial(_BELOW, (math.log(kelvin / TRIPLE_POINT) + 1.5) / 1.5))
    return _polynomial(_ABOVE, (kelvin - 754.15) / 481)


def callendar_van_dusen(kelvin: float, a: float, b: float, c: float) -> float:
    """IEC 60751's resistance over that at 0 degC."""
    t = kelvin - ZERO_CELSIUS
    return 1 + a * t + b * t * t + (c * (t - 100) * t**3 if t < 0 else 0.0)


def temperature_of_ratio(ratio_at: Callable[[float], float], ratio: float) -> float:
    """Invert either function by Newton's method. ITS-90's own inverse series are good to only 0.13 mK."""
    kelvin = max(TRIPLE_POINT + 250 * (ratio - 1), 30.0)
    for _ in range(30):
        here = ratio_at(kelvin)
        step = (ratio - here) * 0.01 / (ratio_at(kelvin + 0.01) - here)
        kelvin += step
        if abs(step) < 1e-8:
            break
    return kelvin
