"""The columns that a reader looks for, and the titles that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from virialab.records.tables.grids import InputCell

_LONGEST_TITLE = 80
_AROUND_UNIT = re.compile(
    r"^(?:[\s_,/:()\[-]|\.(?=\s)|(?:in|en)[\s_](?!hg|h2o|w\.?c))+|[\s_,)\]]+$", re.IGNORECASE
)
_POWER_OF_TEN = re.compile(r"(?:10\^|1[eE])([-+]?\d{1,2})\s*([^\W\d].*)")
_AFTER_LABEL = ("", "1", "#", "no", "no.", "nr", "nr.", "id", "name")
PER_CENT = ("%", "%rh", "% rh", "percent")
# The unit of a `counted` column that is left as it is.
COUNTS = "counts"
# As a column's `default`: the name of the sheet, or else of the file.
TABLE_NAME = "<the table's name>"
# As a column's `captions`.
ANY_LABEL = ".+"


@lru_cache(maxsize=1000)
def _unaccented(text: str) -> str:
    text = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text)  # or 10⁵ would become 105
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=1000)
def _title_pattern(names: tuple[str, ...]) -> re.Pattern[str]:
    forms = (
        r"[\s_(-]*".join(re.findall(r"[^\W\d_]+|\d+", name)) for name in sorted(names, key=len, reverse=True)
    )
    return re.compile(rf"(?:#\s*)?(?:{'|'.join(forms)})(?![^\W_])(.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class InputColumn:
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
    # Whether a row that has the column in `unless` may leave this one blank.
    yields_by_row: bool = False
    # Short names, such as T, that may also mean something else. They yield to a full name.
    symbols: tuple[str, ...] = ()
    # The label of every row, where the table has no such column.
    default: str | None = None
    # A pattern for those of its labels that may stand in other columns' titles, as the A of C_A. Each such
    # side of the table needs its own copy of the columns in `owns`. A label alone stands for the first of them.
    tags: str | None = None
    owns: tuple[str, ...] = ()
    # A pattern for those of its labels that a caption, such as "Sample M08", may give to the rows under it.
    captions: str | None = None
    # An absolute pressure, which may be given as a gauge pressure beside a barometer's column.
    absolute: bool = False
    # A pressure that may be in a gauge unit, such as psig, and is then left as it is.
    gauge_units: bool = False
    # It may be in an instrument's own counts, and is then left as it is.
    counted: bool = False
    # The column that takes the uncertainty of a cell such as 100.02(5).
    u_column: str | None = None
    # It may be written once for many rows, above the table or on the first of them: for all, or for each cell.
    once: Literal["", "all", "cell"] = ""
    # Words that a title may have beside its name, as "bath" in "bath temperature". Any other may change its meaning.
    qualifiers: tuple[str, ...] = ()

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return _title_pattern((self.name, *self.aliases, *self.symbols))

    def is_named_in_full(self, title: str) -> bool:
        return _title_pattern((self.name, *self.aliases)).fullmatch(_unaccented(title)) is not None

    def suffix(self, title: InputCell) -> str | None:
        """What follows this column's name in `title`, or None if the title is not this column's."""
        if not isinstance(title, str) or len(title) > _LONGEST_TITLE:
            return None
        match = self._pattern.fullmatch(_unaccented(title))
        if match is None:
            return None
        rest = bare_unit(match[1])
        if self.si_unit == "" and rest.casefold() in PER_CENT:
            return rest
        return rest if self.si_unit or rest.casefold() in _AFTER_LABEL else None

    def is_missing(self, found: set[str]) -> bool:
        return self.required and self.default is None and not found & {self.name, self.unless}


def power_of_ten(unit: str) -> tuple[float, str]:
    """A unit such as 10^5 Pa as its factor and the rest."""
    match = _POWER_OF_TEN.fullmatch(unit.replace("−", "-"))
    return (10.0 ** int(match[1]), match[2]) if match else (1.0, unit)


def bare_unit(text: str) -> str:
    unit = _AROUND_UNIT.sub("", text[:_LONGEST_TITLE])
    return f"{unit})" if unit.count("(") > unit.count(")") else unit


@dataclass(frozen=True)
class ColumnPlace:
    """Where a column stands in a table, and how its numbers become SI."""

    column: InputColumn
    position: int
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    # Its unit is one of gauge pressure.
    above_atmosphere: bool = False
    # It holds a plain number, and its title says that this is in per cent.
    in_per_cent: bool = False

    @property
    def needs_barometer(self) -> bool:
        return self.above_atmosphere and self.column.absolute


BAROMETER = InputColumn(
    "barometer",
    "Pa",
    aliases=(
        "baro",
        "barometric pressure",
        "atmosphere",
        "atmospheric pressure",
        "ambient pressure",
        "luftdruck",
    ),
    symbols=("p atm", "p amb", "p baro"),
    once="all",
)


def named_columns(header: list[InputCell], columns: list[InputColumn]) -> set[str]:
    """The names of those `columns` that the header has."""
    return {column.name for column in columns if any(column.suffix(title) is not None for title in header)}
