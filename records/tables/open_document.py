"""The sheets of an ods file as grids. The libraries for it do not tell which rows are hidden."""

import unicodedata
from collections.abc import Container, Iterator
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from virialab.records.tables.grids import (
    MOST_COLUMNS,
    MOST_ROWS,
    UNSAVED_FORMULA,
    CellGrid,
    Hidden,
    InputCell,
    Line,
)

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)


@dataclass(frozen=True)
class _Runs:
    """Numbers held as ranges, since one element may stand for a million rows."""

    runs: list[range]

    def __contains__(self, number: object) -> bool:
        return any(number in run for run in self.runs)


def _numbered(sheet: Element, kind: str, start: int) -> Iterator[tuple[range, Element]]:
    """Each row or column element, with the numbers that it stands for."""
    for element in sheet.iter(f"{_TABLE}table-{kind}"):
        count = int(element.get(f"{_TABLE}number-{kind}s-repeated", 1))
        yield range(start, start + count), element
        start += count


def _value(cell: Element) -> InputCell:
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    # LibreOffice gives a formula that failed the value 0.
    is_error = "error" in cell.attrib.values() or text.startswith(("#", "Err:"))
    if cell.get(f"{_OFFICE}value-type") in ("float", "percentage", "currency") and not is_error:
        return float(cell.attrib[f"{_OFFICE}value"])
    if f"{_TABLE}formula" in cell.attrib and not len(cell) and f"{_OFFICE}value-type" not in cell.attrib:
        return UNSAVED_FORMULA
    return unicodedata.normalize("NFC", text.strip())


def _cells(row: Element) -> list[InputCell]:
    cells: list[InputCell] = []
    for cell in row:
        value, count = _value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        # One cell past the limit is enough for the row to be refused.
        room = max(MOST_COLUMNS - len(cells), 0) + (value != "")
        cells += [value] * min(count, room)
    return cells


def _hidden(sheet: Element, kind: str, start: int) -> _Runs:
    numbered = _numbered(sheet, kind, start)
    return _Runs([run for run, each in numbered if each.get(f"{_TABLE}visibility", "visible") != "visible"])


def _struck(sheet: Element, styles: set[str | None]) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {}
    for numbers, row in _numbered(sheet, "row", 1) if styles else ():
        start, columns = 0, set[int]()
        for cell in row:
            end = start + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            spans = (span.get(f"{_TEXT}style-name") for span in cell.iterfind(f"{_TEXT}p//{_TEXT}span"))
            if _value(cell) != "" and styles & {cell.get(f"{_TABLE}style-name"), *spans}:
                columns.update(range(start, min(end, MOST_COLUMNS)))
            start = end
        if columns and len(found) <= MOST_ROWS:  # a sheet with more is refused
            found |= dict.fromkeys(numbers[:MOST_ROWS], columns)
    return found


def _styles_with(root: Element, attribute: str, values: Container[str | None]) -> set[str | None]:
    styles = root.iter(f"{_STYLE}style")
    return {s.get(f"{_STYLE}name") for s in styles if any(part.get(attribute) in values for part in s)}


def _grid(sheet: Element, hidden_styles: set[str | None], struck_styles: set[str | None]) -> CellGrid:
    rows = [(numbers, _cells(row)) for numbers, row in _numbered(sheet, "row", 1)]
    is_hidden = sheet.get(f"{_TABLE}style-name") in hidden_styles
    noted = [run for run, row in _numbered(sheet, "row", 1) if row.find(f"*/{_OFFICE}annotation") is not None]
    hidden = Hidden(
        is_hidden,
        _hidden(sheet, "row", 1),
        _hidden(sheet, "column", 0),
        _struck(sheet, struck_styles),
        _Runs(noted),
    )

    def lines() -> Iterator[Line]:
        for numbers, cells in rows:
            if any(cell != "" for cell in cells):
                yield from ((number, cells) for number in numbers[: 1 << 20])

    return CellGrid(lines, sheet=sheet.get(f"{_TABLE}name", ""), hidden=lambda: hidden)


def ods_grids(content_xml: bytes) -> list[CellGrid]:
    root = ElementTree.fromstring(content_xml)
    hidden = _styles_with(root, f"{_TABLE}display", {"false"})
    struck = _styles_with(root, f"{_STYLE}text-line-through-style", {"solid"})
    return [_grid(sheet, hidden, struck) for sheet in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")]
