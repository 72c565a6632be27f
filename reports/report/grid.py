"""A table for the page. Plain strings are escaped there; only `typeset` makes markup."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Heading(NamedTuple):
    """The heading of a column."""

    name: str
    unit: str = ""
    numeric: bool = True
    # It holds users' names, which may be of any length.
    folded: bool = False


class Shaded(NamedTuple):
    """A cell with a background as strong as `share`, from 0 to 1."""

    text: str
    share: float


class GridRow(NamedTuple):
    """A row of a Grid. `style` is "", "muted", "total", or "group" for the first of several that belong together."""

    cells: list[str | Shaded]
    style: str = ""


@dataclass(frozen=True)
class Grid:
    """A table of the report. It is false if it has no rows."""

    headings: list[Heading]
    rows: list[GridRow] = field(default_factory=list)
    # It shows B_eps_12, so the page states the convention under it.
    has_cross_terms: bool = False

    def __bool__(self) -> bool:
        return bool(self.rows)


SAMPLE = Heading("Sample", numeric=False, folded=True)


def words(name: str) -> Heading:
    """The heading of a column of text."""
    return Heading(name, numeric=False)
