"""A sample's readings as linear equations, with the errors that they carry and share.

The two cells of a step share a pressure reading, so they are replaced by their mean and their difference,
whose errors are independent. A step that uses an earlier step's reading again first loses the part of its error
that the earlier one predicts (a Cholesky factorisation, one step at a time). What remains shared belongs to a
whole series or run, and is held as a few columns beside the equations. No matrix then grows faster than the
number of readings.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.drifts import as_if_steady
from virialab.analysis.rigorous.influences.random_errors import (
    BRIDGE,
    GAUGE_NOISE,
    SHARED_ERRORS,
    TEMPERATURE,
    RandomError,
)
from virialab.analysis.rigorous.influences.setups import by_step, plain_name
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import State, Values
from virialab.analysis.rigorous.measurement.readings import Link, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import SCATTER
from virialab.config.assumptions import ReadingUncertainties

_IMAGINARY_STEP = 1e-40
_MOST_AT_ONCE = 200_000


def misfit(kind: str, values: Values, state: State, reference: Reference) -> Numbers:
    """What is left of the equation of this kind of reading; zero where the readings fit."""
    return MODELS[kind].misfit(values, state, reference)


def misfit_and_slopes(
    readings: Readings, state: State, reference: Reference
) -> tuple[Array, dict[str, Array]]:
    """The misfit, and its derivative by everything in `state` and by each value read (by complex steps)."""
    model = MODELS[readings.kind]
    names = [
        *state,
        *(name for name in readings.values if name in (*model.capacitances, *model.pressures, "c0")),
    ]
    slopes: dict[str, Array] = {}
    # A few at a time where there are many readings, since each has a copy of every array.
    count = max(_MOST_AT_ONCE // readings.present.size, 1)
    for some in (names[start : start + count] for start in range(0, len(names), count)):
        steps = dict(zip(some, 1j * _IMAGINARY_STEP * np.eye(len(some))[:, :, None, None], strict=True))
        values = {name: value + steps.get(name, 0.0) for name, value in readings.values.items()}
        moved = by_step({name: state[name] + steps.get(name, 0.0) for name in state}, readings)
        found = misfit(readings.kind, values, moved, reference)
        found = np.broadcast_to(found, (len(some), *readings.present.shape))
        slopes |= zip(some, found.imag / _IMAGINARY_STEP, strict=True)
    return found[0].real.copy(), slopes


class Equations:
    """One kind of reading, linearised at `state`. Equations of one series or run are adjacent."""

    def __init__(
        self, readings: Readings, state: State, reference: Reference, stated: ReadingUncertainties
    ) -> None:
        self.readings, self.state, self._reference = readings, state, reference
        self.misfits, slopes = misfit_and_slopes(readings, state, reference)
        model = MODELS[readings.kind]
        u_bridge, u_gauge, u_drift = (
            readings.stated(name, stated) for name in ("u_capacitance", "u_pressure", "u_temperature_drift")
        )
        self.pressure_slopes = {name: slopes[name] for name in model.pressures}
        # Each reading's misfit for one standard uncertainty of each shared error.
        self._effects = np.zeros((len(SHARED_ERRORS), *self.misfits.shape))
        self._effects[[0, 1], [0, 1]] = slopes.get("c0", 0.0) * u_bridge
        if model.pressures:  # without one, the bath's drift cancels from a series
            self.by_pressure = sum(self.pressure_slopes.values())
            self._effects[2] = self.by_pressure * u_gauge
            self._effects[3] = u_drift * sum(slopes[n] for n in state if plain_name(n) == "temperature_error")
        if readings.noisier is not None:
            self._effects *= np.sqrt(readings.noisier[:, SHARED_ERRORS].T)[:, None, :]
        # A cell's own noise is the bridge's, and the gauge's is then common to both cells.
        by_bridge = {name: slopes[name] * u_bridge for name in model.capacitances}
        by_gauge = {name: slopes[name] * u_gauge for name in model.pressures}
        own = self._decorrelate(by_bridge or by_gauge, model.shared_reading)
        precision = (readings.present / own).sum(axis=0)
        self._weights = readings.present / own / precision
        self._kept = np.column_stack([readings.present.any(axis=0), readings.present.all(axis=0)])

        self.residuals: Array = self.combined(self.misfits)
        self.slopes: dict[str, Array] = dict(
            zip(state, self.combined(np.array([slopes[name] for name in state])), strict=True)
        )
        self.shared: Array = self.combined(self._effects).T
        self.errors: NDArray[np.intp] = np.nonzero(self._kept)[1]  # RandomError.STEP or RandomError.CELLS
        self.blocks: NDArray[np.intp] = readings.blocks[np.nonzero(self._kept)[0]]
        self.starts = np.flatnonzero(np.diff(self.blocks, prepend=-1))
        of_cells, none = (
            np.column_stack([1 / precision, own.sum(axis=0)])[self._kept],
            np.zeros(len(self.errors)),
        )
        self.variances: dict[str, Array] = (
            {
                BRIDGE: of_cells,
                GAUGE_NOISE: sum((self.combined(each) ** 2 for each in by_gauge.values()), none),
            }
            if by_bridge
            else {BRIDGE: none, GAUGE_NOISE: of_cells}
        )
        if model.bath_wanders:
            self.variances[TEMPERATURE] = self.shared[:, 3] ** 2
        if readings.scatter:
            self.variances[SCATTER] = readings.scatter.variance(readings.values["pressure"][0])
        elif readings.noisier is not None:
            factors = readings.noisier[np.nonzero(self._kept)]
            self.variances[SCATTER] = (factors - 1) * sum(self.variances.values(), none)
        self.variance = sum(self.variances.values(), none)
        # As (equation, error), for one standard uncertainty of each of the sample's `UnsharedErrors`.
        self.unshared: Array = np.zeros((len(self.errors), 0))

    def drift_corrections(self) -> Array:
        """Return the part of each misfit that comes from correcting for effects in time."""
        readings = self.readings
        steady = misfit(
            readings.kind, as_if_steady(readings.values), by_step(self.state, readings), self._reference
        )
        return np.asarray(self.misfits - np.real(steady))

    def _decorrelate(self, noise: dict[str, Array], shared_reading: tuple[str, str] | None) -> Array:
        """Find what share of an earlier step's error each step repeats. Returns the variance that is new."""
        variance = np.sum([each**2 for each in noise.values()], axis=0)
        self._gains: list[tuple[Link, Array]] = []
        if shared_reading:
            name, earlier_name = shared_reading
            for link in self.readings.links:
                covariance = noise[name][:, link.steps] * noise[earlier_name][:, link.earlier]
                gain = (
                    self.readings.is_shared(link, name, earlier_name) * covariance / variance[:, link.earlier]
                )
                variance[:, link.steps] -= gain * covariance
                self._gains.append((link, gain))
        return np.asarray(variance)

    def combined(self, by_reading: Numbers) -> Numbers:
        """From (…, cell, step) to (…, equation)."""
        by_reading = by_reading.copy() if self._gains else by_reading
        for link, gain in self._gains:
            by_reading[..., link.steps] -= gain * by_reading[..., link.earlier]
        mean = (self._weights * by_reading).sum(axis=-2)
        return np.stack([mean, by_reading[..., 0, :] - by_reading[..., 1, :]], axis=-1)[..., self._kept]

    def of_gauge_errors(self, name: str, errors: Array) -> Array:
        """From errors of the pressure `name` as (step, error) to (error, equation). They cancel between the cells."""
        effects = self.combined(errors.T[:, None, :] * self.pressure_slopes[name])
        return np.asarray(effects * (self.errors == RandomError.STEP))

    def u_misfits(self, factors: Array) -> Array:
        """Each reading's random uncertainty, with the variance of each RandomError multiplied by its factor."""
        variances = np.zeros(self._kept.shape)
        variances[self._kept] = self.variance * factors[self.errors]
        own = variances[:, 0] + self._weights[::-1] ** 2 * variances[:, 1]
        for link, gain in reversed(self._gains):
            own[:, link.steps] += gain**2 * own[:, link.earlier]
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
