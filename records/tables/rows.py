"""The lines of a block as rows of text and SI numbers, with a finding for each cell that cannot be read."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from virialab.core.errors import InputError
from virialab.core.numbers import split_uncertainty
from virialab.core.text import quoted
from virialab.core.units import conversion
from virialab.records.findings import Code, Finding, Source
from virialab.records.tables import cells
from virialab.records.tables.blocks import Block
from virialab.records.tables.columns import BAROMETER, ColumnPlace
from virialab.records.tables.grids import UNSAVED_FORMULA, FormattedNumber, InputCell
from virialab.records.tables.labels import DroppedRow
from virialab.records.tables.layout import TableSide
from virialab.records.tables.sheet_notes import SheetNotes


@dataclass(frozen=True, slots=True)
class Row:
    """One row by column name. A blank or unreadable number is None and, unless blank and optional, a finding.

    A line gives several rows where cells or series stand side by side.
    """

    source: Source
    text: dict[str, str]
    numbers: dict[str, float | None]
    # By column, the findings about its own cells.
    problems: dict[str, Finding] = field(default_factory=dict, compare=False)
    # The line of the header that it stands under.
    header_line: int = field(default=0, compare=False)
    # Its place among the line's rows, from 0. None unless they stand side by side.
    side: int | None = field(default=None, compare=False)
    # The rows right above it that were left out.
    dropped_above: tuple[DroppedRow, ...] = field(default=(), compare=False)
    # By column, where a number stands if not at `source`, as when several lines were joined into this row.
    sources: Mapping[str, Source] | None = field(default=None, compare=False)
    # The values, in SI, that a caption above it gives of columns which the table lacks.
    stated: Mapping[str, float] | None = field(default=None, compare=False)

    def source_of(self, name: str) -> Source:
        return (self.sources or {}).get(name, self.source)


class _Value(NamedTuple):
    number: float | None
    u: float | None = None
    problem: tuple[Code, str] | None = None


def _as_shown(place: ColumnPlace, cell: FormattedNumber) -> float | None:
    """Return the number in its column's unit, or None if its format makes that doubtful."""
    if cell.unit == "%" and not place.column.si_unit:
        return cell.shown if place.in_per_cent else float(cell)
    scale = place.scale
    with suppress(ValueError):  # other words of a format are no unit
        scale = conversion(cell.unit, place.column.si_unit or "")[0] if cell.unit and place.unit else scale
    # 101325 under Pa may well be shown as 101.325 kPa.
    return float(cell) if math.isclose(cell.factor * scale, place.scale) else None


def _value(place: ColumnPlace, cell: InputCell, u: float | None, mark: str, trusted: bool) -> _Value:
    if isinstance(cell, FormattedNumber):
        if (meant := _as_shown(place, cell)) is None:
            shown = f"{cell.shown:.15g} {cell.unit}".strip()
            doubt = (
                f"the cell stores {cell:.15g}, but its format shows {quoted(shown)}; give it a plain format"
            )
            return _Value(None, None, (Code.MISLEADING_FORMAT, doubt))
        cell = meant
    if not trusted and cells.is_in_doubt(cell, mark):
        doubt = f"{cells.doubt_about(cell)}, as the column's decimal mark is {mark!r}"
        return _Value(None, None, (Code.DOUBTFUL_DECIMAL_MARK, doubt))
    number = cells.cell_number(cell, mark)
    if number is not None and math.isfinite(number := number * place.scale + place.offset):
        return _Value(number, u and u * place.scale)
    if cell == "" and (place.column.blanks or not place.column.required):
        return _Value(None)
    expected = f"expected a number{f' in {place.unit}' if place.unit else ''}"
    if cell == "":
        return _Value(None, None, (Code.BLANK_CELL, f"the cell is blank; {expected}"))
    return _Value(None, None, (Code.NOT_A_NUMBER, f"{quoted(str(cell))} is not a number; {expected}"))


def _written(block: Block, place: ColumnPlace) -> list[tuple[InputCell, float | None]]:
    """Each cell of a column without its unit, and apart from its uncertainty."""
    unit = "%" if place.in_per_cent else place.unit
    bare = (cells.number_text(cells.at(row, place.position), unit) for _, row in block.lines)
    return [split_uncertainty(cell) if isinstance(cell, str) else (cell, None) for cell in bare]


def _refuse_unsaved_formulas(block: Block, path: Path) -> None:
    for line, row in block.lines:
        for place in block.header.layout.places if UNSAVED_FORMULA in row else ():
            if cells.at(row, place.position) == UNSAVED_FORMULA:
                raise InputError(
                    f"{path}, line {line}: {place.column.name} is a formula whose value was never saved, as "
                    "happens when a program writes the workbook. Open it in a spreadsheet and save it"
                )


def _without_float_noise(
    column: list[tuple[InputCell, float | None]], place: ColumnPlace, mark: str, notes: SheetNotes
) -> list[tuple[InputCell, float | None]]:
    """Return the column as its instrument showed it, if it was saved as 32-bit numbers."""
    numbers = (cells.cell_number(cell, mark) for cell, _ in column)
    if not (shown := cells.before_single_precision(filter(None, numbers))):
        return column
    notes.note(f"the {place.column.name} was saved as 32-bit numbers, and is read without their false digits")
    return [(shown.get(cells.cell_number(cell, mark) or 0.0, cell), u) for cell, u in column]


def _column_values(
    block: Block, path: Path, decimal: str | None, notes: SheetNotes
) -> dict[int, list[_Value]]:
    """Each numeric column by its position. Its decimal mark is the one that its own numbers, or all, prove."""
    written = {p: _written(block, p) for p in block.header.layout.places if p.column.si_unit is not None}
    marks = {place: cells.count_marks(cell for cell, _ in column) for place, column in written.items()}
    usual = cells.prevailing(sum(marks.values(), Counter[str]()))
    if usual is None:
        commas = any("," in str(cell) for column in written.values() for cell, _ in column)
        usual = "," if commas and block.header.grid.separator == ";" else "."
    values = {}
    for place, column in written.items():
        mark = decimal or cells.prevailing(marks[place]) or usual
        doubtful = (
            [] if decimal else [n for n, (cell, _) in enumerate(column) if cells.is_in_doubt(cell, mark)]
        )
        if 10 * len(doubtful) > max(len(column), 10):
            raise InputError(
                f"{path}, line {block.lines[doubtful[0]][0]}: {place.column.name}: "
                f"{cells.doubt_about(column[doubtful[0]][0])}, and the other numbers do not settle it. Use "
                "one decimal mark and no thousands separator, or in study.toml write "
                f'{{ file = "{path.name}", decimal = "," }} or decimal = "."'
            )
        column = _without_float_noise(column, place, mark, notes)
        values[place.position] = [_value(place, cell, u, mark, not doubtful) for cell, u in column]
        stated = [u for _, u in column if u is not None]
        if stated and place.column.u_column in (None, *block.header.found):
            notes.note(
                f"the uncertainties written in {len(stated)} cells of {place.column.name}, up to "
                f"{f'{max(stated):.3g} {place.unit}'.strip()}, are not used"
            )
    return values


def _numbers(
    side: TableSide, values: dict[int, list[_Value]], index: int, stated: Mapping[str, float | None]
) -> tuple[dict[str, float | None], dict[str, tuple[Code, str]]]:
    """A side's numbers on one line, and what is wrong with them."""
    read = [(place, values[place.position][index]) for place in side.places if place.position in values]
    numbers: dict[str, float | None] = {
        **stated,
        **{place.column.name: value.number for place, value in read},
    }
    atmosphere = numbers.pop(BAROMETER.name, None) if any(p.needs_barometer for p in side.places) else None
    for place, value in read:
        if place.needs_barometer and value.number is not None:
            numbers[place.column.name] = None if atmosphere is None else value.number + atmosphere
        if place.column.u_column and value.u is not None:
            numbers.setdefault(place.column.u_column, value.u)
    excused = {
        p.column.name for p, _ in read if p.column.yields_by_row and numbers.get(p.column.unless or "")
    }
    faults = {place.column.name: value.problem for place, value in read if value.problem}
    return numbers, {k: f for k, f in faults.items() if not (k in excused and f[0] == Code.BLANK_CELL)}


def _text(block: Block, side: TableSide, row: list[InputCell], labels: Mapping[str, str]) -> dict[str, str]:
    protected = block.header.grid.sheet is None
    text = {
        place.column.name: cells.cell_text(cells.at(row, place.position), protected=protected)
        for place in side.places
        if place.column.si_unit is None
    }
    if side.tag:
        all_tagged = all(each.tag for each in block.header.layout.sides)
        text[side.tagged] = f"{text.get(side.tagged, '') if all_tagged else ''} {side.tag}".strip()
    return {**labels, **text}


def _stated(block: Block, cell: str) -> dict[str, float]:
    """Return the values that the block's captions give for one cell. One that names the cell wins."""
    return {
        name: si for tag in ("", cell.upper()) for (name, of), (_, si) in block.values.items() if of == tag
    }


def _from_captions(block: Block, notes: SheetNotes) -> set[str]:
    """Return the columns whose values the block takes from its captions."""
    layout = block.header.layout
    names = {*layout.stated} - {place.column.name for place in layout.places}
    names -= set() if any(place.needs_barometer for place in layout.places) else {BAROMETER.name}
    for (name, _), (line, _) in block.values.items():
        if name in names:
            notes.note(f"the {name} on line {line} stands for the rows under it")
        else:
            notes.note(f"the {name} on line {line} is not used as a reading")
    return names


def block_rows(
    block: Block, labels: Mapping[str, str], path: Path, decimal: str | None, notes: SheetNotes
) -> Iterator[Row]:
    """The block's rows. `labels` stand for the columns of text that it does not have."""
    _refuse_unsaved_formulas(block, path)
    values, sides = _column_values(block, path, decimal, notes), block.header.layout.sides
    shared = set.intersection(*({place.position for place in side.places} for side in sides))
    captioned = _from_captions(block, notes)
    dropped = [deque(sorted(block.dropped)) for _ in sides]
    cell_of = [""] * len(sides)
    for index, (line, row) in enumerate(block.lines):
        # One side may be shorter than another.
        present = [
            nth
            for nth, side in enumerate(sides)
            if any(p.position not in shared and cells.at(row, p.position) != "" for p in side.places)
        ]
        for nth in present or [0]:
            side, above = sides[nth], []
            while dropped[nth] and dropped[nth][0] < line:
                written, is_reading = block.dropped[earlier := dropped[nth].popleft()]
                above.append(DroppedRow(earlier, _text(block, side, written, labels), is_reading))
            source, text = Source(notes.file, line), _text(block, side, row, labels)
            cell = cell_of[nth] = text.get("cell") or cell_of[nth]
            stated = _stated(block, cell) if block.values else None
            needed = {name: (stated or {}).get(name) for name in captioned}
            numbers, faults = _numbers(side, values, index, needed)
            faults |= {
                name: (Code.BLANK_CELL, "no line above gives it") for name in needed if needed[name] is None
            }
            problems = {
                name: notes.leave_out(line, code, f"{name}: {why}") for name, (code, why) in faults.items()
            }
            place = nth if len(sides) > 1 else None
            yield Row(
                source, text, numbers, problems, block.headed_by[line], place, tuple(above), stated=stated
            )
