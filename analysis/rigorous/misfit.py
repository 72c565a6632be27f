"""How far each reading is from what a set of coefficients predicts."""

from collections.abc import Mapping

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.model import (
    Numbers,
    amount_held,
    density_from_f,
    f_from_capacitance,
    virial_pressure,
)
from virialab.analysis.rigorous.readings import EXPANSIONS, ISOTHERMS, Readings
from virialab.analysis.rigorous.reference import Reference

# The virial coefficients from A_eps to D_p; `tail`, the share of the reference equation's terms beyond C_p that
# applies; and the bench's dilation, compressibility, R_d and temperature_error.
State = Mapping[str, Numbers]
Values = Mapping[str, Numbers]
_IMAGINARY_STEP = 1e-40


class _Gas:
    """The sample at its readings' own temperatures. The coefficients refer to the study's."""

    def __init__(self, kind: str, state: State, reference: Reference, temperature: Numbers) -> None:
        self._kind, self._state, self._reference = kind, state, reference
        self._temperature = temperature + state["temperature_error"]
        warming = self._temperature - reference.temperature
        a_eps = state["A_eps"] + reference.a_eps_per_kelvin * warming
        self._dielectric = a_eps, state["B_eps"], state["C_eps"], state["D_eps"]
        self._b_p = state["B_p"] + reference.b_p_per_kelvin * warming

    def density(self, capacitance: Numbers, c0: Numbers, pressure: Numbers) -> Numbers:
        f = f_from_capacitance(capacitance, c0, pressure, self._state["compressibility"])
        return density_from_f(f, self._dielectric)

    def pressure(self, density: Numbers) -> Numbers:
        state, tail = self._state, self._reference.tail(self._kind, density)
        if self._kind == ISOTHERMS:
            higher = state["C_p"], state["D_p"] + state["tail"] * tail
        else:  # a C_p fitted within the gauge's range does not carry to ten times the density
            higher = self._reference.coefficients["C_p"], tail
        return virial_pressure(density, self._temperature, (self._b_p, *higher))

    def amount(self, capacitance: Numbers, c0: Numbers) -> Numbers:
        pressure = 0.0
        for _ in range(3):  # each pass gains three digits
            density = self.density(capacitance, c0, pressure)
            pressure = self.pressure(density)
        return amount_held(density, pressure, self._state["dilation"])


def misfit(kind: str, values: Values, state: State, reference: Reference) -> Numbers:
    """Isotherms: the pressure that a capacitance implies less that measured. Expansions: n₃/(R_d n₁) − 1."""
    if kind == EXPANSIONS:
        before, after = (
            _Gas(kind, state, reference, values[f"temperature_{when}"]).amount(values[when], values["c0"])
            for when in ("before", "after")
        )
        return after / (before * state["R_d"]) - 1
    gas = _Gas(kind, state, reference, values["temperature"])
    return (
        gas.pressure(gas.density(values["capacitance"], values["c0"], values["pressure"]))
        - values["pressure"]
    )


def misfit_and_slopes(
    readings: Readings, state: State, reference: Reference
) -> tuple[Array, dict[str, Array]]:
    """Also its derivative by everything in `state` and by each value read, all by the complex-step method."""
    names = [*state, *(name for name in readings.values if not name.startswith("temperature"))]
    steps = dict(zip(names, 1j * _IMAGINARY_STEP * np.eye(len(names))[:, :, None, None], strict=True))
    values = {name: value + steps.get(name, 0.0) for name, value in readings.values.items()}
    found = misfit(readings.kind, values, {name: state[name] + steps[name] for name in state}, reference)
    return found[0].real, dict(zip(names, found.imag / _IMAGINARY_STEP, strict=True))
