"""Series that were measured under different setups, in one fit.

Setups that state the same value and uncertainty for an input share one error, which therefore does not average
away. An input that a setup states otherwise is a further input, named like "dilation@2", with its own error.
"""

from collections.abc import Callable, Mapping
from hashlib import sha256

import numpy as np

from virialab.analysis.calibration.sharing import split_errors
from virialab.analysis.fitting import Array
from virialab.analysis.gauge_correction import shared_pressure_errors
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.records.study import Setup, Study

GAUGE_CALIBRATION = Influence("gauge calibration")


def own_name(name: str, setup: int) -> str:
    """What an input is called where a setup states it otherwise than the study."""
    return f"{name}@{setup}"


def plain_name(name: str) -> str:
    """An input's name without the number of a setup."""
    return name.partition("@")[0]


def by_step(state: Mapping[str, Numbers], readings: Readings) -> dict[str, Numbers]:
    """`state`, with each input taking at each step the value of that step's setup, and each cell its own κ."""
    local = dict(state)
    for number, (_, steps) in readings.setups.items():
        for name in state:
            if (own := state.get(own_name(name, number))) is not None:
                local[name] = np.where(steps, own, local[name])
    if "compressibility_excess" in local:
        local["compressibility"] = (
            local["compressibility"] + readings.in_cell_b * local["compressibility_excess"]
        )
    return local


def _digest(content: object) -> str:
    return sha256(repr(content).encode()).hexdigest()[:12]


def _marks(inputs: Mapping[str, Uncertain]) -> dict[Influence, str]:
    """What each influence amounts to in one setup: the value of the input that it is of, and all that it moves."""
    moved: dict[Influence, list[object]] = {}
    for name, number in inputs.items():
        for key, part in number.components.items():
            moved.setdefault(key, [number.value]).append((name, part.tolist()))
    return {key: _digest(content) for key, content in moved.items()}


def other_setups_inputs(
    study: Study, usual: Mapping[str, Uncertain], inputs_of: Callable[[Setup], Mapping[str, Uncertain]]
) -> dict[str, Uncertain]:
    """The bench's inputs that a series' own setup states otherwise than the study does in `usual`.

    Their errors are named by what was stated, so that separate fits of a study's parts name them alike.
    """
    usual_marks, found = _marks(usual), {}
    for number, setup in enumerate(study.setups[1:], 1):
        inputs = inputs_of(setup)
        renamed = {
            key: key._replace(identity=(*key.identity, mark))
            for key, mark in _marks(inputs).items()
            if usual_marks.get(key) != mark
        }
        for name, own in inputs.items():
            if own.value != usual[name].value or renamed.keys() & own.components.keys():
                parts = {renamed.get(key, key): part for key, part in own.components.items()}
                found[own_name(name, number)] = Uncertain(own.value, parts)
    return found


def _errors_by_origin(setup: Setup, pressures: Array) -> dict[Influence, Array]:
    def named(*identity: str) -> Influence:
        return GAUGE_CALIBRATION._replace(identity=identity)

    scale = named("scale", repr(setup.readings.u_pressure_scale))
    if (calibration := setup.calibration) is None:
        origin = named("uncalibrated", setup.gauge_identity) if setup.uncalibrated_span else scale
        return {origin: shared_pressure_errors(setup, pressures)}
    own, shared = split_errors(calibration, pressures)
    found = {named(_digest((calibration.date, calibration.coefficients, calibration.covariance))): own}
    found |= {named(origin): column[:, None] for origin, column in shared.items()}
    if not calibration.includes_reference:
        found[scale] = pressures[:, None] * setup.readings.u_pressure_scale
    return found


def gauge_influences(setup: Setup) -> set[Influence]:
    return set(_errors_by_origin(setup, np.array([1e5])))


def gauge_errors(study: Study, readings: Readings, name: str) -> dict[Influence, Array]:
    """What each origin of the calibrations' errors adds to the pressure `name`, as (step, error).

    An origin is one calibration's own comparisons, or something that calibrations may share, such as a piston.
    """
    found: dict[Influence, Array] = {}
    for setup, steps in readings.steps_by_setup(study.setup):
        for influence, errors in _errors_by_origin(setup, readings.values[name][0][steps]).items():
            found.setdefault(influence, np.zeros((len(steps), errors.shape[1])))[steps] = errors
    return found
