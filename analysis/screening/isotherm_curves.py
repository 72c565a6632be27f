"""The smooth curve through each cell's side of a series. It does not rest on C0, so it can test C0."""

from collections.abc import Set

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti, filled_capacitance
from virialab.analysis.screening.curves import Indices, Mask, Points, maxima, medians
from virialab.analysis.screening.suspicions import ISOTHERM, ReadingId
from virialab.records.study import Study

# Each power of f in the virial series of p/T is at most about this many times f smaller than the last.
NONIDEALITY = 30.0
_POWERS = np.arange(6)
# Relative: how far an uncalibrated gauge may bend the curve, up to its cube.
_GAUGE_BEND = np.array([0, 0, 5e-3, 5e-3, 0, 0])
# Relative: what a bath's wander and a gauge's hysteresis add to the stated uncertainties.
_UNSTEADINESS = 3e-5
_FEWEST_FOR_A_FREE_LINE = 4


def _near_line(load: Array, rise: Array, intercept: Array | float, slope: Array | float) -> Mask:
    """Whether a point is within what non-ideality allows. Of a wrong pair, the smaller sets that allowance."""
    size = np.minimum(np.abs(rise - intercept), np.abs(slope * load))
    return np.asarray(np.abs(rise - intercept - slope * load) <= (0.15 + NONIDEALITY * size / 3) * size)


def _best_line(load: Array, rise: Array, slope: float) -> tuple[float, float]:
    """Of the line through C0 and some through two of the points, the one with the least median residual."""
    order, half = np.argsort(load), len(load) // 2
    lines = [(0.0, slope)]
    for rank in np.unique(np.linspace(0, len(load) - half - 1, 8).astype(int)):
        low, high = order[rank], order[rank + half]
        if (steepness := (rise[high] - rise[low]) / (load[high] - load[low])) > 0 and np.isfinite(steepness):
            lines.append((rise[low] - steepness * load[low], steepness))
    return min(lines, key=lambda line: np.sort(np.abs(rise - line[0] - line[1] * load))[half])


class IsothermCurves:
    """The curve of each isotherm. Arrays run over the points in use; `load` is p/T, and `rise` is C/C0 − 1."""

    def __init__(self, study: Study, left_out: Set[ReadingId]) -> None:
        bath, self.count = study.temperature.value, len(study.isotherms)
        rows = [
            (
                owner,
                position,
                point.pressure,
                point.temperature or bath,
                point.capacitance / side.c0 - 1,
                side.c0,
            )
            for owner, side in enumerate(study.isotherms)
            for position, point in enumerate(side.points)
            if (ISOTHERM, owner, position) not in left_out
        ]
        owner, position, self.pressure, self.temperature, self.rise, c0 = np.array(rows).reshape(-1, 6).T
        self.owner: Indices = owner.astype(np.intp)
        self.position: Indices = position.astype(np.intp)
        self.load = self.pressure / self.temperature
        self._sizes = np.bincount(self.owner, minlength=self.count)
        self._starts = np.cumsum(self._sizes) - self._sizes
        near = self._draw_lines()
        u_load = study.readings.u_pressure / self.temperature
        if any(side.reads_permittivity for side in study.isotherms):
            # Its points' temperatures differ, and so does the gas's non-ideality at each.
            u_load = np.hypot(u_load, self.load * NONIDEALITY * self.rise / 3 * (self.temperature / bath - 1))
        self._fit(near, study.readings.u_capacitance / c0, u_load)

    def of_side(self, owner: int) -> slice:
        return slice(self._starts[owner], self._starts[owner] + self._sizes[owner])

    def _draw_lines(self) -> Mask:
        """A point far out along the abscissa would bend any curve through itself, so lines come first."""
        self._origin = np.zeros(self.count)
        self._slope = medians(self.owner, self.rise / self.load, self.count)
        near = _near_line(self.load, self.rise, 0.0, self._slope[self.owner])
        for owner in np.unique(self.owner[~near]):
            side = self.of_side(owner)
            if self._sizes[owner] >= _FEWEST_FOR_A_FREE_LINE:
                line = _best_line(self.load[side], self.rise[side], self._slope[owner])
                self._origin[owner], self._slope[owner] = line
                near[side] = _near_line(self.load[side], self.rise[side], *line)
        # Without a majority on one line there is nothing to judge a point by.
        self.has_curve = (self._sizes > 2) & (2 * np.bincount(self.owner, near, self.count) > self._sizes)
        self.is_chaotic = (self._sizes > 2) & ~self.has_curve
        return near & self.has_curve[self.owner]

    def _f(self, owner: Indices | int, rise: Array) -> Array:
        return np.asarray(clausius_mossotti(1 + rise, 1 + self._origin[owner]))

    def _design(self, owner: Indices | int, rise: Array) -> Array:
        return np.asarray((self._f(owner, rise) / self._top[owner])[:, None] ** _POWERS * self._scales[owner])

    def _fit(self, near: Mask, u_rise: Array, u_load: Array) -> None:
        owner, rise = self.owner[near], self.rise[near]
        self._top = maxima(owner, self._f(owner, rise), self.count).clip(min=1e-12)
        bend = (NONIDEALITY * self._top[:, None]).clip(max=2) ** (_POWERS - 1).clip(min=0)
        self._scales = 3 * self._top[:, None] * np.hypot(bend, _GAUGE_BEND) * np.where(_POWERS < 2, 3, 1)
        # Fitted as slope × load, which is in the units of the rise.
        y = self._slope[owner] * self.load[near]
        u = np.sqrt(u_rise[near] ** 2 + (self._slope[owner] * u_load[near]) ** 2 + (_UNSTEADINESS * y) ** 2)
        self._curves = Points(owner, self.count, self._design(owner, rise), y, u).fit()
        self.score: Array = np.where(self.has_curve[self.owner], np.inf, 0.0)
        self.score[near] = self._curves.score
        self.spread = np.zeros(len(near))
        self.spread[near] = self._curves.spread
        self.on_curve: Mask = ~self.has_curve[self.owner]
        self.on_curve[near] = self._curves.on_curve
        self.noise = self._curves.scatter * np.hypot(u_rise, _UNSTEADINESS * self.rise)

    def traced(self, owner: int) -> tuple[Array, Array]:
        """Loads and rises along a side's curve, from vacuum to somewhat past its highest point."""
        rises = self._origin[owner] + np.linspace(0, 1.3 * 3 * self._top[owner], 400)
        return self._design(owner, rises) @ self._curves.coefficients[owner] / self._slope[owner], rises

    def at_vacuum(self) -> tuple[Array, Array]:
        """The rise at which each curve reaches zero pressure, and its standard deviation."""
        terms = self._curves.coefficients * self._scales
        root = np.zeros(self.count)
        for _ in range(8):
            root -= np.polynomial.polynomial.polyval(root, terms.T, tensor=False) / terms[:, 1]
        f = root * self._top
        spread = np.sqrt(self._curves.covariance[:, 0, 0]) * self._scales[:, 0]
        rise = filled_capacitance(f, 1 + self._origin) - 1
        return np.where(self.has_curve, rise, np.nan), spread
