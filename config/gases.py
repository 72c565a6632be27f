"""The shipped constants of each gas."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated

from pydantic import AfterValidator, Field

from virialab.config.fields import Capacity, PlainEstimate, Settings, Temperature, Unit

REFERENCE_TEMPERATURE = 303.25


class Molecule(Settings):
    diameter: Annotated[float, Field(gt=0), Unit("m")]
    well_depth: Temperature
    polarizability: Capacity
    linear: bool = False
    dipole_debye: float = Field(default=0.0, ge=0)
    anisotropy: float = Field(default=0.0, ge=-0.5, le=1)
    shape: float = Field(default=0.0, ge=-0.25, le=0.5)


class Gas(Settings):
    """Coefficients are in powers of cm³/mol at REFERENCE_TEMPERATURE; the quadrupole is in esu cm²."""

    fluid: str
    A_eps: PlainEstimate
    A_eps_slope: float = 0.0
    A_eps_debye: float = 0.0
    B_eps: PlainEstimate
    C_eps: PlainEstimate | None = None
    quadrupole: PlainEstimate | None = None
    source: str
    molecule: Molecule

    def a_eps_at(self, temperature: float) -> float:
        return (
            self.A_eps.value
            + self.A_eps_slope * (temperature - REFERENCE_TEMPERATURE)
            + self.A_eps_debye * (1 / temperature - 1 / REFERENCE_TEMPERATURE)
        )


@cache
def shipped_gases() -> dict[str, Gas]:
    text = files("virialab.config").joinpath("gases.toml").read_text(encoding="utf-8")
    return {name: Gas.model_validate(table) for name, table in tomllib.loads(text).items()}


def known_gas(name: str) -> str:
    """The shipped spelling of `name`. Raises ValueError for an unknown gas."""
    for known in shipped_gases():
        if known.casefold() == name.strip().casefold():
            return known
    raise ValueError(f"unknown gas {name!r}; the known ones are {', '.join(shipped_gases())}")


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise ValueError("name one gas, or the two different gases of a mixture")
    return names


GasName = Annotated[str, AfterValidator(known_gas)]
GasNames = Annotated[tuple[GasName, ...], AfterValidator(_distinct)]
