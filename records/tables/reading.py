"""The rows under a header, as text and SI numbers, with a finding for whatever cannot be read."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import quoted
from virialab.records.findings import Finding, Source
from virialab.records.tables import cells
from virialab.records.tables.columns import Column, ColumnPlace, lay_out, named_columns
from virialab.records.tables.grids import Cell, Line
from virialab.records.tables.header import Header, find_header

_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d")
_UNIT_ONLY = re.compile(r"[(\[]?(?:[^\W\d_]|[°℃/ -]){0,12}[)\]]?")
_RULE = re.compile(r"[-=_:+|# ]*")
_SUMMARY = re.compile(r"(?:(?:sub|grand )?total|sum|mean|average|somme|moyenne|summe|gesamt|mittelwert)\W*")


@dataclass(frozen=True)
class Row:
    """One row by column name. A blank or unreadable number is None and, unless blank and optional, a finding."""

    source: Source
    text: dict[str, str]
    numbers: dict[str, float | None]


@dataclass(frozen=True)
class Table:
    """The rows that were read, and the findings about those that could not be."""

    rows: list[Row]
    findings: list[Finding]
    # The unit of each column that the table has, as its header writes it.
    units: dict[str, str] = field(default_factory=dict)


def _at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def _is_units_row(row: list[Cell], header: Header, columns: list[Column]) -> bool:
    """Whether it has only short words under the numeric columns, and no name under the others."""
    for position, title in enumerate(header.titles):
        cell = str(_at(row, position))
        for column in columns:
            if column.suffix(title) is not None and not (
                _UNIT_ONLY.fullmatch(cell) if column.si_unit else cell.strip("-–()[]1") == ""
            ):
                return False
    return True


class _Reader:
    def __init__(self, path: Path, columns: list[Column], sheet: str | None) -> None:
        self.path, self.columns = path, columns
        self.header = header = find_header(path, columns, sheet)
        self.file = f"{path.name}[{header.grid.sheet}]" if sheet and header.grid.sheet else path.name
        self.lines = [(line, row) for line, row in header.grid.lines() if line > header.line]
        has_units = self.lines and _is_units_row(self.lines[0][1], header, columns)
        layout = lay_out(header.titles, self.lines.pop(0)[1] if has_units else [], columns)
        if layout.errors:
            raise InputError("\n".join(f"{path}, line {header.line}: {error}" for error in layout.errors))
        self.findings = [Finding(self.file, header.line, remark) for remark in layout.remarks]
        self.places = layout.places
        self.numeric = [place for place in layout.places if place.column.si_unit is not None]
        self.textual = [place for place in layout.places if place.column.si_unit is None]

    def leave_out(self, line: int, message: str) -> None:
        self.findings.append(Finding(self.file, line, message, excluded=True))

    def _is_data(self, line: int, row: list[Cell]) -> bool:
        """Comments, rules and repeated headers are passed over in silence, and nothing else is."""
        filled = [str(cell) for cell in row if cell != ""]
        labels = sum(_at(row, place.position) != "" for place in self.textual)
        if _SUMMARY.fullmatch(filled[0].casefold()) and labels < 2:  # beside another label, it is a name
            self.leave_out(line, f"{quoted(filled[0])} marks a summary of other rows, not a reading")
            return False
        numbers = [_at(row, place.position) for place in self.numeric]
        if not numbers or any(not isinstance(cell, str) or _STARTS_AS_NUMBER.match(cell) for cell in numbers):
            return True
        if named_columns(row, self.columns) == self.header.found:
            if filled != [title for title in self.header.titles if title != ""] and (
                lay_out(row, [], self.columns).places != self.places
            ):
                raise InputError(
                    f"{self.path}, line {line}: a second header, with other units or another order than that "
                    f"of line {self.header.line}; put all rows under one header"
                )
        elif not all(map(_RULE.fullmatch, filled)) and not filled[0].startswith(("# ", "```")):
            self.leave_out(line, f"the row {quoted(' '.join(filled))} holds no number")
        return False

    def _is_misaligned(self, row: list[Cell]) -> bool:
        width, separator = len(self.header.titles), self.header.grid.separator
        if separator == " ":
            return len(row) != width
        return separator == "," and any(cells.cell_number(cell, ".") is not None for cell in row[width:])

    def data_lines(self) -> list[Line]:
        lines = [(line, row) for line, row in self.lines if self._is_data(line, row)]
        if not lines:
            raise InputError(
                f"{self.path}: has no row of numbers under its header on line {self.header.line}"
            )
        misaligned = {line: len(row) for line, row in lines if self._is_misaligned(row)}
        width = len(self.header.titles)
        if 2 * len(misaligned) > len(lines):
            line, count = next(iter(misaligned.items()))
            raise InputError(
                f"{self.path}, line {line}: {count} cells under a header of {width}, like most rows. If the "
                "separator also stands inside cells, as a decimal comma does, separate the cells with "
                "semicolons or tabs; otherwise give every column a name"
            )
        for line, count in misaligned.items():
            self.leave_out(line, f"{count} cells under a header of {width}, so which is which cannot be told")
        return [(line, row) for line, row in lines if line not in misaligned]

    def add_numbers(self, rows: list[Row], lines: list[Line], decimal: str | None) -> None:
        written = [
            [cells.number_text(_at(row, p.position), p.unit) for _, row in lines] for p in self.numeric
        ]
        marks = [cells.count_marks(column) for column in written]
        usual = cells.prevailing(sum(marks, Counter[str]()))
        if usual is None:
            commas = any("," in str(cell) for column in written for cell in column)
            usual = "," if commas and self.header.grid.separator == ";" else "."
        for place, column, own in zip(self.numeric, written, marks, strict=True):
            mark = decimal or cells.prevailing(own) or usual
            doubtful = (
                [] if decimal else [n for n, cell in enumerate(column) if cells.is_in_doubt(cell, mark)]
            )
            if 10 * len(doubtful) > max(len(column), 10):
                raise InputError(
                    f"{self.path}, line {lines[doubtful[0]][0]}: {place.column.name}: "
                    f"{cells.doubt_about(column[doubtful[0]])}, and the other numbers do not settle it. Use "
                    "one decimal mark and no thousands separator, or in study.toml write "
                    f'{{ file = "{self.path.name}", decimal = "," }} or decimal = "."'
                )
            for row, cell in zip(rows, column, strict=True):
                if doubtful and cells.is_in_doubt(cell, mark):
                    row.numbers[place.column.name] = None
                    cause = f"{cells.doubt_about(cell)}, as the column's decimal mark is {mark!r}"
                    self.leave_out(row.source.line, f"{place.column.name}: {cause}")
                else:
                    row.numbers[place.column.name] = self._number(place, cell, mark, row.source.line)

    def _number(self, place: ColumnPlace, cell: Cell, mark: str, line: int) -> float | None:
        number = cells.cell_number(cell, mark)
        if number is not None and math.isfinite(number := number * place.scale + place.offset):
            return number
        if cell != "" or (place.column.required and not place.column.blanks):
            found = "the cell is blank" if cell == "" else f"{quoted(str(cell))} is not a number"
            expected = f"a number in {place.unit}" if place.unit else "a number"
            self.leave_out(line, f"{place.column.name}: {found}; expected {expected}")
        return None


def read_table(
    path: Path, columns: list[Column], *, sheet: str | None = None, decimal: str | None = None
) -> Table:
    """The given columns of the table at `path`. `sheet` and `decimal` settle a file that is ambiguous."""
    reader = _Reader(path, columns, sheet)
    lines, protected = reader.data_lines(), reader.header.grid.sheet is None
    rows = [
        Row(
            Source(reader.file, line),
            {
                p.column.name: cells.cell_text(_at(row, p.position), protected=protected)
                for p in reader.textual
            },
            {},
        )
        for line, row in lines
    ]
    reader.add_numbers(rows, lines, decimal)
    units = {place.column.name: place.unit for place in reader.places}
    return Table(rows, sorted(reader.findings, key=lambda finding: finding.line), units)
