"""The certificate of a platinum probe, which turns its resistance into a temperature."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from virialab.config.fields import Settings, Unit
from virialab.core.platinum import (
    FIXED_POINTS,
    callendar_van_dusen,
    reference_ratio,
    temperature_of_ratio,
)
from virialab.core.units import ZERO_CELSIUS

Subrange = Literal["O2-TPW", "Ar-TPW", "Hg-Ga", "TPW-Ga", "TPW-In", "TPW-Sn", "TPW-Zn", "TPW-Al"]
_TERMS = {"O2-TPW": "abc", "TPW-Ga": "a", "TPW-In": "a", "TPW-Al": "abc"}  # the others have a and b
_IEC_SPAN = (ZERO_CELSIUS - 200, ZERO_CELSIUS + 850)
# Outside these shares of its nominal resistance, a probe is shorted or open.
_LOWEST_RATIO, _HIGHEST_RATIO = 0.09, 4.0
# A certificate's coefficients are far smaller; one that is not has lost its exponent.
Small = Annotated[float, Field(gt=-0.05, lt=0.05)]


def _ends(subrange: str) -> tuple[float, float]:
    low, high = subrange.split("-")
    return FIXED_POINTS[low], FIXED_POINTS[high]


class Deviation(Settings):
    """The coefficients of one ITS-90 subrange."""

    a: Small
    b: Small | None = None
    c: Small | None = None

    def at(self, w: float, subrange: str) -> float:
        """W − W_r, where the probe's own ratio is `w`."""
        a, b, c, x = self.a, self.b or 0.0, self.c or 0.0, w - 1
        if subrange == "Ar-TPW":
            return a * x + b * x * math.log(w)
        return a * x + b * x * x + c * (math.log(w) ** 2 if subrange == "O2-TPW" else x**3)


class CallendarVanDusen(Settings):
    """Whatever is left out is IEC 60751's own value."""

    A: float = Field(default=3.9083e-3, gt=3.5e-3, lt=4.2e-3)
    B: float = Field(default=-5.775e-7, gt=-1e-6, lt=0)
    C: float = Field(default=-4.183e-12, gt=-1e-10, lt=1e-10)


class ProbeCertificate(Settings):
    name: str = ""
    # At the triple point of water for ITS-90, and at 0 degC for IEC 60751.
    resistance: Annotated[float, Field(gt=0), Unit("ohm")]
    its90: dict[Subrange, Deviation] = Field(default_factory=dict)
    iec60751: CallendarVanDusen | None = None

    @model_validator(mode="after")
    def _one_whole_scale(self) -> Self:
        if bool(self.its90) == (self.iec60751 is not None):
            raise ValueError("give either its90, with a subrange's coefficients, or iec60751")
        for subrange, deviation in self.its90.items():
            terms = _TERMS.get(subrange, "ab")
            if "".join(deviation.model_dump(exclude_none=True)) != terms:
                raise ValueError(f"its90.{subrange} has the coefficients {', '.join(terms)}, and no others")
        return self

    @property
    def span(self) -> tuple[float, float]:
        """The temperatures that it certifies. Beyond them it is extrapolated."""
        ends = [end for subrange in self.its90 for end in _ends(subrange)] or _IEC_SPAN
        return min(ends), max(ends)

    def doubt_at(self, kelvin: float) -> str | None:
        """A warning, if `kelvin` is not certified."""
        low, high = self.span
        if low - 0.011 <= kelvin <= high:  # the upper subranges begin at 0 degC
            return None
        return (
            f"the probe's certificate covers {low:.2f} to {high:.2f} K, and is extrapolated to {kelvin:.2f} K"
        )

    def temperature(self, ohms: float) -> float:
        """In kelvin. Raises ValueError for a resistance that this probe cannot have."""
        w = ohms / self.resistance
        if not _LOWEST_RATIO < w < _HIGHEST_RATIO:
            raise ValueError(
                f"a probe of {self.resistance:g} ohm cannot have {ohms:g} ohm: check its leads and its certificate"
            )
        if self.iec60751:
            return temperature_of_ratio(self._industrial_ratio, w)
        subrange = self._subrange_at(temperature_of_ratio(reference_ratio, w))
        return temperature_of_ratio(reference_ratio, w - self.its90[subrange].at(w, subrange))

    def resistance_at(self, kelvin: float) -> float:
        if self.iec60751:
            return self.resistance * self._industrial_ratio(kelvin)
        subrange = self._subrange_at(kelvin)
        w = ideal = reference_ratio(kelvin)
        for _ in range(8):
            w = ideal + self.its90[subrange].at(w, subrange)
        return self.resistance * w

    def _industrial_ratio(self, kelvin: float) -> float:
        assert self.iec60751 is not None
        return callendar_van_dusen(kelvin, self.iec60751.A, self.iec60751.B, self.iec60751.C)

    def _subrange_at(self, kelvin: float) -> Subrange:
        """The narrowest that holds `kelvin`, or else the nearest."""

        def distance_and_width(subrange: str) -> tuple[float, float]:
            low, high = _ends(subrange)
            return max(low - kelvin, kelvin - high, 0.0), high - low

        return min(self.its90, key=distance_and_width)
