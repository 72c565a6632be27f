"""The gas of a cell that is not between its plates: in its tubes outside the bath, and on its walls."""

from virialab.config.sim import SimCells
from virialab.sim.blend import Blend, Makeup


class HiddenGas:
    def __init__(self, cells: SimCells, blend: Blend) -> None:
        self._cells, self._blend = cells, blend

    def moles(self, pressure: float, makeup: Makeup) -> float:
        cells = self._cells
        on_walls = cells.adsorption * pressure / (cells.half_coverage + pressure)
        if not cells.dead_volume:
            return on_walls
        return on_walls + cells.dead_volume * self._blend.density(pressure, cells.dead_temperature, makeup)
