"""A table on the terminal."""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from virialab.core.table import Cell, Column, Flagged, Table, plain_text, split
from virialab.core.text import one_line

LONGEST_NAME = 24
_GAP = 3
_STYLES = {"muted": "dim", "total": "bold", "title": "bold"}


def _text(cell: Cell) -> Text:
    """Neither markup nor an escape code takes effect."""
    return Text(one_line(plain_text(cell)), "bold red" if isinstance(cell, Flagged) else "")


def _heading(column: Column, *, with_units: bool, narrow: bool) -> list[Text]:
    titles = column.title.rsplit(" ", 1) if narrow else [column.title]
    unit = [column.unit] if column.unit or (with_units and column.is_numeric and not narrow) else []
    return [_text(line) for line in (*filter(None, [column.over]), *titles, *unit)]


def as_rich(table: Table, *, longest_name: int = LONGEST_NAME, narrow: bool = False) -> RichTable:
    """Return the table for a rich console. What does not fit is folded, never cut. `narrow` saves width."""
    shown = RichTable(
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        show_edge=False,
        collapse_padding=narrow,
        show_header=any(table.titles),
    )
    with_units = any(column.unit for column in table.columns)
    for column in table.columns:
        shown.add_column(
            Text("\n").join(_heading(column, with_units=with_units, narrow=narrow)),
            justify="right" if column.is_numeric else "left",
            overflow="fold",
            max_width=longest_name if column.kind == "name" else None,
        )
    for row, style in table.styled_rows():
        shown.add_row(*map(_text, row), style=_STYLES.get(style))
    return shown


def split_to_fit(table: Table, width: int) -> Iterator[Table]:
    """Return the table in as many parts as `width` needs. Each has the first column, and no empty muted row."""
    widths = [
        max(
            cell_len(plain_text(cell))
            for cell in (column.title, column.unit, *(row[n] for row in table.rows))
        )
        for n, column in enumerate(table.columns)
    ]
    return split(table, [min(widths[0], LONGEST_NAME), *(_GAP + size for size in widths[1:])], width)
