"""The geometry of the page's small charts, which are redrawn too often for matplotlib."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

WIDTH, HEIGHT = 300, 160
LEFT, RIGHT, TOP, BOTTOM = 48, 292, 8, 126
# x, y and the standard uncertainty of y.
Point = tuple[float, float, float]


@dataclass(frozen=True)
class Chart:
    """In the picture's coordinates. `band` is the top and the height of a tolerance about zero."""

    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    series: dict[str, list[Point]]
    band: tuple[float, float] | None


class Axis:
    def __init__(self, values: Sequence[float], start: float, end: float, margin: float) -> None:
        low, high = min(values), max(values)
        pad = (
            margin * (high - low) if high - low > 1e-9 * max(abs(low), abs(high), 1e-9) else abs(low) / 10 + 1
        )
        self._low, self._high, self._start = low - pad, high + pad, start
        self.scale = (end - start) / (self._high - self._low)

    def at(self, value: float) -> float:
        return round(self._start + (value - self._low) * self.scale, 1)

    def ticks(self) -> list[tuple[float, str]]:
        least = (self._high - self._low) / 5
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * n for n in (1, 2, 5, 10) if decade * n >= least)
        counts = range(math.ceil(self._low / step), math.floor(self._high / step) + 1)
        return [(self.at(n * step), f"{n * step:.10g}".replace("-", "−")) for n in counts]


def chart(series: dict[str, list[Point]], x_label: str, y_label: str, band: float = 0.0) -> Chart | None:
    """None where there is no point."""
    series = {name: [p for p in points if math.isfinite(sum(p))] for name, points in series.items()}
    if not (every := [point for points in series.values() for point in points]):
        return None
    across = Axis([x for x, _, _ in every], LEFT, RIGHT, 0.03)
    heights = [y + side * u for _, y, u in every for side in (-1, 1)] + ([-band, band] if band else [])
    up = Axis(heights, BOTTOM, TOP, 0.1)
    return Chart(
        x_label,
        y_label,
        across.ticks(),
        up.ticks(),
        {
            name: [(across.at(x), up.at(y), round(-u * up.scale, 1)) for x, y, u in points]
            for name, points in series.items()
        },
        (up.at(band), max(round(-2 * band * up.scale, 1), 1.0)) if band else None,
    )
