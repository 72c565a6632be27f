"""The gas models side by side."""

import io
import re
import textwrap
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from virialab.analysis.fitting import Array
from virialab.analysis.gas.table import GasColumn, GasTable
from virialab.core.errors import InputError
from virialab.records.saving import save_bytes
from virialab.reports.plots.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    literal,
    pdf_bytes,
    styled_figure,
    subscript,
    svg_text,
)

_MOST_COLUMNS = 3
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, MUTED)
_DASHES = ("-", "--", "-.", ":")


def _difference(series: GasColumn, baseline: GasColumn) -> GasColumn:
    """Relative, unless the quantity is one that passes through zero."""
    if series.panel == "B_p":
        return replace(series, values=series.values - baseline.values, panel="difference")
    u = None if series.u is None else series.u / baseline.values
    ratio = series.values / baseline.values - 1
    return replace(series, values=ratio, u=u, shown_unit="%", scale=0.01, panel="difference")


def _panels(table: GasTable) -> list[list[GasColumn]]:
    """Each quantity's series, followed by their differences from one of them, if it has a baseline."""
    panels = []
    for name in dict.fromkeys(series.panel for series in table.series if series.panel):
        members = [series for series in table.series if series.panel == name]
        panels.append(members)
        if len(members) > 1 and any(series.baseline for series in members):
            # Measured points scatter, so it is they that are shown against the first curve.
            base = next(series for series in members if series.baseline != table.measured)
            panels.append([_difference(series, base) for series in members])
    return panels


def _titled(name: str, unit: str = "") -> str:
    typeset = re.sub(r"\bB_(\w+)", "B" + subscript(r"\1"), name)
    return f"{typeset} ({unit})" if unit else typeset


def _draw(
    axes: Axes, x: Array, members: list[GasColumn], where: tuple[int | slice, ...], measured: bool
) -> None:
    order = np.argsort(x)
    for number, series in enumerate(members):
        y = series.shown[where][order]
        others_before = number - sum(each.baseline for each in members[:number])
        colour = INK if series.baseline and len(members) > 1 else _COLOURS[others_before % len(_COLOURS)]
        if measured and series.baseline:
            u = None if series.u is None else (series.u / series.scale)[where][order]
            axes.errorbar(x[order], y, u, fmt="o", color=colour, elinewidth=0.6, label=_titled(series.label))
        else:
            dashes = "-" if series.baseline else _DASHES[others_before % len(_DASHES)]
            marker = "o" if len(x) == 1 else ""
            axes.plot(x[order], y, color=colour, linestyle=dashes, marker=marker, label=_titled(series.label))
    axes.grid(color=MUTED, alpha=0.15, linewidth=0.5)


def _cuts(table: GasTable) -> tuple[GasColumn, list[tuple[str, tuple[int | slice, ...]]]]:
    """The axis with the most values, and a few titled cuts along it."""
    if len(table.axes) == 1:
        return table.axes[0], [("", (slice(None),))]
    shape = table.axes[0].values.shape
    along = int(shape[1] >= shape[0])
    across, count = table.axes[1 - along], shape[1 - along]
    cuts = []
    for index in np.linspace(0, count - 1, min(count, _MOST_COLUMNS)).round().astype(int):
        where: tuple[int | slice, ...] = (index, slice(None)) if along else (slice(None), index)
        cuts.append((f"{across.shown[where][0]:.6g} {across.shown_unit}", where))
    return table.axes[along], cuts


def _content(figure: Figure, suffix: str) -> bytes:
    if suffix == ".svg":
        return svg_text(figure).encode()
    pdf = pdf_bytes(figure)  # this also typesets the subscripts, which a PNG needs too
    if suffix == ".pdf":
        return pdf
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=180)
    return buffer.getvalue()


def save_gas_plot(table: GasTable, path: Path) -> None:
    """A .png, .svg or .pdf. Of a grid it shows the first, the middle and the last cut."""
    if (suffix := path.suffix.lower()) not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot: {path} must end in .png, .svg or .pdf")
    panels, (x, cuts) = _panels(table), _cuts(table)
    heights = [1.3 if members[0].panel == "difference" else 2.3 for members in panels]
    width = 4.0 + 2.2 * len(cuts)
    warnings = [textwrap.fill(literal(warning), round(17 * width)) for warning in table.warnings[:5]]
    with styled_figure(width, 0.9 + sum(heights) + 0.2 * len(warnings)) as figure:
        figure.set_layout_engine("constrained")
        grid = figure.subplots(len(panels), len(cuts), sharex=True, squeeze=False, height_ratios=heights)
        for row, members in zip(grid, panels, strict=True):
            for axes, (_, where) in zip(row, cuts, strict=True):
                _draw(axes, x.shown[where], members, where, table.measured)
            row[0].set_ylabel(_titled(members[0].panel, members[0].shown_unit))
            if members[0].panel != "difference":
                row[0].legend()
        for top, bottom, (title, _) in zip(grid[0], grid[-1], cuts, strict=True):
            top.set_title(title, fontweight="normal")
            bottom.set_xlabel(_titled(x.label, x.shown_unit))
        figure.suptitle(literal(table.title), fontweight="bold")
        if warnings:
            figure.supxlabel("\n".join(warnings), fontsize=7, color=MUTED)
        save_bytes(path, _content(figure, suffix))
