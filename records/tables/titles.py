"""What one title of a header means: which column, in which unit, and on which side of the table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from virialab.core.units import above_atmosphere, conversion
from virialab.records.tables.columns import (
    COUNTS,
    PER_CENT,
    ColumnPlace,
    InputColumn,
    bare_unit,
    power_of_ten,
)

_EMPTY_BRACKETS = re.compile(r"\(\s*\)|\[\s*\]|^[\s_:,-]+")
_EXPANDED = re.compile(r"U\s*\(.*[a-z]")
# Words that change the meaning of no title.
_PLAIN_WORDS = ("measured", "observed", "mean", "average", "avg", "value", "of", "the")


@dataclass(frozen=True)
class Meaning:
    """One way to read a title. With a `problem`, the title has the column's name but cannot be used."""

    place: ColumnPlace
    problem: str = ""
    # Where several titles name one column, the highest wins: -1 with further words, 0 a symbol, 1 a name, 2 the
    # user's choice.
    rank: int = 1
    # The label that the title holds, and the column that it is a label of.
    tag: str = ""
    tagged: InputColumn | None = None


def _place(column: InputColumn, position: int, unit: str, unit_below: str) -> ColumnPlace:
    """Raises ValueError with the cause."""
    if not column.si_unit:
        return ColumnPlace(column, position, in_per_cent=(unit or unit_below).casefold() in PER_CENT)
    if not (written := unit or unit_below):
        raise ValueError(f"it names no unit; write it like {column.name}_<unit> or {column.name} (<unit>)")
    if column.counted and written.casefold() in (COUNTS, "count", "cts"):
        return ColumnPlace(column, position, COUNTS)
    factor, name = power_of_ten(written)
    plain = above_atmosphere(name) if column.absolute or column.gauge_units else None
    scale, offset = conversion(plain or name, column.si_unit)
    scale *= factor
    if unit_below not in ("", written) and (
        plain or conversion(unit_below, column.si_unit) != (scale, offset)
    ):
        raise ValueError(f"the row below says {unit_below}; keep the unit that is right")
    return ColumnPlace(column, position, written, scale, offset, above_atmosphere=bool(plain))


def _plain_meanings(
    title: str, position: int, unit_below: str, columns: list[InputColumn]
) -> Iterator[Meaning]:
    """The longest name comes first, so that C_0 is not C."""
    named = [(unit, column) for column in columns if (unit := column.suffix(title)) is not None]
    for unit, column in sorted(named, key=lambda pair: len(pair[0])):
        rank = int(column.is_named_in_full(title))
        try:
            if _EXPANDED.match(title):
                raise ValueError("a capital U is an expanded uncertainty; give the standard one, as u(…)")
            yield Meaning(_place(column, position, unit, unit_below), rank=rank)
        except ValueError as error:
            yield Meaning(ColumnPlace(column, position, unit), str(error), rank)


def tag_pattern(label: InputColumn) -> re.Pattern[str]:
    names = "|".join((label.name, *label.aliases))
    return re.compile(rf"(?:(?:{names})[\s_]*)?({label.tags})(?![^\W_])", re.IGNORECASE)


def _tagged_meanings(
    title: str, position: int, unit_below: str, columns: list[InputColumn]
) -> Iterator[Meaning]:
    numeric = [column for column in columns if column.si_unit is not None]
    for label in (column for column in columns if column.tags):
        for tag in tag_pattern(label).finditer(title[:80]):
            rest = _EMPTY_BRACKETS.sub("", f"{title[: tag.start()]} {title[tag.end() :]}")
            found = list(_plain_meanings(rest, position, unit_below, numeric))
            if not found and tag.start() == 0 and (bare_unit(rest) or unit_below):
                alone = _plain_meanings(f"{label.owns[0]} {rest}", position, unit_below, numeric)
                found = [meaning for meaning in alone if not meaning.problem]
            if title[: tag.start()][-1:].isalpha():  # perhaps only the last letter of a word, as in MPA
                found = [meaning for meaning in found if not meaning.problem]
            yield from (replace(meaning, tag=tag[1], tagged=label) for meaning in found)


def _wordy_meanings(
    title: str, position: int, unit_below: str, columns: list[InputColumn]
) -> Iterator[Meaning]:
    """Of a title such as "bath temperature (°C)" or "p_cell/MPa"."""
    for column in (column for column in columns if column.si_unit is not None):
        words = "|".join((*_PLAIN_WORDS, *column.qualifiers))
        rest = re.sub(rf"(?<![^\W_])(?:{words})(?![^\W_])\.?", " ", title[:80], flags=re.IGNORECASE)
        if rest != title:
            rest = _EMPTY_BRACKETS.sub("", rest)
            for meanings in (_plain_meanings, _tagged_meanings):
                for meaning in meanings(rest, position, unit_below, columns):
                    if meaning.place.column is column and not meaning.problem:
                        yield replace(meaning, rank=-1)


def meaning_of(title: str, position: int, unit_below: str, columns: list[InputColumn]) -> Meaning | None:
    """The first reading of a title that can be used, or else the closest."""
    failed = []
    for meanings in (_plain_meanings, _tagged_meanings, _wordy_meanings):
        for meaning in meanings(title, position, unit_below, columns):
            if not meaning.problem:
                return meaning
            failed.append(meaning)
    return min(failed, key=lambda meaning: len(meaning.place.unit), default=None)
