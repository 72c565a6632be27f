"""The thesis's plots, each with its residuals."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from virialab.analysis.curves.marks import Mark, marks_in
from virialab.analysis.curves.mixing import cross_line, line_b_eps_11, mixing_fit
from virialab.analysis.curves.series import PlottedFit, gauge_fit
from virialab.analysis.gauge_correction import gauge_number
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.rounding import rounded_like
from virialab.core.units import from_si
from virialab.records.findings import Finding
from virialab.records.study import Series, Setup, Study
from virialab.reports.notation import formula, plus_minus, shown, unit_of
from virialab.reports.plots.kinds import SeriesPlot
from virialab.reports.plots.panels import (
    COLUMN_WIDTH,
    LEFT_OUT,
    MOST_POINTS,
    PAGE_WIDTH,
    Box,
    Plot,
    Scales,
    add_legend,
    draw_bars,
    draw_fit,
    draw_marks,
    label,
    label_fit,
    short_name,
    write,
    write_upright,
)
from virialab.reports.plots.style import GREEN, MUTED, RED
from virialab.reports.report.finding_tables import numbered_findings
from virialab.reports.report.subject import Subject

_SAMPLES_A_FIGURE, _ROW_HEIGHT = 8, 2.1
_WIDE_SIZE, _WIDE = (PAGE_WIDTH, 3.0), Box(0.62, 0.42, 6.5, 2.36)
_NARROW_SIZE, _NARROW = (COLUMN_WIDTH, 3.2), Box(0.62, 0.42, 2.8, 2.56)


def _write_findings(
    subject: Subject,
    figure: Figure,
    box: Box,
    concerns: Callable[[Finding], bool],
    marks: Sequence[Mark] = (),
) -> None:
    """Name, at a panel's top, the unsettled findings that concern it and that none of its `marks` shows."""
    marked = {None, *(mark.number for mark in marks)}
    numbers = [str(n) for n, finding in numbered_findings(subject) if n not in marked and concerns(finding)]
    if numbers and subject.marks_findings:
        text = f"finding{'s' if numbers[1:] else ''} {', '.join(numbers[:4])}{', …' if numbers[4:] else ''}"
        write(figure, box.left + box.width / 2, box.bottom + box.height - 0.14, text, color=RED, fontsize=7.5)


def gauge_plots(subject: Subject) -> list[Plot]:
    """The correction curve of each calibration in the study."""
    study = subject.study
    distinct = [setup for number, setup in enumerate(study.setups) if gauge_number(study, setup) == number]
    return [
        plot
        for number, setup in enumerate(distinct, 1)
        for plot in _gauge_plot(subject, setup, f"-{number}" if number > 1 else "")
    ]


def _gauge_plot(subject: Subject, setup: Setup, suffix: str) -> list[Plot]:
    calibration, fit, unit = setup.calibration, gauge_fit(setup), subject.study.pressure_unit
    if calibration is None or fit is None:
        return []
    scale = from_si(1.0, unit, "Pa")

    def draw(figure: Figure) -> None:
        draw_fit(figure, _WIDE, fit, Scales(scale, scale, 1.0), ["comparison"], residual_band=False)
        label_fit(figure, _WIDE, f"gauge reading ({unit})", f"correction ({unit})", "residual (Pa)")
        _write_findings(subject, figure, _WIDE, lambda finding: finding.code.startswith("calibration-"))

    caption = (
        f"The curve, a polynomial of degree {len(calibration.coefficients) - 1}, is added to every reading."
    )
    if fit.curve_u is not None:
        largest = rounded_like(fit.curve_u.max(), fit.curve_u.max())
        caption += f" The band is its standard uncertainty in use, at most {largest} Pa."
    if len(fit.x):
        caption += " Each point is the mean of the comparisons at one pressure; bars are the points' scatter."
    title = f"Gauge correction of {setup.run}" if setup.run else "Gauge correction"
    return [Plot(f"gauge-correction{suffix}", title, caption, _WIDE_SIZE, draw)]


def _grid(count: int) -> tuple[int, int]:
    rows = 1 if count <= 4 else 2
    return rows, math.ceil(count / rows)


def _marks(subject: Subject, readings: SeriesPlot, sample: str, fit: PlottedFit) -> list[Mark]:
    def is_plotted(series: Series) -> bool:
        gap = subject.study.setup_of(series).temperature.value - subject.study.temperature.value
        return (
            series.kind == readings.kind
            and series.labels.get("sample") == sample
            and abs(gap) <= FAR_TEMPERATURE
        )

    numbered = [(n if subject.marks_findings else None, finding) for n, finding in numbered_findings(subject)]
    return (
        marks_in(fit, subject.results, numbered, is_plotted, readings.coordinates)
        if readings.coordinates
        else []
    )


def _is_about(sample: str, kind: str, finding: Finding) -> bool:
    return any(about.sample == sample and about.kind in (None, kind) for about in finding.about)


def _draw_samples(
    subject: Subject,
    readings: SeriesPlot,
    fits: dict[str, PlottedFit],
    marks: dict[str, list[Mark]],
    figure: Figure,
) -> None:
    (rows, columns), (width, height) = _grid(len(fits)), figure.get_size_inches()
    pitch, row_height = (width - 0.3) / columns, (height - 0.4) / rows
    kinds = sorted({kind for fit in fits.values() for kind in fit.kinds})
    for index, (sample, fit) in enumerate(fits.items()):
        row, column = divmod(index, columns)
        box = Box(
            0.68 + column * pitch, 0.42 + (rows - 1 - row) * row_height, pitch - 0.46, row_height - 0.44
        )
        panels = draw_fit(figure, box, fit, readings.scales, kinds)
        if marks[sample]:
            draw_marks(*panels, marks[sample], readings.scales)
        _write_findings(subject, figure, box, partial(_is_about, sample, readings.kind), marks[sample])
        x, top = subject.results.samples.get(sample, {}).get("x"), box.bottom + box.height + 0.06
        name = short_name(sample, round(11 * box.width), subject.study.samples)
        write(figure, box.left, top, name, ha="left", fontweight="bold")
        if x and len(name) < 11 * box.width - 8:
            text = f"x = {x.value:z.3f}" if x.u else f"x = {x.value:g}"
            write(figure, box.left + box.width, top, text, ha="right", color=MUTED, fontsize=8)
    write(figure, 0.3 + width / 2, 0.07, readings.x_label)
    write_upright(figure, 0.13, height / 2, readings.y_label)
    crossed = [LEFT_OUT] if any(mark.left_out for placed in marks.values() for mark in placed) else []
    add_legend(figure, 0.55, height - 0.05, [*kinds[:4], *crossed], "upper left", 5)


def sample_plots(subject: Subject, readings: SeriesPlot) -> list[Plot]:
    """A panel for each sample, in as many figures as they need."""
    study, results = subject.study, subject.results
    fits = [(sample, fit) for sample in study.samples if (fit := readings.fit(study, results, sample))]
    plots = []
    for number, start in enumerate(range(0, len(fits), _SAMPLES_A_FIGURE), 1):
        group = dict(fits[start : start + _SAMPLES_A_FIGURE])
        rows, caption = _grid(len(group))[0], readings.captions[results.method]
        if any(len(fit.x) > MOST_POINTS for fit in group.values()):
            caption += f" Of more than {MOST_POINTS} points, the extreme residuals of each stretch are shown."
        marks = {sample: _marks(subject, readings, sample, fit) for sample, fit in group.items()}
        if any(mark.left_out for placed in marks.values() for mark in placed):
            caption += " A cross is a point that was left out, and an arrowhead one beyond the edge."
        if any(mark.number for placed in marks.values() for mark in placed):
            caption += " A number is that of a finding; a ringed point was fitted."
        name = readings.name if number == 1 else f"{readings.name}-{number}"
        size = PAGE_WIDTH, 0.4 + (2.6 if rows == 1 else rows * _ROW_HEIGHT)
        plots.append(
            Plot(name, readings.title, caption, size, partial(_draw_samples, subject, readings, group, marks))
        )
    return plots


def _kinds(fit: PlottedFit) -> list[str]:
    return sorted(set(fit.kinds), reverse=True)  # measured, literature, left out


def _x_label(study: Study) -> str:
    return f"x, mole fraction of {formula(study.gases[1])}"


def _draw_rule(subject: Subject, name: str, fit: PlottedFit, figure: Figure) -> None:
    draw_fit(figure, _NARROW, fit, Scales(), _kinds(fit))
    unit = unit_of(subject.results.mixture[f"{name}_12"])
    label_fit(figure, _NARROW, _x_label(subject.study), f"{name} ({unit})")
    if len(_kinds(fit)) > 1:
        add_legend(figure, 0.55, _NARROW_SIZE[1] - 0.05, _kinds(fit), "upper left", 2)


def _draw_line(subject: Subject, fit: PlottedFit, figure: Figure) -> None:
    upper, _ = draw_fit(figure, _WIDE, fit, Scales(), _kinds(fit))
    label_fit(figure, _WIDE, _x_label(subject.study), "y (cm⁶/mol²)")
    cross = subject.results.mixture["B_eps_12"]
    draw_bars(upper, np.zeros(1), np.array([cross.value]), np.array([cross.u]), GREEN)
    upper.plot(0, cross.value, marker="D", markersize=5, color=GREEN)
    rising, top = fit.curve_y[-1] > fit.curve_y[0], _WIDE.bottom + _WIDE.height
    x, side = (_WIDE.left + 0.15, "left") if rising else (_WIDE.left + _WIDE.width - 0.15, "right")
    write(figure, x, top - 0.22, label("y = [B_eps − B_eps_11 (1 − x)²]/x"), ha=side)
    intercept = f"intercept B_eps_12 = {shown(cross)} cm⁶/mol², with no factor 2"
    write(figure, x, top - 0.42, label(intercept), ha=side, color=GREEN, fontweight="bold")
    if len(_kinds(fit)) > 1:
        add_legend(figure, 0.55, _WIDE_SIZE[1] - 0.05, _kinds(fit), "upper left", 3)


def mixing_plots(subject: Subject) -> list[Plot]:
    """B_p and B_eps against composition, and the straight line whose intercept is B_eps_12."""
    study, results, plots = subject.study, subject.results, []
    classic = results.method == "classic"
    bars = "Bars are whole standard uncertainties" + (
        "." if classic else ", partly shared between samples; the band is that of the curve."
    )
    for name, file, cross in (("B_p", "b-p", "2 B_p_12"), ("B_eps", "b-eps", "B_eps_12")):
        if fit := mixing_fit(study, results, name):
            terms = f"{name}_11 (1 − x)²", f"{cross} x(1 − x)", f"{name}_22 x²"
            caption = "The curve is " + " + ".join(term.replace(" ", "\u00a0") for term in terms)
            caption += f"{', with no factor 2' if name == 'B_eps' else ''}. {bars}"
            draw = partial(_draw_rule, subject, name, fit)
            plots.append(Plot(file, f"{name} against x", caption, _NARROW_SIZE, draw))
    if fit := cross_line(study, results):
        first = line_b_eps_11(study, results)
        origin = (
            "the pure gas's; the intercept is the method's B_eps_12"
            if classic
            else "from the same mixing rule"
        )
        caption = (
            "The mixing rule as a straight line, from B_eps_12 (no factor 2) at x = 0 to B_eps_22 at x = 1. "
            f"B_eps_11 = {plus_minus(first.value, first.u)} cm6/mol2 is {origin}. {bars}"
        )
        plots.append(
            Plot("b-eps-12", "The B_eps_12 line", caption, _WIDE_SIZE, partial(_draw_line, subject, fit))
        )
    return plots
