"""How a large object shows itself in a notebook or at Python's prompt: as a heading and a short table."""

from html import escape
from typing import Any

from virialab.core.table import Table, plain_text
from virialab.core.text import one_line

_MOST_ROWS, _LONGEST_CELL = 40, 80


def _cells(table: Table) -> list[list[str]]:
    """Return the titles and the first rows, as short text."""
    titles = [f"{column.title} ({column.unit})" if column.unit else column.title for column in table.columns]
    rows = [[one_line(plain_text(cell))[:_LONGEST_CELL] for cell in row] for row in table.rows[:_MOST_ROWS]]
    return [titles, *rows] if rows else []


def _closing(table: Table) -> str:
    hidden = len(table.rows) - _MOST_ROWS
    return " ".join(filter(None, [f"And {hidden} more rows." if hidden > 0 else "", table.note]))


def summary_text(heading: str, table: Table) -> str:
    """Return a summary as lines of aligned text."""
    rows = _cells(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(filter(None, [one_line(heading), *lines, _closing(table)]))


def summary_html(heading: str, table: Table) -> str:
    """Return a summary as HTML, which takes the notebook's own style."""

    def text(words: str) -> str:
        return escape(words).replace("$", "<span>$</span>")  # or a notebook reads mathematics between two

    rows = (
        "".join(f"<{tag}>{text(cell)}</{tag}>" for cell in row)
        for index, row in enumerate(_cells(table))
        for tag in ["td" if index else "th"]
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<p><b>{text(heading)}</b></p><table>{body}</table><p>{text(_closing(table))}</p>"


class Summarised:
    """Gives a class its `repr` and its display in a notebook, from its `summary`."""

    def summary(self) -> tuple[str, Table]:
        """Return a heading and a table of what matters most."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return summary_text(*self.summary())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        return summary_html(*self.summary())
