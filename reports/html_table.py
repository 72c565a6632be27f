"""A table as HTML."""

from itertools import groupby

from markupsafe import Markup, escape

from virialab.core.table import Cell, Column, Flagged, Number, Symbolic, Table
from virialab.reports.notation import printed, typeset

# A longer name may be folded.
_SHORT_NAME = 16


def _content(cell: Cell) -> Markup:
    return typeset(cell) if isinstance(cell, Symbolic) else escape(printed(cell))


def _heading(column: Column) -> str:
    unit = f"<small>{typeset(column.unit)}</small>" if column.unit else ""
    opening = '<th class="number">' if column.is_numeric else "<th>"
    return f"{opening}{_content(column.title)}{unit}</th>"


def _head(columns: list[Column]) -> str:
    spans = [(title, len(list(under))) for title, under in groupby(column.over for column in columns)]
    above = "".join(f'<th colspan="{count}">{_content(title)}</th>' for title, count in spans)
    first_row = f"<tr>{above}</tr>" if any(column.over for column in columns) else ""
    return f"<thead>{first_row}<tr>{''.join(map(_heading, columns))}</tr></thead>"


def _cell(cell: Cell, column: Column) -> str:
    if column.kind == "name" and isinstance(cell, str) and len(cell) > _SHORT_NAME:
        return f"<td><span>{escape(cell)}</span></td>"
    classes = [
        name for name, has in (("number", column.is_numeric), ("flagged", isinstance(cell, Flagged))) if has
    ]
    attributes = f' class="{" ".join(classes)}"' if classes else ""
    if isinstance(cell, Number) and cell.shade:
        attributes += f' style="background: rgb(11 99 168 / {0.4 * cell.shade:.2f})"'
    return f"<td{attributes}>{_content(cell)}</td>"


def as_html(table: Table, classes: str = "", *, id: str = "") -> Markup:
    """Return the table in a block that scrolls, and its note; or nothing, if it has no rows."""
    if not table:
        return Markup()
    identity = f' id="{escape(id)}"' if id else ""
    # A page keeps the labels of a row in view while its numbers scroll.
    labels = next((n for n, column in enumerate(table.columns) if column.is_numeric), 0)
    has_two_labels = labels > 1 and table.columns[0].kind == "name"
    own = ["grouped"] * (table.styles.get(0) == "group") + ["two-labels"] * has_two_labels
    opening = f'<table class="{" ".join(own)}">' if own else "<table>"
    lines = [f'<div class="scroll {escape(classes)}"{identity}>{opening}', _head(table.columns), "<tbody>"]
    for index, (row, style) in enumerate(table.styled_rows()):
        if style == "group" and index:
            lines.append("</tbody><tbody>")
        cells = (_cell(cell, column) for cell, column in zip(row, table.columns, strict=True))
        start = "<tr>" if style in ("", "group") else f'<tr class="{style}">'
        lines.append(f"{start}{''.join(cells)}</tr>")
    lines.append("</tbody></table></div>")
    if table.note:
        lines.append(f'<p class="muted under">{_content(table.note)}</p>')
    return Markup("\n".join(lines))
