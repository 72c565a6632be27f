"""A calibration's figures and findings in words, for the certificate and the terminal."""

import math
import re
from collections.abc import Callable

from virialab.analysis.calibration.uncertainty import expanded_in_use
from virialab.analysis.calibration.verdict import verdict
from virialab.core.table import Number
from virialab.core.units import conversion
from virialab.records.calibration import Calibration, Trend

__all__ = ["Figures", "summary", "trend_in_words", "typeset", "verdict"]


def typeset(text: str) -> str:
    """With a true minus sign before each negative number."""
    return re.sub(r"(?<!\S)-(?=\d)", "−", text)


class Figures:
    """Pressures in the certificate's unit, all to the second digit of its smallest U."""

    def __init__(self, calibration: Calibration) -> None:
        self.pascals = conversion(calibration.unit, "Pa")[0]
        at_ends = expanded_in_use(calibration, calibration.valid_range)
        smallest = max(
            min([point.U for point in calibration.points] or at_ends.tolist()), 1e-7 * calibration.scale
        )
        self._decimals = max(1 - math.floor(math.log10(smallest / self.pascals)), 0)

    def plain(self, pressure: float | None) -> str:
        return "" if pressure is None else f"{pressure / self.pascals:z.{self._decimals}f}"

    def fine(self, pressure: float | None, more_digits: int = 1) -> str:
        return "" if pressure is None else f"{pressure / self.pascals:z.{self._decimals + more_digits}f}"

    def signed(self, pressure: float | None) -> str:
        return "" if pressure is None else f"{pressure / self.pascals:+z.{self._decimals}f}".replace("-", "−")

    def upward(self, spread: float | None) -> str:
        """An uncertainty is never rounded down."""
        step = self.pascals / 10**self._decimals
        return "" if spread is None else self.plain(math.ceil(spread / step - 1e-6) * step)

    def cell(self, pressure: float | None, write: Callable[[float], str] | None = None) -> Number | None:
        """Return a pressure as a table's cell. `write` is one of the methods above, by default `plain`."""
        return (
            None
            if pressure is None
            else Number(pressure / self.pascals, text=(write or self.plain)(pressure))
        )


def summary(calibration: Calibration) -> dict[str, str]:
    points, figures, unit = calibration.points, Figures(calibration), calibration.unit

    def spanned(spreads: list[float]) -> str:
        return f"{figures.upward(min(spreads))} to {figures.upward(max(spreads))} {unit}"

    stated = {"Range of readings": calibration.range_in_words}
    if fit := calibration.fit:
        stated["Curve"] = f"degree {fit.degree}, {'by AICc' if fit.scores else 'as stated'}"
        stated["Residual scatter"] = f"{calibration.shown(fit.scatter, 3)} ({fit.dof} degrees of freedom)"
    if points:
        stated["U of the curve"] = spanned([point.U for point in points])
        in_use = expanded_in_use(calibration, [point.reading for point in points])
        stated["U of a corrected reading"] = spanned(in_use.tolist())
    if calibration.zero_deviation is not None:
        stated["Zero deviation"] = f"{figures.plain(calibration.zero_deviation)} {unit}"
    for name in ("hysteresis", "repeatability", "reproducibility", "drift"):
        if found := [value for point in points if (value := getattr(point, name)) is not None]:
            stated[name.capitalize()] = f"{figures.plain(max(map(abs, found)))} {unit} at most"
    return stated


def trend_in_words(calibration: Calibration, trend: Trend) -> dict[str, str]:
    figures, count = Figures(calibration), len(trend.corrections)
    rate = f"{figures.signed(trend.rate)} ± {figures.upward(trend.U)} {calibration.unit} a year (k = 2)"
    steady = "; two calibrations cannot show that it is steady" * (count == 2)
    return {
        "Rate of drift": f"{rate}, at {calibration.shown(trend.reading)}{steady}",
        "Interval supported": f"{trend.interval} days; {trend.limited_by}",
    }
