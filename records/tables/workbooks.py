"""The sheets of an xlsx workbook as grids."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from virialab.core.errors import InputError
from virialab.core.text import MEGABYTE
from virialab.records.tables.grids import MOST_COLUMNS, MOST_ROWS, Cell, CellGrid, Line, too_many_rows

LARGEST_UNPACKED = 100 * MEGABYTE
_LAST_ROW_OF_A_SHEET = 1 << 20
_END_OF_ROW = re.compile(rb"</(?:\w+:)?row>")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no reading
            yield
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl raise many unrelated types
        raise InputError(
            f"{path}: is damaged, or not an xlsx workbook; save it again as xlsx or CSV"
        ) from error


def _check_size(content: bytes, path: Path) -> None:
    """Parsing is slow, so the limits are checked first. zipfile never unpacks more than a part declares."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(
                f"{path}: unpacks to more than the limit of {LARGEST_UNPACKED // MEGABYTE} MB; "
                "copy the table alone to a new workbook"
            )
        for part in archive.infolist():
            with archive.open(part) as file:
                blocks = iter(partial(file.read, MEGABYTE), b"")
                if sum(len(_END_OF_ROW.findall(block)) for block in blocks) > MOST_ROWS + 1:
                    raise too_many_rows(path)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _lines(sheet: Any, path: Path) -> Iterator[Line]:
    sheet.reset_dimensions()  # some programs declare them wrongly
    rows = sheet.iter_rows(values_only=True)
    for number in range(1, _LAST_ROW_OF_A_SHEET + 1):
        with _reading(path):
            values = next(rows, None)
            cells = [_cell(value) for value in (values or ())[:MOST_COLUMNS]]
        if values is None:
            return
        if any(cell != "" for cell in cells):
            yield number, cells


def workbook_grids(content: bytes, path: Path) -> list[CellGrid]:
    """Each sheet of an xlsx file. A formula counts as the value that the spreadsheet last saved for it."""
    with _reading(path):
        _check_size(content, path)
        import openpyxl  # slow to import

        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return [CellGrid(partial(_lines, sheet, path), sheet=sheet.title) for sheet in book.worksheets]
