"""Merged runs that scatter far more than another, and so must count for less.

One widening for all of a sample's readings would give a quiet run the scatter of a noisy one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from virialab.analysis.credence import credence
from virialab.analysis.excess_variance import RARELY, birge
from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import RandomError
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.records.study import Study

_LEAST_DOF = 2


class _Scatter(NamedTuple):
    # χ² over its degrees of freedom, or 1 if that is less.
    ratio: float
    dof: float
    factors: Array


@dataclass
class RunScatter:
    """How each run's readings scatter when it is fitted alone, by sample and kind."""

    _found: dict[tuple[str, str], dict[str, _Scatter]] = field(default_factory=dict)

    def add(self, run: str, fits: Mapping[str, SampleFit]) -> None:
        for sample, fit in fits.items():
            for kind in fit.widenings:
                squares, dof = np.sum(fit.unwidened.scatter(kind), axis=1)
                if dof >= _LEAST_DOF and not MODELS[kind].judges_scatter:
                    scatter = _Scatter(birge(squares, dof), dof, fit.widenings[kind].factors)
                    self._found.setdefault((sample, kind), {})[run] = scatter

    def _noisy(self, sample: str, kind: str) -> dict[str, Array]:
        """For each run that is clearly noisier than the quietest: how many times each RandomError's variance is."""
        runs = self._found.get((sample, kind), {})
        quietest = min(runs.values(), key=lambda each: each.ratio, default=None)
        return {
            run: (each.factors / quietest.factors).clip(min=1.0) ** belief
            for run, each in runs.items()
            if quietest
            and (
                belief := credence(
                    fdtrc(each.dof, quietest.dof, each.ratio / quietest.ratio) * len(runs) ** 2, RARELY
                )
            )
        }

    def weighed(self, study: Study, sample: str, readings: Readings) -> Readings:
        """The readings, with those of a noisy run marked so."""
        if not (noisy := self._noisy(sample, readings.kind)):
            return readings
        factors = np.ones((len(readings.blocks), len(RandomError)))
        for setup, steps in readings.steps_by_setup(study.setup):
            factors[steps] = noisy.get(setup.run, 1.0)
        return replace(readings, noisier=factors)

    def notes(self) -> Iterator[str]:
        samples = defaultdict[str, dict[str, None]](dict)
        for sample, kind in sorted(self._found):
            for run in self._noisy(sample, kind):
                samples[run][sample] = None
        for run, names in samples.items():
            yield (
                f"{run} scatters more than another run in {', '.join(names)}, so those readings count for less. "
                "The χ² of the fits allows for that already."
            )
