"""Systematic errors that only some of a sample's readings carry, which therefore decide how far each is trusted.

An error that all the readings share cannot be lessened by weighting them, and is only propagated. But one run's poor
gauge, or a volume that only one kind of series fills, would spoil the better readings beside it if the
weights did not allow for it.
"""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.setups import gauge_errors, gauge_influences, own_name, plain_name
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.records.study import Study

# Each is a further unknown of the fit. Of more than this, only those that stand out from the rest are kept.
_MOST_ERRORS = 30


def _not_in_all(sets: Collection[set[Influence]]) -> set[Influence]:
    return set.union(*sets) - set.intersection(*sets) if sets else set()


def _unshared(
    study: Study, readings: Mapping[str, Readings], inputs: Mapping[str, Uncertain]
) -> set[Influence]:
    used = {kind: [setup for setup, _ in each.steps_by_setup(study.setup)] for kind, each in readings.items()}
    numbers = {number for each in readings.values() for number in each.setups}
    numbers |= {0 for kind, each in readings.items() if len(used[kind]) > len(each.setups)}
    gauged = {setup for kind in readings if MODELS[kind].pressures for setup in used[kind]}
    found = _not_in_all([gauge_influences(setup) for setup in gauged]) if len(gauged) > 1 else set()
    for name in {plain_name(name) for name in inputs if name != plain_name(name)}:
        found |= _not_in_all([set(inputs.get(own_name(name, n), inputs[name]).components) for n in numbers])
    if len({MODELS[kind].kind for kind in readings}) > 1:
        own = {name for kind in readings for name in MODELS[kind].own_inputs}
        found |= {key for name, each in inputs.items() if plain_name(name) in own for key in each.components}
    return found


class UnsharedErrors:
    """The errors that only some of one sample's readings carry. They weigh it, and are propagated like any other."""

    def __init__(
        self, study: Study, readings: Mapping[str, Readings], inputs: Mapping[str, Uncertain]
    ) -> None:
        unshared = _unshared(study, readings, inputs)
        self._inputs = [
            (name, key, part)
            for name, each in inputs.items()
            for key, part in each.components.items()
            if key in unshared
        ]
        self._gauges = [
            (kind, name, key, errors)
            for kind, each in readings.items()
            for name in (MODELS[kind].pressures if unshared else ())
            for key, errors in gauge_errors(study, each, name).items()
            if key in unshared
        ]
        self._widths = {key: len(part) for _, key, part in self._inputs}
        self._widths |= {key: errors.shape[1] for _, _, key, errors in self._gauges}
        self._kept: NDArray[np.bool_] | None = None

    def _effects(self, equations: Equations) -> Array:
        found = {key: np.zeros((len(equations.residuals), width)) for key, width in self._widths.items()}
        for name, key, part in self._inputs:
            found[key] += np.outer(equations.slopes[name], part)
        for kind, name, key, errors in self._gauges:
            if kind == equations.readings.kind:
                found[key] += equations.of_gauge_errors(name, errors).T
        return np.hstack(list(found.values()))

    def weigh(self, equations: Mapping[str, Equations]) -> None:
        """Give each kind's equations the effect of each error, in the same order."""
        if not self._widths:
            return
        effects = {kind: self._effects(each) for kind, each in equations.items()}
        if self._kept is None:  # chosen once, so that the fit can settle
            sizes = np.sum(
                [(1 / equations[kind].variance) @ each**2 for kind, each in effects.items()], axis=0
            )
            self._kept = sizes > (4 * np.sort(sizes)[-_MOST_ERRORS - 1] if len(sizes) > _MOST_ERRORS else 0)
        for kind, each in equations.items():
            each.unshared = effects[kind][:, self._kept]
