"""The names of gases: formulas and common names of the listed fluids, and names of the user's own."""

import json
import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import Annotated, Any

from pydantic import AfterValidator


@cache
def listed_fluids() -> dict[str, dict[str, Any]]:
    """The rows of fluids.toml, by our name for each fluid."""
    return tomllib.loads(files("virialab.config").joinpath("fluids.toml").read_text(encoding="utf-8"))


def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold().replace("sulph", "sulf")
    return re.sub(r"[\s\-_,()]", "", plain)


@cache
def _meanings() -> dict[str, list[str]]:
    """For each spelling, the fluids that it could mean."""
    meanings = defaultdict(list)
    for name, row in listed_fluids().items():
        spellings = (name, row["fluid"], row.get("formula", name), *row.get("names", ()))
        for key in set(map(_key, spellings)):
            meanings[key].append(name)
    return dict(meanings)


def listed_name(name: str) -> str | None:
    """Our name for the one listed fluid that `name` means, if there is one."""
    meanings = _meanings().get(_key(name), [])
    return meanings[0] if len(meanings) == 1 else None


def any_gas(name: str) -> str:
    """Our name for a listed fluid, or else `name` as the user's own. Raises ValueError if it is ambiguous."""
    name = name.strip()
    if not _key(name) or not name.isprintable() or len(name) > 80:
        raise ValueError("a gas's name must be printable text of 1 to 80 characters")
    meanings = _meanings().get(_key(name), [name])
    if len(meanings) > 1:
        raise ValueError(f"{name!r} is the formula of {' and '.join(meanings)}; write the name of your gas")
    return meanings[0]


def suggestion(name: str) -> str:
    """A question to append, if an unlisted `name` is a slip away from a listed one; otherwise empty."""
    from difflib import get_close_matches

    key, meanings = _key(name), _meanings()
    look_alike = key.replace("0", "o")
    close = [look_alike] if look_alike in meanings else get_close_matches(key, meanings, n=2, cutoff=0.75)
    names = dict.fromkeys(each for spelling in close for each in meanings[spelling])
    return f" Did you mean {' or '.join(names)}?" if names else ""


def known_gas(name: str) -> str:
    """Our name for a listed fluid. Raises ValueError for any other name."""
    if (found := any_gas(name)) not in listed_fluids():
        raise ValueError(f"unknown gas {name!r}; docs/gases.md lists the known ones.{suggestion(name)}")
    return found


def toml_key(name: str) -> str:
    """`name` as it is written in the heading of a table."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(names) not in (1, 2) or len({name.casefold() for name in names}) < len(names):
        raise ValueError("name one gas, or the two different gases of a mixture")
    return names


GasName = Annotated[str, AfterValidator(known_gas)]
AnyGasName = Annotated[str, AfterValidator(any_gas)]
GasNames = Annotated[tuple[AnyGasName, ...], AfterValidator(_distinct)]
