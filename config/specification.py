"""A gauge's tolerance as makers write it, such as "0.05 % of reading + 2 digits"."""

import re
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from virialab.core.numbers import parse_lone_number
from virialab.core.text import quoted
from virialab.core.units import parse_quantity

_LONGEST = 200
_GREATER = re.compile(
    r"^(?:the )?(?:greater|larger) of:?|^max\b|,? ?\(?whichever is (?:the )?(?:greater|larger)\)?\.?$", re.I
)
_TERM = re.compile(r"([\d.,]+(?:e[-+]?\d+)?) ?(.*)", re.I)
_SHARE = re.compile(r"(%|percent|per cent|ppm) ?(?:of )?(?:the )?(.*)")
_OF_FULL_SCALE = re.compile(r"f\.? ?s\.?[do]?|full[ -]?scale|span|range")
_OF_READING = re.compile(r"rdg\.?|rd|reading|r|iv|indicated value|measured value")
_DIGITS = re.compile(r"digits?|dgts?\.?|d|lsd|counts?")


class SpecifiedTerms(NamedTuple):
    """A sum of a pressure in Pa, a share of full scale, a share of the reading, and steps of the last digit."""

    pressure: float = 0.0
    of_full_scale: float = 0.0
    of_reading: float = 0.0
    digits: float = 0.0


def _term(text: str) -> SpecifiedTerms:
    if not (match := _TERM.fullmatch(text)):
        raise ValueError(f'{quoted(text)} is no limit such as "0.5 psi", "0.1 %FS" or "2 digits"')
    number, unit = parse_lone_number(match[1]), match[2].casefold()
    if _DIGITS.fullmatch(unit):
        return SpecifiedTerms(digits=number)
    if not (share := _SHARE.fullmatch(unit)):
        return SpecifiedTerms(pressure=parse_quantity(text, "Pa"))
    size = number * (1e-6 if share[1] == "ppm" else 1e-2)
    if size >= 1:
        raise ValueError(f"{quoted(text)} is 100 % or more")
    if _OF_FULL_SCALE.fullmatch(share[2]):
        return SpecifiedTerms(of_full_scale=size)
    if _OF_READING.fullmatch(share[2]) or share.groups() == ("ppm", ""):
        return SpecifiedTerms(of_reading=size)
    raise ValueError(
        f'{quoted(text)} does not say of what; write "{match[1]} {share[1]} FS" or "… of reading"'
    )


def parse_specification(text: str) -> tuple[SpecifiedTerms, ...]:
    """Return the sums of which the greatest is the limit. Raises ValueError with the cause."""
    if len(text) > _LONGEST:
        raise ValueError(f"a specification has {_LONGEST} characters at most")
    plain, is_a_choice = _GREATER.subn(
        "", " ".join(re.sub(r"\+/?-", "±", text).replace("±", " ± ").split()).lstrip("± ")
    )
    # Between two terms, as in "0.1 %FS ± 1 digit", the sign adds them.
    plain = re.sub(r"(^|[(+,;]|\b(?:or|and|plus)) ?±", r"\1 ", plain.strip(), flags=re.I).replace("±", "+")
    if re.search(r"\+\s*\(|\)\s*\+", plain) and is_a_choice:
        raise ValueError('write each choice as a whole sum, as in "greater of a + c and b + c"')
    choices = re.split(r" or | and |;|, " if is_a_choice else " or ", re.sub(r"[()]", " ", plain), flags=re.I)
    if len(choices) > 1 and not is_a_choice:
        raise ValueError('say which counts, as in "a or b, whichever is greater"')
    sums = []
    for choice in choices:
        terms = [_term(" ".join(part.split())) for part in re.split(r"(?<!\d[eE])\+| plus ", choice)]
        sums.append(SpecifiedTerms(*map(sum, zip(*terms, strict=True))))
    if not all(any(terms) and sum(terms) < 1e12 for terms in sums):
        raise ValueError("a tolerance must be above zero, and finite")
    return tuple(sums)


def _read_tolerance(given: object) -> float | str:
    if isinstance(given, dict) and given.keys() == {"value", "unit"}:
        given = f"{given['value']} {given['unit']}"
    sums = parse_specification(text := " ".join(str(given).split()))
    return text if any(any(terms[1:]) for terms in sums) else max(terms.pressure for terms in sums)


# One pressure in Pa, or else the text of a specification.
Tolerance = Annotated[
    float | str,
    PlainValidator(_read_tolerance),
    PlainSerializer(lambda limit: limit if isinstance(limit, str) else f"{limit!r} Pa"),
]
