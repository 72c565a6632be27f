"""The one reader of tables: CSV, TSV, typed text and xlsx, in the forms that people save."""

from virialab.records.tables.columns import Column
from virialab.records.tables.reading import Row, Table, read_table

__all__ = ["Column", "Row", "Table", "read_table"]
