"""Which column of a table holds what, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

from virialab.core.text import quoted
from virialab.core.units import conversion
from virialab.records.tables.grids import Cell

_LONGEST_TITLE = 80
_BEFORE_UNIT = re.compile(r"^(?:[\s_,/:(\[-]|(?:in|en)[\s_])+|[\s)\]]+$", re.IGNORECASE)


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@dataclass(frozen=True)
class Column:
    """A column to look for. `si_unit` is None for text and "" for a plain number; else the header names a unit.

    A blank is a mistake only in a `required` column that allows no `blanks`. A required column may be
    missing where the one named in `unless` is there. `aliases` are other names for it, without accents.
    """

    name: str
    si_unit: str | None = None
    required: bool = True
    aliases: tuple[str, ...] = ()
    unless: str | None = None
    blanks: bool = False

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        names = sorted((self.name, *self.aliases), key=len, reverse=True)
        forms = (r"[\s_-]*".join(re.findall(r"[^\W\d_]+|\d+", name)) for name in names)
        return re.compile(rf"(?:#\s*)?(?:{'|'.join(forms)})(?![^\W_])(.*)", re.IGNORECASE | re.DOTALL)

    def suffix(self, title: Cell) -> str | None:
        """What follows this column's name in `title`, or None if the title is not this column's."""
        if not isinstance(title, str) or len(title) > _LONGEST_TITLE:
            return None
        match = self._pattern.fullmatch(_unaccented(title))
        if match is None:
            return None
        rest = bare_unit(match[1])
        return (
            rest
            if self.si_unit or rest.casefold() in ("", "1", "#", "no", "no.", "nr", "nr.", "id")
            else None
        )

    def is_missing(self, found: set[str]) -> bool:
        return self.required and self.name not in found and self.unless not in found


def bare_unit(text: str) -> str:
    return _BEFORE_UNIT.sub("", text[:_LONGEST_TITLE])


@dataclass(frozen=True)
class ColumnPlace:
    """Where a column stands in a table, and how its numbers become SI."""

    column: Column
    position: int
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0


@dataclass
class Layout:
    """The columns that a header has, and what is wrong with it."""

    places: list[ColumnPlace] = field(default_factory=list)
    # What makes the table unreadable, and what only deserves a mention.
    errors: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def named_columns(header: list[Cell], columns: list[Column]) -> set[str]:
    """The names of those `columns` that the header has."""
    return {column.name for column in columns if any(column.suffix(title) is not None for title in header)}


def _with_unit(column: Column, position: int, unit: str, unit_below: str) -> ColumnPlace:
    """Raises ValueError with the cause."""
    if not column.si_unit:
        return ColumnPlace(column, position)
    if not (unit or unit_below):
        raise ValueError(f"it names no unit; write it like {column.name}_<unit> or {column.name} (<unit>)")
    scale_and_offset = conversion(unit or unit_below, column.si_unit)
    if unit and unit_below and conversion(unit_below, column.si_unit) != scale_and_offset:
        raise ValueError(f"the row below says {unit_below}; keep the unit that is right")
    return ColumnPlace(column, position, unit or unit_below, *scale_and_offset)


def lay_out(header: list[Cell], units_row: list[Cell], columns: list[Column]) -> Layout:
    """Find each column in a header, with its unit from there or from the row below."""
    layout = Layout()
    units_below = {position: bare_unit(str(cell)) for position, cell in enumerate(units_row)}
    for column in columns:
        places, problems, surely_meant = [], [], column.required
        for position, title in enumerate(header):
            if (unit := column.suffix(title)) is None:
                continue
            try:
                places.append(_with_unit(column, position, unit, units_below.get(position, "")))
            except ValueError as error:
                problems.append(f"column {quoted(str(title))}: {error}")
                # temperature_of_room is somebody else's column; temperature (deg) is ours.
                surely_meant |= not unit or str(title).endswith((f"({unit})", f"[{unit}]"))
        if len(places) > 1:
            titles = " and ".join(quoted(str(header[place.position])) for place in places[:2])
            layout.errors.append(f"both {titles} could be the {column.name}; rename the one not to be used")
        elif places:
            layout.places += places
        elif surely_meant:
            layout.errors += problems
        else:
            layout.remarks += [f"{problem}. The column is not used" for problem in problems]
    return layout
