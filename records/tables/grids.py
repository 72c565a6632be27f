"""A file as rows of cells, before anything is known of their meaning."""

import csv
import io
import re
from collections.abc import Callable, Container, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from virialab.core.errors import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 200

# Only a workbook has cells that are numbers already.
InputCell = str | float
Line = tuple[int, list[InputCell]]

# In place of a formula whose value the workbook does not hold.
UNSAVED_FORMULA = "=(no saved value)"

# A word of a typed table, with what belongs to it: p / MPa, C (pF), 100.66 ± 0.01.
_WORD = re.compile(r"\S+(?: (?:/|±|\+/?-) \S+)?(?:\s+[(\[](?:[^()\[\]]|\(\w{1,5}\)){1,20}[)\]])?")


@dataclass(frozen=True)
class Hidden:
    """What a spreadsheet hides or crosses out of a sheet. Rows count from 1, and columns from 0."""

    sheet: bool = False
    rows: Container[int] = ()
    columns: Container[int] = ()
    # By row, the columns whose cell is struck through.
    struck: Mapping[int, Set[int]] = field(default_factory=dict)
    # The rows that have a note attached to a cell.
    noted: Container[int] = ()


@dataclass(frozen=True)
class CellGrid:
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    # Yields the number and the cells of each line that holds anything.
    lines: Callable[[], Iterator[Line]]
    separator: str | None = None
    sheet: str | None = None
    hidden: Callable[[], Hidden] = Hidden


def too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: has more than the limit of {MOST_ROWS:,} rows; split it into several files")


def too_many_columns(path: Path, line: int) -> InputError:
    return InputError(f"{path}, line {line}: has more than the limit of {MOST_COLUMNS} columns")


def all_lines(grid: CellGrid, path: Path) -> list[Line]:
    """The lines of a grid that is to be used. Passing a limit is a refusal, never a cut."""
    lines: list[Line] = []
    for line, cells in grid.lines():
        if len(lines) > MOST_ROWS:
            raise too_many_rows(path)
        if any(cell != "" for cell in cells[MOST_COLUMNS:]):
            raise too_many_columns(path, line)
        lines.append((line, cells[:MOST_COLUMNS]))
    return lines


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
            if any(stripped := [cell.strip() for cell in cells]):
                yield line, [*stripped]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}, line {line}: a quote (") is never closed, or a cell is far too long'
        ) from None


def _aligned(text: str) -> Iterator[Line]:
    for number, line in enumerate(io.StringIO(text), 1):
        if cells := _WORD.findall(line):
            yield number, cells


def text_grids(text: str, path: Path) -> list[CellGrid]:
    """A text as a grid, for each separator that it might use."""
    text = text.rstrip()
    separated = [CellGrid(partial(_separated, text, mark, path), mark) for mark in "\t;,|" if mark in text]
    return [*separated, CellGrid(partial(_aligned, text), " ")]
