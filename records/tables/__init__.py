"""The one reader of tables: text, LabVIEW files and workbooks, in the forms that people save.

Read `reading`, the pipeline. It finds a `header` in the `grids` of a file, works out the `layout` of its `columns`
from their `titles`, sorts the lines into `blocks` under their `labels`, and makes `rows` of their `cells`. All else
goes into the `sheet_notes`. `study` and `calibration` make records of the rows; `export` and `writing` go the other
way. `workbooks` gives the grids of a spreadsheet's file.
"""

from virialab.records.tables.columns import InputColumn
from virialab.records.tables.reading import InputTable, Row, UnclearColumns, read_table

__all__ = ["InputColumn", "InputTable", "Row", "UnclearColumns", "read_table"]
