"""Series that were measured under different setups, in one fit.

Setups that state the same value and uncertainty for an input share one error, which therefore does not average
away. An input that a setup states otherwise is a further input, named like "dilation@2", with its own error.
"""

from collections.abc import Mapping

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.gauge_correction import gauge_number, shared_pressure_errors
from virialab.analysis.rigorous.model import Numbers
from virialab.analysis.rigorous.readings import Readings
from virialab.analysis.rigorous.uncertain import Influence
from virialab.records.study import Study

GAUGE_CALIBRATION = Influence("gauge calibration")


def own_name(name: str, setup: int) -> str:
    """What an input is called where a setup states it otherwise than the study."""
    return f"{name}@{setup}"


def plain_name(name: str) -> str:
    """An input's name without the number of a setup."""
    return name.partition("@")[0]


def by_step(state: Mapping[str, Numbers], readings: Readings) -> dict[str, Numbers]:
    """`state`, with each input taking at each step the value of that step's setup."""
    local = dict(state)
    for number, (_, steps) in readings.setups.items():
        for name in state:
            if (own := state.get(own_name(name, number))) is not None:
                local[name] = np.where(steps, own, local[name])
    return local


def gauge_errors(study: Study, readings: Readings, name: str) -> dict[Influence, Array]:
    """For each calibration, what its errors add to the pressure `name`, as (step, error)."""
    found: dict[Influence, Array] = {}
    for setup, steps in readings.steps_by_setup(study.setup):
        number = gauge_number(study, setup)
        influence = GAUGE_CALIBRATION._replace(identity=(f"setup {number}",) if number else ())
        errors = shared_pressure_errors(setup, readings.values[name][0]) * steps[:, None]
        found[influence] = found.get(influence, 0.0) + errors
    return found
