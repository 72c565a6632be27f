"""The Clausius-Mossotti function f = (ε − 1)/(ε + 2), with ε = C/C0, and its inverse. Arrays pass as well."""

from typing import Any


def clausius_mossotti(capacitance: Any, c0: Any) -> Any:
    """f of the gas that raises a capacitance from `c0` to `capacitance`."""
    return (capacitance - c0) / (capacitance + 2 * c0)


def filled_capacitance(f: Any, c0: Any) -> Any:
    """What `c0` becomes when filled with a gas of this f."""
    return c0 * (1 + 2 * f) / (1 - f)
