"""Find the tables in a file: the sheets or the separator, and the header under any title."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import UnknownEncoding, decode, is_unicode, quoted, read_bytes
from virialab.records.tables import cells
from virialab.records.tables.columns import InputColumn
from virialab.records.tables.grids import MOST_COLUMNS, CellGrid, InputCell, Line, text_grids
from virialab.records.tables.labels import labels_in, statements
from virialab.records.tables.layout import Layout, lay_out
from virialab.records.tables.titles import tag_pattern
from virialab.records.tables.workbooks import is_workbook, workbook_grids

LONGEST_PREAMBLE = 100
_UNIT_ONLY = re.compile(r"(?:\D|(?<=[^\W\d_])\^?-?[123]\b){0,24}")
_LABVIEW_UNITS = "Y_Unit_Label"


@dataclass(frozen=True)
class Wanted:
    """The columns to look for, with the file's own `titles` for some of them, and the titles to `ignore`."""

    columns: list[InputColumn]
    titles: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()
    # What the user has given as the label of every row.
    labels: Mapping[str, str] = field(default_factory=dict)

    def lay_out(
        self, header: list[InputCell], units_row: list[InputCell], above: list[InputCell] | None = None
    ) -> Layout:
        return lay_out(header, units_row, self.columns, titles=self.titles, ignore=self.ignore, above=above)


@dataclass(frozen=True)
class Header:
    """A line that may be a table's header, with the columns that it has and lacks."""

    grid: CellGrid
    line: int
    titles: list[InputCell]
    found: set[str]
    missing: list[InputColumn]
    layout: Layout = field(default_factory=Layout)
    has_units_row: bool = False

    @property
    def is_whole(self) -> bool:
        return bool(self.found) and not self.missing

    @property
    def lack(self) -> str:
        """What it lacks, for a message."""
        titles = ", ".join(map(quoted, cells.filled(self.titles)[:20]))
        return f"no column {_names(self.missing)}; the columns are {titles}"


def _names(columns: list[InputColumn]) -> str:
    return ", ".join(f"{column.name}{'_<unit>' if column.si_unit else ''}" for column in columns)


def _without_hash(row: list[InputCell], grid: CellGrid, below: list[Line]) -> list[InputCell]:
    """numpy puts # before a header. It is a title of its own only if the rows have a cell for it."""
    if not (row and cells.is_comment(row[:1])):
        return row
    if title := str(row[0]).lstrip(cells.COMMENT_MARKS):
        return [title, *row[1:]]
    width = next((len(cells_) for _, cells_ in below if not cells.is_comment(cells_)), 0)
    return row[1:] if width < len(row) and (grid.separator == " " or width == len(row) - 1) else row


def _with_tags_above(
    titles: list[InputCell], above: list[InputCell], columns: list[InputColumn]
) -> list[InputCell]:
    """Titles that repeat are told apart by a row above them, such as "cell A" and "cell B" in merged cells."""
    if len(set(cells.filled(titles))) == len(cells.filled(titles)):
        return titles
    patterns = [tag_pattern(column) for column in columns if column.tags]
    over = [cells.cell_text(cells.at(above, n), protected=False) for n in range(len(titles))]
    merged = [next(filter(None, over[n::-1]), "") for n in range(len(titles))]
    return [
        f"{tag} {title}"
        if titles.count(title) > 1 and title and any(p.fullmatch(tag) for p in patterns)
        else title
        for title, tag in zip(titles, merged, strict=True)
    ]


def _is_units_row(row: list[InputCell], layout: Layout) -> bool:
    """Whether it has only short words, and none under a column that takes no unit."""
    unitless = [str(cells.at(row, place.position)) for place in layout.places if not place.column.si_unit]
    # 1 is the unit of a plain number, but only beside a real unit.
    words = [cell for cell in cells.filled(row) if cell != "1"]
    has_unit = any(
        place.unit and cells.at(row, place.position) not in ("", "1", 1) for place in layout.places
    )
    return (
        bool(words)
        and (has_unit or len(words) == len(cells.filled(row)))
        and all(_UNIT_ONLY.fullmatch(word) for word in words)
        and all(cell.strip("-–()[]1") == "" for cell in unitless)
    )


def header_at(grid: CellGrid, lines: list[Line], index: int, wanted: Wanted) -> Header:
    """One of the `lines` taken as a header, with the units and the tags that the lines around it give."""
    (line, row), below = lines[index], lines[index + 1 : index + 20]
    titles = _without_hash(row[:MOST_COLUMNS], grid, below)
    over = lines[index - 1][1] if index else []
    titles = _with_tags_above(titles, over, wanted.columns)
    layout, has_units_row = wanted.lay_out(titles, [], over), False
    if layout.found and below:
        units = _without_hash(below[0][1], grid, below[1:])
        with_units = wanted.lay_out(titles, units, over)
        if cells.is_comment(below[0][1]):
            has_units_row = bool(layout.errors) and not with_units.errors
        elif not labels_in(statements(units, grid.separator), wanted.columns):
            has_units_row = _is_units_row(units, with_units)
        layout = with_units if has_units_row else layout
    for _, above in reversed(lines[max(index - 10, 0) : index]):
        if above[0] == _LABVIEW_UNITS and layout.errors:
            layout = wanted.lay_out(titles, ["", *above[1:]])
    missing = [column for column in wanted.columns if column.is_missing(layout.found)]
    return Header(grid, line, titles, layout.found, missing, layout, has_units_row)


def with_other_units(last: Header, line: Line, wanted: Wanted) -> Header | None:
    """If the line is a row of units, `last` with those."""
    if not _is_units_row(line[1], last.layout):
        return None
    names = [*last.titles]
    for place in (place for place in last.layout.places if place.unit):
        names[place.position] = place.column.name
    if not wanted.lay_out(names, line[1]).with_units:
        return None
    return replace(last, line=line[0], layout=wanted.lay_out(last.titles, line[1]), has_units_row=False)


def _merit(header: Header, lines: list[Line]) -> tuple[bool, bool, bool, int]:
    """A sentence about the columns can pass for a header, but it seldom has units and numbers under it."""
    numeric = [place.position for place in header.layout.places if place.column.si_unit is not None]
    has_numbers = bool(numeric) and any(
        line > header.line and not cells.is_comment(row) and cells.looks_numeric(cells.at(row, max(numeric)))
        for line, row in lines
    )
    return (
        header.is_whole,
        header.is_whole and not header.layout.errors,
        header.is_whole and has_numbers,
        len(header.found),
    )


def best_header(grids: list[CellGrid], wanted: Wanted) -> Header | None:
    """The first line that names every required column, or else the closest, in any view of one sheet or text."""
    best, failures = None, []
    for grid in grids:
        lines: list[Line] = []
        try:
            lines.extend(islice(grid.lines(), LONGEST_PREAMBLE + 20))
        except InputError as error:  # perhaps only because this is not the file's separator
            failures.append(error)
        for index in range(min(len(lines), LONGEST_PREAMBLE + 1)):
            header = header_at(grid, lines, index, wanted)
            merit = _merit(header, lines)
            if all(merit):
                return header
            if best is None or merit > best[0]:
                best = merit, header
    if failures and not (best and best[1].is_whole):
        raise failures[0]
    return best[1] if best else None


def file_views(path: Path, encoding: str | None) -> tuple[list[list[CellGrid]], bool]:
    """For each sheet, or for a text, the grids that it may be. Also, whether cp1252 had to be assumed."""
    content = read_bytes(path)
    if is_workbook(content):
        return [[grid] for grid in workbook_grids(content, path)], False
    try:
        text = decode(content, path, encoding)
    except UnknownEncoding as error:
        raise InputError(f'{error}, or state its encoding, as in encoding = "cp1251"') from None
    return [text_grids(text, path)], not encoding and not is_unicode(content)


def sheet_headers(path: Path, views: list[list[CellGrid]], wanted: Wanted, sheet: str | None) -> list[Header]:
    """The best header of each sheet that was asked for. Raises InputError unless one of them is whole."""
    sheets = [str(grids[0].sheet) for grids in views if grids[0].sheet is not None]
    if sheet is not None and sheets:
        views = [grids for grids in views if str(grids[0].sheet).casefold() == sheet.casefold()]
        if not views:
            raise InputError(f"{path}: has no sheet {sheet!r}, only {', '.join(map(quoted, sheets))}")
    headers = [header for grids in views if (header := best_header(grids, wanted))]
    if any(header.is_whole for header in headers):
        return headers
    if not headers:
        raise InputError(f"{path}: the file is empty")
    closest = max(headers, key=lambda header: len(header.found))
    if closest.found:
        raise InputError(f"{path}, line {closest.line}: {closest.lack}")
    names = _names(closest.missing or wanted.columns)
    raise InputError(f"{path}: none of its first {LONGEST_PREAMBLE} rows is a header that names {names}")


def find_header(path: Path, columns: list[InputColumn], sheet: str | None) -> Header:
    """The header of the file's first table with these columns. Raises InputError if there is none."""
    headers = sheet_headers(path, file_views(path, None)[0], Wanted(columns), sheet)
    return next(header for header in headers if header.is_whole)
