"""Monte Carlo trials of one sample's fit, many at once along a leading axis."""

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.equations import SHARED_ERRORS, Equations
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement import Values
from virialab.analysis.rigorous.misfit import misfit
from virialab.analysis.rigorous.readings import Readings
from virialab.analysis.rigorous.sample_fit import SampleFit, measured_coefficients
from virialab.analysis.rigorous.setups import by_step, gauge_errors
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
    model, values, blocks = MODELS[readings.kind], dict(readings.values), readings.blocks
    u_bridge, u_gauge, u_drift = (
        readings.stated(name, study.readings)
        for name in ("u_capacitance", "u_pressure", "u_temperature_drift")
    )

    def by_block(rows: int) -> Array:
        return draws.fresh(rows, int(blocks[-1]) + 1)[..., blocks]

    if "c0" in values:
        values["c0"] = values["c0"] + u_bridge * by_block(2)
    for name in model.capacitances:
        values[name] = values[name] + u_bridge * draws.fresh(2, len(blocks))
    for name in model.pressures:
        for influence, curve in gauge_errors(study, readings, name).items():
            values[name] = values[name] + (draws.shared(influence, curve.shape[1]) @ curve.T)[:, None]
        more = readings.scatter.variance(readings.values[name][0]) if readings.scatter else 0.0
        values[name] = values[name] + np.sqrt(u_gauge**2 + more) * draws.fresh(1, len(blocks))
    if model.pressures:
        zero, drift = u_gauge * by_block(1), u_drift * by_block(1)
        if model.bath_wanders:
            drift = drift + u_drift * draws.fresh(1, len(blocks))
        values |= {name: values[name] + zero for name in model.pressures}
        values |= {name: each + drift for name, each in values.items() if name.startswith("temperature")}
    if model.shared_reading:
        name, earlier_name = model.shared_reading
        for link in readings.links:
            own, earlier = values[name][..., link.steps], values[earlier_name][..., link.earlier]
            values[name][..., link.steps] = np.where(
                readings.is_shared(link, name, earlier_name), earlier, own
            )
    return values


def _excess_scatter(equations: Equations, factors: Array, draws: Draws) -> Array:
    """The scatter beyond what was stated. Its cause is unknown, so it is added to the equations."""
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
    priors = {name: draws.of(prior) for name, prior in solution.priors.items()}
    for _ in range(30):
        state |= dict(zip(solution.free, free.T, strict=True))
        spread = {name: value[:, None, None] for name, value in state.items()}
        step = np.zeros_like(free)
        for name, drawn in priors.items():
            step += np.outer(drawn - state[name], solution.prior_response(name))
        for equations, values, excess in problems:
            kind = equations.readings.kind
            local = by_step(spread, equations.readings)
            residuals = equations.combined(misfit(kind, values, local, fit.reference)) + excess
            step += residuals @ solution.response(kind)
        free = free + step
        moving = (abs(step) > 1e-3 * solution.u).any(axis=1)
        if not moving.any():
            break
    free[moving] = np.nan
    return measured_coefficients(dict(zip(solution.free, free.T, strict=True)), state)
