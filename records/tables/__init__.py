"""The one reader of tables: CSV, TSV, typed text and xlsx, in the forms that people save.

Read `reading`, which finds the `header` in the `grids` of a file, places its `columns` and parses its `cells`.
`study` and `calibration` make records of the rows; `export` and `writing` go the other way.
"""

from virialab.records.tables.columns import Column
from virialab.records.tables.reading import Row, Table, read_table

__all__ = ["Column", "Row", "Table", "read_table"]
