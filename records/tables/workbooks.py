"""The sheets of a workbook as grids: xlsx, xls or ods."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from virialab.core.errors import InputError
from virialab.core.text import MEGABYTE, quoted
from virialab.records.tables.grids import CellGrid, InputCell, Line, SheetMarkup, text_cell
from virialab.records.tables.number_formats import number_format
from virialab.records.tables.office_xml import xlsx_grids
from virialab.records.tables.open_document import ods_grids

LARGEST_UNPACKED = 100 * MEGABYTE
# A full sheet within the limit on cells has fewer.
_MOST_TAGS = 12_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "save it again as xlsx or CSV"
# Archives that are no workbook that is read here, by a part that gives them away.
_OTHER_ARCHIVES = {
    "xl/workbook.bin": "an Excel binary workbook (xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OverflowError:
        raise InputError(f"{path}: has too many cells; copy the table alone to a new workbook") from None
    except Exception as error:  # zipfile, the XML parser and xlrd raise many unrelated types
        raise InputError(f"{path}: is damaged, has a password, or is no workbook; {_SAVE_AGAIN}") from error


def _guarded(grid: CellGrid, path: Path) -> Iterator[Line]:
    with _reading(path):
        yield from grid.lines()


def _xls_value(cell: Any, book: Any) -> InputCell:
    """xlrd gives errors, truth values and dates as numbers."""
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return number_format((shown and shown.format_str) or "").applied(cell.value)
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
    return text_cell(cell.value)


def _xls_grid(sheet: Any) -> CellGrid:
    book = sheet.book

    def is_struck(cell: Any, place: tuple[int, int]) -> bool:
        runs = sheet.rich_text_runlist_map.get(place, ())
        fonts = (book.xf_list[cell.xf_index].font_index, *(font for _, font in runs))
        return cell.value != "" and any(book.font_list[font].struck_out for font in fonts)

    markup = SheetMarkup(
        bool(sheet.visibility),
        {number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden},
        {number for number, column in sheet.colinfo_map.items() if column.hidden},
        noted={row + 1 for row, _ in sheet.cell_note_map},
    )

    def lines() -> Iterator[Line]:
        for line, row in enumerate(sheet.get_rows(), 1):
            if struck := {n for n, cell in enumerate(row) if is_struck(cell, (line - 1, n))}:
                markup.struck[line] = struck
            cells = [_xls_value(cell, book) for cell in row]
            if any(cell != "" for cell in cells):
                yield line, cells

    return CellGrid(lines, sheet=sheet.name, markup=markup)


def _archive_grids(archive: zipfile.ZipFile, path: Path) -> list[CellGrid]:
    # zipfile never unpacks more than a part declares.
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(
            f"{path}: unpacks to more than the limit of {LARGEST_UNPACKED // MEGABYTE} MB; "
            "copy the table alone to a new workbook"
        )
    names = archive.namelist()
    if sum(archive.read(name).count(b"<") for name in names if name.endswith(".xml")) > _MOST_TAGS:
        raise OverflowError
    for part, what in _OTHER_ARCHIVES.items():
        if part in names:
            raise InputError(f"{path}: is {what}, which is not read; {_SAVE_AGAIN}")
    if "content.xml" in names:
        return list(ods_grids(archive))
    if names and "_rels/.rels" not in names:
        raise InputError(
            f"{path}: is no workbook, but a zip archive that holds {quoted(names[0])}; unpack the table first"
        )
    return xlsx_grids(archive)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def workbook_grids(content: bytes, path: Path) -> list[CellGrid]:
    """Each sheet of a workbook. A formula counts as the value that the spreadsheet last saved for it."""
    with _reading(path):
        if content.startswith(_OLD_OFFICE):
            import xlrd

            old = xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
            grids = [_xls_grid(sheet) for sheet in old.sheets()]
        else:
            grids = _archive_grids(zipfile.ZipFile(io.BytesIO(content)), path)
    return [replace(grid, lines=partial(_guarded, grid, path)) for grid in grids]
