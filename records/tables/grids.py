"""A file as rows of cells, before anything is known of their meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from virialab.core.errors import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 200

# Only a workbook has cells that are numbers already.
Cell = str | float
Line = tuple[int, list[Cell]]

# A word of a typed table, with the unit in brackets that may follow it.
_WORD = re.compile(r"\S+(?:\s+[(\[][^()\[\]]{1,20}[)\]])?")


@dataclass(frozen=True)
class CellGrid:
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    # Yields the number and the cells of each line that holds anything.
    lines: Callable[[], Iterator[Line]]
    separator: str | None = None
    sheet: str | None = None


def too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: has more than the limit of {MOST_ROWS:,} rows; split it into several studies")


def _separated(text: str, separator: str, path: Path) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A note may span lines, but not lines that look like rows.
            if reader.line_num > line and any(
                cell.partition("\n")[2].count(separator) >= max(3, len(cells) - 1) for cell in cells
            ):
                raise csv.Error
            if any(stripped := [cell.strip() for cell in cells[:MOST_COLUMNS]]):
                yield line, [*stripped]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}, line {line}: a quote (") is never closed, or a cell is far too long'
        ) from None


def _aligned(text: str) -> Iterator[Line]:
    for number, line in enumerate(io.StringIO(text), 1):
        if cells := _WORD.findall(line[:10_000]):
            yield number, cells


def text_grids(text: str, path: Path) -> list[CellGrid]:
    """A text as a grid, for each separator that it might use."""
    if text.count("\n", 0, len(text.rstrip(" \t\n,;"))) > MOST_ROWS:
        raise too_many_rows(path)
    text = text.rstrip()
    separated = [CellGrid(partial(_separated, text, mark, path), mark) for mark in "\t;,|" if mark in text]
    return [*separated, CellGrid(partial(_aligned, text), " ")]
