"""A file as rows of cells, before anything is known of their meaning."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Self

from virialab.core.errors import InputError

MOST_ROWS = 100_000
MOST_COLUMNS = 200
MOST_CELLS = 2_000_000

# Only a workbook has cells that are numbers already.
InputCell = str | float
Line = tuple[int, list[InputCell]]

# In place of a formula whose value the workbook does not hold.
UNSAVED_FORMULA = "=(no saved value)"

# A word of a typed table, with what belongs to it: p / MPa, C (pF), 100.66 ± 0.01.
_WORD = re.compile(r"\S+(?: (?:/|±|\+/?-) \S+)?(?:\s+[(\[](?:[^()\[\]]|\(\w{1,5}\)){1,20}[)\]])?")

# Texts that hold no lines of cells, by how they start.
_OTHER_TEXTS = {
    r"<(?:!doctype html|html|table)\b": "a web page (HTML)",
    r"<\?xml|<[\w:]+(?: [^<>]*)?>\s*<": "XML",
    r'\[?\s*\{\s*"': "JSON",
    r"\{\\rtf": "rich text (RTF)",
}


class FormattedNumber(float):
    """A stored number that its cell shows as `factor` times as much, followed by `unit`."""

    __slots__ = ("factor", "unit")
    factor: float
    unit: str

    def __new__(cls, stored: float, factor: float, unit: str) -> Self:
        number = super().__new__(cls, stored)
        number.factor, number.unit = factor, unit
        return number

    @property
    def shown(self) -> float:
        return float(f"{self * self.factor:.15g}")


def text_cell(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


@dataclass
class SheetMarkup:
    """What a spreadsheet holds of a sheet besides its values. Rows count from 1, and columns from 0."""

    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # By row, the columns whose cell is struck through.
    struck: dict[int, set[int]] = field(default_factory=dict)
    # The rows that have a note attached to a cell.
    noted: set[int] = field(default_factory=set)
    # The columns with formulas, in a workbook that was saved without working them out again.
    stale: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class CellGrid:
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    # Yields the number and the cells of each line that holds anything.
    lines: Callable[[], Iterator[Line]]
    separator: str | None = None
    sheet: str | None = None
    # It is whole once the lines have been read to their end.
    markup: SheetMarkup = field(default_factory=SheetMarkup)


def too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: has more than the limit of {MOST_ROWS:,} rows; split it into several files")


def all_lines(grid: CellGrid, path: Path) -> list[Line]:
    """The lines of a grid that is to be used. Passing a limit is a refusal, never a cut."""
    lines: list[Line] = []
    size = 0
    for line, cells in grid.lines():
        if len(lines) > MOST_ROWS:
            raise too_many_rows(path)
        if any(cell != "" for cell in cells[MOST_COLUMNS:]):
            raise InputError(f"{path}, line {line}: has more than the limit of {MOST_COLUMNS} columns")
        if (size := size + min(len(cells), MOST_COLUMNS)) > MOST_CELLS:
            raise InputError(
                f"{path}: has more than the limit of {MOST_CELLS:,} cells; delete unused columns"
            )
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
    for start, what in _OTHER_TEXTS.items():
        if re.match(rf"\s*(?:{start})", text[:200], re.IGNORECASE):
            raise InputError(f"{path}: is {what}, which is not read; save the table as CSV or xlsx")
    text = text.rstrip()
    separated = [CellGrid(partial(_separated, text, mark, path), mark) for mark in "\t;,|" if mark in text]
    return [*separated, CellGrid(partial(_aligned, text), " ")]
