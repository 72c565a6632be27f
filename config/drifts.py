"""[drifts] in study.toml: how the bench changes in the course of a series, where the readings do not show it."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from virialab.config.fields import Estimate, Settings, ShareEstimate, WithUncertainty

# By key: the most that it could be, in SI and in words.
_LARGEST = {
    "c0_drift": (1e-12, "1 pF"),
    "zero_drift": (1e5, "100 kPa"),
    "loss": (0.01, "1 %"),
    "fractionation": (0.01, "0.01"),
}


class Drifts(Settings):
    """One that is left out is zero, with the allowance that analysis/rigorous/influences/drifts.py gives it."""

    # The rise of C0, and of the gauge's zero, from when it is read to the end of a series.
    c0_drift: Annotated[Estimate, WithUncertainty("F")] | None = None
    zero_drift: Annotated[Estimate, WithUncertainty("Pa")] | None = None
    # The share of the gas that is lost in each stage of an expansion.
    loss: ShareEstimate | None = None
    # The fall of x in each stage, for a mixture of equal parts. For others it goes as x(1 − x).
    fractionation: ShareEstimate | None = None
    # The cell that an expansion empties first, which the balance of moles needs.
    emptied_first: Literal["A", "B"] | None = None

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for key, (largest, words) in _LARGEST.items():
            if (given := getattr(self, key)) and max(abs(given.value), given.u) > largest:
                raise ValueError(f"{key} and its u must lie within {words} of zero; check its unit")
        return self
