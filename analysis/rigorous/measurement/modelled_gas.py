"""The measurement equation: what a sample's coefficients and the bench's inputs make of a reading.

C = (C0 − C_stray) ε (1 + κp) + C_stray
n = V (1 + λp) d(p, T) + V_dead d(p, T_dead) + n_adsorbed(p)
"""

from collections.abc import Mapping

import numpy as np

from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.relations import (
    Numbers,
    amount_held,
    bridge_error,
    capacitance_from_f,
    density_from_f,
    f_from_capacitance,
    f_from_density,
    ideal_density,
    virial_pressure,
)
from virialab.core.units import CM3

# The virial coefficients from A_eps to D_p; `tail`, the share of the reference equation's terms beyond C_p that
# applies; the inputs of `bench_inputs` and `cylinder_inputs`; and for a gas of which little is known, the errors in
# the reference's A_eps_slope, B_p_slope and dense_C_p, and E_p. An effect that is left out is absent.
State = Mapping[str, Numbers]
# What was read, by the names of a kind's `fields`.
Values = Mapping[str, Numbers]

# The coefficients of Z beyond D_p, of which a state has the first few.
HIGHER_TERMS = ("E_p", "F_p", "G_p", "H_p")
_GRAVITY = 9.81


class ModelledGas:
    """The sample at its readings' own temperatures.

    The state's coefficients are those of the sample without its impurities, at the study's temperature.
    """

    def __init__(self, kind: str, state: State, reference: Reference, temperature: Numbers) -> None:
        self._kind, self._state, self._reference = kind, state, reference
        warming = temperature + state["temperature_error"] - reference.temperature
        # The gas law takes the thermodynamic temperature. The coefficients stay on the laboratory's scale.
        self._temperature = temperature + state["temperature_error"] + self._input("scale_excess")
        a_eps = state["A_eps"] + (reference.a_eps_per_kelvin + self._input("A_eps_slope")) * warming
        b_p = state["B_p"] + (reference.b_p_per_kelvin + self._input("B_p_slope")) * warming
        purity = 1 - self._input("impurity")
        self._dielectric = (
            purity * a_eps + self._input("impurity_A_eps"),
            purity**2 * state["B_eps"] + self._input("impurity_B_eps"),
            purity**3 * state["C_eps"],
            state["D_eps"],
        )
        self._b_p = purity**2 * b_p + self._input("impurity_B_p")

    def _input(self, name: str) -> Numbers:
        return self._state.get(name, 0.0)

    def _capacitor(self, c0: Numbers) -> tuple[Numbers, Numbers]:
        """The stray part of a vacuum reading, and what the rest would be with no gas left at all."""
        stray = self._input("stray_capacitance") + self._input("stray_share") * c0
        f_left = self._dielectric[0] * ideal_density(self._input("at_zero"), self._temperature)
        return stray, (c0 - stray) / (1 + 3 * f_left)

    def _between_plates(self, capacitance: Numbers, c0: Numbers) -> tuple[Numbers, Numbers]:
        """The part of a reading that the gas fills, and the same when empty."""
        stray, empty = self._capacitor(c0)
        return capacitance - bridge_error(capacitance, c0, self._input("bridge_nonlinearity")) - stray, empty

    def _density(self, filled: Numbers, empty: Numbers, pressure: Numbers) -> Numbers:
        f = f_from_capacitance(filled, empty, pressure, self._state["compressibility"])
        return density_from_f(f, self._dielectric)

    def density(self, capacitance: Numbers, c0: Numbers, pressure: Numbers) -> Numbers:
        return self._density(*self._between_plates(capacitance, c0), pressure)

    def capacitance(self, density: Numbers, c0: Numbers, pressure: Numbers) -> Numbers:
        """What the bridge reads: the inverse of `density`."""
        stray, empty = self._capacitor(c0)
        f = f_from_density(density, self._dielectric)
        true = capacitance_from_f(f, empty, pressure, self._state["compressibility"]) + stray
        return true + bridge_error(true, c0, self._input("bridge_nonlinearity"))

    def pressure(self, density: Numbers) -> Numbers:
        """By the fitted virial series, which holds where pressures were read."""
        state, tail = self._state, self._reference.tail(self._kind, density)
        higher = (
            state["C_p"],
            state["D_p"] + state["tail"] * tail,
            *(state[name] for name in HIGHER_TERMS if name in state),
        )
        return virial_pressure(density, self._temperature, (self._b_p, *higher))

    def _density_in_room(self, density: Numbers) -> Numbers:
        tubes = self._reference.tubes
        room = self._state.get("dead_temperature", tubes.temperature)
        return density * tubes.density_ratio(density, self._temperature, room)

    def surplus_in_line(self, density: Numbers) -> Numbers:
        """The moles that a line in the room holds beyond their ideal share, per cm³ of a cell."""
        ideal = (
            density
            * self._temperature
            / self._state.get("dead_temperature", self._reference.tubes.temperature)
        )
        return self._input("line_share") * (self._density_in_room(density) - ideal)

    def gauge_pressure(self, density: Numbers) -> Numbers:
        """What a true gauge shows, less its zero, while the cell holds this density."""
        weight = _GRAVITY * self._reference.molar_mass * self._density_in_room(density) / CM3
        return self.pressure(density) - weight * self._input("gas_head") - self._input("at_zero")

    def _unread_pressure(self, density: Numbers) -> Numbers:
        """A C_p fitted within the gauge's range does not carry to ten times the density: take the reference's."""
        c_p = self._reference.coefficients["C_p"] + self._input("dense_C_p")
        higher = c_p, self._reference.tail(self._kind, density)
        return virial_pressure(density, self._temperature, (self._b_p, *higher))

    def amount_at(self, density: Numbers, pressure: Numbers) -> Numbers:
        """The moles in a shut cell, in its tubes and on its walls, per cm³ of its volume when empty."""
        in_tubes = self._input("dead_share") * self._density_in_room(density)
        covered = pressure / (pressure + np.exp(self._input("log_half_coverage")))  # Langmuir's isotherm
        in_cell = amount_held(density, pressure, self._state["dilation"])
        return in_cell + in_tubes + self._input("adsorption") * covered

    def amounts(self, capacitance: Numbers, c0: Numbers) -> tuple[Numbers, Numbers]:
        """From a capacitance alone: all of `amount_at`, and the part of it that is in the cell proper."""
        pressure, (filled, empty) = 0.0, self._between_plates(capacitance, c0)
        for _ in range(3):  # each pass gains three digits
            density = self._density(filled, empty, pressure)
            pressure = self._unread_pressure(density)
        return self.amount_at(density, pressure), amount_held(density, pressure, self._state["dilation"])

    def amount(self, capacitance: Numbers, c0: Numbers) -> Numbers:
        return self.amounts(capacitance, c0)[0]

    @property
    def residual(self) -> Numbers:
        """The amount left in a cell that was emptied between two stages."""
        return ideal_density(self._input("between_stages"), self._temperature)
