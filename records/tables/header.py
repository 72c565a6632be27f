"""Find the tables in a file: the sheets or the separator, and the header under any title."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from virialab.core.errors import InputError
from virialab.core.text import UnknownEncoding, decode, is_unicode, quoted, read_bytes
from virialab.records.tables import cells
from virialab.records.tables.columns import BAROMETER, InputColumn
from virialab.records.tables.grids import MOST_COLUMNS, CellGrid, InputCell, Line, text_grids
from virialab.records.tables.labels import labels_in, quantities_in, statements
from virialab.records.tables.layout import Layout, lay_out
from virialab.records.tables.titles import tag_pattern
from virialab.records.tables.workbooks import is_workbook, workbook_grids

LONGEST_PREAMBLE = 100
_UNIT_ONLY = re.compile(r"(?:\D|(?<=[^\W\d_])\^?-?[123]\b){0,24}")
_LABVIEW_UNITS = "Y_Unit_Label"
_OTHER_FILES = {b"%PDF-": "a PDF", b"TDSm": "a LabVIEW TDMS file", b"\x1f\x8b": "a gzip archive"}


@dataclass(frozen=True)
class Wanted:
    """The columns to look for, with the file's own `titles` or numbers for some, and the titles to `ignore`."""

    columns: list[InputColumn]
    titles: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()
    # What the user has given as the label of every row.
    labels: Mapping[str, str] = field(default_factory=dict)
    # The columns of which the sheet's text gives a value, so that its header need not have them.
    stated: frozenset[str] = frozenset()

    def lay_out(
        self, header: list[InputCell], units_row: list[InputCell], above: list[InputCell] | None = None
    ) -> Layout:
        return lay_out(
            header,
            units_row,
            self.columns,
            titles=self.titles,
            ignore=self.ignore,
            above=above,
            stated=self.stated,
        )

    @property
    def statable(self) -> list[InputColumn]:
        """The columns that a line of text may give a value of, and those whose labels may tag it."""
        barometer = [BAROMETER] if any(column.absolute for column in self.columns) else []
        return [*(c for c in self.columns if c.once or c.name == "cell"), *barometer]

    def given(self, lines: list[Line], separator: str | None) -> "Wanted":
        """Return the same, knowing which required values these lines of text state."""
        parts = [part for _, row in lines for part in statements(row, separator)]
        needed = {column.name for column in self.statable if column.required}
        return replace(self, stated=frozenset(needed & {v.name for v in quantities_in(parts, self.statable)}))


class UnclearColumns(InputError):
    """A table lacks a column, or does not settle which it is. Whoever asked can say how to name it.

    `titles` are the file's own, and `guesses` has for each column in doubt the likeliest of them, or its number.
    """

    def __init__(self, message: str, titles: list[str], guesses: dict[InputColumn, str]) -> None:
        super().__init__(message)
        self.titles, self.guesses = titles, guesses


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
    # False where the user has numbered the columns of a table with no header. `line` is then its first row.
    is_written: bool = True

    @property
    def is_whole(self) -> bool:
        return bool(self.found) and not self.missing

    @property
    def lack(self) -> str:
        """What it lacks, for a message."""
        titles = ", ".join(map(quoted, cells.filled(self.titles)[:20]))
        return f"no column {_names(self.missing)}; the columns are {titles}"

    def refusal(self, message: str, columns: list[InputColumn]) -> UnclearColumns:
        """Return the error for this header. A missing column is guessed to be the next unused one of numbers."""
        row = next((row for line, row in islice(self.grid.lines(), 200) if _is_under(line, row, self)), [])
        used = {place.position for place in self.layout.places} | {*self.layout.doubtful.values()}
        spare = (n for n, cell in enumerate(row) if n not in used and cells.holds_number(cell))
        titles = [cells.cell_text(title, protected=False) for title in self.titles]
        guesses = {}
        for column in (c for c in columns if c in self.missing or c.name in self.layout.doubtful):
            position = (
                self.layout.doubtful[column.name]
                if column.name in self.layout.doubtful
                else next(spare, None)
            )
            if position is not None:
                title = titles[position] if position < len(titles) else ""
                guesses[column] = title if title and titles.count(title) == 1 else str(position + 1)
        return UnclearColumns(message, list(filter(None, titles)), guesses)


def _has_numbers(row: list[InputCell]) -> bool:
    return sum(map(cells.holds_number, row[:MOST_COLUMNS])) > 1 and not cells.is_comment(row)


def _is_under(line: int, row: list[InputCell], header: Header) -> bool:
    return line >= header.line and _has_numbers(row)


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


def _with_tags(titles: list[InputCell], tags: list[InputCell], columns: list[InputColumn]) -> list[InputCell]:
    """Return the titles, each joined to its tag in the row above or below, where that is needed to tell them apart.

    Either row may have merged cells: "cell A" over repeated titles, or one title over "up" and "down".
    """
    patterns = [tag_pattern(column) for column in columns if column.tags]
    texts = [cells.cell_text(tag, protected=False) for tag in tags[:MOST_COLUMNS]]
    is_tag = [any(pattern.fullmatch(text) for pattern in patterns) for text in texts]
    if not any(is_tag):
        return titles
    spread = [*titles, *[""] * (len(texts) - len(titles))]
    for n in range(1, len(texts)):
        if spread[n] == "" and is_tag[n] and is_tag[n - 1] and not texts[n].isdecimal():
            spread[n] = spread[n - 1]
    joined, tag = [], ""
    for n, title in enumerate(spread):
        if n < len(texts) and texts[n]:
            tag = texts[n] if is_tag[n] else ""
        joined.append(f"{tag} {title}" if tag and title and spread.count(title) > 1 else title)
    return titles if joined == spread else joined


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
    titles, has_units_row = _with_tags(titles, over, wanted.columns), False
    if below and not any(map(cells.looks_numeric, under := below[0][1])):
        titles, has_units_row = (tagged := _with_tags(titles, under, wanted.columns)), tagged is not titles
    layout = wanted.lay_out(titles, [], over)
    if layout.found - wanted.stated and below and not has_units_row:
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


def _line_of_titles(lines: list[Line]) -> int | None:
    """Return the line that stands where a header would: the last with several words above the first numbers."""
    words = None
    for line, row in lines:
        if _has_numbers(row):
            return words or line
        words = line if len(cells.filled(row)) > 1 else words
    return None


def _merit(header: Header, lines: list[Line], usual_line: int | None) -> tuple[bool, bool, bool, int, bool]:
    """A sentence about the columns can pass for a header, but it seldom has units and numbers under it."""
    numeric = [place.position for place in header.layout.places if place.column.si_unit is not None]
    has_numbers = bool(numeric) and any(
        line >= header.line + header.is_written
        and not cells.is_comment(row)
        and cells.looks_numeric(cells.at(row, max(numeric)))
        for line, row in lines
    )
    return (
        header.is_whole,
        header.is_whole and not header.layout.errors,
        header.is_whole and has_numbers,
        len(header.found),
        # Where nothing is recognised, the line right above the numbers is the likeliest, or else their first.
        header.is_whole or header.line == usual_line,
    )


def _unwritten_header(grid: CellGrid, line: Line, wanted: Wanted) -> Header | None:
    """Return the header that the user's numbers give, if the line is the first row of a table that has none."""
    if not (any(map(str.isdecimal, wanted.titles.values())) and _has_numbers(line[1])):
        return None
    titles: list[InputCell] = [""] * len(line[1][:MOST_COLUMNS])
    layout = wanted.lay_out(titles, [])
    missing = [column for column in wanted.columns if column.is_missing(layout.found)]
    return Header(grid, line[0], titles, layout.found, missing, layout, is_written=False)


def _candidates(grid: CellGrid, lines: list[Line], wanted: Wanted) -> Iterator[Header]:
    wanted = wanted.given([line for line in lines if not _has_numbers(line[1])], grid.separator)
    for index in range(min(len(lines), LONGEST_PREAMBLE + 1)):
        yield _unwritten_header(grid, lines[index], wanted) or header_at(grid, lines, index, wanted)


def best_header(grids: list[CellGrid], wanted: Wanted) -> Header | None:
    """The first line that names every required column, or else the closest, in any view of one sheet or text."""
    best, failures = None, []
    for grid in grids:
        lines: list[Line] = []
        try:
            lines.extend(
                (n, row[: MOST_COLUMNS + 1]) for n, row in islice(grid.lines(), LONGEST_PREAMBLE + 20)
            )
        except InputError as error:  # perhaps only because this is not the file's separator
            failures.append(error)
        usual = _line_of_titles(lines)
        for header in _candidates(grid, lines, wanted):
            merit = _merit(header, lines, usual)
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
    for start, what in _OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"{path}: is {what}, which is not read; save the table as CSV or xlsx")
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
        raise closest.refusal(f"{path}, line {closest.line}: {closest.lack}", wanted.columns)
    names = _names(closest.missing or wanted.columns)
    message = f"{path}: none of its first {LONGEST_PREAMBLE} rows is a header that names {names}"
    if _has_numbers(closest.titles):
        closest = replace(closest, titles=[])
    elif len(titles := cells.filled(closest.titles)) > 1:
        message += f"; the titles on line {closest.line} are {', '.join(map(quoted, titles[:20]))}"
    raise closest.refusal(message, wanted.columns)


def find_header(path: Path, columns: list[InputColumn], sheet: str | None) -> Header:
    """The header of the file's first table with these columns. Raises InputError if there is none."""
    headers = sheet_headers(path, file_views(path, None)[0], Wanted(columns), sheet)
    return next(header for header in headers if header.is_whole)
