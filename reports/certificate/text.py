"""A calibration's figures and findings in words, for the certificate and the terminal."""

import math
import re
from collections.abc import Callable
from typing import Literal

from virialab.analysis.calibration.uncertainty import expanded_in_use
from virialab.analysis.calibration.verdict import verdict
from virialab.config.calibration import AS_FOUND, AS_LEFT
from virialab.core.table import Number
from virialab.core.units import conversion
from virialab.records.calibration import Calibration, Trend

__all__ = [
    "Figures",
    "in_use",
    "of_every_state",
    "state_names",
    "summary",
    "trend_in_words",
    "typeset",
    "verdict",
]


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

    def counts(self, reading: float, per_count: float) -> Number:
        """Return a reading as the gauge's counts, to the same precision as the pressures."""
        decimals = max(math.ceil(self._decimals + math.log10(per_count / self.pascals)), 0)
        return Number(reading / per_count, text=f"{reading / per_count:z.{decimals}f}")

    def cell(self, pressure: float | None, write: Callable[[float], str] | None = None) -> Number | None:
        """Return a pressure as a table's cell. `write` is one of the methods above, by default `plain`."""
        return (
            None
            if pressure is None
            else Number(pressure / self.pascals, text=(write or self.plain)(pressure))
        )


def in_use(calibration: Calibration) -> list[float]:
    """Return U of a later reading at each point, corrected by the curve."""
    return list(expanded_in_use(calibration, [point.reading for point in calibration.points]).tolist())


def of_every_state(calibration: Calibration, kind: Literal["remarks", "warnings"]) -> list[str]:
    """Return the gauge's remarks or warnings, and those that only its state as found has."""
    own = getattr(calibration, kind)
    found = getattr(calibration.as_found, kind) if calibration.as_found else ()
    return [*own, *(f"As found: {text}" for text in found if text not in own)]


def state_names(trend: Trend) -> list[str]:
    """Return what each calibration of a history was, where an adjustment lies beside it."""
    dates = [date for date, _, _ in trend.corrections]
    names = [""] * len(dates)
    for index in trend.adjustments:
        names[index] = AS_LEFT
        if dates[index - 1] == dates[index]:
            names[index - 1] = names[index - 1] or AS_FOUND
    return names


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
        stated["U of a corrected reading"] = spanned(in_use(calibration))
    if calibration.zero_deviation is not None:
        stated["Zero deviation"] = f"{figures.plain(calibration.zero_deviation)} {unit}"
    for name in ("hysteresis", "repeatability", "reproducibility", "drift"):
        state = calibration.as_found if name == "drift" and calibration.as_found else calibration
        if sizes := [abs(size) for point in state.points if (size := getattr(point, name)) is not None]:
            stated[name.capitalize()] = f"{figures.plain(max(sizes))} {unit} at most"
    return stated


def trend_in_words(calibration: Calibration, trend: Trend) -> dict[str, str]:
    figures, count = Figures(calibration), len(trend.corrections) - len(trend.adjustments)
    rate = f"{figures.signed(trend.rate)} ± {figures.upward(trend.U)} {calibration.unit} a year (k = 2)"
    apart = ", with the adjustments left out" * bool(trend.adjustments)
    steady = "; two calibrations cannot show that it is steady" * (count == 2)
    return {
        "Rate of drift": f"{rate}, at {calibration.shown(trend.reading)}{apart}{steady}",
        "Interval supported": f"{trend.interval} days; {trend.limited_by}",
    }
