"""The range in which each kind of reading can lie, whichever driver or person it comes from."""

from dataclasses import dataclass
from numbers import Real

from virialab.config.bench import Bench
from virialab.config.plumbing import CELLS
from virialab.core.units import BAR, PICOFARAD

# A bath that has run away must still be believed, so that its gas is let off.
_BEYOND_THE_BATH = 100.0


@dataclass(frozen=True)
class Span:
    """Bounds in SI, and the unit and scale in which a message shows them."""

    lowest: float
    highest: float
    unit: str
    scale: float
    advice: str

    def problem(self, value: object) -> str | None:
        """Why `value` cannot be a true reading, if it cannot. NaN lies in no span."""
        if isinstance(value, Real) and self.lowest <= float(value) <= self.highest:
            return None
        shown = f"{float(value) / self.scale:.6g} {self.unit}" if isinstance(value, Real) else repr(value)
        allowed = f"{self.lowest / self.scale:.4g} to {self.highest / self.scale:.4g} {self.unit}"
        return f"{shown} is not within {allowed}: {self.advice}"


def plausible_spans(bench: Bench) -> dict[str, Span]:
    """By the quantity's name in the log."""
    limits = bench.limits
    vacuum = [bench.apparatus.vacuum_capacitance.of(cell) for cell in CELLS]
    absolute = "is it working, and does it read absolute pressure?"
    temperature = Span(
        max(limits.coldest_bath - _BEYOND_THE_BATH, 1.0),
        limits.hottest_bath + _BEYOND_THE_BATH,
        "K",
        1.0,
        "check the sensor and its unit.",
    )
    return {
        "capacitance": Span(
            0.99 * min(vacuum),
            3 * max(vacuum),
            "pF",
            PICOFARAD,
            "check the bridge's leads, and bench.toml's vacuum_capacitance.",
        ),
        "pressure": Span(-0.002 * limits.gauge - 0.05 * BAR, 2 * limits.gauge, "bar", BAR, absolute),
        "line_pressure": Span(-0.5 * BAR, 2 * limits.cells, "bar", BAR, absolute),
        "tester_pressure": Span(-1.1 * BAR, 2 * limits.tester, "bar", BAR, "check the tester's terminal."),
        "temperature": temperature,
        "bath_display": temperature,
    }
