"""The gas in the tubes outside the bath, which is at the cell's pressure and the room's temperature."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.model import Numbers

# From densities in mol/cm³ and one temperature, to Z = p/(dRT) at each.
Compressibility = Callable[[Array, float], Array]

_STEPS = np.linspace(0, 1, 49)
# Near condensing, the tubes' gas is this much denser than an ideal gas would be, at most.
_MOST_CROWDING = 2.5


@dataclass(frozen=True, eq=False)
class Tubes:
    """Z in the cell over Z in the tubes, tabulated against the cell's density for tubes at `temperature`."""

    temperature: float
    densities: Array
    ratios: Array
    per_kelvin: Array

    @classmethod
    def of(cls, z: Compressibility, bath: float, room: float, highest_density: float) -> "Tubes":
        """Where the gas could no longer be a vapour in the room, Z keeps its last value."""
        densities = highest_density * _STEPS
        in_cell = z(densities, bath)
        trials = np.linspace(0, _MOST_CROWDING * highest_density * bath / room, 2 * len(_STEPS))

        def ratios(kelvin: float) -> Array:
            in_tubes = z(trials, kelvin)
            pressures = trials * in_tubes * kelvin
            vapour = np.logical_and.accumulate(np.diff(pressures, prepend=-1.0) > 0)
            return in_cell / np.interp(densities * in_cell * bath, pressures[vapour], in_tubes[vapour])

        usual = ratios(room)
        return cls(room, densities, usual, ratios(room + 1) - usual)

    def density_ratio(self, density: Numbers, bath: Numbers, room: Numbers) -> Numbers:
        """The tubes' density over the cell's."""
        ratio, slope = (
            np.interp(np.real(density), self.densities, y) for y in (self.ratios, self.per_kelvin)
        )
        return (ratio + slope * (room - self.temperature)) * (bath / room)
