"""Whether Burnett pressures scatter by a fixed amount or in proportion, judged from all of a temperature's runs.

A run spans two decades of pressure, so the answer decides which steps the fit should trust. One run has too few
steps to tell, and one factor on the stated noise cannot.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from virialab.analysis.credence import fade_in, width_of
from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.random_errors import SHARED_ERRORS, RandomError
from virialab.analysis.rigorous.kinds.burnett.equations import BURNETT_PRESSURES
from virialab.analysis.rigorous.measurement.readings import PressureScatter
from virialab.analysis.rigorous.sample.fit import SampleFit

# Those that are tried: as multiples of the stated noise, and as shares of the pressure.
_FIXED, _PROPORTIONAL = (0.0, *np.geomspace(0.5, 500, 19)), (0.0, *np.geomspace(1e-5, 3e-3, 16))
# The stated noise gives way by half to scatter that lowers −2 ln L by this, which chance does once in 20.
_CONVINCING = 4.0


class _Linearised:
    """One sample's pressures as a linear model, with each run's zero and the unshared errors as further unknowns."""

    def __init__(self, fit: SampleFit) -> None:
        solution = fit.unwidened
        equations = solution.equations[BURNETT_PRESSURES]
        free = [name for name in solution.free if equations.slopes[name].any()]
        zeros = (
            np.eye(len(equations.starts))[equations.blocks]
            * equations.shared[:, SHARED_ERRORS == RandomError.ZERO]
        )
        errors = np.hstack([zeros, equations.unshared[:, equations.unshared.any(axis=0)]])
        columns = np.column_stack([*(equations.slopes[name] for name in free), errors])
        priors = [solution.priors.get(name) for name in free]
        sizes = np.array(
            [*(width_of(prior) if prior else np.inf for prior in priors), *np.ones(errors.shape[1])]
        )
        offsets = [
            equations.state[name] - prior.value if prior else 0.0
            for name, prior in zip(free, priors, strict=True)
        ]
        norms = np.linalg.norm(columns, axis=0)
        self.rows = np.column_stack([columns / norms, equations.residuals])
        self.prior_rows = (
            np.column_stack([np.diag(1 / norms), np.pad(offsets, (0, errors.shape[1]))]) / sizes[:, None]
        )
        self.variance, self.pressures = equations.variance, equations.readings.values["pressure"][0]

    def deviance(self, scatter: PressureScatter) -> float:
        """−2 ln of the restricted likelihood, less a constant."""
        u: Array = np.sqrt(self.variance + scatter.variance(self.pressures))
        *diagonal, misfit = np.diag(
            np.linalg.qr(np.vstack([self.rows / u[:, None], self.prior_rows]), mode="r")
        )
        return float(misfit**2 + 2 * np.log(u).sum() + 2 * np.log(np.abs(diagonal).clip(min=1e-30)).sum())


def excess_scatter(fits: Sequence[SampleFit], u_pressure: float) -> PressureScatter | None:
    """The scatter beyond what was stated that the residuals of these fits make most likely, if they show any."""
    samples = [_Linearised(fit) for fit in fits if fit.unwidened.scatter(BURNETT_PRESSURES)[1].sum() >= 1]
    tried = [PressureScatter(fixed * u_pressure, share) for fixed, share in product(_FIXED, _PROPORTIONAL)]
    squares, dof = np.sum([np.sum(fit.unwidened.scatter(BURNETT_PRESSURES), axis=1) for fit in fits], axis=0)
    if not samples or squares <= dof:
        return None
    deviances = np.array([sum(sample.deviance(scatter) for sample in samples) for scatter in tried])
    if not (belief := fade_in(deviances[0] - deviances.min(), _CONVINCING / 2, 1.5 * _CONVINCING)):
        return None
    # Few readings leave a wide range of sizes likely. Their mean variance allows for that, as the best one would not.
    weights = np.exp((deviances.min() - deviances) / 2)
    return PressureScatter(*np.sqrt(belief * weights @ np.array(tried) ** 2 / weights.sum()).tolist())
