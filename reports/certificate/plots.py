"""The certificate's plots."""

import datetime
from collections.abc import Callable

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import MaxNLocator

from virialab.analysis.calibration.uncertainty import correction
from virialab.analysis.fitting import Array
from virialab.core.units import conversion
from virialab.records.calibration import Calibration, Trend
from virialab.reports.plots.style import BLUE, INK, MUTED, ORANGE, PURPLE, inline_svg, literal, styled_figure

# Inches. Each plot is drawn for paper and again for a phone, so that its text keeps its size.
_WIDTHS = {"wide": 7.4, "narrow": 3.7}
_LEFT, _RIGHT, _BELOW, _ABOVE_EACH, _LEGEND = 0.72, 0.08, 0.42, 0.34, 0.2


def _in_each_width(draw: Callable[[str], Markup]) -> Markup:
    return Markup().join(Markup('<div class="{}">{}</div>').format(size, draw(size)) for size in _WIDTHS)


def enclose_in_ticks(axes: Axes) -> None:
    """Put a tick at or beyond each end of what is drawn, so that even a small dip below zero can be read."""
    lowest, highest = axes.dataLim.intervaly
    ticks = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(lowest, highest))
    ticks = ticks[(ticks > lowest - (step := ticks[1] - ticks[0])) & (ticks < highest + step)]
    axes.set_yticks(ticks)
    axes.set_ylim(ticks[0] - 0.15 * step, ticks[-1] + 0.15 * step)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)


class _Panels:
    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self.points = calibration, calibration.points
        self._pascals = conversion(calibration.unit, "Pa")[0]
        first = calibration.as_found or calibration
        self.drifts = [(p.reading, p.drift, p.U_drift or 0.0) for p in first.points if p.drift is not None]
        self.grid = np.linspace(*calibration.valid_range, 120)

    def scaled(self, *pressures: float) -> Array:
        return np.asarray(np.divide(pressures, self._pascals))

    def corrections(self, axes: Axes) -> None:
        as_found = self.calibration.as_found
        fitted = self.scaled(*correction(self.calibration, self.grid))
        axes.plot(self.scaled(*self.grid), fitted, color=BLUE, label="curve")
        readings, measured = (
            self.scaled(*(p.reading for p in self.points)),
            [p.correction for p in self.points],
        )
        axes.plot(
            readings, self.scaled(*measured), "o", color=INK, label="as left" if as_found else "measured"
        )
        if as_found:
            before = [point.correction for point in as_found.points]
            at = self.scaled(*(point.reading for point in as_found.points))
            axes.plot(at, self.scaled(*before), "s", color=PURPLE, markerfacecolor="none", label="as found")
            measured += before
        tolerance = self.calibration.tolerance
        if tolerance and tolerance < 3 * max(map(abs, measured)):  # a far limit would flatten the curve
            limits = self.scaled(*map(self.calibration.tolerance_at, self.grid))
            for sign, label in ((1, "tolerance"), (-1, None)):
                axes.plot(
                    self.scaled(*self.grid), sign * limits, "--", color=ORANGE, linewidth=0.8, label=label
                )

    def residuals(self, axes: Axes) -> None:
        if fit := self.calibration.fit:
            band = self.scaled(-2 * fit.scatter, 2 * fit.scatter)
            axes.axhspan(band[0], band[1], color=BLUE, alpha=0.1, lw=0, label="twice the scatter")
        for label, marker, colour, chosen in (
            ("rising", "^", BLUE, (1, 3, 5)),
            ("falling", "v", ORANGE, (2, 4, 6)),
            ("measured", "o", INK, (0,)),
        ):
            pairs = [
                (p.reading, c - p.fitted) for p in self.points for n, c in p.series.items() if n in chosen
            ]
            if pairs:
                x, y = (self.scaled(*column) for column in zip(*pairs, strict=True))
                axes.plot(x, y, marker, color=colour, label=label)

    def drift(self, axes: Axes) -> None:
        x, y, expanded = (self.scaled(*column) for column in zip(*self.drifts, strict=True))
        axes.fill_between(x, -expanded, expanded, color=PURPLE, alpha=0.13, lw=0, label="U of the drift")
        axes.plot(x, y, "o-", color=PURPLE, label="drift")


def calibration_plots(calibration: Calibration) -> Markup:
    """The correction, the residuals and any drift, over one axis of readings."""
    return _in_each_width(lambda size: _calibration_plots(calibration, size))


def _calibration_plots(calibration: Calibration, size: str) -> Markup:
    width, legend = _WIDTHS[size], _LEGEND * (size == "narrow")  # which then needs a line of its own
    panels, unit = _Panels(calibration), literal(calibration.unit)
    drawn = [("Correction", 1.75, panels.corrections), ("Measured less curve", 1.3, panels.residuals)]
    if panels.drifts:
        drawn.append((f"Drift since {calibration.previous_date}", 0.8, panels.drift))
    height = top = _BELOW + sum(_ABOVE_EACH + legend + inches for _, inches, _ in drawn)
    lowest, highest = panels.scaled(*calibration.valid_range)
    with styled_figure(width, height) as figure:
        for title, inches, draw in drawn:
            top -= _ABOVE_EACH + legend + inches
            axes = figure.add_axes(
                (_LEFT / width, top / height, 1 - (_LEFT + _RIGHT) / width, inches / height)
            )
            axes.axhline(0, color=MUTED, linewidth=0.5)
            draw(axes)
            axes.set_title(title, y=1 + legend / inches)
            axes.set_xlim(lowest - 0.025 * (highest - lowest), highest + 0.025 * (highest - lowest))
            axes.set_ylabel(unit)
            axes.yaxis.set_label_coords(-0.56 / (width - _LEFT - _RIGHT), 0.5)
            enclose_in_ticks(axes)
            axes.tick_params(labelbottom=title == drawn[-1][0])
            axes.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=4,
                borderaxespad=0,
                columnspacing=0.8,
                handlelength=1.2,
            )
        axes.set_xlabel(f"Reading, {unit}")
        return inline_svg(
            figure, f"calibration-{size}", "The gauge's correction and its residuals against the reading"
        )


def history_plot(calibration: Calibration, trend: Trend) -> Markup:
    """The correction at one reading against the date, with the U that the calibrations do not share."""
    return _in_each_width(lambda size: _history_plot(calibration, trend, size))


def _history_plot(calibration: Calibration, trend: Trend, size: str) -> Markup:
    dates, corrections, expanded = zip(*trend.corrections, strict=True)
    panels, width, height = _Panels(calibration), _WIDTHS[size], 1.9
    days = date2num([datetime.date.fromisoformat(date) for date in dates])  # type: ignore[no-untyped-call]
    with styled_figure(width, height) as figure:
        axes = figure.add_axes((_LEFT / width, 0.2, 1 - (_LEFT + _RIGHT) / width, 0.62))
        for after in range(1, len(days)) if trend.adjustments else ():
            pair, line = slice(after - 1, after + 1), ":" if after in trend.adjustments else "-"
            axes.plot(days[pair], panels.scaled(*corrections[pair]), line, color=MUTED, linewidth=0.8)
        axes.errorbar(
            days, panels.scaled(*corrections), panels.scaled(*expanded), fmt="o", color=PURPLE, capsize=2
        )
        axes.set(
            title=f"Correction at {literal(calibration.shown(trend.reading))}",
            ylabel=literal(calibration.unit),
        )
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=int(1.5 * width) + 1))  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        enclose_in_ticks(axes)
        return inline_svg(figure, f"history-{size}", "The gauge's correction at each of its calibrations")
