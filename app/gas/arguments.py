"""Quantities, ranges and models, as typed on the command line."""

import re
from collections.abc import Sequence

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.gas.condensation import AMAGAT
from virialab.analysis.gas.salmon_valton import LennardJones
from virialab.analysis.gas.viscosity import DEFAULT_MODEL, MODELS
from virialab.config.gas_names import listed_name
from virialab.core.errors import InputError
from virialab.core.units import parse_quantity

_AMAGAT = re.compile(r"amagats?\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?")


def quantity(option: str, text: str, si_unit: str, *, helium: bool = False) -> float:
    """An amagat depends on the gas, so only `helium` may have one."""
    in_amagat = helium and si_unit == "mol/m^3" and _AMAGAT.search(text)
    try:
        if in_amagat:
            return AMAGAT * parse_quantity(_AMAGAT.sub(si_unit, text), si_unit)
        return parse_quantity(text, si_unit)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def quantities(
    option: str, texts: Sequence[str] | None, si_unit: str, points: int, *, helium: bool = False
) -> Array | None:
    """Each text is a value, or a range of `points` values such as "200..500 K" or "1 bar..50 MPa"."""
    values: list[float] = []
    for text in texts or ():
        first, is_range, last = text.partition("..")
        if not is_range:
            values.append(quantity(option, text, si_unit, helium=helium))
            continue
        if last.startswith("."):
            raise InputError(f"{option}: {text!r} has three dots; a range has two, with 0.5 for .5")
        end = quantity(option, last, si_unit, helium=helium)
        if _NUMBER.fullmatch(first.rstrip()):
            first += _NUMBER.sub("", last, count=1)
        values.extend(np.linspace(quantity(option, first, si_unit, helium=helium), end, points))
    return np.array(values) if values else None


def temperatures(texts: Sequence[str] | None, points: int) -> Array:
    if (values := quantities("--temperature", texts, "K", points)) is None:
        raise InputError('Give a --temperature, such as "300 K".')
    return values


def viscosity_models(names: Sequence[str] | None) -> list[str]:
    listed = [name.strip().lower() for text in names or [DEFAULT_MODEL] for name in text.split(",")]
    for name in listed:
        if name not in (*MODELS, "all"):
            raise InputError(f"--model: {name!r} is not one of {', '.join(MODELS)}, all")
    return [model for name in listed for model in (MODELS if name == "all" else [name])]


def dilute_viscosity(text: str | None, models: Sequence[str]) -> float | None:
    if text is None:
        return None
    if not any("enskog" in model for model in models):
        raise InputError("--dilute-viscosity serves only --model enskog and modified-enskog.")
    return quantity("--dilute-viscosity", text.replace("·", " "), "Pa s")


def potential(diameter: str | None, well_depth: str | None, models: Sequence[str]) -> LennardJones | None:
    if diameter is None and well_depth is None:
        return None
    if diameter is None or well_depth is None or "integral" not in models:
        raise InputError("--diameter and --well-depth go together, and serve only --model integral.")
    given = LennardJones(quantity("--diameter", diameter, "m"), quantity("--well-depth", well_depth, "K"))
    if not (1e-10 <= given.diameter <= 2e-9 and 1 <= given.well_depth <= 1e4):
        raise InputError("A molecule's --diameter is 1 to 20 angstrom, and its --well-depth 1 to 10000 K.")
    return given


def gas_names(text: str) -> list[str]:
    """One gas, or two joined by a hyphen, comma or plus sign, which a name such as n-butane may itself hold."""
    if listed_name(text):
        return [text]
    for mark in re.finditer(r"[-,+]", text):
        if listed_name(first := text[: mark.start()]) and listed_name(second := text[mark.end() :]):
            return [first, second]
    return re.split(r"[-,+]", text)
