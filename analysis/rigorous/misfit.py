"""How far each reading is from what a set of coefficients predicts."""

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement import State, Values
from virialab.analysis.rigorous.model import Numbers
from virialab.analysis.rigorous.readings import Readings
from virialab.analysis.rigorous.reference import Reference
from virialab.analysis.rigorous.setups import by_step

_IMAGINARY_STEP = 1e-40


def misfit(kind: str, values: Values, state: State, reference: Reference) -> Numbers:
    """What is left of the equation of this kind of reading; zero where the readings fit."""
    return MODELS[kind].misfit(values, state, reference)


def misfit_and_slopes(
    readings: Readings, state: State, reference: Reference
) -> tuple[Array, dict[str, Array]]:
    """The misfit, and its derivative by everything in `state` and by each value read (by complex steps)."""
    names = [*state, *(name for name in readings.values if not name.startswith("temperature"))]
    steps = dict(zip(names, 1j * _IMAGINARY_STEP * np.eye(len(names))[:, :, None, None], strict=True))
    values = {name: value + steps.get(name, 0.0) for name, value in readings.values.items()}
    moved = by_step({name: state[name] + steps[name] for name in state}, readings)
    found = misfit(readings.kind, values, moved, reference)
    return found[0].real, dict(zip(names, found.imag / _IMAGINARY_STEP, strict=True))
