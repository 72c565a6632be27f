"""The balance of moles in an expansion whose cells differ in density when the valve between them is shut.

Only the kept cell's gas goes on, so n̄₃ = R_d n₁(kept) n₂(kept)/n̄₂, where n̄ is the mean of both cells. That takes
the gas within each cell as uniform. It also brings in the noise of the cells' differences, so it is applied only
as far as they are shown to differ.
"""

import math

import numpy as np

from virialab.analysis.credence import chance_of, credence, fade_in
from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.rigorous.influences.drifts import C0_DRIFT, IMBALANCE, drifted, parts
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.records.study import Setup

_CHANCE = 0.005
# In u of the stated noise: differences this large are real, whether they have one sign or not.
_BEYOND_NOISE = 5.0, 10.0


def _belief(ratios: Array) -> float:
    """Return how far to believe in an imbalance, from each step's over its noise."""
    count = len(ratios)
    scatter = max(float(ratios.std(ddof=1)), 1.0) if count > 1 else math.inf
    of_one_sign = credence(chance_of(ratios.mean() * math.sqrt(count) / scatter, max(count - 1, 1)), _CHANCE)
    return max(of_one_sign, fade_in(math.sqrt(ratios @ ratios / count), *_BEYOND_NOISE))


def balance_parts(readings: Readings, usual: Setup) -> dict[str, Array]:
    """Return the logarithm of each cell's n₃/(R_d n₁) that the imbalance explains, in the parts of a drift."""
    values = readings.values
    usable = readings.present.all(axis=0) & values["between"].all(axis=0) & (values["cell"].prod(axis=0) < 0)
    if not usable.any():
        return {}
    first, last = (values["c0"] + drifted(C0_DRIFT, at, values, {}) for at in ("before", "after"))
    c0 = np.array([first, (first + last) / 2, last])
    f = clausius_mossotti(np.array([values[at] for at in ("before", "between", "after")]), c0)
    # At each of the three stages, the share by which cell A is denser than the mean of both.
    before, between, after = np.where(usable, (f * values["cell"]).sum(axis=1) / f.sum(axis=1), 0.0)
    # Of before − between: two readings at each stage, of which the second rise half as far, and two C0.
    noise = (
        math.sqrt(3)
        * readings.stated("u_capacitance", usual.readings)
        / (values["before"] - first).mean(axis=0)
    )
    if not (belief := _belief((values["kept"][0] * (before - between) / noise)[usable])):
        return {}
    is_known, delta = np.zeros((2, len(usable)))
    for setup, steps in readings.steps_by_setup(usual):
        is_known[steps], delta[steps] = bool(setup.drifts.emptied_first), setup.cells.delta.value
    carried = np.log1p(values["kept"] * before) + np.log1p(-values["kept"] * between)
    read = np.log1p(values["cell"] * after) - np.log1p(values["cell"] * before) - delta * (between + after)
    doubt = np.tile(noise * usable / math.sqrt(readings.blocks[-1] + 1), (2, 1))
    sizes = is_known * (carried + read), is_known * doubt, (1 - is_known) * carried
    return parts(IMBALANCE, "step", *(belief * size for size in sizes))
