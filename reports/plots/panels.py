"""The parts that the report's figures are made of. Places are in inches from the lower left corner."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from virialab.analysis.curves.marks import Mark
from virialab.analysis.curves.series import PlottedFit
from virialab.analysis.fitting import Array
from virialab.reports.notation import SYMBOL, distinct_names, index_of, letter
from virialab.reports.plots.style import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE, RED, literal, subscript

# A journal's page and column.
PAGE_WIDTH, COLUMN_WIDTH = 7.2, 3.5
MOST_POINTS = 240
LEFT_OUT = "left out"
# A left-out point widens its axes up to this many times. Beyond, an arrowhead at the edge stands for it.
_MOST_WIDENING = 2.0
_LOOKS = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PURPLE, "D"))
_RESIDUAL_SHARE = 0.34


@dataclass(frozen=True)
class Plot:
    """A figure yet to be drawn. `name` is that of its file; `draw` is called on an empty figure of `size` inches."""

    name: str
    title: str
    caption: str
    size: tuple[float, float]
    draw: Callable[[Figure], None]


class Box(NamedTuple):
    """A panel's place in its figure, in inches."""

    left: float
    bottom: float
    width: float
    height: float


class Scales(NamedTuple):
    """What the abscissae, the ordinates and the residuals are multiplied by."""

    x: float = 1.0
    y: float = 1.0
    residual: float = 1.0


def label(text: str) -> str:
    """Our own text, with its symbols' subscripts lowered."""
    return SYMBOL.sub(lambda found: found[1] + subscript(index_of(found)), letter(text))


def short_name(sample: str, longest: int, among: Iterable[str] = ()) -> str:
    """Return a name that is safe to draw, cut so that it still differs from those it stands `among`."""
    return literal(distinct_names([*among, sample], longest)[sample] if len(sample) > longest else sample)


def write(figure: Figure, x: float, y: float, text: str, **style: Any) -> None:
    """Unlike an axis label, it costs no measuring of the ticks."""
    figure.text(x, y, text, transform=figure.dpi_scale_trans, **{"ha": "center", "va": "baseline", **style})


def write_upright(figure: Figure, x: float, y: float, text: str) -> None:
    write(figure, x, y, text, rotation=90, rotation_mode="anchor")


def add_axes(figure: Figure, box: Box, x_ticks: int = 5, y_ticks: int = 4) -> Axes:
    width, height = figure.get_size_inches()
    axes = figure.add_axes((box.left / width, box.bottom / height, box.width / width, box.height / height))
    for axis, count in ((axes.xaxis, x_ticks), (axes.yaxis, y_ticks)):
        if count:
            axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
        else:
            axis.set_visible(False)
        axis.set_label_coords(0, 0)  # or matplotlib lays out every tick once more to place an empty label
    return axes


def draw_bars(axes: Axes, x: Array, y: Array, u: Array, colour: str) -> None:
    """Draw error bars as one broken line, which is far smaller and quicker than `errorbar`."""
    ends = np.column_stack([y - u, y + u, np.full(len(y), np.nan)])
    axes.plot(np.repeat(x, 3), ends.ravel(), color=colour, linewidth=0.55, alpha=0.65, solid_capstyle="butt")


def _shown_points(fit: PlottedFit) -> Array:
    """All, or of too many the lowest and the highest residual of each stretch of x."""
    order = np.argsort(fit.x, kind="stable")
    if len(order) <= MOST_POINTS:
        return np.asarray(order)
    stretches = np.array_split(order, MOST_POINTS // 2)
    return np.unique([s[pick(fit.residuals[s])] for s in stretches for pick in (np.argmin, np.argmax)])


def look_of(kinds: list[str], kind: str, size: float) -> dict[str, Any]:
    """Return the colour and the marker of one of the `kinds` of point in a figure."""
    if kind == LEFT_OUT:
        return {"color": RED, "marker": "x", "mew": 0.8, "ms": size + 1, "linestyle": ""}
    rounds, index = divmod(kinds.index(kind), len(_LOOKS))
    colour, marker = _LOOKS[index][0], _LOOKS[(index + rounds) % len(_LOOKS)][1]
    # Open markers are larger, so that two cells that agree are both seen.
    face, size = ("none", size + 1.1) if kinds.index(kind) else (colour, size)
    return {"color": colour, "marker": marker, "mfc": face, "mew": 0.55, "ms": size, "linestyle": ""}


def add_legend(figure: Figure, x: float, y: float, kinds: list[str], corner: str, columns: int = 1) -> None:
    handles = [Line2D([], [], **look_of(kinds, kind, 3.6)) for kind in kinds]
    legend: Any = figure.legend
    place = {"loc": corner, "bbox_to_anchor": (x, y), "bbox_transform": figure.dpi_scale_trans}
    spacing = {"handletextpad": 0.1, "columnspacing": 0.8, "borderpad": 0, "borderaxespad": 0}
    legend(handles, [short_name(kind, 30, kinds) for kind in kinds], ncols=columns, **place, **spacing)


def _round_number_below(limit: float) -> float:
    decade = 10.0 ** math.floor(math.log10(limit))
    return decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= limit)


def draw_fit(
    figure: Figure, box: Box, fit: PlottedFit, scales: Scales, kinds: list[str], *, residual_band: bool = True
) -> tuple[Axes, Axes]:
    """The points and their curve, over a strip of residuals. `kinds` sets the order of the markers."""
    small, strip = box.width < 2.5, _RESIDUAL_SHARE * box.height
    above = box._replace(bottom=box.bottom + strip + 0.05, height=box.height - strip - 0.05)
    upper = add_axes(figure, above, 0, 5)
    lower = add_axes(figure, box._replace(height=strip), 4 if small else 7, 3)
    grid, curve = scales.x * fit.curve_x, scales.y * fit.curve_y
    if fit.curve_u is not None:
        wash: Any = {"color": MUTED, "alpha": 0.16, "linewidth": 0}
        upper.fill_between(grid, curve - scales.y * fit.curve_u, curve + scales.y * fit.curve_u, **wash)
        if residual_band:
            lower.fill_between(grid, -scales.residual * fit.curve_u, scales.residual * fit.curve_u, **wash)
    upper.plot(grid, curve, color=INK, linewidth=0.8)
    shown = _shown_points(fit).astype(int)
    of_kind = np.array(fit.kinds)[shown]
    for kind in dict.fromkeys(fit.kinds):
        chosen, look = shown[of_kind == kind], look_of(kinds, kind, 2.2 if small else 3.8)
        x = scales.x * fit.x[chosen]
        for axes, y, scale in ((upper, fit.y, scales.y), (lower, fit.residuals, scales.residual)):
            draw_bars(axes, x, scale * y[chosen], scale * fit.u[chosen], look["color"])
            axes.plot(x, scale * y[chosen], **look)
    limits = upper.get_xlim()
    lower.axhline(0, color=INK, linewidth=0.6, zorder=1)
    reach = 1.08 * max(map(abs, lower.get_ylim()))
    tick = _round_number_below(0.8 * reach)  # clear of the ticks above
    lower.set(xlim=limits, ylim=(-reach, reach), yticks=(-tick, 0, tick))
    return upper, lower


def _widened(limits: tuple[float, float], values: Array) -> tuple[float, float]:
    low, high = limits
    reach, margin = (_MOST_WIDENING - 1) * (high - low), 0.1 * (high - low)
    near = values[(values > low - reach) & (values < high + reach)]
    return min([low, *(near - margin)]), max([high, *(near + margin)])


def draw_marks(upper: Axes, lower: Axes, marks: Sequence[Mark], scales: Scales) -> None:
    """Cross each point that is left out and ring each that is in doubt, with its finding's number."""
    marks = sorted(marks, key=lambda mark: mark.number is None)[:MOST_POINTS]
    x, y, residuals = np.array([mark[:3] for mark in marks]).T * np.array(scales)[:, None]
    left, right = _widened(upper.get_xlim(), x)
    for axes, values in ((upper, y), (lower, residuals)):
        low, high = _widened(axes.get_ylim(), values)
        if axes is lower:
            low, high = -(reach := max(-low, high)), reach
            axes.set_yticks(_round_number_below(0.8 * reach) * np.array([-1, 0, 1]))
        axes.set(xlim=(left, right), ylim=(low, high))
        inset = 0.08 * (high - low)
        at = np.column_stack(
            [x.clip(left, right), values.clip(low, high) + inset * ((values < low) * 1.0 - (values > high))]
        )
        shapes = np.select(
            [values > high, values < low, x > right, x < left, np.array([mark.left_out for mark in marks])],
            ["^", "v", ">", "<", "x"],
            "o",
        )
        for shape in np.unique(shapes).tolist():
            look: Any = {"color": RED, "marker": shape, "mfc": "none", "mew": 0.8, "linestyle": ""}
            axes.plot(*at[shapes == shape].T, ms=7 if shape == "o" else 4, clip_on=False, **look)
    for number, place in {
        mark.number: place for mark, place in zip(marks, at, strict=True) if mark.number
    }.items():
        side = -1 if place[0] > (left + right) / 2 else 1
        where: Any = {
            "xytext": (5 * side, 0),
            "textcoords": "offset points",
            "ha": "left" if side > 0 else "right",
        }
        lower.annotate(str(number), place, va="center", color=RED, fontsize=7.5, fontweight="bold", **where)


def label_fit(figure: Figure, box: Box, x_label: str, y_label: str, residual_label: str = "residual") -> None:
    strip = _RESIDUAL_SHARE * box.height
    write(figure, box.left + box.width / 2, box.bottom - 0.34, label(x_label))
    write_upright(figure, 0.15, box.bottom + (strip + box.height) / 2, label(y_label))
    write_upright(figure, 0.15, box.bottom + strip / 2, residual_label)
