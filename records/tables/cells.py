"""The text or the number in a cell."""

import math
import re
import struct
from collections import Counter
from collections.abc import Iterable

from virialab.core.numbers import decimal_mark, is_ambiguous, parse_number, split_uncertainty, tidy_number
from virialab.core.text import one_line, quoted
from virialab.records.tables.grids import InputCell

# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TAKEN_AS_TEXT = re.compile(
    r"[-=+@'#%\t\r]|//|(?![1-9]\d{0,8}$)[.,($€]?\d|(?:true|false|wahr|falsch|vrai|faux)$"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]?\d+$",
    re.IGNORECASE,
)
_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d")
# A spreadsheet's error, such as #REF! or #N/A, is no comment.
_COMMENT = re.compile(r"%|//|#(?![A-ZÜ/0]{3,8}[!?]$|N/?[AV]$)")
COMMENT_MARKS = "#%/ "
_BY_CHANCE = 1e-4
_LIKE_A_COMMENT = re.compile(r"'*(?:#|%|//)")


def at(row: list[InputCell], position: int) -> InputCell:
    return row[position] if position < len(row) else ""


def filled(row: list[InputCell]) -> list[str]:
    return [cell_text(cell, protected=False) for cell in row if cell != ""]


def looks_numeric(cell: InputCell) -> bool:
    """Whether it is a number, or begins like one."""
    return not isinstance(cell, str) or _STARTS_AS_NUMBER.match(cell) is not None


def holds_number(cell: InputCell) -> bool:
    """Whether it is a number, with or without an uncertainty or a unit. A date or a time is not."""
    if not isinstance(cell, str):
        return True
    value = split_uncertainty(tidy_number(cell))[0]
    return any(
        parse_number(text) is not None for text in (value, re.sub(r"\s*[^\d\s.,]\D*$", "", value[:80]))
    )


def is_comment(row: list[InputCell]) -> bool:
    first = next((cell for cell in row if cell != ""), "")
    return isinstance(first, str) and _COMMENT.match(first) is not None


def protect_text(text: str) -> str:
    """Text for a CSV file, behind the apostrophe with which spreadsheets mark text, where it needs one."""
    return f"'{text}" if _NOT_TAKEN_AS_TEXT.match(text) else text


def protect_in_workbook(text: str) -> str:
    """A workbook keeps text as text, so only what would be read as a comment needs the apostrophe."""
    return f"'{text}" if _LIKE_A_COMMENT.match(text) else text


def cell_text(cell: InputCell, *, protected: bool) -> str:
    """A cell as a label. It undoes `protect_in_workbook`, and if `protected`, `protect_text`."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if cell.startswith("'") and (_NOT_TAKEN_AS_TEXT if protected else _LIKE_A_COMMENT).match(cell, 1):
        cell = cell[1:]
    return one_line(cell)


def number_text(cell: InputCell, unit: str) -> InputCell:
    """The cell without a repetition of its column's unit."""
    return tidy_number(cell).removesuffix(unit).strip() if isinstance(cell, str) else cell


def count_marks(cells: Iterable[InputCell]) -> Counter[str]:
    """How many of the cells prove each decimal mark."""
    return Counter(mark for cell in cells if isinstance(cell, str) and (mark := decimal_mark(cell)))


def prevailing(marks: Counter[str]) -> str | None:
    return None if marks["."] == marks[","] else max(".,", key=marks.__getitem__)


def is_in_doubt(cell: InputCell, mark: str | None) -> bool:
    """Whether the cell is like 1,234 where nothing shows its comma to be the decimal mark."""
    return isinstance(cell, str) and is_ambiguous(cell) and not (mark and mark in cell)


def doubt_about(cell: InputCell) -> str:
    whole, decimals = re.split(r"[.,]", str(cell))
    return f"{quoted(str(cell))} could mean {whole}{decimals}, or {whole} and {decimals} thousandths"


def _single(number: float) -> float:
    return float(struct.unpack("f", struct.pack("f", number))[0])


def before_single_precision(numbers: Iterable[float]) -> dict[float, float]:
    """Return the readings that were shown, if these are their 32-bit copies, as 100.0999985 is of 100.1; else none."""
    shown, chance = {}, 1.0
    for number in numbers:
        if number in shown or not 1e-30 < abs(number) < 1e30:
            continue
        single = _single(number)
        digits = len(f"{abs(number):.14e}".partition("e")[0].replace(".", "").rstrip("0"))
        last_digit = 10.0 ** (math.floor(math.log10(abs(number))) + 1 - digits)
        shorter = (float(f"{single:.{count}g}") for count in range(1, 8))
        shown[number] = next((each for each in shorter if _single(each) == single), math.nan)
        if abs(single - number) > 0.51 * last_digit or math.isnan(shown[number]):
            return {}
        chance *= min(1.0, last_digit / (abs(number) * 2.0**-24)) if shown[number] != number else 1.0
    return shown if chance < _BY_CHANCE else {}


def cell_number(cell: InputCell, mark: str | None) -> float | None:
    return parse_number(cell, mark or ".") if isinstance(cell, str) else cell
