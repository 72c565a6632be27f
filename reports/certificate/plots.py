"""The certificate's plots."""

import datetime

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

# Inches.
_WIDTH, _LEFT, _RIGHT, _BELOW, _ABOVE_EACH = 7.4, 0.72, 0.08, 0.42, 0.34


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
        self.grid = np.linspace(*calibration.valid_range, 120)

    def scaled(self, *pressures: float) -> Array:
        return np.asarray(np.divide(pressures, self._pascals))

    def corrections(self, axes: Axes) -> None:
        fitted = self.scaled(*correction(self.calibration, self.grid))
        axes.plot(self.scaled(*self.grid), fitted, color=BLUE, label="curve")
        readings, measured = (
            self.scaled(*(p.reading for p in self.points)),
            [p.correction for p in self.points],
        )
        axes.plot(readings, self.scaled(*measured), "o", color=INK, label="measured")
        tolerance = self.calibration.tolerance
        if tolerance and tolerance < 3 * max(map(abs, measured)):  # a far limit would flatten the curve
            for limit, label in zip(self.scaled(tolerance, -tolerance), ("tolerance", None), strict=True):
                axes.axhline(limit, color=ORANGE, linestyle="--", linewidth=0.8, label=label)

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
        rows = [(p.reading, p.drift, p.U_drift or 0.0) for p in self.points if p.drift is not None]
        x, y, expanded = (self.scaled(*column) for column in zip(*rows, strict=True))
        axes.fill_between(x, -expanded, expanded, color=PURPLE, alpha=0.13, lw=0, label="U of the drift")
        axes.plot(x, y, "o-", color=PURPLE, label="drift")


def calibration_plots(calibration: Calibration) -> Markup:
    """The correction, the residuals and any drift, over one axis of readings."""
    panels, unit = _Panels(calibration), literal(calibration.unit)
    drawn = [("Correction", 1.75, panels.corrections), ("Measured less curve", 1.3, panels.residuals)]
    if any(point.drift is not None for point in calibration.points):
        drawn.append((f"Drift since {calibration.previous_date}", 0.8, panels.drift))
    height = top = _BELOW + sum(_ABOVE_EACH + inches for _, inches, _ in drawn)
    lowest, highest = panels.scaled(*calibration.valid_range)
    with styled_figure(_WIDTH, height) as figure:
        for title, inches, draw in drawn:
            top -= _ABOVE_EACH + inches
            axes = figure.add_axes(
                (_LEFT / _WIDTH, top / height, 1 - (_LEFT + _RIGHT) / _WIDTH, inches / height)
            )
            axes.axhline(0, color=MUTED, linewidth=0.5)
            draw(axes)
            axes.set(
                title=title, xlim=(lowest - 0.025 * (highest - lowest), highest + 0.025 * (highest - lowest))
            )
            axes.set_ylabel(unit)
            axes.yaxis.set_label_coords(-0.085, 0.5)
            enclose_in_ticks(axes)
            axes.tick_params(labelbottom=title == drawn[-1][0])
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0, columnspacing=1.2)
        axes.set_xlabel(f"Reading, {unit}")
        return inline_svg(
            figure, "calibration", "The gauge's correction and its residuals against the reading"
        )


def history_plot(calibration: Calibration, trend: Trend) -> Markup:
    """The correction at one reading against the date, with the U that the calibrations do not share."""
    dates, corrections, expanded = zip(*trend.corrections, strict=True)
    panels, height = _Panels(calibration), 1.9
    days = date2num([datetime.date.fromisoformat(date) for date in dates])  # type: ignore[no-untyped-call]
    with styled_figure(_WIDTH, height) as figure:
        axes = figure.add_axes((_LEFT / _WIDTH, 0.2, 1 - (_LEFT + _RIGHT) / _WIDTH, 0.62))
        axes.errorbar(
            days, panels.scaled(*corrections), panels.scaled(*expanded), fmt="o", color=PURPLE, capsize=2
        )
        axes.set(
            title=f"Correction at {literal(calibration.shown(trend.reading))}",
            ylabel=literal(calibration.unit),
        )
        axes.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        enclose_in_ticks(axes)
        return inline_svg(figure, "history", "The gauge's correction at each of its calibrations")
