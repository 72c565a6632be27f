"""The sheets of an ods file as grids. The libraries for it do not tell which rows are hidden."""

import zipfile
from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element, iterparse

from virialab.records.tables.grids import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    UNSAVED_FORMULA,
    CellGrid,
    InputCell,
    Line,
    SheetMarkup,
    text_cell,
)
from virialab.records.tables.number_formats import NumberFormat

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_DEEPEST_STYLE = 20
# Of all sheets together, which one part of the file holds.
_MOST_HELD = 5 * MOST_CELLS


class _Styles:
    """The styles of a file. Each takes what it does not say from its parent."""

    def __init__(self) -> None:
        self._properties: dict[str | None, dict[str, str]] = {}
        self._formats: dict[str | None, NumberFormat] = {}
        self.property = cache(self._property)

    def add(self, element: Element) -> None:
        name = element.get(f"{_STYLE}name")
        if element.tag == f"{_STYLE}style":
            self._properties[name] = {k: v for part in element.iter() for k, v in part.attrib.items()}
        elif element.tag == f"{_NUMBER}number-style" and len(element):
            divisors = [float(part.get(f"{_NUMBER}display-factor", 1)) for part in element]
            unit = element[-1].text if element[-1].tag == f"{_NUMBER}text" else ""
            self._formats[name] = NumberFormat(1 / max(divisors), (unit or "").strip())

    def _property(self, style: str | None, key: str) -> str | None:
        for _ in range(_DEEPEST_STYLE):
            if key in (own := self._properties.get(style, {})) or not own:
                return own.get(key)
            style = own.get(f"{_STYLE}parent-style-name")
        return None

    def is_struck(self, style: str | None) -> bool:
        return self.property(style, f"{_STYLE}text-line-through-style") not in (None, "none")

    def format(self, style: str | None) -> NumberFormat:
        return self._formats.get(self.property(style, f"{_STYLE}data-style-name"), NumberFormat())


def _repeats(element: Element, kind: str) -> int:
    return int(element.get(f"{_TABLE}number-{kind}-repeated", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _value(cell: Element, shown: NumberFormat) -> InputCell:
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    # LibreOffice gives a formula that failed the value 0.
    is_error = "error" in cell.attrib.values() or text.startswith(("#", "Err:"))
    if (kind := cell.get(f"{_OFFICE}value-type")) in ("float", "percentage", "currency") and not is_error:
        shown = NumberFormat(100.0, "%") if kind == "percentage" else shown
        return shown.applied(float(cell.attrib[f"{_OFFICE}value"]))
    if f"{_TABLE}formula" in cell.attrib and not len(cell) and kind is None:
        return UNSAVED_FORMULA
    return text_cell(text)


class _Sheet:
    """One sheet, gathered from its columns and rows. It keeps just enough past a limit to be refused."""

    def __init__(self, styles: _Styles) -> None:
        self.styles, self.markup = styles, SheetMarkup()
        self.lines: list[Line] = []
        self.size = 0
        self._column_styles: list[str | None] = []
        self._next_line = 1

    def add_column(self, column: Element) -> None:
        first = len(self._column_styles)
        positions = range(first, min(first + _repeats(column, "columns"), MOST_COLUMNS + 1))
        self._column_styles += [column.get(f"{_TABLE}default-cell-style-name")] * len(positions)
        self.markup.hidden_columns.update(positions if _is_hidden(column) else ())

    def _style(self, cell: Element, row: Element, position: int) -> str | None:
        of_column = self._column_styles[position] if position < len(self._column_styles) else None
        return cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name") or of_column

    def _cells(self, row: Element) -> tuple[list[InputCell], set[int]]:
        """Return a row's values, and the positions of those that are struck through."""
        cells: list[InputCell] = []
        struck, end = set[int](), 0
        for cell in row:
            start, end = min(end, MOST_COLUMNS), end + _repeats(cell, "columns")
            if not (len(cell) or f"{_OFFICE}value" in cell.attrib or f"{_TABLE}formula" in cell.attrib):
                continue
            spans = [span.get(f"{_TEXT}style-name") for span in cell.iter(f"{_TEXT}span")]
            for position in range(start, min(end, MOST_COLUMNS + 1)):
                style = self._style(cell, row, position)
                if (value := _value(cell, self.styles.format(style))) == "":
                    break
                cells[position:] = [*[""] * (position - len(cells)), value]
                struck.update([position] if any(map(self.styles.is_struck, (style, *spans))) else [])
        return cells, struck

    def add_row(self, row: Element) -> None:
        numbers = range(self._next_line, self._next_line + _repeats(row, "rows"))
        self._next_line = numbers.stop
        if self.size > MOST_CELLS or (room := MOST_ROWS + 2 - len(self.lines)) <= 0:
            return
        cells, struck = self._cells(row)
        numbers = numbers[: room if cells else 0]
        self.lines += [(number, cells) for number in numbers]
        self.size += len(cells) * len(numbers)
        self.markup.struck.update(dict.fromkeys(numbers if struck else (), struck))
        self.markup.hidden_rows.update(numbers if _is_hidden(row) else ())
        self.markup.noted.update(numbers if any(True for _ in row.iter(f"{_OFFICE}annotation")) else ())

    def grid(self, table: Element) -> CellGrid:
        display = self.styles.property(table.get(f"{_TABLE}style-name"), f"{_TABLE}display")
        self.markup.is_hidden = display == "false"
        return CellGrid(self.lines.__iter__, sheet=table.get(f"{_TABLE}name", ""), markup=self.markup)


def ods_grids(archive: zipfile.ZipFile) -> Iterator[CellGrid]:
    """Yield each sheet. Raises OverflowError if they hold too many cells together."""
    styles, held = _Styles(), 0
    sheet = _Sheet(styles)
    for part in (name for name in ("styles.xml", "content.xml") if name in archive.NameToInfo):
        for _, element in iterparse(archive.open(part)):
            if element.tag == f"{_TABLE}table-row":
                sheet.add_row(element)
            elif element.tag == f"{_TABLE}table-column":
                sheet.add_column(element)
            elif element.tag == f"{_TABLE}table":
                if (held := held + sheet.size) > _MOST_HELD:
                    raise OverflowError
                yield sheet.grid(element)
                sheet = _Sheet(styles)
            elif element.tag in (f"{_STYLE}style", f"{_NUMBER}number-style"):
                styles.add(element)
            else:
                continue
            element.clear()
