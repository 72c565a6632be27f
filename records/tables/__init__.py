"""The one reader of tables: text, LabVIEW files and workbooks, in the forms that people save.

Read `reading`, the pipeline. It finds a `header` in the `grids` of a file, works out the `layout` of its `columns`
from their `titles`, sorts the lines into `blocks` under their `captions`, and makes `rows` of their `cells`. `telling`
enters the rest in the `account`. `study` and `calibration` make records of the rows; `export` and `writing` go the
other way.
"""

from virialab.records.tables.columns import Column
from virialab.records.tables.reading import Row, Table, read_table

__all__ = ["Column", "Row", "Table", "read_table"]
