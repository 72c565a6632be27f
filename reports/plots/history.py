"""What a run went through: its bath, pressure and cells over time."""

from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from virialab.core.units import BAR, PICOFARAD
from virialab.records.log.history import PRESSURE, TEMPERATURE, History
from virialab.reports.plots.panels import (
    PAGE_WIDTH,
    Box,
    Plot,
    add_axes,
    short_name,
    write,
)
from virialab.reports.plots.style import BLUE, GREEN, MUTED, ORANGE
from virialab.reports.report.subject import Subject

_STRIP_HEIGHT = 1.0
_MOST_PLOTS = 4
# By axis label: each trace's key, its name in a legend, and its unit.
_Strips = dict[str, list[tuple[str, str, float]]]


class Stay(NamedTuple):
    """A stretch of a run with the bath at one set-point, which it had reached by `settled`."""

    set_point: float
    began: datetime
    settled: datetime
    ended: datetime


def stays(history: History, usual: float) -> list[Stay]:
    """Return the run's stays in order. `usual` is the set-point where the log's plan gives none."""
    planned = {step["id"]: step.get("temperature", usual) for step in history.header.get("plan", ())}
    found: list[Stay] = []
    for step, (began, settled) in history.baths.items():
        if not found:
            found.append(Stay(planned.get(step, usual), history.began, history.began, history.ended))
        elif (set_point := planned.get(step, usual)) != found[-1].set_point:
            found[-1] = found[-1]._replace(ended=began)
            found.append(Stay(set_point, began, settled or history.ended, history.ended))
    return found or [Stay(usual, history.began, history.began, history.ended)]


def _strips(history: History) -> _Strips:
    wanted = {
        "bath offset (mK)": [(TEMPERATURE, "", 1e-3)],
        "gauge (bar)": [(PRESSURE, "", BAR)],
        "line (bar)": [("line_pressure", "", BAR)],
        "capacitance (pF)": [(cell, f"cell {cell}", PICOFARAD) for cell in "AB"],
    }
    kept = {
        name: [trace for trace in traces if trace[0] in history.traces] for name, traces in wanted.items()
    }
    return {name: traces for name, traces in kept.items() if traces}


def _draw_history(history: History, shown: list[Stay], strips: _Strips, figure: Figure) -> None:
    began, ended = shown[0].began, shown[-1].ended
    seconds = max((ended - began).total_seconds(), 1.0)
    unit, length = ("days", 86400) if seconds > 2 * 86400 else ("hours", 3600)
    samples = [(sample, moment) for sample, moment in history.samples if began <= moment <= ended]
    starts = [(moment - began).total_seconds() / length for _, moment in samples]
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
        for index, (key, legend, scale) in enumerate(traces):
            points, is_bath = history.traces[key].points(), key == TEMPERATURE
            colour = GREEN if is_bath else (BLUE, ORANGE)[index]
            pieces = (
                [(stay.settled, stay.ended, stay.set_point) for stay in shown]
                if is_bath
                else [(began, ended, 0.0)]
            )
            for first, last, zero in pieces:
                kept = [(moment, value) for moment, value in points if first <= moment <= last]
                times = [(moment - began).total_seconds() / length for moment, _ in kept]
                values = np.round([(value - zero) / scale for _, value in kept], 6)
                axes.plot(times, values, color=colour, linewidth=0.9 if is_bath else 0.5)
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
    for (sample, _), (start, end) in zip(samples, spans, strict=True):
        inches = box.width * length / seconds
        if (room := int(12 * inches * (end - start))) >= min(len(sample), 8):
            x, y = box.left + inches * (start + end) / 2, box.bottom + box.height + 0.05
            write(figure, x, y, short_name(sample, room, [name for name, _ in samples]), fontsize=8)
    write(figure, box.left + box.width / 2, 0.08, f"{unit} since {began:%Y-%m-%d %H:%M} UTC")


def history_plots(subject: Subject) -> list[Plot]:
    """Return a plot of each run's stay at the subject's temperature; or of a lone run whole, if it has several."""
    kelvins, shown = [part.kelvin for part in subject.results.parts], []
    for name, history in subject.histories.items():
        every = stays(history, subject.study.temperature.value)
        if len(kelvins) > 1:
            shown += [] if subject.others else [("", history, every)]
            continue
        # A thermometer's correction moves the results' temperature, and not the set-point.
        nearest = min((stay.set_point for stay in every), key=lambda set_point: abs(set_point - kelvins[0]))
        if not subject.others or name in {
            subject.study.setup_of(s).run for s in subject.study.series if s.measures_sample
        }:
            run = f" of {name}" if subject.others else ""
            shown += [(run, history, [stay]) for stay in every if stay.set_point == nearest]
    caption = (
        "Raw readings at each instrument's own resolution, thinned to the lowest and highest of each stretch. "
        "Dashes mark the bath's allowed offset from its set-point; its approach to a set-point is left out."
    )
    if subject.study.expansions:
        caption += " The gauge is shut off during expansions, where the capacitance shows the gas's density."
    if len(shown) > _MOST_PLOTS:
        caption += f" Only the first {_MOST_PLOTS} of {len(shown)} stretches at this temperature are drawn."
    return [
        Plot(
            f"history-{number}" if number > 1 else "history",
            f"Bath, pressure and cells{run}",
            caption,
            (PAGE_WIDTH, 0.7 + len(strips) * (_STRIP_HEIGHT + 0.1)),
            partial(_draw_history, history, its_stays, strips),
        )
        for number, (run, history, its_stays) in enumerate(shown[:_MOST_PLOTS], 1)
        if (strips := _strips(history))
    ]
