"""Plots that put the results in context: the literature and the simulator's truth."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from virialab.analysis.physics.literature import published_moments
from virialab.reports.notation import MOMENT_SCALE, formula, moment_interval, sample_columns
from virialab.reports.plots.panels import (
    PAGE_WIDTH,
    Box,
    Plot,
    add_axes,
    label,
    write,
    write_upright,
)
from virialab.reports.plots.style import BLUE, INK, PURPLE
from virialab.reports.report.subject import Subject


def _draw_terms(terms: dict[str, float], figure: Figure) -> None:
    box = Box(0.85, 0.42, 2.33, 1.56)
    axes = add_axes(figure, box, 5, 0)
    axes.barh(range(len(terms)), list(terms.values()), 0.62, color=BLUE)
    axes.set_ylim(len(terms) - 0.5, -0.5)
    for row, name in enumerate(terms):
        y = box.bottom + box.height * (1 - (row + 0.5) / len(terms)) - 0.04
        write(figure, box.left - 0.06, y, label(name), ha="right", fontsize=8)
    write(figure, box.left + box.width / 2, 0.08, label("share of B_eps_12 (cm⁶/mol², no factor 2)"))


def _draw_moments(subject: Subject, gas: str, figure: Figure) -> None:
    _draw_terms(subject.results.quadrupole_terms, figure)
    box, found = Box(4.85, 0.42, 2.27, 1.56), subject.results.quadrupole
    rows: list[tuple[str, float, float | None]] = [("This study", found.value, found.u)] if found else []
    rows += [(each.source, each.value, each.u) for each in published_moments(gas, subject.study.constants)]
    axes = add_axes(figure, box, 5, 0)
    for row, (name, value, u) in enumerate(rows):
        colour = INK if row else BLUE
        axes.plot(
            np.array([max(value - (u or 0), 0), value + (u or 0)]) / MOMENT_SCALE, (row, row), color=colour
        )
        axes.plot(value / MOMENT_SCALE, row, "o", color=colour, markersize=4.5, mfc=colour if u else "white")
        y = box.bottom + box.height * (1 - (row + 0.5) / len(rows)) - 0.04
        write(figure, box.left - 0.06, y, name, ha="right", fontsize=8, color=colour)
    if interval := moment_interval(subject.results):
        ends = np.array([interval.low, interval.high]) / MOMENT_SCALE
        axes.plot(ends, (0, 0), color=BLUE, linewidth=7, alpha=0.25, solid_capstyle="butt")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    write(figure, box.left + box.width / 2, 0.08, f"|Θ| of {formula(gas)} (10⁻²⁶ esu cm²)")


def quadrupole_plots(subject: Subject) -> list[Plot]:
    if not (subject.results.quadrupole and (gas := subject.linear_gas)):
        return []
    caption = (
        "Left, the terms that add up to B_eps_12. Right, the moment beside published ones; "
        "an open circle has no standard uncertainty on record here."
    )
    if interval := moment_interval(subject.results):
        caption += f" The band is this study's {interval.title}."
    return [
        Plot(
            "quadrupole",
            "The quadrupole moment",
            caption,
            (PAGE_WIDTH, 2.2),
            partial(_draw_moments, subject, gas),
        )
    ]


def truth_plots(subject: Subject) -> list[Plot]:
    groups: dict[str, list[float]] = {name: [] for name in (*sample_columns(subject.results), "mixture")}
    for place, deviation in subject.deviations().items():
        groups[place[-1] if place[0] == "samples" else "mixture"].append(deviation)
    if not (groups := {name: group for name, group in groups.items() if group}):
        return []

    def draw(figure: Figure) -> None:
        box = Box(0.62, 0.26, 6.5, 1.52)
        axes = add_axes(figure, box, 0, 6)
        for reach in (1, 2):
            axes.axhspan(-reach, reach, color=PURPLE, alpha=0.09, linewidth=0)
        for index, (name, deviations) in enumerate(groups.items()):
            spread = 0.7 * ((np.arange(len(deviations)) + 0.5) / len(deviations) - 0.5)
            axes.plot(index + spread, deviations, "o", color=PURPLE)
            write(figure, box.left + box.width * (index + 0.5) / len(groups), 0.09, label(name))
        axes.axhline(0, color=INK, linewidth=0.6)
        furthest = 1.12 * max(2.5, *(abs(each) for group in groups.values() for each in group))
        axes.set(xlim=(-0.5, len(groups) - 0.5), ylim=(-furthest, furthest))
        write_upright(figure, 0.15, box.bottom + box.height / 2, "(found − true)/u")

    caption = (
        "A dot for each result, in the order of the tables. The bands are ±u and ±2u. "
        "Results that share a calibration or a cell property stray together."
    )
    return [Plot("truth", "Distance from the truth", caption, (PAGE_WIDTH, 2.0), draw)]
