"""The sheets of a workbook as grids: xlsx, xls or ods."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from virialab.core.errors import InputError
from virialab.core.text import MEGABYTE
from virialab.records.tables.grids import UNSAVED_FORMULA, CellGrid, Hidden, InputCell, Line
from virialab.records.tables.open_document import ods_grids

LARGEST_UNPACKED = 100 * MEGABYTE
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_ROW_OF_A_SHEET, _LAST_COLUMN_OF_A_SHEET = 1 << 20, 1 << 14
# A row's height in points, or a column's width in characters, below which it is as good as hidden.
_SMALLEST_SEEN = 0.5


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no reading
            yield
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser, openpyxl and xlrd raise many unrelated types
        raise InputError(
            f"{path}: is damaged, has a password, or is no workbook; save it again as xlsx or CSV"
        ) from error


def _cell(value: object) -> InputCell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _lines(rows: Iterable[Iterable[object]], path: Path) -> Iterator[Line]:
    remaining = iter(rows)
    for number in range(1, _LAST_ROW_OF_A_SHEET + 1):
        with _reading(path):
            values = next(remaining, None)
        if values is None:
            return
        cells = [_cell(value) for value in values]
        if any(cell != "" for cell in cells):
            yield number, cells
    raise InputError(f"{path}: has more rows than a spreadsheet can hold")


def _is_unsaved(cell: ElementTree.Element) -> bool:
    """A formula that gives text may well have saved an empty one."""
    return cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"


def _has_struck_characters(text: ElementTree.Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in text.iterfind(".//{*}strike"))


def _struck_strings(archive: zipfile.ZipFile) -> set[str | None]:
    """The numbers of those shared texts that have characters struck through."""
    parts = (archive.read(name) for name in archive.namelist() if name.lower().endswith("sharedstrings.xml"))
    lists = (ElementTree.fromstring(xml) for xml in parts if b"strike" in xml)
    return {str(n) for texts in lists for n, text in enumerate(texts) if _has_struck_characters(text)}


def _noted_rows(sheet: Any) -> set[int]:
    from openpyxl.packaging.relationship import get_dependents, get_rels_path
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.constants import COMMENTS_NS

    archive, relations = sheet.parent._archive, get_rels_path(sheet._worksheet_path)
    parts = get_dependents(archive, relations).find(COMMENTS_NS) if relations in archive.namelist() else ()
    lists = (ElementTree.fromstring(archive.read(p.target)) for p in parts if p.target in archive.namelist())
    notes = (note for each in lists for note in each.iterfind(".//{*}comment"))
    return {coordinate_to_tuple(note.attrib["ref"].partition(":")[0])[0] for note in notes}


def _xlsx_markup(
    sheet: Any, path: Path, struck_strings: set[str | None]
) -> tuple[Hidden, dict[int, set[int]]]:
    """What openpyxl's quick mode does not tell: what is hidden, and by row, the formulas with no saved value."""
    from openpyxl.utils import coordinate_to_tuple

    rows: set[int] = set()
    columns: set[int] = set()
    unsaved: dict[int, set[int]] = {}
    struck: dict[int, set[int]] = {}
    with _reading(path), sheet._get_source() as source:
        xml, number = source.read(), 0
        signs = (b"hidden=", b' ht="0', b' width="0', b"<f", b":f>", b"strike")
        worth_parsing = struck_strings or any(sign in xml for sign in signs)
        for _, element in ElementTree.iterparse(io.BytesIO(xml)) if worth_parsing else ():
            tag, size = element.tag.rpartition("}")[2], element.get("ht") or element.get("width") or "1"
            hidden = element.get("hidden") in ("1", "true") or float(size) < _SMALLEST_SEEN
            if tag == "col" and hidden:
                last = min(int(element.attrib["max"]), _LAST_COLUMN_OF_A_SHEET)
                columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
            elif tag == "row":
                number = int(element.get("r", number + 1))
                rows.update([number] if hidden else [])
                element.clear()
            elif tag == "c" and "r" in element.attrib:
                is_struck = _has_struck_characters(element) or (
                    element.get("t") == "s" and element.findtext("{*}v") in struck_strings
                )
                if is_struck or _is_unsaved(element):
                    row, column = coordinate_to_tuple(element.attrib["r"])
                    (struck if is_struck else unsaved).setdefault(row, set()).add(column - 1)
        return Hidden(sheet.sheet_state != "visible", rows, columns, struck, _noted_rows(sheet)), unsaved


def _xlsx_struck(sheet: Any, path: Path) -> dict[int, set[int]]:
    with _reading(path):
        return {
            line: {n for n, cell in enumerate(row) if cell.value is not None and cell.font.strike}
            for line, row in enumerate(islice(sheet.iter_rows(), _LAST_ROW_OF_A_SHEET), 1)
            if row
        }


def _xlsx_grid(sheet: Any, path: Path, may_be_struck: bool, struck_strings: set[str | None]) -> CellGrid:
    markup = cache(partial(_xlsx_markup, sheet, path, struck_strings))

    @cache
    def hidden() -> Hidden:
        found, by_font = markup()[0], _xlsx_struck(sheet, path) if may_be_struck else {}
        lines = {*found.struck, *by_font}
        return replace(found, struck={n: {*found.struck.get(n, ()), *by_font.get(n, ())} for n in lines})

    def rows() -> Iterator[Iterable[object]]:
        sheet.reset_dimensions()  # some programs declare them wrongly
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            unsaved = markup()[1].get(number, ()) if None in values else ()
            yield [UNSAVED_FORMULA if n in unsaved else value for n, value in enumerate(values)]

    return CellGrid(lambda: _lines(rows(), path), sheet=sheet.title, hidden=hidden)


def _xls_grid(sheet: Any, path: Path) -> CellGrid:
    import xlrd

    book = sheet.book

    def value(cell: Any) -> object:
        """xlrd gives errors, truth values and dates as numbers."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def is_struck(cell: Any, place: tuple[int, int]) -> bool:
        runs = sheet.rich_text_runlist_map.get(place, ())
        fonts = (book.xf_list[cell.xf_index].font_index, *(font for _, font in runs))
        return cell.value != "" and any(book.font_list[font].struck_out for font in fonts)

    hidden = Hidden(
        bool(sheet.visibility),
        {number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden},
        {number for number, column in sheet.colinfo_map.items() if column.hidden},
        {
            line: {n for n, cell in enumerate(row) if is_struck(cell, (line - 1, n))}
            for line, row in enumerate(sheet.get_rows(), 1)
        },
        {row + 1 for row, _ in sheet.cell_note_map},
    )
    return CellGrid(
        lambda: _lines(([value(cell) for cell in row] for row in sheet.get_rows()), path),
        sheet=sheet.name,
        hidden=lambda: hidden,
    )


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
            return [_xls_grid(sheet, path) for sheet in old.sheets()]
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than a part declares.
            if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {LARGEST_UNPACKED // MEGABYTE} MB; "
                    "copy the table alone to a new workbook"
                )
            if "content.xml" in archive.namelist():
                return ods_grids(archive.read("content.xml"))
            # Asking each cell for its font is slow, so it is done only if some font is struck through.
            styles = (archive.read(name) for name in archive.namelist() if name.endswith("styles.xml"))
            may_be_struck = any(b"strike" in xml for xml in styles)
            struck_strings = _struck_strings(archive)
        import openpyxl  # slow to import

        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return [_xlsx_grid(sheet, path, may_be_struck, struck_strings) for sheet in book.worksheets]
