"""`Sheet`, which was the table of CSV files and workbooks."""

from virialab.core.table import Cell, Column, Table


class Sheet(Table):
    def __init__(self, titles: list[str], rows: list[list[Cell]]) -> None:
        super().__init__([Column(title) for title in titles], rows)
