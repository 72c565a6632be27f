"""The base of all settings, and field types that read "190 psi" as an SI number."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from virialab.core.numbers import parse_lone_number
from virialab.core.units import parse_quantity, to_si


def _respelt(table: dict[Any, Any], known: Collection[str]) -> dict[Any, Any]:
    """The table with its keys in the letter case of the known ones. A key given twice stays unknown."""
    spellings = {key.casefold(): key for key in known if key not in table}
    return {
        key if key in known else spellings.pop(str(key).casefold(), key): value
        for key, value in table.items()
    }


def _keywords(annotation: object) -> dict[str, object]:
    """The choices of a Literal, optional or not, by their text in lower case."""
    if get_origin(annotation) is Literal:
        return {str(choice).casefold(): choice for choice in get_args(annotation)}
    parts = get_args(annotation) if get_origin(annotation) is Union else ()
    return {text: choice for part in parts for text, choice in _keywords(part).items()}


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        table = _respelt(given, cls.model_fields)
        for key, value in table.items():
            if isinstance(value, str) and key in cls.model_fields:
                table[key] = _keywords(cls.model_fields[key].annotation).get(value.strip().casefold(), value)
        return table


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its standard uncertainty."""

    value: float
    u: float = 0.0


def _number(table: dict[str, Any], key: str) -> float:
    value = table.get(key)
    if isinstance(value, str):
        return parse_lone_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise ValueError(f"{key!r} must be given, as a finite number")
    return float(value)


def _with_keys(table: dict[str, Any], *allowed: str) -> dict[str, Any]:
    table = _respelt(table, allowed)
    for key in sorted(table.keys() - set(allowed)):
        raise ValueError(f"unknown key {key!r}; the keys here are {', '.join(allowed)}")
    if "unit" in allowed and not isinstance(table.get("unit"), str):
        raise ValueError("'unit' must be given")
    return table


@dataclass(frozen=True)
class Unit:
    """Marks a float that is written with a unit and held in `si`."""

    si: str
    difference: bool = False

    def _read(self, given: object) -> float:
        if isinstance(given, dict):
            given = _with_keys(given, "value", "unit")
            return to_si(_number(given, "value"), given["unit"], self.si, difference=self.difference)
        return parse_quantity(str(given), self.si, difference=self.difference)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(lambda value: f"{value!r} {self.si}")
        return core_schema.no_info_before_validator_function(self._read, handler(source), serialization=write)


@dataclass(frozen=True)
class WithUncertainty:
    """Marks an Estimate written `{ value = …, u = …, unit = "…" }`; without `si` it has no unit."""

    si: str = ""

    def _read(self, given: object) -> Estimate:
        if isinstance(given, Estimate):
            return given
        keys = ("value", "u", "unit") if self.si else ("value", "u")
        if not isinstance(given, dict):
            raise ValueError(f"write this as {{ {', '.join(f'{key} = …' for key in keys)} }}")
        given = _with_keys(given, *keys)
        value, u = _number(given, "value"), _number(given, "u")
        if u < 0:
            raise ValueError("'u' cannot be negative")
        if not self.si:
            return Estimate(value, u)
        unit = given["unit"]
        return Estimate(to_si(value, unit, self.si), to_si(u, unit, self.si, difference=True))

    def _write(self, estimate: Estimate) -> dict[str, float | str]:
        table: dict[str, float | str] = {"value": estimate.value, "u": estimate.u}
        return table | {"unit": self.si} if self.si else table

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(self._write)
        return core_schema.no_info_plain_validator_function(self._read, serialization=write)


# Parts of the amount of gas, as certificates print them. A share of the mass is no mole fraction, and is refused.
_SHARE_UNITS = {
    name: size
    for size, names in {
        1.0: "1 mol/mol",
        1e-2: "% mol% %mol vol% %vol cmol/mol",
        1e-3: "mmol/mol",
        1e-6: "ppm ppmv vpm umol/mol μmol/mol",
        1e-9: "ppb ppbv nmol/mol",
    }.items()
    for name in names.split()
}
_SHARE = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(\D.*)?")


def share_of_text(text: str) -> float:
    """The fraction that a text such as "2 ppm" gives. Raises ValueError with the cause."""
    if not (match := _SHARE.fullmatch(text.strip())):
        raise ValueError(f'{text!r} is no fraction; write one such as 2e-6 or "2 ppm"')
    return parse_lone_number(match[1]) * _share_size(match[2] or "1")


def _share_size(unit: object) -> float:
    if (size := _SHARE_UNITS.get("".join(str(unit).split()).casefold())) is None:
        raise ValueError(f"{unit!r} is not a unit of a fraction; use one such as %, ppm, ppb or umol/mol")
    return size


def as_plain_share(given: object) -> object:
    """A table of a fraction's `value` and `u`, with its `unit` worked in if it has one."""
    if not isinstance(given, dict) or "unit" not in (table := _respelt(given, ("value", "u", "unit"))):
        return given
    size = _share_size(table.pop("unit"))
    return table | {key: _number(table, key) * size for key in ("value", "u")}


def _printable(name: str) -> str:
    if not name.strip() or not name.isprintable() or name != name.strip():
        raise ValueError("a name must be printable text, with no space at either end")
    return name


Name = Annotated[str, Field(max_length=80), AfterValidator(_printable)]
# The name of a sample, series or run, which may be a bare number.
Label = Annotated[str, BeforeValidator(lambda given: str(given) if isinstance(given, int | float) else given)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Pressure = Annotated[float, Field(gt=0), Unit("Pa")]
PressureSpread = Annotated[float, Field(ge=0), Unit("Pa")]
PressureOffset = Annotated[float, Unit("Pa")]
Capacitance = Annotated[float, Field(gt=0), Unit("F")]
CapacitanceSpread = Annotated[float, Field(ge=0), Unit("F")]
Temperature = Annotated[float, Field(gt=0), Unit("K")]
TemperatureSpread = Annotated[float, Field(ge=0), Unit("K", difference=True)]
TemperatureOffset = Annotated[float, Unit("K", difference=True)]
Duration = Annotated[float, Field(gt=0), Unit("s")]
Capacity = Annotated[float, Field(gt=0), Unit("m^3")]
Density = Annotated[float, Field(gt=0), Unit("mol/m^3")]
PlainEstimate = Annotated[Estimate, WithUncertainty()]
# Of a pure number, which may be written in % or ppm.
ShareEstimate = Annotated[Estimate, WithUncertainty(), BeforeValidator(as_plain_share)]
