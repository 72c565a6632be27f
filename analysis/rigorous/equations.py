"""A sample's readings as linear equations, with the errors that they carry and share.

The two cells of a step share a pressure reading, so they are replaced by their mean and their difference,
whose errors are independent. What remains shared belongs to a whole series or run, and is held as a few
columns beside the equations. No matrix then grows faster than the number of readings.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.misfit import State, misfit_and_slopes
from virialab.analysis.rigorous.model import Numbers
from virialab.analysis.rigorous.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.reference import Reference
from virialab.config.assumptions import ReadingUncertainties

BRIDGE, GAUGE_NOISE, TEMPERATURE = "bridge", "gauge noise", "temperature"


class Error(IntEnum):
    """The random errors whose sizes the residuals can tell apart."""

    STEP = 0  # of the mean of both cells at one step
    CELLS = 1  # of their difference
    C0 = 2
    ZERO = 3  # of the gauge, in one series
    DRIFT = 4  # of the bath, in one series


# The columns of `Equations.shared`: what each is, and its line in a budget.
SHARED_ERRORS = np.array([Error.C0, Error.C0, Error.ZERO, Error.DRIFT])
SHARED_SOURCES = np.array([BRIDGE, BRIDGE, GAUGE_NOISE, TEMPERATURE])


class Equations:
    """One kind of reading, linearised at `state`. Equations of one series or run are adjacent."""

    def __init__(
        self, readings: Readings, state: State, reference: Reference, stated: ReadingUncertainties
    ) -> None:
        self.readings = readings
        self.misfits, slopes = misfit_and_slopes(readings, state, reference)
        # Each reading's misfit for one standard uncertainty of each shared error.
        self._effects = np.zeros((len(SHARED_ERRORS), *self.misfits.shape))
        self._effects[[0, 1], [0, 1]] = slopes["c0"] * stated.u_capacitance
        if readings.kind == ISOTHERMS:
            bridge = (slopes["capacitance"] * stated.u_capacitance) ** 2
            self.by_pressure = slopes["pressure"]
            self._effects[2] = self.by_pressure * stated.u_pressure
            self._effects[3] = slopes["temperature_error"] * stated.u_temperature_drift
        else:
            bridge = (slopes["before"] ** 2 + slopes["after"] ** 2) * stated.u_capacitance**2
        precision = (readings.present / bridge).sum(axis=0)
        self._weights = readings.present / bridge / precision
        self._kept = np.column_stack([readings.present.any(axis=0), readings.present.all(axis=0)])

        self.residuals: Array = self.combined(self.misfits)
        self.slopes: dict[str, Array] = {name: self.combined(slopes[name]) for name in state}
        self.shared: Array = self.combined(self._effects).T
        self.errors: NDArray[np.intp] = np.nonzero(self._kept)[1]  # Error.STEP or Error.CELLS
        self.blocks: NDArray[np.intp] = readings.blocks[np.nonzero(self._kept)[0]]
        self.starts = np.flatnonzero(np.diff(self.blocks, prepend=-1))
        self.variances: dict[str, Array] = {
            BRIDGE: np.column_stack([1 / precision, bridge.sum(axis=0)])[self._kept],
            GAUGE_NOISE: self.shared[:, 2] ** 2,
        }
        self.variance = self.variances[BRIDGE] + self.variances[GAUGE_NOISE]

    def combined(self, by_reading: Numbers) -> Numbers:
        """From (…, cell, step) to (…, equation)."""
        mean = (self._weights * by_reading).sum(axis=-2)
        return np.stack([mean, by_reading[..., 0, :] - by_reading[..., 1, :]], axis=-1)[..., self._kept]

    def u_misfits(self, factors: Array) -> Array:
        """Each reading's random uncertainty, with the variance of each Error multiplied by its factor."""
        variances = np.zeros(self._kept.shape)
        variances[self._kept] = self.variance * factors[self.errors]
        own = variances[:, 0] + self._weights[::-1] ** 2 * variances[:, 1]
        return np.asarray(np.sqrt(own + np.tensordot(factors[SHARED_ERRORS], self._effects**2, axes=1)))


@dataclass(frozen=True)
class Weights:
    """The inverse of a covariance D + Z Zᵀ, with D diagonal and Z narrow in each block (Woodbury's identity)."""

    equations: Equations
    variance: Array
    shared: Array
    # (1 + Zᵀ D⁻¹ Z)⁻¹ of each block.
    cores: Array

    @classmethod
    def of(cls, equations: Equations, factors: Array) -> "Weights":
        variance = equations.variance * factors[equations.errors]
        shared = equations.shared * np.sqrt(factors[SHARED_ERRORS])
        products = shared[:, :, None] * (shared / variance[:, None])[:, None, :]
        cores = np.linalg.inv(np.eye(len(SHARED_ERRORS)) + np.add.reduceat(products, equations.starts))
        return cls(equations, variance, shared, np.asarray(cores, dtype=float))

    def by_block(self, columns: Array) -> Array:
        """Zᵀ columns, as (block, shared error, column)."""
        return np.add.reduceat(self.shared[:, :, None] * columns[:, None, :], self.equations.starts)

    def times(self, columns: Array) -> Array:
        errors = self.cores @ self.by_block(columns / self.variance[:, None])
        explained = np.einsum("ik,ikc->ic", self.shared, errors[self.equations.blocks])
        return np.asarray((columns - explained) / self.variance[:, None])

    def diagonal(self) -> Array:
        explained = np.einsum("ik,ikl,il->i", self.shared, self.cores[self.equations.blocks], self.shared)
        return np.asarray((1 - explained / self.variance) / self.variance)
