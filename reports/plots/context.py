"""Plots that put the results in context: the literature, the simulator's truth and the run's history."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from virialab.analysis.physics.literature import published_moments
from virialab.core.units import BAR, PICOFARAD
from virialab.records.log.history import PRESSURE, TEMPERATURE, History
from virialab.reports.notation import MOMENT_SCALE, formula, sample_columns
from virialab.reports.plots.panels import (
    PAGE_WIDTH,
    Box,
    Plot,
    add_axes,
    label,
    short_name,
    write,
    write_upright,
)
from virialab.reports.plots.style import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE
from virialab.reports.report.subject import Subject

_STRIP_HEIGHT = 1.0


def _draw_terms(terms: dict[str, float], figure: Figure) -> None:
    box = Box(0.68, 0.42, 2.5, 1.56)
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
        axes.plot(np.array([value - (u or 0), value + (u or 0)]) / MOMENT_SCALE, (row, row), color=colour)
        axes.plot(value / MOMENT_SCALE, row, "o", color=colour, markersize=4.5, mfc=colour if u else "white")
        y = box.bottom + box.height * (1 - (row + 0.5) / len(rows)) - 0.04
        write(figure, box.left - 0.06, y, name, ha="right", fontsize=8, color=colour)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    write(figure, box.left + box.width / 2, 0.08, f"|Θ| of {formula(gas)} (10⁻²⁶ esu cm²)")


def quadrupole_plots(subject: Subject) -> list[Plot]:
    if not (subject.results.quadrupole and (gas := subject.linear_gas)):
        return []
    caption = (
        "Left, the terms that add up to B_eps_12. Right, the moment beside published ones; "
        "an open circle has no standard uncertainty on record here."
    )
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


# By axis label: each trace's key, its name in a legend, what is subtracted from it and its unit.
_Strips = dict[str, list[tuple[str, str, float, float]]]


def _strips(history: History, set_point: float) -> _Strips:
    wanted = {
        "bath offset (mK)": [(TEMPERATURE, "", set_point, 1e-3)],
        "gauge (bar)": [(PRESSURE, "", 0.0, BAR)],
        "line (bar)": [("line_pressure", "", 0.0, BAR)],
        "capacitance (pF)": [(cell, f"cell {cell}", 0.0, PICOFARAD) for cell in "AB"],
    }
    kept = {
        name: [trace for trace in traces if trace[0] in history.traces] for name, traces in wanted.items()
    }
    return {name: traces for name, traces in kept.items() if traces}


def _draw_history(history: History, strips: _Strips, figure: Figure) -> None:
    seconds = max((history.ended - history.began).total_seconds(), 1.0)
    unit, length = ("days", 86400) if seconds > 2 * 86400 else ("hours", 3600)
    starts = [(moment - history.began).total_seconds() / length for _, moment in history.samples]
    spans = list(zip(starts, [*starts[1:], seconds / length], strict=False))
    box = Box(0.62, 0.42, 6.5, _STRIP_HEIGHT)
    for row, (name, traces) in enumerate(reversed(strips.items())):
        box = box._replace(bottom=0.42 + row * (_STRIP_HEIGHT + 0.1))
        axes = add_axes(figure, box, 0 if row else 8, 4)
        if spans[::2]:
            shaded = [(start, end - start) for start, end in spans[::2]]
            axes.broken_barh(
                shaded, (0, 1), transform=axes.get_xaxis_transform(), color=MUTED, alpha=0.09, lw=0
            )
        for index, (key, legend, zero, scale) in enumerate(traces):
            moments, values = zip(*history.traces[key].points(), strict=True)
            times = [(moment - history.began).total_seconds() / length for moment in moments]
            colour = GREEN if key == TEMPERATURE else (BLUE, ORANGE)[index]
            axes.plot(
                times,
                np.round((np.array(values) - zero) / scale, 6),
                color=colour,
                linewidth=0.9 if key == TEMPERATURE else 0.5,
            )
            if legend:
                write(
                    figure, box.left + 0.08, box.bottom + 0.84 - 0.14 * index, legend, ha="left", color=colour
                )
        if traces[0][0] == TEMPERATURE:
            for limit in (-1e3 * history.allowed_excursion, 1e3 * history.allowed_excursion):
                axes.axhline(limit, color=MUTED, linewidth=0.6, linestyle=(0, (4, 3)))
            axes.margins(y=0.15)
        axes.set_xlim(0, seconds / length)
        write(
            figure, 0.15, box.bottom + box.height / 2, name, rotation=90, rotation_mode="anchor", fontsize=7.5
        )
    for (sample, _), (start, end) in zip(history.samples, spans, strict=True):
        inches = box.width * length / seconds
        if (room := int(12 * inches * (end - start))) >= min(len(sample), 8):
            x, y = box.left + inches * (start + end) / 2, box.bottom + box.height + 0.05
            write(figure, x, y, short_name(sample, room), fontsize=8)
    write(figure, box.left + box.width / 2, 0.08, f"{unit} since {history.began:%Y-%m-%d %H:%M} UTC")


def history_plots(subject: Subject) -> list[Plot]:
    history = subject.history
    if history is None or not (strips := _strips(history, subject.study.temperature.value)):
        return []
    caption = (
        "Raw readings at each instrument's own resolution, thinned to the lowest and highest of each stretch. "
        "Dashes mark the bath's allowed offset from its set-point; its first approach to it is left out."
    )
    if subject.study.expansions:
        caption += " The gauge is shut off during expansions, where the capacitance shows the gas's density."
    size = PAGE_WIDTH, 0.7 + len(strips) * (_STRIP_HEIGHT + 0.1)
    return [
        Plot("history", "Bath, pressure and cells", caption, size, partial(_draw_history, history, strips))
    ]
