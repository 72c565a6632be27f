"""Warning where a model is stretched, and refusing where it has no answer."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array
from virialab.config.gases import known_gas
from virialab.core.errors import InputError


class OutsideRange(UserWarning):
    """A model gave a number for a state at which it has not been shown to hold."""


def warn_where(outside: ArrayLike, message: str) -> None:
    if count := np.count_nonzero(outside):
        total = np.size(outside)
        share = f" ({count} of {total} states)" if total > 1 else ""
        warnings.warn(f"{message}{share}.", OutsideRange, stacklevel=3)


def refuse_where(impossible: ArrayLike, cause: Callable[[int], str]) -> None:
    """`cause` describes a state, given its index in the flattened arrays."""
    if np.any(impossible):
        raise InputError(cause(int(np.flatnonzero(impossible)[0])))


def checked(values: ArrayLike, name: str, *, or_zero: bool = False) -> Array:
    """`values` as an array, if each is finite and positive."""
    array = np.asarray(values, dtype=float)
    allowed = np.isfinite(array) & ((array >= 0) if or_zero else (array > 0))
    least = "zero or more" if or_zero else "above zero"
    refuse_where(~allowed, lambda i: f"The {name} must be {least}, not {array.flat[i]:g}.")
    return array


def gas_name(name: str) -> str:
    """Our name for a gas given by its formula or a common name, such as argon or carbon dioxide."""
    try:
        return known_gas(name)
    except ValueError as error:
        raise InputError(str(error)) from None
