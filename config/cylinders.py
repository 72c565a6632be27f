"""[cylinders.NAME]: what a sample's certificate says, and what else is known of that one gas."""

from collections.abc import Collection, Mapping
from typing import Self

from pydantic import Field, field_validator, model_validator

from virialab.config.fields import (
    PlainEstimate,
    Pressure,
    Settings,
    ShareEstimate,
    as_plain_share,
    share_of_text,
)
from virialab.config.gas_names import any_gas
from virialab.config.gases import AnyGasName, constants_of
from virialab.config.report import ShortText

# The correction is of first order in the impurities.
_MOST_IMPURE = 0.02
_SHARE_OF_A_BARE_NUMBER = 0.1


class Impurity(Settings):
    """A mole fraction. Written as a bare number or like "2 ppm", it is taken as right to a tenth."""

    value: float = Field(ge=0)
    u: float = Field(ge=0)
    # In cm³/mol, for a gas whose A_eps is not shipped.
    A_eps: float | None = Field(default=None, gt=0, le=1000)
    # Its cross coefficients with the sample, in place of rough estimates. B_eps_12 has no factor 2.
    B_eps_12: PlainEstimate | None = None
    B_p_12: PlainEstimate | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_number(cls, given: object) -> object:
        if isinstance(given, str):
            given = share_of_text(given)
        if isinstance(given, int | float) and not isinstance(given, bool):
            return {"value": given, "u": _SHARE_OF_A_BARE_NUMBER * abs(given)}
        return as_plain_share(given)


class Cylinder(Settings):
    # The certified mole fraction of the second gas, among the two.
    x: ShareEstimate | None = None
    impurities: dict[AnyGasName, Impurity] = Field(default_factory=dict)
    # In cm¹²/mol⁴.
    D_eps: PlainEstimate | None = None
    # The pressure at which this gas takes half of `cells.adsorption`.
    half_coverage: Pressure | None = None
    # As on its label, for the report. Only `impurities` enter the results.
    supplier: ShortText | None = None
    lot: ShortText | None = None
    purity: ShortText | None = None

    @field_validator("impurities", mode="before")
    @classmethod
    def _each_gas_once(cls, given: object) -> object:
        gases = [any_gas(str(name)) for name in given] if isinstance(given, dict) else []
        for gas in (gas for gas in gases if gases.count(gas) > 1):
            raise ValueError(f"{gas} is listed twice, under two of its names")
        return given

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.x and not 0 <= self.x.value <= 1:
            raise ValueError("x is a mole fraction, from 0 to 1")
        listed = self.impurities.values()
        if sum(each.value for each in listed) > _MOST_IMPURE or any(each.u > 1 for each in listed):
            raise ValueError(
                f'impurities are mole fractions, such as 2e-6 or "2 ppm", and {_MOST_IMPURE} at most in all'
            )
        for gas, each in self.impurities.items():
            if each.A_eps is None and constants_of(gas).A_eps is None:
                raise ValueError(
                    f"impurities.{gas}: its A_eps is not shipped; write {{ value = …, u = …, A_eps = … }}, "
                    "with A_eps in cm³/mol"
                )
        return self


def require_own_cylinders(
    cylinders: Mapping[str, Cylinder], samples: Mapping[str, str | None], gases: Collection[str]
) -> None:
    """Raise ValueError unless each cylinder suits one of `samples`, which gives the gas of each pure one."""
    for name, cylinder in cylinders.items():
        if name not in samples:
            raise ValueError(f"cylinders.{name}: there is no such sample; they are {', '.join(samples)}")
        if cylinder.x and (len(gases) == 1 or (samples[name] and cylinder.x.value not in (0, 1))):
            raise ValueError(f"cylinders.{name}.x: the sample is a pure gas; list the rest under impurities")
