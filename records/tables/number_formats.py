"""What a spreadsheet's number format makes of the number that a cell stores."""

import re
from functools import lru_cache
from typing import NamedTuple

from virialab.records.tables.grids import FormattedNumber

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[(?![hms]+\])[^\]]*\]|[_*].', re.IGNORECASE)
# The formats that a workbook names only by their number, where they are more than digits.
_BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys([*range(14, 23), *range(27, 37), *range(45, 48)], "d")


class NumberFormat(NamedTuple):
    """A format shows the stored number times `factor`, followed by `unit`; or else a date or a time."""

    factor: float = 1.0
    unit: str = ""
    is_date: bool = False

    def applied(self, stored: float) -> float:
        return stored if self == PLAIN else FormattedNumber(stored, self.factor, self.unit)


PLAIN = NumberFormat()


@lru_cache(maxsize=1000)
def number_format(code: str) -> NumberFormat:
    """Return the meaning of a format as Excel writes it, such as 0.00% or 0.0,"kPa"."""
    code = code[:255]
    blanked = _LITERAL.sub(lambda literal: " " * len(literal[0]), code).partition(";")[0]
    marks = re.sub("general", "0" * 7, blanked, flags=re.IGNORECASE)
    if re.search("[dmyhs]", marks, re.IGNORECASE):
        return NumberFormat(is_date=True)
    if not (digits := re.search(r"[0#?](,*)[^0#?]*$", marks)):
        return PLAIN
    if "%" in marks:
        return NumberFormat(100.0, "%")
    after = _LITERAL.sub(lambda literal: "".join(literal.groups("")), code[digits.end(1) : len(marks)])
    return NumberFormat(1000.0 ** -len(digits[1]), after.strip())


def built_in_format(number: int) -> NumberFormat:
    return number_format(_BUILT_IN.get(number, ""))
