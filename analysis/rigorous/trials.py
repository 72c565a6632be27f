"""Monte Carlo trials of one sample's fit, many at once along a leading axis."""

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.gauge_correction import shared_pressure_errors
from virialab.analysis.rigorous.equations import SHARED_ERRORS, Equations
from virialab.analysis.rigorous.misfit import Values, misfit
from virialab.analysis.rigorous.propagation import GAUGE_CALIBRATION
from virialab.analysis.rigorous.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.sample_fit import SampleFit, measured_coefficients
from virialab.analysis.rigorous.uncertain import Influence, Uncertain
from virialab.records.study import Study


class Draws:
    """Normal errors for a batch of trials. An influence keeps its errors, so whatever shares it stays correlated."""

    def __init__(self, generator: np.random.Generator, trials: int) -> None:
        self._generator, self.trials = generator, trials
        self._drawn: dict[Influence, Array] = {}

    def fresh(self, *shape: int) -> Array:
        return self._generator.standard_normal((self.trials, *shape))

    def shared(self, influence: Influence, size: int) -> Array:
        if influence not in self._drawn:
            self._drawn[influence] = self.fresh(size)
        return self._drawn[influence]

    def of(self, number: Uncertain) -> Array:
        errors = (self.shared(key, len(part)) @ part for key, part in number.components.items())
        return sum(errors, np.full(self.trials, number.value, dtype=float))


def _disturbed(study: Study, readings: Readings, draws: Draws) -> Values:
    """The readings, as they could have come out within their stated uncertainties."""
    stated, values, blocks = study.readings, dict(readings.values), readings.blocks

    def by_block(rows: int) -> Array:
        return draws.fresh(rows, int(blocks[-1]) + 1)[..., blocks]

    values["c0"] = values["c0"] + stated.u_capacitance * by_block(2)
    for name in ("capacitance",) if readings.kind == ISOTHERMS else ("before", "after"):
        values[name] = values[name] + stated.u_capacitance * draws.fresh(2, len(blocks))
    if readings.kind == ISOTHERMS:
        curve = shared_pressure_errors(study, values["pressure"][0])
        calibration = draws.shared(GAUGE_CALIBRATION, curve.shape[1]) @ curve.T
        noise_and_zero = stated.u_pressure * (draws.fresh(1, len(blocks)) + by_block(1))
        values["pressure"] = values["pressure"] + noise_and_zero + calibration[:, None]
        values["temperature"] = values["temperature"] + stated.u_temperature_drift * by_block(1)
    return values


def _excess_scatter(equations: Equations, factors: Array, draws: Draws) -> Array:
    """It has no known cause, so it is added to the equations rather than to a reading."""
    own = np.sqrt(equations.variance * (factors - 1)[equations.errors]) * draws.fresh(len(equations.errors))
    shared = np.sqrt(factors - 1)[SHARED_ERRORS] * draws.fresh(len(equations.starts), len(SHARED_ERRORS))
    return np.asarray(own + (shared[:, equations.blocks] * equations.shared).sum(axis=-1))


def refit_sample(study: Study, fit: SampleFit, draws: Draws) -> dict[str, Array]:
    """The sample's coefficients in each trial; NaN where a trial has no solution."""
    solution = fit.solution
    state = {name: draws.of(number) for name, number in fit.inputs.items() if name not in fit.fitted}
    free = np.tile([fit.fitted[name].value for name in solution.free], (draws.trials, 1))
    problems = [
        (each, _disturbed(study, each.readings, draws), _excess_scatter(each, solution.factors[kind], draws))
        for kind, each in solution.equations.items()
    ]
    for _ in range(30):
        state |= dict(zip(solution.free, free.T, strict=True))
        spread = {name: value[:, None, None] for name, value in state.items()}
        step = np.zeros_like(free)
        for equations, values, excess in problems:
            kind = equations.readings.kind
            residuals = equations.combined(misfit(kind, values, spread, fit.reference)) + excess
            step += residuals @ solution.response(kind)
        free = free + step
        moving = (abs(step) > 1e-3 * solution.u).any(axis=1)
        if not moving.any():
            break
    free[moving] = np.nan
    return measured_coefficients(dict(zip(solution.free, free.T, strict=True)), state)
