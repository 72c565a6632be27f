"""The terminal's `Screen`, as it was when it made and showed rich's own tables."""

from collections.abc import Sequence

from rich.table import Table as RichTable

from virialab.analysis.results import Quantity
from virialab.core.table import Column, Table, plain_text
from virialab.terminal.results import Screen as PresentScreen
from virialab.terminal.results import number_of
from virialab.terminal.tables import LONGEST_NAME, as_rich


def shown(quantity: Quantity | None) -> str:
    return plain_text(number_of(quantity))


class Screen(PresentScreen):
    @staticmethod
    def table(names: str, numbers: Sequence[str], longest_name: int = LONGEST_NAME) -> RichTable:
        table = as_rich(Table([Column.names(names), *map(Column, numbers)]), longest_name=longest_name)
        for column, heading in zip(table.columns[1:], numbers, strict=True):
            column.header = heading  # it may have several lines
        return table

    def show(self, table: Table | RichTable, *, longest_name: int = LONGEST_NAME) -> None:
        self._console.print()
        shown = as_rich(table, longest_name=longest_name) if isinstance(table, Table) else table
        self._console.print(shown, width=self.width)
