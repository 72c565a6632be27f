"""Sort the lines of a sheet into headers, the rows of data under each, and all that is neither."""

import re
from collections.abc import Container
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from virialab.core.errors import InputError
from virialab.core.text import quoted
from virialab.records.findings import Code
from virialab.records.tables import cells
from virialab.records.tables.columns import TABLE_NAME
from virialab.records.tables.grids import UNSAVED_FORMULA, InputCell, Line, all_lines
from virialab.records.tables.header import Header, Wanted, header_at, with_other_units
from virialab.records.tables.labels import StatedValue, is_like_a_label, labels_in, quantities_in, statements
from virialab.records.tables.sheet_notes import SheetNotes, line_ranges
from virialab.records.tables.written_once import filled_down

_RULE = re.compile(r"[-=_:+|# ]*|```\w*")
_SUMMARY = re.compile(
    r"(?:(?:sub|grand )?total|sum|mean|average|median|(?:std?|standard)\.? ?dev(?:iation)?|std"
    r"|somme|moyenne|summe|gesamt|mittelwert)\W*"
)
_REMARK = re.compile(r"(?:^|\s)#(?:\s.*|[a-z].*|$)", re.DOTALL)
_TITLE_WITH_UNIT = re.compile(r"[^\W\d][\w ]{0,40}(?:[/_] ?[\w°%]+|[(\[][^()\[\]]+[)\]])")
_LABVIEW_TIME = "X_Value"
_COMMENTS, _PREAMBLE = "comments", "the preamble"


@dataclass
class Block:
    """The rows under one header, and under every repetition of it."""

    header: Header
    lines: list[Line] = field(default_factory=list)
    # By line, the line of the header that it stands under.
    headed_by: dict[int, int] = field(default_factory=dict)
    # The labels that captions give to all its rows.
    labels: dict[str, str] = field(default_factory=dict)
    # By column and cell, the values that captions give to all its rows, with the line of each.
    values: dict[tuple[str, str], tuple[int, float]] = field(default_factory=dict)
    # By line, the rows that are left out but may label the blanks under them, and whether each was a reading.
    dropped: dict[int, tuple[list[InputCell], bool]] = field(default_factory=dict)

    def drop(self, lines: Container[int]) -> None:
        self.dropped |= {line: (row, True) for line, row in self.lines if line in lines}
        self.lines = [each for each in self.lines if each[0] not in lines]


class _Section(NamedTuple):
    """A header, the text above it, and the lines up to the next one's preamble."""

    header: Header
    preamble: list[Line]
    lines: list[Line]


def _next_header(lines: list[Line], index: int, last: Header, hashed: bool, wanted: Wanted) -> Header | None:
    """The header that a line is, if any. A comment can be one only where the last header was a comment."""
    row = lines[index][1]
    if not last.is_written or any(map(cells.looks_numeric, row)) or (cells.is_comment(row) and not hashed):
        return None
    header = header_at(last.grid, lines, index, wanted)
    if header.titles == last.titles and header.layout.errors and not header.has_units_row:
        return Header(last.grid, header.line, last.titles, last.found, last.missing, last.layout)
    if header.layout.with_units > 1 or (header.is_whole and not cells.is_comment(row)):
        return header
    # A table of other things, or a new row of units, shows by its units and by the numbers right under them.
    under = lines[index + 1][1] if index + 1 < len(lines) else []
    if cells.is_comment(row) or last.titles[0] == _LABVIEW_TIME or sum(map(cells.looks_numeric, under)) < 2:
        return None
    if len({title for title in cells.filled(row) if _TITLE_WITH_UNIT.fullmatch(title)}) > 1:
        return header
    return with_other_units(last, lines[index], wanted) if last.is_whole else None


def _shape(row: list[InputCell]) -> tuple[str, int]:
    """What a line of a preamble has in common with its repetitions."""
    words = cells.filled(row)
    return re.sub(r"[\d.,]+|[:=].*", "", words[0]), len(words)


def _take_preamble(lines: list[Line], first_preamble: list[Line], header: Header) -> list[Line]:
    """Remove from the end of `lines` those that repeat the end of the first preamble."""
    taken: list[Line] = []
    shapes = [shape for _, row in first_preamble if (shape := _shape(row))[0]]
    while lines and (shape := _shape(lines[-1][1])) in shapes and not _could_be_data(lines[-1][1], header):
        shapes.remove(shape)
        taken.insert(0, lines.pop())
    return taken


def _sections(lines: list[Line], first: Header, wanted: Wanted, notes: SheetNotes) -> list[_Section]:
    start = next(index for index, (line, _) in enumerate(lines) if line == first.line)
    preamble, hashed = lines[:start], cells.is_comment(lines[start][1])
    for line, row in preamble:
        notes.skip(line, _COMMENTS if cells.is_comment(row) else _PREAMBLE)
    if stray := [line for line, row in preamble if _could_be_data(row, first)]:
        notes.flag(
            stray[0],
            Code.ROWS_ABOVE_HEADER,
            f"the numbers on {line_ranges(stray)} stand above the header and are not used",
        )
    preamble = [each for each in preamble if each[0] not in stray]
    sections = [_Section(first, preamble, [])]
    for index in range(start + first.is_written, len(lines)):
        header, _, under = sections[-1]
        if header.has_units_row and lines[index - 1][0] == header.line:
            continue
        if following := _next_header(lines, index, header, hashed, wanted):
            sections.append(_Section(following, _take_preamble(under, preamble, header), []))
            for line, _ in sections[-1].preamble:
                notes.skip(line, _PREAMBLE)
            hashed = cells.is_comment(lines[index][1])
        else:
            under.append(lines[index])
    return sections


def _could_be_data(row: list[InputCell], header: Header) -> bool:
    """Whether a line above the header has numbers under it. LabVIEW's have a name where its rows have a time."""
    numeric = [place.position for place in header.layout.places if place.column.si_unit is not None]
    count = sum(cells.holds_number(cells.at(row, position)) for position in numeric)
    return count > 1 and not cells.is_comment(row) and header.titles[0] != _LABVIEW_TIME


def _without_remark(row: list[InputCell], header: Header) -> list[InputCell]:
    """The row without a # remark that follows its last number."""
    last = max(place.position for place in header.layout.places)
    start = len(header.titles) if header.grid.separator == " " else last
    for position, cell in enumerate(row[start:], start):
        if isinstance(cell, str) and "#" in cell:
            kept = _REMARK.sub("", cell).strip()
            if kept != cell and (cells.holds_number(kept) or (not kept and position >= len(header.titles))):
                return [*row[:position], *([kept] if kept else [])]
    return row


def _is_data(line: int, row: list[InputCell], header: Header, notes: SheetNotes) -> bool:
    """Only a rule is passed over in silence."""
    places = header.layout.places
    first = next(str(cell) for cell in row if cell != "")
    if cells.is_comment(row):
        notes.skip(line, _COMMENTS)
        if first[1:2].isdigit() and any(p.position == 0 and p.column.si_unit is None for p in places):
            notes.leave_out(
                line,
                Code.COMMENTED_LABEL,
                f"{quoted(first)} starts a comment; if it is a name, write it as '{first[:20]}",
            )
        return False
    labels = (cells.at(row, place.position) for place in places if place.column.si_unit is None)
    # Beside another label it is a name, unless that is a number, which may be the sum of the runs' numbers.
    if (
        _SUMMARY.fullmatch(first.casefold())
        and sum(x != "" and not cells.holds_number(x) for x in labels) < 2
    ):
        notes.leave_out(
            line, Code.SUMMARY_ROW, f"{quoted(first)} marks a summary of other rows, not a reading"
        )
        return False
    numbers = [cells.at(row, place.position) for place in places if place.column.si_unit is not None]
    if not numbers or any(cells.looks_numeric(cell) or cell == UNSAVED_FORMULA for cell in numbers):
        return True
    if not all(map(_RULE.fullmatch, words := cells.filled(row))):
        notes.leave_out(
            line,
            Code.ROW_WITHOUT_NUMBERS,
            f"the row {quoted(' '.join(words))} holds no number that is looked for",
        )
    return False


def _with_labels(row: list[InputCell], header: Header) -> list[InputCell] | None:
    """A row that is no data, unless it is plain prose, a summary or a rule. It loses its comment mark."""
    start = next(position for position, cell in enumerate(row) if cell != "")
    first = str(row[start])
    if cells.is_comment(row):
        row = [*row[:start], first.lstrip(cells.COMMENT_MARKS), *row[start + 1 :]]
        words = cells.filled(row)
        is_row = _could_be_data(row, header) or (len(words) > 1 and is_like_a_label(words[0]))
        return row if is_row and not _is_misaligned(row, header) else None
    return None if _SUMMARY.fullmatch(first.casefold()) or _RULE.fullmatch(first) else row


def _drop_struck(block: Block, notes: SheetNotes) -> None:
    struck, used = block.header.grid.markup.struck, {place.position for place in block.header.layout.places}
    dropped = {line for line, _ in block.lines if line in struck and struck[line] & used}
    for line in sorted(dropped):
        notes.leave_out(line, Code.STRUCK_ROW, "the row has a cell that is struck through")
    block.drop(dropped)


def _is_misaligned(row: list[InputCell], header: Header) -> bool:
    width, separator = len(header.titles), header.grid.separator
    if separator == " ":
        return len(row) != width
    return separator == "," and any(cells.cell_number(cell, ".") is not None for cell in row[width:])


def _drop_misaligned(block: Block, path: Path, notes: SheetNotes) -> None:
    misaligned = {line: len(row) for line, row in block.lines if _is_misaligned(row, block.header)}
    width = len(block.header.titles)
    if 2 * len(misaligned) > len(block.lines):
        line, count = next(iter(misaligned.items()))
        raise InputError(
            f"{path}, line {line}: {count} cells under a header of {width}, like most rows. If the "
            "separator also stands inside cells, as a decimal comma does, separate the cells with "
            "semicolons or tabs; otherwise give every column a name"
        )
    for line, count in misaligned.items():
        notes.leave_out(
            line,
            Code.MISALIGNED_ROW,
            f"{count} cells under a header of {width}, so which is which cannot be told",
        )
    block.drop(misaligned)


@dataclass
class _Captions:
    """The labels and values that the lines of text so far give to the rows under them, in place of columns."""

    wanted: Wanted
    notes: SheetNotes
    labels: dict[str, str] = field(default_factory=dict)
    values: dict[tuple[str, str], tuple[int, float]] = field(default_factory=dict)

    def _said(self, parts: list[str], header: Header) -> tuple[dict[str, str], list[StatedValue]]:
        has = {*(p.column.name for p in header.layout.places), *self.wanted.labels}
        sides = {side.tagged for side in header.layout.sides}
        labels = labels_in(
            parts, [column for column in self.wanted.columns if column.name not in has | sides]
        )
        return labels, [
            value for value in quantities_in(parts, self.wanted.statable) if value.name not in has
        ]

    def read(self, line: Line, header: Header, *, among_rows: bool = False) -> bool:
        """Take what a line says, and return whether it says nothing else. Among the rows, only such a line labels."""
        parts = statements(line[1], header.grid.separator)
        labels, values = self._said(parts, header)
        is_caption = len(labels) + len(values) == len(parts)
        self.notes.stated += [(line[0], value.name, value.si) for value in values]
        if is_caption or not among_rows:
            self.labels = self.labels | labels
            self.values = self.values | {(value.name, value.cell): (line[0], value.si) for value in values}
        return is_caption


def _flag_other_title(section: _Section, first: _Section, wanted: Wanted, notes: SheetNotes) -> None:
    """Parts under the titles "M08" and "M16" may well be of two samples."""
    assumed = {c.name for c in wanted.columns if c.default == TABLE_NAME} - {
        *section.header.found,
        *wanted.labels,
    }
    if assumed and section.preamble and first.preamble:
        (line, row), name = section.preamble[-1], assumed.pop()
        title, parts = " ".join(cells.filled(row)), statements(row, section.header.grid.separator)
        if (
            row != first.preamble[-1][1]
            and not re.search("[:=]", parts[0])
            and not labels_in(parts, wanted.columns)
        ):
            notes.flag(
                line,
                Code.TITLED_PART,
                f"the part under {quoted(title)} is read as the same {name} as that above. If it is another, "
                f'write its name over each part, as in "{name}: M08"',
            )


def _is_usable(section: _Section, wanted: Wanted, path: Path, notes: SheetNotes) -> bool:
    """A part that lacks a column is a finding, and one whose titles are unclear an error."""
    header = section.header
    if not header.is_whole:
        rest = line_ranges([header.line, *(line for line, _ in section.lines)])
        notes.flag(header.line, Code.UNUSED_TABLE, f"the table on {rest} is not used: it has {header.lack}")
    elif errors := header.layout.errors:
        place = path.with_name(notes.file.rpartition("/")[2])
        message = "\n".join(f"{place}, line {header.line}: {error}" for error in errors)
        raise header.refusal(message, wanted.columns)
    return header.is_whole


def _sort_lines(
    section: _Section, captions: _Captions, blocks: dict[object, Block], notes: SheetNotes
) -> None:
    """Put each line of a section into the block of its header and its captions."""
    header = section.header
    form = repr((header.titles, header.layout.sides))
    for line, row in section.lines:
        is_text = cells.is_comment(row) or sum(map(cells.looks_numeric, row)) < 2
        if is_text and captions.read((line, row), header, among_rows=True):
            continue
        if not cells.is_comment(row) and (shorter := _without_remark(row, header)) is not row:
            notes.skip(line, "remarks after #")
            row = shorter
        key = (form, *sorted(captions.labels.items()), *((k, si) for k, (_, si) in captions.values.items()))
        if (block := blocks.get(key)) is None:
            block = blocks[key] = Block(header, labels=captions.labels, values=captions.values)
        if _is_data(line, row, header, notes):
            block.lines.append((line, row))
            block.headed_by[line] = header.line
        elif labelling := _with_labels(row, header):
            block.dropped[line] = labelling, False


def _fill_down(block: Block, notes: SheetNotes) -> None:
    """A row that is struck through or commented out still passes on a value that is written once."""
    left_out = [(line, row) for line, (row, _) in block.dropped.items()]
    filled = filled_down(sorted([*block.lines, *left_out]), block.header.layout.sides, notes)
    block.lines = [filled.get(line, (line, row)) for line, row in block.lines]


def sheet_blocks(first: Header, wanted: Wanted, path: Path, notes: SheetNotes) -> list[Block]:
    """The blocks that have data, from the header `first` on. Every other line goes into the `notes`."""
    wanted = replace(wanted, stated=first.layout.stated)
    blocks: dict[object, Block] = {}
    sections, captions = (
        _sections(all_lines(first.grid, path), first, wanted, notes),
        _Captions(wanted, notes),
    )
    for section in (section for section in sections if _is_usable(section, wanted, path, notes)):
        for line in section.preamble:
            captions.read(line, section.header)
        if not captions.labels:
            _flag_other_title(section, sections[0], wanted, notes)
        _sort_lines(section, captions, blocks, notes)
    for block in blocks.values():
        _drop_struck(block, notes)
        _drop_misaligned(block, path, notes)
        _fill_down(block, notes)
    return [block for block in blocks.values() if block.lines]
