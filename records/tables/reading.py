"""From a file to its rows. Every number in the file is used, or a finding or a note says that it was not."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import one_line, quoted
from virialab.core.units import above_atmosphere
from virialab.records.findings import Code, Finding, Source
from virialab.records.tables import cells
from virialab.records.tables.blocks import Block, sheet_blocks
from virialab.records.tables.columns import TABLE_NAME, ColumnPlace, InputColumn, power_of_ten
from virialab.records.tables.grids import MOST_ROWS, UNSAVED_FORMULA, CellGrid, too_many_rows
from virialab.records.tables.header import Header, UnclearColumns, Wanted, file_views, sheet_headers
from virialab.records.tables.layout import is_ignored, position_named, title_key
from virialab.records.tables.repeats import repeated_rows
from virialab.records.tables.rows import Row, block_rows
from virialab.records.tables.sheet_notes import SheetNotes, line_ranges

__all__ = ["InputTable", "Row", "UnclearColumns", "read_table"]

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
    # By title, the different texts in each column that is not used and holds no number.
    unused_texts: dict[str, set[str]] = field(default_factory=dict)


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
    present = {
        key for b in blocks for n, title in enumerate(b.header.titles) for key in (n, title_key(title))
    }
    places = [(b.header, place.position) for b in blocks for place in b.header.layout.places]
    used = {key for header, n in places for key in (n, title_key(header.titles[n]))}
    for ours, theirs in wanted.titles.items():
        key = title_key(theirs) if (position := position_named(theirs)) is None else position
        if key not in present:
            raise InputError(f"{path}: has no column {quoted(theirs)} to take as {quoted(ours)}")
        if key not in used:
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
    start = f"{'under' if header.is_written else 'from'} {line_ranges(block.headed_by.values())}"
    notes.note(
        f"read {count} row{'s' * (count > 1)} {start}, with "
        f"{', '.join(meanings[position] for position in sorted(meanings))}{assumed}"
    )


def _note_unused_columns(
    block: Block, wanted: Wanted, assumed: list[str], notes: SheetNotes, texts: dict[str, set[str]]
) -> None:
    """Numbers are a finding. So is text that varies, where it may be one of the labels that were `assumed`.

    The cells of each column of text are added to `texts`.
    """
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
        if (title := cells.at(header.titles, position)) and not any(map(cells.holds_number, held)):
            texts.setdefault(str(title), set()).update(map(str, held))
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


def _flag_markup(blocks: list[Block], notes: SheetNotes) -> None:
    """Tell of what is hidden, noted or possibly out of date among the cells that were used."""
    markup, first = blocks[0].header.grid.markup, blocks[0].header.line
    advice = "used all the same; delete what should not count, and show the rest"
    lines = {line for block in blocks for line, _ in block.lines}
    if markup.is_hidden:
        notes.flag(first, Code.HIDDEN_DATA, f"this sheet is hidden, and is {advice}")
    if hidden := lines & markup.hidden_rows:
        notes.flag(min(hidden), Code.HIDDEN_DATA, f"the hidden rows ({line_ranges(hidden)}) are {advice}")
    for line in lines & markup.noted:
        notes.skip(line, "the cells' notes")
    for header, position in ((b.header, place.position) for b in blocks for place in b.header.layout.places):
        title = _shown_title(header, position)
        if position in markup.hidden_columns:
            notes.flag(header.line, Code.HIDDEN_DATA, f"the hidden column {title} is {advice}")
        if position in markup.stale:
            message = (
                f"column {title} has formulas, and the workbook was saved without working them out again"
            )
            notes.flag(header.line, Code.STALE_FORMULAS, message)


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


@dataclass
class _Reading:
    """One file on its way into a table."""

    path: Path
    columns: list[InputColumn]
    wanted: Wanted
    decimal: str | None
    table: InputTable = field(default_factory=lambda: InputTable([], []))
    blocks: list[Block] = field(default_factory=list)

    def _block_rows(self, block: Block, own_name: str, notes: SheetNotes) -> Iterator[Row]:
        given = self.wanted.labels
        absent = _absent_labels(block, self.columns, given, own_name)
        _note_how_read(block, absent, notes)
        assumed = [key for key in absent if key not in given and key not in block.labels]
        _note_unused_columns(block, self.wanted, assumed, notes, self.table.unused_texts)
        yield from block_rows(block, absent, self.path, self.decimal, notes)
        for place in block.header.layout.places:
            _record_unit(self.table, place, f"{self.path}, line {block.header.line}")

    def add_sheet(self, header: Header, own_name: str, notes: SheetNotes) -> None:
        """Read the tables from `header` on. `own_name` is the sample's, if nothing else names it."""
        table, blocks = self.table, sheet_blocks(header, self.wanted, self.path, notes)
        if len(table.rows) + sum(len(b.lines) * len(b.header.layout.sides) for b in blocks) > MOST_ROWS:
            raise too_many_rows(self.path)
        rows = [row for block in blocks for row in self._block_rows(block, own_name, notes)]
        if blocks:
            _flag_markup(blocks, notes)
        self.blocks += blocks
        table.rows.extend(sorted(rows, key=lambda row: row.source.line))
        table.findings.extend(notes.findings)
        table.notes.extend(notes.sentences)
        table.stated.extend((Source(notes.file, line), name, si) for line, name, si in notes.stated)
        table.used_sheets.extend([header.grid.sheet] if header.grid.sheet else [])

    def pass_over(self, grid: CellGrid, name: str, closest: Header | None, *, as_asked: bool) -> None:
        """Tell of a sheet that holds numbers and is not read: by a note, if the user named another."""
        if finding := _unused_sheet(grid, f"{name}[{grid.sheet}]", closest):
            note = f"{name}: sheet {quoted(str(grid.sheet))} is not used."
            self.table.notes.extend([note] if as_asked else [])
            self.table.findings.extend([] if as_asked else [finding])
            self.table.unused_sheets[str(grid.sheet)] = note if as_asked else finding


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
    find_copies: bool = True,
) -> InputTable:
    """The given columns of every table at `path` that has them, or of those on one `sheet`.

    `decimal` and `encoding` settle a file that is ambiguous. `titles` gives the file's own title for a column, or
    its number from 1; `ignore` the titles to pass over; and `labels` the text of columns that it lacks. Messages call
    the file `name`. Rows that stand twice are a finding, if it is to `find_copies`. Raises
    UnclearColumns, an InputError, where `titles` would settle the file.
    """
    name, labels = name or path.name, labels or {}
    wanted = Wanted([c for c in columns if c.name not in labels or c.default], titles or {}, ignore, labels)
    views, assumed_cp1252 = file_views(path, encoding)
    headers = sheet_headers(path, views, wanted, sheet)
    whole, reading = (
        [header for header in headers if header.is_whole],
        _Reading(path, columns, wanted, decimal),
    )
    for header in whole:
        on_sheet = header.grid.sheet if sheet or len(whole) > 1 else None
        own_name = on_sheet or (len(views) > 1 and header.grid.sheet) or name.removesuffix(path.suffix)
        reading.add_sheet(header, one_line(own_name), SheetNotes(f"{name}[{on_sheet}]" if on_sheet else name))
    table = reading.table
    table.notes.extend([f"{name}: {_ASSUMED_ENCODING}."] if assumed_cp1252 else [])
    if sheet is not None and not table.used_sheets:
        table.notes.append(f"{name}: sheet = {quoted(sheet)} is not used, since the file has no sheets.")
    if not table.rows:
        why = "".join(f"\n{told}" for told in (*table.notes, *table.findings[:1]))
        raise InputError(f"{path}: has no row of numbers under its header on line {whole[0].line}{why}")
    _check_choices(path, reading.blocks, Wanted(columns, wanted.titles), labels)
    closest = {header.grid.sheet: header for header in headers}
    for grid in (grids[0] for grids in views if grids[0].sheet not in (None, *table.used_sheets)):
        reading.pass_over(grid, name, closest.get(grid.sheet), as_asked=bool(sheet))
    table.findings.extend(repeated_rows(table.rows) if find_copies else ())
    return table
