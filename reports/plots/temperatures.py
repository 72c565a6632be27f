"""Each coefficient against temperature, beside the literature."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from virialab.analysis.curves.literature import shipped_at
from virialab.analysis.results import Place, Results
from virialab.records.study import Study
from virialab.reports.notation import formula, unit_of
from virialab.reports.plots.panels import (
    PAGE_WIDTH,
    Box,
    Plot,
    add_axes,
    draw_bars,
    label,
    short_name,
    write,
    write_upright,
)
from virialab.reports.plots.style import BLUE, INK, MUTED
from virialab.reports.report.temperature_tables import COEFFICIENTS, places_of

_MOST_PANELS, _COLUMNS, _ROW_HEIGHT = 9, 3, 2.0


def _draw_panel(figure: Figure, box: Box, study: Study, results: Results, place: Place) -> None:
    rows = [(part.kelvin, q.value, q.u) for part in results.parts if (q := part.by_place().get(place))]
    kelvins, values, u = np.array(rows).T
    axes, span = add_axes(figure, box, 4, 4), [part.kelvin for part in results.parts]
    margin = 0.08 * (span[-1] - span[0])
    grid = np.linspace(span[0] - margin, span[-1] + margin, 17)
    if curve := [(kelvin, e.value, e.u) for kelvin in grid if (e := shipped_at(study, place, kelvin))]:
        x, y, band = np.array(curve).T
        wash: Any = {"color": MUTED, "alpha": 0.16, "linewidth": 0}
        axes.fill_between(x, y - band, y + band, **wash)
        axes.plot(x, y, color=INK, linewidth=0.8)
    draw_bars(axes, kelvins, values, u, BLUE)
    axes.plot(kelvins, values, color=BLUE, marker="o", linestyle="")
    axes.set_xlim(grid[0], grid[-1])
    name = (
        short_name(place[1], 18, study.samples)
        if place[0] == "samples"
        else label(f"{place[-1]}, {'–'.join(map(formula, study.gases))}")
    )
    write(figure, box.left, box.bottom + box.height + 0.06, name, ha="left", fontweight="bold")


def _draw(study: Study, results: Results, places: list[Place], y_label: str, figure: Figure) -> None:
    (width, height), columns = figure.get_size_inches(), min(len(places), _COLUMNS)
    pitch, rows = (width - 0.3) / columns, math.ceil(len(places) / columns)
    for index, place in enumerate(places):
        row, column = divmod(index, columns)
        box = Box(
            0.85 + column * pitch, 0.45 + (rows - 1 - row) * _ROW_HEIGHT, pitch - 0.65, _ROW_HEIGHT - 0.48
        )
        _draw_panel(figure, box, study, results, place)
    write(figure, 0.35 + width / 2, 0.07, "T (K)")
    write_upright(figure, 0.13, height / 2, y_label)


def temperature_plots(study: Study, results: Results) -> list[Plot]:
    """Return a figure for each of A_eps, B_eps and B_p, with the pure gases first. One temperature gives none."""
    plots = []
    for name in COEFFICIENTS if len(results.parts) > 1 else ():
        if not (places := places_of(study, results, name)):
            continue
        caption = (
            "Bars are whole standard uncertainties, partly shared between the temperatures. A curve is the "
            "literature's value, and its band that value's uncertainty."
        )
        if name == "B_eps":
            caption += " No law of B_eps(T) is shipped, so its curve is level, with a band that widens."
        if len(places) > _MOST_PANELS:
            caption += f" The table has all {len(places)} series."
        shown = places[:_MOST_PANELS]
        unit = next(unit_of(q) for part in results.parts if (q := part.by_place().get(shown[0])))
        size = PAGE_WIDTH, 0.4 + _ROW_HEIGHT * math.ceil(len(shown) / _COLUMNS)
        draw = partial(_draw, study, results, shown, label(f"{name} ({unit})"))
        plots.append(Plot(f"{name.lower().replace('_', '-')}-t", f"{name} against T", caption, size, draw))
    return plots
