"""A column of the certificate's results, as it was before `core.table`."""

from typing import NamedTuple


class Column(NamedTuple):
    heading: str
    cells: list[str]
