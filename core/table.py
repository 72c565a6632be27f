"""A table of results, described once and rendered for each medium.

The renderers are `terminal.tables`, `reports.html_table`, `reports.latex_table` and, for CSV files and workbooks,
`records.tables.writing`. Each shows a plain string exactly as it is, so users' text is safe in any cell or title.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from virialab.core.rounding import with_uncertainty


class Symbolic(str):
    """Our own words, whose symbols and units, such as B_eps_12 and cm3/mol, are typeset where the medium can."""


class Flagged(str):
    """Text that must catch the eye, such as "fail"."""


class Number(NamedTuple):
    """A number in its column's unit, with its standard uncertainty if it has one."""

    value: float
    u: float | None = None
    # How people see it, if not rounded to `u`. A spreadsheet gets the value.
    text: str = ""
    # How strongly a page shades the cell, from 0 to 1.
    shade: float = 0.0
    # A word that must go with it, such as "literature".
    remark: str = ""

    def __str__(self) -> str:
        return self.text or with_uncertainty(self.value, self.u or 0.0)


Cell = str | float | Number | None
# A "group" row is the first of several that belong together, and a "title" row names those below it.
RowStyle = Literal["", "muted", "total", "group", "title"]


@dataclass(frozen=True)
class Column:
    """A column's title, its unit, and the kind of its cells. A cell of any kind may be text or blank instead."""

    title: str
    unit: str = ""
    # A "name" is text that the user chose, and may be of any length. A "quantity" is a number with its u.
    kind: Literal["text", "name", "number", "quantity"] = "number"
    # A title over this column and its neighbours that have the same.
    over: str = ""

    @classmethod
    def text(cls, title: str) -> Self:
        return cls(title, kind="text")

    @classmethod
    def names(cls, title: str) -> Self:
        return cls(title, kind="name")

    @classmethod
    def quantity(cls, title: str, unit: str = "") -> Self:
        return cls(title, unit, "quantity")

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "quantity")


@dataclass
class Table:
    """Columns, and rows with a cell for each. It is false if it has no rows."""

    columns: list[Column]
    rows: list[list[Cell]] = field(default_factory=list)
    # What must be read with it, such as the convention of a coefficient.
    note: str = ""
    # By the row's index.
    styles: dict[int, RowStyle] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def titles(self) -> list[str]:
        return [column.title for column in self.columns]

    def add(self, *cells: Cell, style: RowStyle = "") -> None:
        """Append a row. Cells that are not given are blank."""
        if style:
            self.styles[len(self.rows)] = style
        self.rows.append([*cells, *[None] * (len(self.columns) - len(cells))])

    def styled_rows(self) -> list[tuple[list[Cell], RowStyle]]:
        return [(row, self.styles.get(index, "")) for index, row in enumerate(self.rows)]


def plain_text(cell: Cell, notation: Callable[[str], str] = str) -> str:
    """Return a cell as people read it, with no markup. `notation` may rewrite a number's digits and signs."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    number = cell if isinstance(cell, Number) else Number(cell)
    return notation(str(number)) + (f" ({number.remark})" if number.remark else "")


def _with_columns(table: Table, labels: int, indices: list[int]) -> Table:
    kept = [*range(labels), *indices]
    part = replace(table, columns=[table.columns[n] for n in kept], rows=[], styles={})
    for row, style in table.styled_rows():
        if style != "muted" or any(plain_text(row[n]) for n in indices):
            part.add(*(row[n] for n in kept), style=style)
    return part


def split(table: Table, widths: Sequence[float], room: float, labels: int = 1) -> Iterator[Table]:
    """Yield a table in as many parts as `room` needs. Each has the first `labels` columns, and no empty muted row."""
    indices: list[int] = []
    for index in range(labels, len(widths)):
        if indices and sum(widths[n] for n in (*range(labels), *indices, index)) > room:
            yield _with_columns(table, labels, indices)
            indices = []
        indices.append(index)
    yield _with_columns(table, labels, indices)
