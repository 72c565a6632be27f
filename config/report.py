"""[report] and [[literature]]: who measured, and which published values to show beside the results."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from virialab.config.fields import Estimate, Label, PlainEstimate, Settings, Temperature

# A line of the user's own words.
ShortText = Annotated[Label, Field(max_length=200)]


class ReportDetails(Settings):
    laboratory: ShortText = ""
    operator: ShortText = ""


def _with_u(given: object) -> object:
    """A paper may give no uncertainty."""
    if isinstance(given, int | float):
        return {"value": given, "u": 0}
    return {"u": 0} | given if isinstance(given, dict) and given.keys() == {"value"} else given


_Coefficient = Annotated[PlainEstimate, BeforeValidator(_with_u)]


class LiteratureEntry(Settings):
    """One publication's values at one temperature, in powers of cm³/mol. They enter no fit."""

    source: Annotated[ShortText, Field(min_length=1)]
    # A sample's name, or a gas for all its pure samples. Cross coefficients need none.
    sample: Label | None = None
    temperature: Temperature
    A_eps: _Coefficient | None = None
    B_eps: _Coefficient | None = None
    C_eps: _Coefficient | None = None
    B_p: _Coefficient | None = None
    C_p: _Coefficient | None = None
    B_eps_12: _Coefficient | None = None
    B_p_12: _Coefficient | None = None

    @property
    def coefficients(self) -> dict[str, Estimate]:
        return {name: given for name, given in self if isinstance(given, Estimate)}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.coefficients:
            raise ValueError("give a coefficient, such as B_eps = { value = 57.6, u = 0.9 }")
        if self.sample is None and not all(name.endswith("_12") for name in self.coefficients):
            raise ValueError("sample: say which sample or gas these values are of")
        return self
