"""Each state of the gas that was measured, as the whole fitted model gives it: T, p, ε and the density.

Every effect of the apparatus is corrected for, and each uncertainty carries those of the fit and of its inputs.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.drifts import C0_DRIFT, ZERO_DRIFT, drifted
from virialab.analysis.rigorous.influences.random_errors import RandomError
from virialab.analysis.rigorous.influences.setups import by_step, gauge_errors
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.kinds.lone_isotherms import as_read
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.relations import Numbers, f_from_density, ideal_density
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.analysis.rigorous.study.runs import compare_runs
from virialab.analysis.uncertain import Influence
from virialab.config.fields import Estimate
from virialab.core.units import CM3
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature

_IMAGINARY_STEP = 1e-40
# The rows of what `_Gas.state` gives.
_TEMPERATURE, _PRESSURE, _PERMITTIVITY, _DENSITY = range(4)


@dataclass(frozen=True)
class MeasuredPoint:
    """One state of a sample, in SI. Where two cells held it, it is their mean. What was not read is None.

    The u of the permittivity and of the density are combined ones: they hold for the stated T and p.
    """

    sample: str
    # The kind of its series, and that series' label.
    kind: str
    series: str
    temperature: Estimate
    pressure: Estimate | None
    permittivity: Estimate | None
    density: Estimate


class _Gas(ModelledGas):
    def _density_at(self, gauge_pressure: Numbers) -> Numbers:
        density = ideal_density(gauge_pressure, self._temperature)
        for _ in range(30):  # Newton's method
            shown = self.gauge_pressure(density)
            slope = np.real(self.gauge_pressure(1.000001 * density) - shown) / np.real(1e-6 * density)
            density = density + (step := (gauge_pressure - shown) / slope)
            if np.all(abs(np.real(step)) < 1e-12 * np.real(density)):
                break
        return density

    def state(self, values: Values, reading: str | None) -> list[Numbers]:
        """Return T, p, ε and the density, from the bridge's `reading` among `values`, or else from the gauge."""
        shown = values.get("pressure")
        if reading is None:
            density = self._density_at(shown)
        else:
            pressure = 0.0 if shown is None else shown
            for _ in range(3 if shown is None else 1):  # each pass gains three digits
                density = self.density(values[reading], values["c0"], pressure)
                pressure = self._unread_pressure(density)
        in_cell = 0.0 if shown is None else shown + self.pressure(density) - self.gauge_pressure(density)
        f = f_from_density(density, self._dielectric)
        return [
            self._temperature - self._input("scale_excess"),
            in_cell,
            (1 + 2 * f) / (1 - f),
            density / CM3,
        ]


def _without_drifts(values: Values, state: State, reading: str | None) -> Values:
    """Return the values with C0 as it was at the `reading`, and the pressure less the gauge's zero at that time."""
    at, moved = "point" if reading in (None, "capacitance") else str(reading), dict(values)
    if "c0" in values:
        moved["c0"] = values["c0"] + drifted(C0_DRIFT, at, values, state)
    if "pressure" in values:
        moved["pressure"] = (
            values["pressure"] - values.get("zero", 0.0) - drifted(ZERO_DRIFT, at, values, state)
        )
    return moved


class _Propagation:
    """One kind of a sample's readings, carried to states of the gas. Arrays are of (quantity, step)."""

    def __init__(self, study: Study, fit: SampleFit, kind: str, reading: str | None) -> None:
        self._study, self._fit, self._kind, self._reading = study, fit, kind, reading
        equations = fit.solution.equations[kind]
        self._readings, self._state = equations.readings, equations.state
        self._shares = self._readings.present / self._readings.present.sum(axis=0)
        self._by_cell = self._evaluate(self._readings.values, self._state).real
        self.values: Array = self._mean(self._by_cell)
        stated = np.ones_like(factors := fit.widenings[kind].factors)
        self._widening = self._mean((equations.u_misfits(factors) / equations.u_misfits(stated)) ** 2)
        if self._readings.noisier is not None:
            self._widening = self._widening * self._readings.noisier[:, RandomError.STEP]

    def _evaluate(self, values: Values, state: State) -> Numbers:
        kelvin: Numbers = values.get(f"temperature_{self._reading}", values.get("temperature"))
        values, state = as_read(
            {**values, "temperature": kelvin}, by_step(state, self._readings), self._fit.reference
        )
        gas = _Gas(self._kind, state, self._fit.reference, kelvin)
        return np.array(
            np.broadcast_arrays(*gas.state(_without_drifts(values, state, self._reading), self._reading))
        )

    def _mean(self, by_cell: Array) -> Array:
        return np.asarray((by_cell * self._shares).sum(axis=-2))

    def _slope(self, name: str) -> Array:
        """Return the derivative by an input of the fit, or by a value read."""
        values, state = dict[str, Numbers](self._readings.values), dict[str, Numbers](self._state)
        moved = state if name in state else values
        moved[name] = moved[name] + 1j * _IMAGINARY_STEP
        return self._mean(self._evaluate(values, state).imag / _IMAGINARY_STEP)

    def _shared_variance(self) -> Array:
        numbers, effects = self._fit.inputs | self._fit.fitted, defaultdict[Influence, Numbers](float)
        for name in (name for name in self._state if name in numbers and numbers[name].u):
            slope = self._slope(name)
            for influence, errors in numbers[name].components.items():
                effects[influence] += slope[..., None] * errors
        if "pressure" in self._readings.values:
            slope = self._slope("pressure")
            for influence, errors in gauge_errors(self._study, self._readings, "pressure").items():
                effects[influence] += slope[..., None] * errors
        return np.asarray(sum((effect**2).sum(axis=-1) for effect in effects.values()))

    def uncertainties(self) -> Array:
        readings, usual = self._readings, self._study.readings
        variance, random = self._shared_variance(), np.zeros_like(self.values)
        random[_TEMPERATURE] = readings.stated("u_temperature_drift", usual) ** 2
        if self._reading:
            slopes = self._slope(self._reading) ** 2 + self._slope("c0") ** 2
            noise = slopes * readings.stated("u_capacitance", usual) ** 2 / readings.present.sum(axis=0)
            between_cells = self._mean((self._by_cell - self.values[:, None]) ** 2)
            variance += np.maximum(noise * self._widening, between_cells)
        if "pressure" in readings.values:
            random[_PRESSURE] = (
                2 * readings.stated("u_pressure", usual) ** 2 * self._widening
            )  # with the zero's
            random[_PRESSURE] += (
                readings.scatter.variance(self.values[_PRESSURE]) if readings.scatter else 0.0
            )
            # The density has the gauge's and the thermometer's shared errors already, through the fit.
            for row, of_state in ((_PERMITTIVITY, variance + random), (_DENSITY, random)):
                relative = (of_state[:_PERMITTIVITY] / self.values[:_PERMITTIVITY] ** 2).sum(axis=0)
                variance[row] += relative * (self.values[row] - (row == _PERMITTIVITY)) ** 2
        return np.sqrt(variance + random)


def _points(study: Study, sample: str, fit: SampleFit) -> Iterator[MeasuredPoint]:
    points: dict[tuple[object, ...], MeasuredPoint] = {}
    # A step that the bridge read replaces the same step as the gauge alone gives it.
    for kind in sorted(fit.solution.equations, key=lambda kind: bool(MODELS[kind].capacitances)):
        model, readings = MODELS[kind], fit.solution.equations[kind].readings
        labels = [readings.labels[n] for n in np.cumsum([0, *readings.present.sum(axis=0)[:-1]])]
        for reading in model.capacitances or [None]:
            states = _Propagation(study, fit, kind, reading)
            # An expansion's second reading is of the state two stages on, which may be a later step's first.
            later = 2 if model.shared_reading and reading == model.shared_reading[1] else 0
            for label, values, u in zip(labels, states.values.T, states.uncertainties().T, strict=True):
                kelvin, pressure, permittivity, density = map(Estimate, values.tolist(), u.tolist())
                shown = readings.values.get("pressure") is not None
                key = model.kind, label.group, label.step + later, label.line if shown else None
                read = pressure if shown else None, permittivity if reading else None
                points[key] = MeasuredPoint(sample, model.kind, label.group, kelvin, *read, density)
    order = {group: index for index, group in enumerate(dict.fromkeys(key[:2] for key in points))}
    return (points[key] for key in sorted(points, key=lambda key: (order[key[:2]], key[2])))


def measured_points(study: Study) -> list[MeasuredPoint]:
    """Return every state that the rigorous fit used, by temperature, sample and series."""
    points: list[MeasuredPoint] = []
    for part in by_temperature(study):
        fits = compare_runs(part).fit_whole(part).fits
        with np.errstate(all="ignore"):
            points += (
                point for name in part.samples if name in fits for point in _points(part, name, fits[name])
            )
    return points
