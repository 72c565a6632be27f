"""The difference between thermodynamic temperature, which the gas law needs, and ITS-90, which thermometers read."""

from virialab.config.fields import Estimate

_TRIPLE_POINT = 273.16
# (T − T90)/mK = (T90/K) Σ c_i (273.16 K/T90)^(2i), by Working Group 4 of the CCT, through a transcription.
_COEFFICIENTS = (0.0497, -0.3032, 1.0254, -1.2895, 0.5176)
# Our estimates of its u, in K: the least, and its share of the difference.
_LEAST_U, _SHARE = 0.0004, 0.1
# We have no source below the triple point. There the difference is 0, with a u that goes on at its slope, to a limit.
_U_PER_KELVIN, _MOST_U = 1.5e-4, 0.008


def thermodynamic_excess(t90: float) -> Estimate:
    """Return T − T90, in K."""
    if t90 < _TRIPLE_POINT:
        return Estimate(0.0, min(max(_U_PER_KELVIN * (_TRIPLE_POINT - t90), _LEAST_U), _MOST_U))
    excess = 1e-3 * t90 * sum(c * (_TRIPLE_POINT / t90) ** (2 * i) for i, c in enumerate(_COEFFICIENTS))
    return Estimate(excess, max(_SHARE * excess, _LEAST_U))
