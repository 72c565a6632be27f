"""The measurement equation: what a sample's coefficients and the bench's inputs make of a reading."""

from collections.abc import Mapping

from virialab.analysis.rigorous.model import (
    Numbers,
    amount_held,
    density_from_f,
    f_from_capacitance,
    virial_pressure,
)
from virialab.analysis.rigorous.reference import Reference

# The virial coefficients from A_eps to D_p; `tail`, the share of the reference equation's terms beyond C_p that
# applies; the bench's inputs, such as dilation, compressibility, R_d and temperature_error; and for a gas of which
# little is known, the errors in the reference's A_eps_slope, B_p_slope and dense_C_p, and E_p.
State = Mapping[str, Numbers]
# What was read, by the names of a kind's `fields`.
Values = Mapping[str, Numbers]


class ModelledGas:
    """The sample at its readings' own temperatures. The coefficients refer to the study's."""

    def __init__(self, kind: str, state: State, reference: Reference, temperature: Numbers) -> None:
        self._kind, self._state, self._reference = kind, state, reference
        self._temperature = temperature + state["temperature_error"]
        warming = self._temperature - reference.temperature
        a_eps = state["A_eps"] + (reference.a_eps_per_kelvin + state.get("A_eps_slope", 0.0)) * warming
        self._dielectric = a_eps, state["B_eps"], state["C_eps"], state["D_eps"]
        self._b_p = state["B_p"] + (reference.b_p_per_kelvin + state.get("B_p_slope", 0.0)) * warming

    def density(self, capacitance: Numbers, c0: Numbers, pressure: Numbers) -> Numbers:
        f = f_from_capacitance(capacitance, c0, pressure, self._state["compressibility"])
        return density_from_f(f, self._dielectric)

    def pressure(self, density: Numbers) -> Numbers:
        """By the fitted virial series, which holds where pressures were read."""
        state, tail = self._state, self._reference.tail(self._kind, density)
        higher = (
            state["C_p"],
            state["D_p"] + state["tail"] * tail,
            *([state["E_p"]] if "E_p" in state else []),
        )
        return virial_pressure(density, self._temperature, (self._b_p, *higher))

    def _unread_pressure(self, density: Numbers) -> Numbers:
        """A C_p fitted within the gauge's range does not carry to ten times the density: take the reference's."""
        c_p = self._reference.coefficients["C_p"] + self._state.get("dense_C_p", 0.0)
        higher = c_p, self._reference.tail(self._kind, density)
        return virial_pressure(density, self._temperature, (self._b_p, *higher))

    def amount(self, capacitance: Numbers, c0: Numbers) -> Numbers:
        """The moles in a shut cell, per cm³ of its volume when empty."""
        pressure = 0.0
        for _ in range(3):  # each pass gains three digits
            density = self.density(capacitance, c0, pressure)
            pressure = self._unread_pressure(density)
        return amount_held(density, pressure, self._state["dilation"])
