"""The report's tables, as they were before `core.table`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple

from virialab.analysis.results import Quantity
from virialab.core.table import Cell, Column, Number, Symbolic, Table
from virialab.reports import notation
from virialab.reports.report import literature_tables, result_tables, uncertainty_tables


class Heading(NamedTuple):
    name: str
    unit: str = ""
    numeric: bool = True
    folded: bool = False


class Shaded(NamedTuple):
    text: str
    share: float


class Row(NamedTuple):
    cells: list[str | Shaded]
    style: str = ""


@dataclass(frozen=True)
class Grid:
    headings: list[Heading]
    rows: list[Row] = field(default_factory=list)
    has_cross_terms: bool = False

    def __bool__(self) -> bool:
        return bool(self.rows)


def words(name: str) -> Heading:
    return Heading(name, numeric=False)


SAMPLE = Heading("Sample", numeric=False, folded=True)


def shown_like(value: float, quantity: Quantity) -> str:
    return notation.printed(notation.number_like(value, quantity))


def signed(ratio: float | None) -> str:
    return notation.printed(notation.signed_ratio(ratio))


def _text(cell: Cell) -> str:
    return notation.typeset(cell) if isinstance(cell, Symbolic) else notation.printed(cell)


def _as_before(made: Any) -> Any:
    match made:
        case list():
            return [_as_before(each) for each in made]
        case Table():
            rows = [Row(_as_before(row), style) for row, style in made.styled_rows()]
            return Grid(_as_before(made.columns), rows, bool(made.note))
        case Column():
            return Heading(_text(made.title), made.unit, made.is_numeric, made.kind == "name")
        case Number() if made.shade:
            return Shaded(_text(made), made.shade)
    return _text(made)


def _giving_grids(function: Callable[..., object]) -> Callable[..., Any]:
    return wraps(function)(lambda *given, **named: _as_before(function(*given, **named)))


heading = _giving_grids(result_tables.quantity_column)
samples_table = _giving_grids(result_tables.samples_table)
mixture_table = _giving_grids(result_tables.mixture_table)
comparison_tables = _giving_grids(result_tables.comparison_tables)
truth_tables = _giving_grids(result_tables.truth_tables)
terms_table = _giving_grids(literature_tables.terms_table)
moments_table = _giving_grids(literature_tables.moments_table)
cross_table = _giving_grids(literature_tables.cross_table)
pure_table = _giving_grids(literature_tables.pure_table)
budget_tables = _giving_grids(uncertainty_tables.budget_tables)
fit_quality_table = _giving_grids(uncertainty_tables.fit_quality_table)
