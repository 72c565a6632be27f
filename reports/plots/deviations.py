"""The results and the user's published values, as deviations from one baseline against temperature."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.polynomial import Polynomial

from virialab.analysis.curves.literature import PublishedValue, measured_values, published_values, shipped_at
from virialab.analysis.results import UNITS, Place, Quantity, Results
from virialab.records.study import Study
from virialab.reports.notation import distinct_names, unit_of
from virialab.reports.plots.panels import (
    PAGE_WIDTH,
    Box,
    Plot,
    add_axes,
    add_legend,
    draw_bars,
    label,
    look_of,
    write,
    write_upright,
)
from virialab.reports.plots.style import INK, MUTED, literal

_PANELS, _COLUMNS, _ROW_HEIGHT, _LEGEND_COLUMNS, _LEGEND_LINE = 6, 2, 2.1, 3, 0.17
_OURS = "this work"
_CAPTION = (
    "Each value at its own temperature, less a baseline: the reference value that virialab holds for a pure gas, with "
    "its standard uncertainty as a band; or else this work, as a line in 1/T if it has several temperatures. Bars are "
    "standard uncertainties; a published value may have none."
)
# Each point's source, temperature, value and u.
_Points = list[tuple[str, float, float, float]]


def _baseline(
    study: Study, place: Place, points: _Points
) -> tuple[str, Callable[[float], tuple[float, float]]]:
    """Return the baseline's name, and its value and u at a temperature."""
    if place[-1] != "B_eps" and all(
        shipped_at(study, place, point[1]) for point in points
    ):  # B_eps has no law
        return (
            "reference",
            lambda t: (e.value, e.u) if (e := shipped_at(study, place, t)) else (math.nan, 0.0),
        )
    kelvins, values, u = np.array([point[1:] for point in points if point[0] == _OURS]).T
    if len(kelvins) == 1:
        return _OURS, lambda t: (float(values[0]), 0.0)
    law = Polynomial.fit(1 / kelvins, values, 1, w=1 / u)
    return "line", lambda t: (float(law(1 / t)), 0.0)


def _draw_panel(
    figure: Figure, box: Box, study: Study, place: Place, points: _Points, sources: list[str]
) -> None:
    axes, (name, baseline) = add_axes(figure, box, 5, 4), _baseline(study, place, points)
    kelvins = [point[1] for point in points]
    margin = max(0.08 * float(np.ptp(kelvins)), 2.0)
    grid = np.linspace(min(kelvins) - margin, max(kelvins) + margin, 17)
    band = np.array([baseline(kelvin)[1] for kelvin in grid])
    wash: Any = {"color": MUTED, "alpha": 0.16, "linewidth": 0}
    axes.fill_between(grid, -band, band, **wash)
    axes.axhline(0, color=INK, linewidth=0.6)
    for source in dict.fromkeys(point[0] for point in points):
        x, y, u = np.array([(t, value - baseline(t)[0], u) for s, t, value, u in points if s == source]).T
        look = look_of(sources, source, 3.8)
        draw_bars(axes, x, y, u, look["color"])
        axes.plot(x, y, **look)
    axes.set_xlim(grid[0], grid[-1])
    unit = unit_of(Quantity(0, 0, UNITS[place[-1]]))
    write_upright(
        figure, box.left - 0.55, box.bottom + box.height / 2, label(f"{place[-1]} − {name} ({unit})")
    )
    write(figure, box.left + box.width / 2, box.bottom - 0.32, "T (K)")


def _draw(study: Study, panels: dict[Place, _Points], sources: list[str], figure: Figure) -> None:
    (width, height), columns = figure.get_size_inches(), min(len(panels), _COLUMNS)
    pitch, rows = width / columns, math.ceil(len(panels) / columns)
    names = distinct_names([place[1] for place in panels if place[0] == "samples"], 30)
    for index, (place, points) in enumerate(panels.items()):
        row, column = divmod(index, columns)
        box = Box(
            0.72 + column * pitch, 0.42 + (rows - 1 - row) * _ROW_HEIGHT, pitch - 0.85, _ROW_HEIGHT - 0.66
        )
        _draw_panel(figure, box, study, place, points, sources)
        title = literal(names[place[1]]) if place[0] == "samples" else "mixture"
        title += ", with no factor 2" if place[-1] == "B_eps_12" else ""
        write(figure, box.left, box.bottom + box.height + 0.06, title, ha="left", fontweight="bold")
    add_legend(figure, 0.62, height - 0.05, sources, "upper left", _LEGEND_COLUMNS)


def deviation_plots(study: Study, results: Results) -> list[Plot]:
    """Return a panel for each result that has values under [[literature]], in as many figures as they need."""
    published: dict[Place, list[PublishedValue]] = defaultdict(list)
    for value in published_values(study, results):
        published[value.place].append(value)
    panels = {
        place: [(_OURS, kelvin, q.value, q.u) for kelvin, q in ours.items()]
        + [(v.entry.source, v.entry.temperature, v.published.value, v.published.u) for v in values]
        for place, values in published.items()
        if (ours := measured_values(results, place))
    }
    plots = []
    for number, start in enumerate(range(0, len(panels), _PANELS), 1):
        shown = dict(list(panels.items())[start : start + _PANELS])
        sources = [*dict.fromkeys(point[0] for points in shown.values() for point in points)]
        legend = _LEGEND_LINE * math.ceil(len(sources) / _LEGEND_COLUMNS)
        size = PAGE_WIDTH, 0.1 + legend + _ROW_HEIGHT * math.ceil(len(shown) / _COLUMNS)
        name = "deviations" if number == 1 else f"deviations-{number}"
        plots.append(
            Plot(name, "Beside published values", _CAPTION, size, partial(_draw, study, shown, sources))
        )
    return plots
