"""Where the readings that a finding is about stand in their plot, whether they were fitted or left out."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from virialab.analysis.curves.points import isotherm_points
from virialab.analysis.curves.series import PlottedFit
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.results import Results
from virialab.records.findings import Finding
from virialab.records.series.burnett import BurnettRun
from virialab.records.study import Expansion, Isotherm

# Each point that a series gives in a plot: the positions of the states that it is made of, then x and y.
PlottedPoints = Iterator[tuple[set[int], float, float]]
Coordinates = Callable[[Any, Results], PlottedPoints]
_CURVE_DEGREE = 4


class Mark(NamedTuple):
    """A point that a finding is about. `number` is that of the finding, if it is unsettled."""

    x: float
    y: float
    residual: float
    left_out: bool
    number: int | None


def isotherm_coordinates(side: Isotherm, results: Results) -> PlottedPoints:
    ideal, y = isotherm_points(side, side.setup.temperature.value if side.setup else results.kelvin)
    return (({position}, *point) for position, point in enumerate(zip(ideal, y, strict=True)))


def expansion_coordinates(side: Expansion, results: Results) -> PlottedPoints:
    for stage, (before, after) in enumerate(zip(side.capacitances, side.capacitances[2:], strict=False)):
        if before and after:
            f = clausius_mossotti(before, side.c0)
            yield {stage, stage + 2}, f, f - clausius_mossotti(after, side.c0) / results.cells["R_d"].value


def burnett_coordinates(run: BurnettRun, results: Results) -> PlottedPoints:
    for position, (point, following) in enumerate(pairwise(run.points)):
        if following.step == point.step + 1 and following.pressure:
            yield {position, position + 1}, point.pressure, point.pressure / following.pressure


def burnett_capacitance_coordinates(run: BurnettRun, results: Results) -> PlottedPoints:
    for position, point in enumerate(run.points):
        for cell, capacitance in point.capacitances.items():
            yield {position}, point.pressure, capacitance / run.c0[cell] - 1


def marks_in(
    fit: PlottedFit,
    results: Results,
    findings: Iterable[tuple[int | None, Finding]],
    is_plotted: Callable[[Any], bool],
    coordinates: Coordinates,
) -> list[Mark]:
    """Return a mark for each point that is left out or in doubt. A value that is no number has none."""
    marks = []
    for number, finding in findings:
        for series, positions in finding.readings if number or finding.excluded else ():
            with suppress(ArithmeticError), np.errstate(all="ignore"):  # an impossible reading has no place
                points = coordinates(series, results) if is_plotted(series) else ()
                marks += [
                    Mark(x, y, 0.0, finding.excluded, number)
                    for states, x, y in points
                    if not states.isdisjoint(positions) and np.isfinite(x + y)
                ]
    if not marks:
        return []
    degree = min(_CURVE_DEGREE, len(np.unique(fit.curve_x)) - 1)
    curve = Polynomial.fit(fit.curve_x, fit.curve_y, degree) if degree else Polynomial(fit.curve_y[:1])

    as_read = fit.y if fit.y_as_read is None else fit.y_as_read

    def placed(mark: Mark) -> Mark:
        fitted = np.flatnonzero(np.isclose(fit.x, mark.x, 1e-9, 0) & np.isclose(as_read, mark.y, 1e-9, 0))
        if not len(fitted):
            return mark._replace(residual=float(mark.y - curve(mark.x)))
        return mark._replace(y=float(fit.y[fitted[0]]), residual=float(fit.residuals[fitted[0]]))

    return list(map(placed, marks))
