"""The labels that rows take from lines that are no readings: a caption, or a row that is left out.

A caption is such as "Sample M08" or "T = 50 °C". A row that is left out may hold the label for the blanks under it,
or only a remark in that column.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from virialab.core.numbers import is_ambiguous, parse_number, split_uncertainty, tidy_number
from virialab.core.text import quoted
from virialab.records.tables import cells
from virialab.records.tables.columns import InputColumn
from virialab.records.tables.grids import InputCell
from virialab.records.tables.titles import meaning_of

_LONGEST = 200
_NUMBERED = r"(?: (?:no\.?|nr\.?|id|name)(?![^\W_]))?"
# Without a colon, "Sample data" is a title, and only M08, 2 or Ar can be a name.
_NAMED = r"\s*[:=]\s*(?P<stated>\S+(?: \S+)?)| (?P<bare>[\w.+-]*\d[\w.+-]*|(?-i:[A-Z]\w{0,2}))"
_QUANTITY = re.compile(r"([^:=]+?)\s*[:=]\s*([-+]?\d[\d.,]*(?:\(\d+\))?(?:[eE][-+]?\d+)?)\s*(\S*)")
# Such as 2, A, Ar, M08 or CO, but no word of a remark, and no date.
_LIKE_A_LABEL = re.compile(r"\d{1,4}|[A-Za-z]|[A-Z][a-z]|up|down|[^\W\d_][\w.+-]{0,30}?[\dA-Z][\w.+-]{0,30}")


def statements(row: list[InputCell], separator: str | None) -> list[str]:
    """The parts of a line. Two cells are a name and its value, unless the second has a name of its own."""
    words = cells.filled(row)
    if separator != " " and len(words) == 3 and [*map(cells.looks_numeric, words)] == [False, True, False]:
        words = (
            [words[0], " ".join(words[1:])] if len(words[2]) < 6 else words
        )  # a name, a value and its unit
    is_pair = separator != " " and len(words) == 2 and not re.search(r"[:=]|^cell ", words[1], re.IGNORECASE)
    text = (
        ": ".join(w.rstrip(":= ") for w in words)
        if is_pair
        else (" " if separator == " " else ";").join(words)
    )
    parts = re.split(r"(?<![:=]);|,\s", tidy_number(text[:_LONGEST]).lstrip(cells.COMMENT_MARKS))
    return [part.replace(";", " ").strip() for part in parts]


def _label(statement: str, columns: list[InputColumn]) -> tuple[str, str] | None:
    for column in (column for column in columns if column.captions):
        match = re.fullmatch(rf"{column.name}{_NUMBERED}(?:{_NAMED}):?", statement, re.IGNORECASE)
        label = match and (match["stated"] or match["bare"])
        if (
            len(statement) > 1
            and re.sub("[ ,-]", "", statement).isalpha()
            and re.fullmatch(column.tags or "", statement, re.IGNORECASE)
        ):
            label = statement  # such as Rising, or As found
        if label and re.fullmatch(column.captions or "", label, re.IGNORECASE):
            return column.name, label
    return None


def labels_in(parts: list[str], columns: list[InputColumn]) -> dict[str, str]:
    """By column, the labels that these statements give."""
    return dict(filter(None, (_label(part, columns) for part in parts)))


class StatedValue(NamedTuple):
    """A value that a line of text gives of a column, in SI. `cell` is empty unless it names one."""

    name: str
    cell: str
    si: float


def quantities_in(parts: list[str], columns: list[InputColumn]) -> Iterator[StatedValue]:
    """Yield each value that these statements give, as "C0 = 99.98 pF" and "C0 (pF): 99.98" do."""
    for match in filter(None, map(_QUANTITY.fullmatch, parts)):
        meaning = meaning_of(f"{match[1]} {match[3]}", 0, "", columns)
        is_in_doubt = "," in match[2] and is_ambiguous(match[2])
        number = None if is_in_doubt else parse_number(split_uncertainty(match[2])[0].replace(",", "."))
        if meaning and meaning.place.unit and not meaning.problem and number is not None:
            place = meaning.place
            if not (place.above_atmosphere or (meaning.tagged and meaning.tagged.name != "cell")):
                yield StatedValue(place.column.name, meaning.tag.upper(), number * place.scale + place.offset)


def is_like_a_label(text: str) -> bool:
    return _LIKE_A_LABEL.fullmatch(text) is not None


class DroppedRow(NamedTuple):
    line: int
    text: dict[str, str]
    # False for a comment or a row with no number, whose text may be anything.
    is_reading: bool

    def label(self, name: str, is_known: Callable[[str], bool]) -> str:
        """What it gives to the rows below in this column, or nothing."""
        written = self.text.get(name, "")
        if self.is_reading or is_known(written):
            return written
        last = written.rpartition(":")[2].strip()  # as in "# leak: M08"
        return last if is_known(last) or is_like_a_label(last) else ""

    def doubt(self, name: str, taken: str, line_below: int, is_known: Callable[[str], bool]) -> str:
        """What to tell the user, if the blank on `line_below` was filled by a guess."""
        written = self.text.get(name, "")
        if not written or is_known(self.label(name, is_known)):
            return ""
        return (
            f"this row is left out, but has {quoted(written)} as its {name}. The rows below it are taken as "
            f"{quoted(taken)}; write their {name} on line {line_below} to settle it"
        )
