"""Quantities with units, converted to SI once, at the edge."""

import math
import re
from contextlib import suppress
from functools import cache
from typing import Any

from virialab.core.numbers import parse_lone_number, tidy_number

PSI = 6894.757293168361
BAR = 1e5
ATMOSPHERE = 101325.0
TORR = ATMOSPHERE / 760
PICOFARAD = 1e-12
CM3 = 1e-6
ZERO_CELSIUS = 273.15
BOLTZMANN = 1.380649e-23
AVOGADRO = 6.02214076e23
GAS_CONSTANT = BOLTZMANN * AVOGADRO

# Starting pint takes longer than a whole reduction, so it is asked only about units not listed here.
COMMON_UNITS: dict[str, dict[str, float]] = {
    "Pa": {"hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": BAR, "psi": PSI, "atm": ATMOSPHERE}
    | {"Torr": TORR, "mTorr": TORR / 1000},
    "F": {"nF": 1e-9, "pF": PICOFARAD, "fF": 1e-15, "aF": 1e-18},
    "K": {"mK": 1e-3, "degC": 1.0, "°C": 1.0},
    "s": {"ms": 1e-3, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "m": {"mm": 1e-3, "cm": 1e-2, "angstrom": 1e-10},
    "m^2": {"mm^2": 1e-6, "cm^2": 1e-4},
    "m^3": {"cm^3": CM3, "mL": CM3, "L": 1e-3, "angstrom^3": 1e-30},
    "kg": {"g": 1e-3, "mg": 1e-6},
    "mol/m^3": {"mol/L": 1e3},
    "m^3/s": {"cm^3/s": CM3},
    "1/Pa": {"1/bar": 1 / BAR, "1/MPa": 1e-6},
    "K/Pa": {"K/bar": 1 / BAR},
    "Pa/s": {"Pa/h": 1 / 3600, "Pa/day": 1 / 86400},
}
_EXAMPLE_UNITS = {"Pa": "bar", "F": "pF", "s": "min", "m^3": "cm^3", "mol/m^3": "mol/L"}
_SPELLINGS = {
    "Pa": {
        "mmhg": "mmHg",
        "inhg": "inHg",
        "mb": "mbar",
        "ata": "at",
        "kg/cm^2": "kgf/cm^2",
        "kgf/cm^2": "kgf/cm^2",
    }
    # The conventional columns, of water at 1000 kg/m³.
    | {
        f"{length}{water}": f"{length}H2O"
        for length in ("mm", "cm", "m", "in", "ft")
        for water in ("h2o", "wc", "ws", "ce")
    },
    "K": dict.fromkeys(("c", "℃", "ºc", "oc", "celsius", "deg.c"), "degC")
    | dict.fromkeys(("°k", "degk", "kelvin"), "K"),
}
# MPa and mPa, or mK and MK, differ only by their case.
_CASE_MATTERS = ("mpa", "mk")
# A pressure's unit, then what it is counted from: bar(a), psia, kPa abs; barg, psi gauge, bar rel.
_WITH_DATUM = re.compile(
    r"([hkm]?pa|m?bar|psi|atm|m?torr|(?:mm|in) ?hg|(?:[mc]?m|in|ft) ?h[2₂]o|kgf?/cm\^?[2²])[\s_,(\[-]*"
    r"(?:(a|abs|absolute?|absolu)|g|gauge|gage|rel|relative?|ü)\.?[)\]]?",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,']| \d{3}(?!\d))*(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_BARE_POWER = re.compile(r"(?<=[A-Za-z])([23])\b")
# pint evaluates arithmetic, so it sees only names with small powers.
_PLAIN_UNIT = re.compile(r"(?:1/)?[^\W\d]\w*(?:\^-?\d)?(?:[/* ][^\W\d]+(?:\^-?\d)?){0,4}|°[CF]")

# A coefficient as data sheets write it: 1/°C, %/K, ppm per bar, K^-1.
_PER = re.compile(r"(1|%|ppm|ppb|) ?(?:/|per ) ?(.+)|(%|ppm|ppb|) ?[·*]? ?(.+?)(?:\^?-1|⁻¹)")
_SHARES = {"": 1.0, "1": 1.0, "%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}
_PER_DEGREE = re.compile(r"/ ?(?:[°º]C|℃|deg ?C)$")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def above_atmosphere(unit: str) -> str | None:
    """For a unit of gauge pressure, such as psig or bar(g), the plain unit. Otherwise None."""
    match = _WITH_DATUM.fullmatch(unit.strip())
    return match[1] if match and not match[2] else None


def says_absolute(unit: str) -> bool:
    """Whether it is a unit such as psia or bar(a)."""
    match = _WITH_DATUM.fullmatch(unit.strip())
    return bool(match and match[2])


def _usual_spelling(name: str, si_unit: str) -> str:
    """`name` as the quick table spells it, where its case and spaces cannot change the meaning."""
    if above_atmosphere(name):
        raise ValueError(f"{name!r} is not a unit of absolute pressure; add the atmosphere's pressure first")
    if absolute := _WITH_DATUM.fullmatch(name):
        name = absolute[1]
    folded = name.replace(" ", "").casefold()
    for known in (si_unit, *COMMON_UNITS.get(si_unit, {})):
        if known.casefold() != folded:
            continue
        if folded in _CASE_MATTERS and (name.isupper() or name.islower()):
            raise ValueError(f"{name!r} could mean milli or mega; write {known} if that is the unit")
        could_be_mega = folded.startswith("m") and not folded.startswith(("mol", "min"))
        return known if known[0] == name[0] or not could_be_mega or name.isupper() else name
    return _SPELLINGS.get(si_unit, {}).get(folded, name)


@cache
def conversion(unit: str, si_unit: str) -> tuple[float, float]:
    """The scale and offset that take a number in `unit` to `si_unit`."""
    name = _BARE_POWER.sub(r"^\1", unit.strip().replace("²", "^2").replace("³", "^3").replace("**", "^"))
    name = _usual_spelling(_PER_DEGREE.sub("/K", name).replace("₂", "2"), si_unit)
    if name == si_unit:
        return 1.0, 0.0
    if name in COMMON_UNITS.get(si_unit, {}):
        return COMMON_UNITS[si_unit][name], ZERO_CELSIUS if name in ("degC", "°C") else 0.0
    choices = ", ".join([si_unit, *COMMON_UNITS.get(si_unit, {})])
    problem = ValueError(f"{unit!r} is not a unit that converts to {si_unit}; use one such as {choices}")
    if si_unit.startswith("1/") and (per := _PER.fullmatch(name[:80])):
        with suppress(ValueError):
            return _SHARES[per[1] or per[3] or ""] / conversion(per[2] or per[4], si_unit[2:])[0], 0.0
    if not _PLAIN_UNIT.fullmatch(name):
        raise problem
    try:
        offset, one = (_registry().Quantity(n, name).to(si_unit).magnitude for n in (0.0, 1.0))
        # To pint, the B of "C0 B pF" is a byte: a plain factor of 8.
        if any(
            _registry().Unit(part).dimensionless
            for part in re.findall(r"[^\W\d]\w*", name)
            if "°" not in name
        ):
            raise problem
    except Exception as error:  # pint raises many unrelated types
        raise problem from error
    return float(one - offset), float(offset)


def to_si(value: float, unit: str, si_unit: str, *, difference: bool = False) -> float:
    """Convert a number. A `difference` ignores the offset of a scale such as Celsius."""
    scale, offset = conversion(unit, si_unit)
    return value * scale + (0.0 if difference else offset)


def from_si(value: float, unit: str, si_unit: str) -> float:
    scale, offset = conversion(unit, si_unit)
    return (value - offset) / scale


def parse_quantity(text: str, si_unit: str, *, difference: bool = False) -> float:
    """The SI value of a text such as "190 psi". Raises ValueError with the cause."""
    example = _EXAMPLE_UNITS.get(si_unit, si_unit)
    match = _QUANTITY.fullmatch(tidy_number(text).strip())
    if not match:
        raise ValueError(f'{text!r} is not a number followed by a unit, like "1.5 {example}"')
    number, unit = match.groups()
    if not unit:
        raise ValueError(f'{text!r} has no unit; write it like "{number} {example}"')
    value = to_si(parse_lone_number(number), unit, si_unit, difference=difference)
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large")
    return value


def in_bar(pressure: float) -> str:
    return f"{pressure / BAR:.4g} bar"


def in_words(seconds: float) -> str:
    """A duration such as "3 d 4 h" or "12 min"."""
    hours, minutes = divmod(round(seconds / 60), 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
