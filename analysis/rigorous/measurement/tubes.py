"""The gas in the tubes outside the bath, which is at the cell's pressure and the room's temperature."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.config.fields import Estimate

# From densities in mol/cm³ and one temperature, to Z = p/(dRT) at each.
Compressibility = Callable[[Array, float], Array]

# The room's temperature, unless it is stated.
ROOM = Estimate(295.15, 2.0)
_STEPS = np.linspace(1e-3, 1, 49)
# Near condensing, the tubes' gas is this much denser than an ideal gas would be, at most.
_MOST_CROWDING = 2.5


@dataclass(frozen=True, eq=False)
class Tubes:
    """Z in the cell over Z in the tubes at `temperature`, against the cell's density.

    The table holds that ratio's excess over 1 for each unit of density, which is nearly a straight line.
    """

    temperature: float
    densities: Array
    excesses: Array
    per_kelvin: Array

    @classmethod
    def of(cls, z: Compressibility, bath: float, room: float, highest_density: float) -> "Tubes":
        """Where the gas could no longer be a vapour in the room, Z keeps its last value."""
        densities = highest_density * _STEPS
        in_cell = z(densities, bath)
        trials = highest_density * np.linspace(1e-4, _MOST_CROWDING * bath / room, 2 * len(_STEPS))

        def excesses(kelvin: float) -> Array:
            in_tubes = z(trials, kelvin)
            pressures = trials * in_tubes * kelvin
            vapour = np.logical_and.accumulate(np.diff(pressures, prepend=-1.0) > 0)
            wanted = np.minimum(densities * in_cell * bath, pressures[vapour][-1])
            found = 1 + wanted * np.interp(wanted, pressures[vapour], ((in_tubes - 1) / pressures)[vapour])
            return np.asarray((in_cell / found - 1) / densities)

        usual = excesses(room)
        return cls(room, densities, usual, excesses(room + 1) - usual)

    def density_ratio(self, density: Numbers, bath: Numbers, room: Numbers) -> Numbers:
        """The tubes' density over the cell's."""
        excess, slope = (
            np.interp(np.real(density), self.densities, y) for y in (self.excesses, self.per_kelvin)
        )
        return (1 + density * (excess + slope * (room - self.temperature))) * (bath / room)
