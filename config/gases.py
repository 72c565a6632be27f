"""What is known of each gas: the shipped constants, with the user's laid over them."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from virialab.config.fields import Capacity, PlainEstimate, Settings, Temperature, Unit
from virialab.config.gas_names import (
    AnyGasName,
    GasName,
    GasNames,
    known_gas,
    listed_fluids,
    suggestion,
    toml_key,
)

__all__ = [
    "REFERENCE_TEMPERATURE",
    "AnyGasName",
    "Constants",
    "Gas",
    "GasName",
    "GasNames",
    "Molecule",
    "constants_of",
    "full_constants",
    "known_gas",
    "require_bench_constants",
    "require_own_gases",
    "shipped_gases",
]

REFERENCE_TEMPERATURE = 303.25


class Molecule(Settings):
    diameter: Annotated[float, Field(gt=0), Unit("m")]
    well_depth: Temperature
    polarizability: Capacity
    linear: bool = False
    dipole_debye: float = Field(default=0.0, ge=0)
    # The classic method's, where the thesis used another.
    printed_dipole_debye: float | None = Field(default=None, ge=0)
    anisotropy: float = Field(default=0.0, ge=-0.5, le=1)
    shape: float = Field(default=0.0, ge=-0.25, le=0.5)


def _teqp_name(name: str) -> str:
    listed = known_gas(name)
    if "critical_temperature" in _shipped_tables().get(listed, {}):
        raise ValueError(f"teqp cannot evaluate the equation of {listed}; give a critical point")
    return str(listed_fluids()[listed]["fluid"])


class Gas(Settings):
    """What is known of a gas, which may be nothing.

    Coefficients are in powers of cm³/mol at REFERENCE_TEMPERATURE; the quadrupole is in esu cm².
    """

    # The equation of state is that of this fluid of teqp's, or else an estimate from the critical point.
    fluid: Annotated[str, AfterValidator(_teqp_name)] | None = None
    critical_temperature: Temperature | None = None
    critical_pressure: Annotated[float, Field(ge=1e5, le=1e8), Unit("Pa")] | None = None
    acentric_factor: float | None = Field(default=None, ge=-0.4, le=0.64)
    A_eps: PlainEstimate | None = None
    A_eps_slope: float = 0.0
    A_eps_debye: float = 0.0
    B_eps: PlainEstimate | None = None
    C_eps: PlainEstimate | None = None
    C_eps_slope: float = 0.0
    quadrupole: PlainEstimate | None = None
    source: str = ""
    molecule: Molecule | None = None
    # True: what is left out here is unknown, and is not taken from the shipped constants.
    complete: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        critical = (self.critical_temperature, self.critical_pressure)
        if (any(critical) or self.acentric_factor is not None) and not all(critical):
            raise ValueError("give both critical_temperature and critical_pressure")
        if self.fluid and any(critical):
            raise ValueError("give either a fluid or a critical point, not both")
        if self.A_eps and not 0.1 <= self.A_eps.value <= 1000:
            raise ValueError("A_eps is in cm³/mol, and lies between 0.1 and 1000")
        return self

    @property
    def has_equation(self) -> bool:
        return bool(self.fluid or self.critical_temperature)

    def a_eps_at(self, temperature: float) -> float:
        """Raises ValueError if A_eps is unknown."""
        if self.A_eps is None:
            raise ValueError("the gas's A_eps is unknown")
        return (
            self.A_eps.value
            + self.A_eps_slope * (temperature - REFERENCE_TEMPERATURE)
            + self.A_eps_debye * (1 / temperature - 1 / REFERENCE_TEMPERATURE)
        )


Constants = Mapping[str, Gas]


@cache
def _shipped_tables() -> dict[str, Any]:
    return tomllib.loads(files("virialab.config").joinpath("gases.toml").read_text(encoding="utf-8"))


@cache
def _shipped(name: str) -> Gas:
    table = _shipped_tables().get(name, {})
    if name in listed_fluids() and "critical_temperature" not in table:
        table = {"fluid": listed_fluids()[name]["fluid"]} | table
    return Gas.model_validate(table | {"complete": True})


@cache
def shipped_gases() -> dict[str, Gas]:
    """The seven gases whose coefficients were each measured or computed directly. `constants_of` takes any."""
    return {name: _shipped(name) for name in ("He", "Ne", "Ar", "N2", "CH4", "CO2", "N2O")}


def constants_of(name: str, constants: Constants | None = None) -> Gas:
    """The shipped constants of a gas, with any in `constants` laid over them."""
    given = (constants or {}).get(name)
    if given and given.complete:
        return given
    shipped = shipped_gases().get(name) or _shipped(name)
    if given is None:
        return shipped
    changes = {key: getattr(given, key) for key in given.model_fields_set - {"complete"}}
    if given.has_equation:
        equation = ("fluid", "critical_temperature", "critical_pressure", "acentric_factor")
        changes |= {key: getattr(given, key) for key in equation}
    if stated := sorted(changes.keys() & {"A_eps", "B_eps", "C_eps", "quadrupole"}):
        credit = f"{', '.join(stated)}: {given.source or 'as stated by the user'}"
        changes["source"] = f"{credit}; others: {shipped.source}" if shipped.source else credit
    return shipped.model_copy(update=changes)


def require_own_gases(key: str, names: Iterable[str], gases: tuple[str, ...]) -> None:
    """Raise ValueError if a name under the setting `key` is neither a listed fluid nor one of `gases`."""
    for name in names:
        if name not in gases and name not in listed_fluids():
            raise ValueError(f"{key}.{name}: unknown gas; the gases here are {', '.join(gases)}")


def full_constants(gases: tuple[str, ...], given: Constants, pure: Mapping[str, Any]) -> dict[str, Gas]:
    """All the constants of each of `gases`. An A_eps under [pure] serves where there is no other."""
    for name, gas in given.items():
        # A complete one is left over from settings that were copied with other gases.
        if name not in gases and not gas.complete:
            raise ValueError(f"constants.{name}: not one of the gases here, which are {', '.join(gases)}")
    full = {name: constants_of(name, given) for name in gases}
    for name, gas in full.items():
        if gas.A_eps is None and (stated := getattr(pure.get(name), "A_eps", None)):
            full[name] = gas.model_copy(update={"A_eps": stated, "source": "as stated by the user"})
    return full


def require_bench_constants(name: str, gas: Gas) -> None:
    """Raise ValueError, saying what to write, unless the guard can bound this gas's pressure."""
    needs, lines = [], []
    if gas.A_eps is None:
        needs.append("a rough A_eps, to tell its density from a capacitance")
        lines.append("A_eps = { value = …, u = … }  # cm³/mol; 2.523 times the polarizability in Å³")
    if not gas.has_equation:
        needs.append("its critical point, to tell its pressure and where it condenses")
        lines += ['critical_temperature = "… K"', 'critical_pressure = "… bar"']
        lines.append("acentric_factor = …  # optional; without it the guard is more cautious")
    if needs:
        unknown = "" if name in listed_fluids() else f"unknown gas {name!r}.{suggestion(name)} "
        raise ValueError(
            f"{unknown}To keep the bench safe with {name}, the guard needs {', and '.join(needs)}. "
            + "\n    ".join(["Add to campaign.toml:", f"[constants.{toml_key(name)}]", *lines])
        )
