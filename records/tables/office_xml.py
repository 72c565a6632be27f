"""The sheets of an xlsx file as grids, in its usual form or as Strict Open XML.

It is read here, in one pass, since openpyxl's quick mode tells neither what is hidden nor which cells are formulas,
and makes every empty cell up to a row's last formatted one.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from virialab.records.tables.grids import (
    MOST_COLUMNS,
    UNSAVED_FORMULA,
    CellGrid,
    InputCell,
    Line,
    SheetMarkup,
    text_cell,
)
from virialab.records.tables.number_formats import PLAIN, NumberFormat, built_in_format, number_format

_LAST_COLUMN_OF_A_SHEET = 1 << 14
# A row's height in points, or a column's width in characters, below which it is as good as hidden.
_SMALLEST_SEEN = 0.5
_TRUE = ("1", "true")
_FORMULA_WITH_VALUE = re.compile(rb"(?:f>|<f [^<>]*/>)\s*<(?:\w+:)?v>(?!0?<)")


class _Style(NamedTuple):
    format: NumberFormat = PLAIN
    is_struck: bool = False


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


@lru_cache(maxsize=_LAST_COLUMN_OF_A_SHEET)
def _column(letters: str) -> int:
    """A is 0."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[:3][::-1])) - 1


def _is_struck(element: Element) -> bool:
    return any(mark.get("val", "1") in _TRUE for mark in element.iterfind(".//{*}strike"))


def _is_hidden(element: Element) -> bool:
    size = element.get("ht") or element.get("width") or "1"
    return element.get("hidden") in _TRUE or float(size) < _SMALLEST_SEEN


def _rich_text(element: Element) -> tuple[str, bool]:
    """Return a text, and whether any of its characters is struck through."""
    if len(element) == 1 and not len(element[0]):
        return text_cell(element[0].text or ""), False
    runs = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
    return text_cell("".join(run.text or "" for run in runs)), _is_struck(element)


class _Book:
    """The parts of a workbook that its sheets share."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        [path] = self.linked("", "officeDocument").values()
        self.path, self.root = path, fromstring(archive.read(path))
        self.sheet_paths = self.linked(path, "worksheet")
        calculation = next((each.attrib for each in self.root.iterfind("{*}calcPr")), {})
        # A program that cannot work out its formulas saves 0 for each, and asks for this.
        self.asks_to_calculate = calculation.get("fullCalcOnLoad") in _TRUE
        self.calculates_by_hand = (
            calculation.get("calcMode") == "manual" and calculation.get("calcOnSave", "1") not in _TRUE
        )
        in_1904 = any(each.get("date1904") in _TRUE for each in self.root.iterfind("{*}workbookPr"))
        self.epoch = datetime.datetime(1904, 1, 1) if in_1904 else datetime.datetime(1899, 12, 30)

    def linked(self, part: str, kind: str) -> dict[str, str]:
        """Return the path of each part of this kind that `part` refers to, by its id."""
        folder, file = posixpath.split(part)
        if (links := posixpath.join(folder, "_rels", f"{file}.rels")) not in self.archive.NameToInfo:
            return {}
        paths = {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            for link in fromstring(self.archive.read(links))
            if link.attrib["Type"].endswith(f"/{kind}")
        }
        return {key: path for key, path in paths.items() if path in self.archive.NameToInfo}

    def elements(self, part: str, kind: str, name: str) -> Iterator[Element]:
        """Yield each element of this name in the parts that `part` refers to, and forget it."""
        for path in self.linked(part, kind).values():
            for _, element in iterparse(self.archive.open(path)):
                if _name(element.tag) == name:
                    yield element
                    element.clear()

    @cached_property
    def texts(self) -> list[tuple[str, bool]]:
        return [_rich_text(text) for text in self.elements(self.path, "sharedStrings", "si")]

    @cached_property
    def styles(self) -> dict[str | None, _Style]:
        styles: dict[str | None, _Style] = {}
        for sheet in self.elements(self.path, "styles", "styleSheet"):
            codes = {e.get("numFmtId"): e.get("formatCode", "") for e in sheet.iterfind("{*}numFmts/*")}
            struck = {str(n) for n, font in enumerate(sheet.iterfind("{*}fonts/*")) if _is_struck(font)}
            for number, style in enumerate(sheet.iterfind("{*}cellXfs/*")):
                key = style.get("numFmtId", "0")
                shown = number_format(codes[key]) if key in codes else built_in_format(int(key))
                styles[str(number)] = _Style(shown, style.get("fontId") in struck)
        return styles

    def number(self, stored: float, shown: NumberFormat) -> InputCell:
        if not shown.is_date:
            return shown.applied(stored)
        with suppress(OverflowError, ValueError):
            moment = self.epoch + datetime.timedelta(seconds=round(stored * 86400))
            return str(moment.time() if 0 <= stored < 1 else moment)
        return "#VALUE!"


class _Sheet:
    """One sheet. Its `markup` is whole once its lines have been read to the end."""

    def __init__(self, book: _Book, path: str, is_hidden: bool) -> None:
        self.book, self.path = book, path
        self.markup = SheetMarkup(is_hidden)
        self._zeros_are_placeholders = False

    def _value(self, cell: Element, parts: dict[str, Element], style: _Style) -> tuple[InputCell, bool]:
        """Return a cell's value, and whether characters of it are struck through."""
        kind, stored = cell.get("t", "n"), parts["v"].text if "v" in parts else None
        # A formula that gives text may well have saved an empty one.
        if (
            "f" in parts
            and kind != "str"
            and (not stored or (stored == "0" and self._zeros_are_placeholders))
        ):
            return UNSAVED_FORMULA, False
        if "is" in parts:
            return _rich_text(parts["is"])
        if not stored:
            return "", False
        if kind == "s":
            return self.book.texts[int(stored)]
        if kind == "n":
            return self.book.number(float(stored), style.format), False
        return (str(stored == "1") if kind == "b" else text_cell(stored)), False

    def _cells(self, row: Element, line: int) -> list[InputCell]:
        cells: list[InputCell] = []
        position, styles, plain = -1, self.book.styles, _Style()
        for cell in row:
            position = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else position + 1
            if not len(cell):
                continue
            parts, style = {_name(part.tag): part for part in cell}, styles.get(cell.get("s", "0"), plain)
            value, has_struck_characters = self._value(cell, parts, style)
            if value == "":
                continue
            # One cell past the limit is enough for the row to be refused.
            column = min(position, MOST_COLUMNS)
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
            if style.is_struck or has_struck_characters:
                self.markup.struck.setdefault(line, set()).add(column)
            if "f" in parts and self.book.calculates_by_hand:
                self.markup.stale.add(column)
        return cells

    def lines(self) -> Iterator[Line]:
        xml, line, markup = self.book.archive.read(self.path), 0, self.markup
        self._zeros_are_placeholders = self.book.asks_to_calculate and not _FORMULA_WITH_VALUE.search(xml)
        for _, element in iterparse(io.BytesIO(xml)):
            if element.tag.endswith("}row"):
                line = int(element.get("r", line + 1))
                if cells := self._cells(element, line):
                    markup.hidden_rows.update([line] if _is_hidden(element) else [])
                    yield line, cells
                element.clear()
            elif element.tag.endswith("}col") and _is_hidden(element):
                first, last = int(element.attrib["min"]), min(int(element.attrib["max"]), MOST_COLUMNS)
                markup.hidden_columns.update(range(max(first - 1, 0), last))
        for note in self.book.elements(self.path, "comments", "comment"):
            markup.noted.update(map(int, re.findall(r"\d+", note.attrib["ref"])[:1]))


def xlsx_grids(archive: zipfile.ZipFile) -> list[CellGrid]:
    book, grids = _Book(archive), []
    for entry in book.root.iterfind("{*}sheets/*"):
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        if link in book.sheet_paths:  # a chart is not
            sheet = _Sheet(book, book.sheet_paths[link], entry.get("state", "visible") != "visible")
            grids.append(CellGrid(sheet.lines, sheet=entry.attrib["name"], markup=sheet.markup))
    return grids
