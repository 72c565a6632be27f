"""The one reader of tables."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

from virialab.config.errors import InputError
from virialab.config.text import read_text
from virialab.config.units import conversion
from virialab.records.findings import Finding, Source


@dataclass(frozen=True)
class Column:
    """`si_unit` is None for text and "" for a plain number; otherwise the header must name a unit."""

    name: str
    si_unit: str | None = None
    required: bool = True


@dataclass(frozen=True)
class Row:
    """An unreadable number is None here and a finding in the table."""

    source: Source
    text: dict[str, str]
    numbers: dict[str, float | None]


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    findings: list[Finding]


def _locate(column: Column, header: list[str], path: Path) -> tuple[int, float, float] | None:
    """The column's position, and the scale and offset of its unit."""
    for position, title in enumerate(header):
        if column.si_unit and title.startswith(f"{column.name}_"):
            try:
                return position, *conversion(title.removeprefix(f"{column.name}_"), column.si_unit)
            except ValueError as error:
                raise InputError(f"{path}, line 1: column {title}: {error}") from None
        if not column.si_unit and title == column.name:
            return position, 1.0, 0.0
    if column.required:
        raise InputError(f"{path}, line 1: no column {column.name}{'_<unit>' if column.si_unit else ''}")
    return None


def read_table(path: Path, columns: list[Column]) -> Table:
    lines = csv.reader(io.StringIO(read_text(path)))
    header = next(lines, [])
    located = [(column, place) for column in columns if (place := _locate(column, header, path))]
    table = Table([], [])
    for cells in filter(None, lines):
        row = Row(Source(path.name, lines.line_num), {}, {})
        for column, (position, scale, offset) in located:
            cell = cells[position].strip() if position < len(cells) else ""
            if column.si_unit is None:
                row.text[column.name] = cell
                continue
            try:
                number = float(cell)
            except ValueError:
                number = math.nan
            row.numbers[column.name] = number * scale + offset if math.isfinite(number) else None
            if not math.isfinite(number):
                table.findings.append(Finding(*row.source, f"{column.name}: {cell!r} is not a number", True))
        table.rows.append(row)
    return table
