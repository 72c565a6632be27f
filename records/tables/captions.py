"""What a line of text says of the rows under it, such as "Sample M08" or "T = 50 °C"."""

import re
from collections.abc import Iterator

from virialab.core.numbers import parse_number, tidy_number
from virialab.records.tables import cells
from virialab.records.tables.columns import Column
from virialab.records.tables.grids import Cell
from virialab.records.tables.titles import meaning_of

_LONGEST = 200
_NUMBERED = r"(?: (?:no\.?|nr\.?|id|name)(?![^\W_]))?"
# Without a colon, "Sample data" is a title, and only M08, 2 or Ar can be a name.
_NAMED = r"\s*[:=]\s*(?P<stated>\S+(?: \S+)?)| (?P<bare>[\w.+-]*\d[\w.+-]*|(?-i:[A-Z]\w{0,2}))"
_QUANTITY = re.compile(r"([^:=]+?)\s*[:=]\s*([-+]?\d[\d.,]*)\s*(\S*)")


def statements(row: list[Cell], separator: str | None) -> list[str]:
    """The parts of a line. Two cells are a name and its value, unless the second has a name of its own."""
    words = cells.filled(row)
    is_pair = separator != " " and len(words) == 2 and not re.search(r"[:=]|^cell ", words[1], re.IGNORECASE)
    text = (
        ": ".join(w.rstrip(":= ") for w in words)
        if is_pair
        else (" " if separator == " " else ";").join(words)
    )
    parts = re.split(r"(?<![:=]);|,\s", tidy_number(text[:_LONGEST]).lstrip(cells.COMMENT_MARKS))
    return [part.replace(";", " ").strip() for part in parts]


def _label(statement: str, columns: list[Column]) -> tuple[str, str] | None:
    for column in (column for column in columns if column.captions):
        match = re.fullmatch(rf"{column.name}{_NUMBERED}(?:{_NAMED}):?", statement, re.IGNORECASE)
        label = match and (match["stated"] or match["bare"])
        if (
            len(statement) > 1
            and statement.isalpha()
            and re.fullmatch(column.tags or "", statement, re.IGNORECASE)
        ):
            label = statement  # such as Rising
        if label and re.fullmatch(column.captions or "", label, re.IGNORECASE):
            return column.name, label
    return None


def labels_in(parts: list[str], columns: list[Column]) -> dict[str, str]:
    """By column, the labels that these statements give."""
    return dict(filter(None, (_label(part, columns) for part in parts)))


def quantities_in(parts: list[str], columns: list[Column]) -> Iterator[tuple[str, float]]:
    """Each column of which these statements give one value, with that value in SI."""
    for match in filter(None, map(_QUANTITY.fullmatch, parts)):
        meaning = meaning_of(f"{match[1]} {match[3]}", 0, "", columns)
        number = parse_number(match[2].replace(",", "."))
        if meaning and meaning.place.unit and not meaning.problem and number is not None:
            yield meaning.place.column.name, number * meaning.place.scale + meaning.place.offset
