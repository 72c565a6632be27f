"""Find a table in its file: the sheet or the separator, and the header under any title."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import decode, quoted, read_bytes
from virialab.records.tables.columns import Column, named_columns
from virialab.records.tables.grids import Cell, CellGrid, text_grids
from virialab.records.tables.workbooks import workbook_grids

LONGEST_PREAMBLE = 100
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Header:
    """A line that may be a table's header, with the columns that it has and lacks."""

    grid: CellGrid
    line: int
    titles: list[Cell]
    found: set[str]
    missing: list[Column]


def _grids(path: Path, sheet: str | None) -> list[CellGrid]:
    content = read_bytes(path)
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path}: is an old xls workbook, or one with a password; save it as plain xlsx or CSV"
        )
    if not content.startswith(_ZIP):
        return text_grids(decode(content, path), path)
    grids = workbook_grids(content, path)
    chosen = [grid for grid in grids if sheet is None or str(grid.sheet).casefold() == sheet.casefold()]
    if not chosen:
        raise InputError(f"{path}: has no sheet {sheet!r}, only {_sheets(grids)}")
    return chosen


def _sheets(grids: list[CellGrid]) -> str:
    return ", ".join(quoted(str(grid.sheet)) for grid in grids)


def _best_line(grid: CellGrid, columns: list[Column]) -> Header | None:
    """The first line that names every required column, or else the one that comes closest."""
    best = None
    for line, cells in islice(grid.lines(), LONGEST_PREAMBLE + 1):
        found = named_columns(cells, columns)
        header = Header(grid, line, cells, found, [column for column in columns if column.is_missing(found)])
        if found and not header.missing:
            return header
        if best is None or len(found) > len(best.found):
            best = header
    return best


def _no_header(path: Path, closest: Header, columns: list[Column]) -> InputError:
    missing = ", ".join(f"{c.name}{'_<unit>' if c.si_unit else ''}" for c in closest.missing or columns)
    if not closest.found:
        return InputError(
            f"{path}: none of its first {LONGEST_PREAMBLE} rows is a header that names {missing}"
        )
    titles = ", ".join(quoted(str(title)) for title in closest.titles[:20] if title != "")
    return InputError(f"{path}, line {closest.line}: no column {missing}; the columns are {titles}")


def find_header(path: Path, columns: list[Column], sheet: str | None) -> Header:
    """The header of the file's one table with these columns. Raises InputError if there is none, or several."""
    headers, failures = [], []
    for grid in _grids(path, sheet):
        try:
            header = _best_line(grid, columns)
        except InputError as error:  # perhaps only because this is not the file's separator
            failures.append(error)
            continue
        if header and header.found and not header.missing and grid.separator:
            return header
        headers += [header] if header else []
    whole = [header for header in headers if header.found and not header.missing]
    if len(whole) > 1:
        raise InputError(
            f"{path}: the sheets {_sheets([header.grid for header in whole])} all hold such a table; keep one, "
            f'or in study.toml write {{ file = "{path.name}", sheet = "{whole[0].grid.sheet}" }}'
        )
    if whole:
        return whole[0]
    if failures:
        raise failures[0]
    if not headers:
        raise InputError(f"{path}: the file is empty")
    raise _no_header(path, max(headers, key=lambda header: len(header.found)), columns)
