"""The pipeline from a file to a Table. Every number in the file is used, or the Table says that it was not."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import one_line, quoted
from virialab.core.units import above_atmosphere
from virialab.records.findings import Finding, Source
from virialab.records.tables import telling
from virialab.records.tables.account import Account
from virialab.records.tables.blocks import Block, sheet_blocks
from virialab.records.tables.columns import TABLE_NAME, Column, ColumnPlace, power_of_ten
from virialab.records.tables.header import Wanted, file_views, sheet_headers
from virialab.records.tables.layout import title_key
from virialab.records.tables.rows import Row, block_rows

__all__ = ["Row", "Table", "read_table"]

_ASSUMED_ENCODING = (
    'the encoding cp1252 was assumed. If a name looks wrong, state another: encoding = "cp1251"'
)


@dataclass(frozen=True)
class Table:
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
    block: Block, columns: list[Column], given: Mapping[str, str], name: str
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


def _record_unit(table: Table, place: ColumnPlace, where: str) -> None:
    name, gauge_mode = place.column.name, place.above_atmosphere and not place.needs_barometer
    if name in table.units and gauge_mode != (name in table.gauge_mode):
        raise InputError(f"{where}: the {name} is given both as an absolute and as a gauge pressure")
    unit = power_of_ten(place.unit)[1]
    table.units.setdefault(name, above_atmosphere(unit) or unit)
    table.gauge_mode.update([name] if gauge_mode else [])


def read_table(
    path: Path,
    columns: list[Column],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    titles: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    labels: Mapping[str, str] | None = None,
    name: str | None = None,
) -> Table:
    """The given columns of every table at `path` that has them, or of those on one `sheet`.

    `decimal` and `encoding` settle a file that is ambiguous. `titles` gives the file's own title for a column,
    `ignore` those to pass over, and `labels` the text of columns that it lacks. Messages call the file `name`.
    """
    name, labels = name or path.name, labels or {}
    wanted = Wanted([c for c in columns if c.name not in labels or c.default], titles or {}, ignore, labels)
    views, assumed_cp1252 = file_views(path, encoding)
    headers = sheet_headers(path, views, wanted, sheet)
    whole = [header for header in headers if header.is_whole]
    table, all_blocks = Table([], []), []
    for header in whole:
        on_sheet = header.grid.sheet if sheet or len(whole) > 1 else None
        account = Account(f"{name}[{on_sheet}]" if on_sheet else name)
        blocks = sheet_blocks(header, wanted, path, account)
        rows: list[Row] = []
        own_name = one_line(
            on_sheet or (len(views) > 1 and header.grid.sheet) or name.removesuffix(path.suffix)
        )
        for block in blocks:
            absent = _absent_labels(block, columns, labels, own_name)
            telling.tell_understanding(block, absent, account)
            assumed = [key for key in absent if key not in labels and key not in block.labels]
            telling.tell_unused_columns(block, wanted, assumed, account)
            rows += block_rows(block, absent, path, decimal, account)
            for place in block.header.layout.places:
                _record_unit(table, place, f"{path}, line {block.header.line}")
        if blocks:
            telling.tell_hidden(blocks, account)
        if assumed_cp1252:
            account.note(_ASSUMED_ENCODING)
        all_blocks += blocks
        table.rows.extend(sorted(rows, key=lambda row: row.source.line))
        table.findings.extend(account.findings)
        table.notes.extend(account.notes)
        table.stated.extend((Source(account.file, line), name, si) for line, name, si in account.stated)
        table.used_sheets.extend([header.grid.sheet] if header.grid.sheet else [])
    if not table.rows:
        why = "".join(f"\n{told}" for told in (*table.notes, *table.findings[:1]))
        raise InputError(f"{path}: has no row of numbers under its header on line {whole[0].line}{why}")
    _check_choices(path, all_blocks, Wanted(columns, wanted.titles), labels)
    closest = {header.grid.sheet: header for header in headers}
    for grid in (grids[0] for grids in views if grids[0].sheet not in (None, *table.used_sheets)):
        if finding := telling.unused_sheet(grid, f"{name}[{grid.sheet}]", closest.get(grid.sheet)):
            if sheet:
                table.notes.append(note := f"{name}: sheet {quoted(str(grid.sheet))} is not used.")
            else:
                table.findings.append(finding)
            table.unused_sheets[str(grid.sheet)] = note if sheet else finding
    return table
