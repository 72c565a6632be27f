"""A calibration's correction at any reading, and the errors that come with it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.calibration.curve import hysteresis_shape
from virialab.analysis.fitting import Array
from virialab.records.calibration import Calibration

_WAVES = 6


def _shares(calibration: Calibration, readings: ArrayLike) -> Array:
    return np.array(np.divide(readings, calibration.scale), dtype=float, ndmin=1)


def powers_of(calibration: Calibration, readings: ArrayLike) -> Array:
    """One row a reading, by which the coefficients are multiplied."""
    shares = _shares(calibration, readings)
    return np.asarray(np.vander(shares, len(calibration.coefficients), increasing=True), dtype=float)


def correction(calibration: Calibration, readings: ArrayLike) -> Array:
    """What to add to zero-corrected readings, in Pa."""
    return np.asarray(powers_of(calibration, readings) @ np.array(calibration.coefficients))


def curve_errors(calibration: Calibration, readings: ArrayLike) -> Array:
    """A matrix L, one row a reading, such that L Lᵀ is the covariance of the curve's errors."""
    variances, directions = np.linalg.eigh(np.array(calibration.covariance))
    columns = [powers_of(calibration, readings) @ (directions * np.sqrt(variances.clip(min=0)))]
    if calibration.u_structure:
        # Structure is the same whenever a pressure recurs: waves just shorter than the polynomial follows.
        half_waves = len(calibration.coefficients) + np.arange(_WAVES)
        phases = np.pi * np.outer(_shares(calibration, readings), half_waves)
        size = calibration.u_structure / math.sqrt(_WAVES)
        columns += [size * np.cos(phases), size * np.sin(phases)]
    return np.hstack(columns)


def errors_in_use(calibration: Calibration, readings: ArrayLike) -> Array:
    """`curve_errors`, with the hysteresis that the mean curve leaves and the drift since the calibration."""
    shares, columns = _shares(calibration, readings), [curve_errors(calibration, readings)]
    if loop := calibration.hysteresis:
        columns.append(math.hypot(loop.value, loop.u) / 2 * hysteresis_shape(shares))
    if calibration.u_drift:
        columns.append(calibration.u_drift * calibration.scale * shares)
    return np.column_stack(columns)


def expanded_in_use(calibration: Calibration, readings: ArrayLike) -> Array:
    """U (k = 2) of one later reading, less its own zero and corrected by the curve."""
    noise = calibration.fit.scatter if calibration.fit else 0.0
    return np.asarray(2 * np.sqrt(np.sum(errors_in_use(calibration, readings) ** 2, axis=1) + 2 * noise**2))
