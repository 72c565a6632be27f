"""From a file to its rows. Every number in the file is used, or a finding or a note says that it was not."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import one_line, quoted
from virialab.core.units import above_atmosphere
from virialab.records.findings import Code, Finding, Source
from virialab.records.tables import cells
from virialab.records.tables.blocks import Block, sheet_blocks
from virialab.records.tables.columns import TABLE_NAME, ColumnPlace, InputColumn, power_of_ten
from virialab.records.tables.grids import UNSAVED_FORMULA, CellGrid
from virialab.records.tables.header import Header, Wanted, file_views, sheet_headers
from virialab.records.tables.layout import is_ignored, title_key
from virialab.records.tables.rows import Row, block_rows
from virialab.records.tables.sheet_notes import SheetNotes, line_ranges

__all__ = ["InputTable", "Row", "read_table"]

_ASSUMED_ENCODING = (
    'the encoding cp1252 was assumed. If a name looks wrong, state another: encoding = "cp1251"'
)


@dataclass(frozen=True)
class InputTable:
    """The rows that were read, and the findings about what could not be. Show the `notes` as well."""

    rows: list[Row]
    findings: list[Finding]
    # The unit of each column that the table has, as its header writes it.
    units: dict[str, str] = field(default_factory=dict)
    # The columns in a gauge unit that were left as they are. `units` has psi for psig.
    gauge_mode: set[str] = field(default_factory=set)
    # How the file was understood, and what was skipped because the user marked it so.
    notes: list[str] = field(default_factory=list)
    # Each sheet that holds numbers and was not read, with the finding or the note that says so.
    unused_sheets: dict[str, Finding | str] = field(default_factory=dict)
    used_sheets: list[str] = field(default_factory=list)
    # Values, in SI, that lines of text give of columns that the table lacks. They are not used.
    stated: list[tuple[Source, str, float]] = field(default_factory=list)


def _absent_labels(
    block: Block, columns: list[InputColumn], given: Mapping[str, str], name: str
) -> dict[str, str]:
    """The label of all rows, for each column of text that the block does not have."""
    sides = block.header.layout.sides
    defaults = {c.name: name if c.default == TABLE_NAME else c.default for c in columns if c.default}
    return {
        column: label
        for column, label in {**defaults, **block.labels, **given}.items()
        if not all(
            side.tagged == column or any(p.column.name == column for p in side.places) for side in sides
        )
    }


def _check_choices(path: Path, blocks: list[Block], wanted: Wanted, labels: Mapping[str, str]) -> None:
    """What the user says of a file must fit it."""
    present = {title_key(title) for block in blocks for title in block.header.titles}
    used = {title_key(b.header.titles[place.position]) for b in blocks for place in b.header.layout.places}
    for ours, theirs in wanted.titles.items():
        if title_key(theirs) not in present:
            raise InputError(f"{path}: has no column {quoted(theirs)} to take as {quoted(ours)}")
        if title_key(theirs) not in used:
            names = ", ".join(column.name for column in wanted.columns[:12])
            raise InputError(
                f"{path}: {quoted(theirs)} cannot be taken as {quoted(ours)}; check the unit, and that the "
                f"name is one such as {names}"
            )
    for name, label in labels.items():
        if all(name in block.header.found for block in blocks) or name not in (
            c.name for c in wanted.columns
        ):
            raise InputError(
                f"{path}: {name} = {quoted(label)} has no use here; it stands for a missing column"
            )


def _record_unit(table: InputTable, place: ColumnPlace, where: str) -> None:
    name, gauge_mode = place.column.name, place.above_atmosphere and not place.needs_barometer
    if name in table.units and gauge_mode != (name in table.gauge_mode):
        raise InputError(f"{where}: the {name} is given both as an absolute and as a gauge pressure")
    unit = power_of_ten(place.unit)[1]
    table.units.setdefault(name, above_atmosphere(unit) or unit)
    table.gauge_mode.update([name] if gauge_mode else [])


def _shown_title(header: Header, position: int) -> str:
    title = cells.cell_text(cells.at(header.titles, position), protected=False)
    return quoted(title) if title else f"{position + 1} (untitled)"


def _note_how_read(block: Block, labels: Mapping[str, str], notes: SheetNotes) -> None:
    header, meanings = block.header, {}
    for side in header.layout.sides:
        for place in side.places:
            is_own = side.tag and sum(place in other.places for other in header.layout.sides) == 1
            name = f"{place.column.name} of {side.tagged} {side.tag}" if is_own else place.column.name
            unit = f" in {place.unit}" * bool(place.unit) + " plus the barometer" * place.needs_barometer
            title = _shown_title(header, place.position)
            meanings[place.position] = name if title == repr(name + unit) else f"{title} as {name}{unit}"
    for remark in header.layout.overruled:
        notes.flag(header.line, Code.UNIT_OVERRULED, remark)
    count = len(block.lines)
    assumed = "".join(f"; the {name} is {quoted(label)}" for name, label in labels.items())
    notes.note(
        f"read {count} row{'s' * (count > 1)} under {line_ranges(block.headed_by.values())}, with "
        f"{', '.join(meanings[position] for position in sorted(meanings))}{assumed}"
    )


def _note_unused_columns(block: Block, wanted: Wanted, assumed: list[str], notes: SheetNotes) -> None:
    """Numbers are a finding. So is text that varies, where it may be one of the labels that were `assumed`."""
    header = block.header
    used = {place.position for place in header.layout.places}
    width = max(len(header.titles), *(len(row) for _, row in block.lines))
    for position in sorted(set(range(width)) - used):
        held = [cell for _, row in block.lines if (cell := cells.at(row, position)) != ""]
        held = held or [
            title for title in header.titles[position : position + 1] if cells.holds_number(title)
        ]
        if not held:
            continue
        unused = f"column {_shown_title(header, position)} is not used"
        if is_ignored(cells.at(header.titles, position), wanted.ignore):
            notes.note(unused)
        elif count := sum(cells.holds_number(cell) or cell == UNSAVED_FORMULA for cell in held):
            reason = f": {header.layout.reasons[position]}" if position in header.layout.reasons else ""
            notes.flag(
                header.line,
                Code.UNUSED_COLUMN,
                f"{unused}, though it holds {count} number{'s' * (count > 1)}{reason}",
            )
        elif assumed and len(held) > len(set(held)) > 1:
            notes.flag(
                header.line,
                Code.UNUSED_LABELS,
                f"{unused}; if it names the {' or the '.join(assumed)}, give it that title",
            )
        else:
            notes.note(unused)


def _flag_hidden(blocks: list[Block], notes: SheetNotes) -> None:
    hidden, first = blocks[0].header.grid.hidden(), blocks[0].header.line
    advice = "used all the same; delete what should not count, and show the rest"
    if hidden.sheet:
        notes.flag(first, Code.HIDDEN_DATA, f"this sheet is hidden, and is {advice}")
    if lines := [line for block in blocks for line, _ in block.lines if line in hidden.rows]:
        notes.flag(min(lines), Code.HIDDEN_DATA, f"the hidden rows ({line_ranges(lines)}) are {advice}")
    for line in (line for block in blocks for line, _ in block.lines if line in hidden.noted):
        notes.skip(line, "the cells' notes")
    for header in (block.header for block in blocks):
        for position in (
            place.position for place in header.layout.places if place.position in hidden.columns
        ):
            notes.flag(
                header.line,
                Code.HIDDEN_DATA,
                f"the hidden column {_shown_title(header, position)} is {advice}",
            )


def _unused_sheet(grid: CellGrid, file: str, header: Header | None) -> Finding | None:
    """A finding, if the sheet holds a number. `header` is its line that comes closest to the table's."""
    line = next((line for line, row in grid.lines() if any(map(cells.holds_number, row))), None)
    if line is None:
        return None
    reason = f": it has {header.lack}" if header and header.found and header.missing else ""
    return Finding(
        file,
        line,
        f"sheet {quoted(str(grid.sheet))} is not used, though it holds numbers{reason}",
        code=Code.UNUSED_SHEET,
    )


def read_table(
    path: Path,
    columns: list[InputColumn],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    titles: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    labels: Mapping[str, str] | None = None,
    name: str | None = None,
) -> InputTable:
    """The given columns of every table at `path` that has them, or of those on one `sheet`.

    `decimal` and `encoding` settle a file that is ambiguous. `titles` gives the file's own title for a column,
    `ignore` those to pass over, and `labels` the text of columns that it lacks. Messages call the file `name`.
    """
    name, labels = name or path.name, labels or {}
    wanted = Wanted([c for c in columns if c.name not in labels or c.default], titles or {}, ignore, labels)
    views, assumed_cp1252 = file_views(path, encoding)
    headers = sheet_headers(path, views, wanted, sheet)
    whole = [header for header in headers if header.is_whole]
    table, all_blocks = InputTable([], []), []
    for header in whole:
        on_sheet = header.grid.sheet if sheet or len(whole) > 1 else None
        notes = SheetNotes(f"{name}[{on_sheet}]" if on_sheet else name)
        blocks = sheet_blocks(header, wanted, path, notes)
        rows: list[Row] = []
        own_name = one_line(
            on_sheet or (len(views) > 1 and header.grid.sheet) or name.removesuffix(path.suffix)
        )
        for block in blocks:
            absent = _absent_labels(block, columns, labels, own_name)
            _note_how_read(block, absent, notes)
            assumed = [key for key in absent if key not in labels and key not in block.labels]
            _note_unused_columns(block, wanted, assumed, notes)
            rows += block_rows(block, absent, path, decimal, notes)
            for place in block.header.layout.places:
                _record_unit(table, place, f"{path}, line {block.header.line}")
        if blocks:
            _flag_hidden(blocks, notes)
        if assumed_cp1252:
            notes.note(_ASSUMED_ENCODING)
        all_blocks += blocks
        table.rows.extend(sorted(rows, key=lambda row: row.source.line))
        table.findings.extend(notes.findings)
        table.notes.extend(notes.sentences)
        table.stated.extend((Source(notes.file, line), name, si) for line, name, si in notes.stated)
        table.used_sheets.extend([header.grid.sheet] if header.grid.sheet else [])
    if not table.rows:
        why = "".join(f"\n{told}" for told in (*table.notes, *table.findings[:1]))
        raise InputError(f"{path}: has no row of numbers under its header on line {whole[0].line}{why}")
    _check_choices(path, all_blocks, Wanted(columns, wanted.titles), labels)
    closest = {header.grid.sheet: header for header in headers}
    for grid in (grids[0] for grids in views if grids[0].sheet not in (None, *table.used_sheets)):
        if finding := _unused_sheet(grid, f"{name}[{grid.sheet}]", closest.get(grid.sheet)):
            if sheet:
                table.notes.append(note := f"{name}: sheet {quoted(str(grid.sheet))} is not used.")
            else:
                table.findings.append(finding)
            table.unused_sheets[str(grid.sheet)] = note if sheet else finding
    return table
