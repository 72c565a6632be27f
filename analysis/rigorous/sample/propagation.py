"""From a sample's least-squares solution to coefficients that know where their uncertainty comes from."""

from collections.abc import Iterator, Mapping

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import SHARED_ERRORS, SHARED_SOURCES
from virialab.analysis.rigorous.influences.setups import gauge_errors
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.rigorous.sample.least_squares import Solution
from virialab.analysis.rigorous.sample.widening import Widening
from virialab.analysis.uncertain import SCATTER, Influence, Uncertain, linearised
from virialab.records.study import Study


def _condensed(effects: Array) -> Array:
    """From (error, coefficient) to as few independent errors as give the same covariance."""
    return np.asarray(np.linalg.qr(effects, mode="r"))


def _random_effects(
    sample: str, equations: Equations, response: Array, widening: Widening
) -> Iterator[tuple[Influence, Array]]:
    kind = equations.readings.kind
    shared = np.add.reduceat(equations.shared[:, :, None] * response[:, None, :], equations.starts)

    def effects(variances: Array, shared_variances: Array) -> Array:
        of_blocks = (shared * np.sqrt(shared_variances)[:, None]).reshape(-1, response.shape[1])
        return _condensed(np.vstack([response * np.sqrt(variances)[:, None], of_blocks]))

    for source in dict.fromkeys([*SHARED_SOURCES.tolist(), *equations.variances]):
        own = equations.variances.get(source, np.zeros(len(response)))
        yield Influence(source, (sample, kind)), effects(own, np.where(source == SHARED_SOURCES, 1.0, 0.0))
    for error in dict.fromkeys(widening.found_from):
        excess = (widening.factors - 1) * (np.array(widening.found_from) == error)
        if excess.any():
            influence = Influence(SCATTER, (sample, kind, error.name), float(widening.dof[error]))
            yield influence, effects(equations.variance * excess[equations.errors], excess[SHARED_ERRORS])


def propagate(
    study: Study,
    sample: str,
    state: Mapping[str, float],
    solution: Solution,
    widenings: Mapping[str, Widening],
    inputs: Mapping[str, Uncertain],
) -> dict[str, Uncertain]:
    """The fitted coefficients with their errors, including those of each input that was held fixed."""
    held = [name for name in inputs if name not in solution.free]
    by_held = np.zeros((len(held), len(solution.free)))
    effects: dict[Influence, Array] = {}
    for kind, equations in solution.equations.items():
        response = solution.response(kind)
        by_held += np.array([equations.slopes[name] for name in held]) @ response
        effects |= _random_effects(sample, equations, response, widenings[kind])
        for name in equations.pressure_slopes:
            for influence, errors in gauge_errors(study, equations.readings, name).items():
                by_error = equations.of_gauge_errors(name, errors) @ response
                effects[influence] = effects.get(influence, 0.0) + by_error
    found = {}
    for column, name in enumerate(solution.free):
        own = Uncertain(state[name] + solution.step[column], {k: e[:, column] for k, e in effects.items()})
        slopes = zip(by_held[:, column], (inputs[other] for other in held), strict=True)
        priors = ((solution.prior_response(other)[column], each) for other, each in solution.priors.items())
        found[name] = linearised(own.value, [(1.0, own), *slopes, *priors])
    return found
