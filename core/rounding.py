"""Numbers rounded to their uncertainty."""

import math


def _decimals(u: float) -> int:
    """The decimal place of an uncertainty's second significant digit."""
    return 1 - math.floor(math.log10(float(f"{u:.1e}")))


def rounded_like(value: float, u: float) -> str:
    """`value` to the precision that `u` allows."""
    if not u:
        return f"{value:.8g}"
    decimals = _decimals(u)
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def with_uncertainty(value: float, u: float) -> str:
    """Such as "10.48 ± 0.52" or "(3.38 ± 0.10)e-26"; an exact value stands alone."""
    if not u:
        return rounded_like(value, u)
    exponent = math.floor(math.log10(max(abs(value), u)))
    if -5 < exponent < 7:
        return f"{rounded_like(value, u)} ± {rounded_like(u, u)}"
    return f"({with_uncertainty(value / 10**exponent, u / 10**exponent)})e{exponent}"
