"""Say how a block was understood, and name what a file holds besides: columns, sheets and hidden cells."""

from collections.abc import Mapping

from virialab.core.text import quoted
from virialab.records.findings import Code, Finding
from virialab.records.tables import cells
from virialab.records.tables.account import Account, line_ranges
from virialab.records.tables.blocks import Block
from virialab.records.tables.grids import UNSAVED_FORMULA, CellGrid
from virialab.records.tables.header import Header, Wanted
from virialab.records.tables.layout import is_ignored


def _title(header: Header, position: int) -> str:
    title = cells.cell_text(cells.at(header.titles, position), protected=False)
    return quoted(title) if title else f"{position + 1} (untitled)"


def tell_understanding(block: Block, labels: Mapping[str, str], account: Account) -> None:
    header, meanings = block.header, {}
    for side in header.layout.sides:
        for place in side.places:
            is_own = side.tag and sum(place in other.places for other in header.layout.sides) == 1
            name = f"{place.column.name} of {side.tagged} {side.tag}" if is_own else place.column.name
            unit = f" in {place.unit}" * bool(place.unit) + " plus the barometer" * place.needs_barometer
            title = _title(header, place.position)
            meanings[place.position] = name if title == repr(name + unit) else f"{title} as {name}{unit}"
    for remark in header.layout.overruled:
        account.flag(header.line, Code.UNIT_OVERRULED, remark)
    count = len(block.lines)
    assumed = "".join(f"; the {name} is {quoted(label)}" for name, label in labels.items())
    account.note(
        f"read {count} row{'s' * (count > 1)} under {line_ranges(block.headed_by.values())}, with "
        f"{', '.join(meanings[position] for position in sorted(meanings))}{assumed}"
    )


def tell_unused_columns(block: Block, wanted: Wanted, assumed: list[str], account: Account) -> None:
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
        unused = f"column {_title(header, position)} is not used"
        if is_ignored(cells.at(header.titles, position), wanted.ignore):
            account.note(unused)
        elif count := sum(cells.holds_number(cell) or cell == UNSAVED_FORMULA for cell in held):
            reason = f": {header.layout.reasons[position]}" if position in header.layout.reasons else ""
            account.flag(
                header.line,
                Code.UNUSED_COLUMN,
                f"{unused}, though it holds {count} number{'s' * (count > 1)}{reason}",
            )
        elif assumed and len(held) > len(set(held)) > 1:
            account.flag(
                header.line,
                Code.UNUSED_LABELS,
                f"{unused}; if it names the {' or the '.join(assumed)}, give it that title",
            )
        else:
            account.note(unused)


def tell_hidden(blocks: list[Block], account: Account) -> None:
    hidden, first = blocks[0].header.grid.hidden(), blocks[0].header.line
    advice = "used all the same; delete what should not count, and show the rest"
    if hidden.sheet:
        account.flag(first, Code.HIDDEN_DATA, f"this sheet is hidden, and is {advice}")
    if lines := [line for block in blocks for line, _ in block.lines if line in hidden.rows]:
        account.flag(min(lines), Code.HIDDEN_DATA, f"the hidden rows ({line_ranges(lines)}) are {advice}")
    for line in (line for block in blocks for line, _ in block.lines if line in hidden.noted):
        account.skip(line, "the cells' notes")
    for header in (block.header for block in blocks):
        for position in (
            place.position for place in header.layout.places if place.position in hidden.columns
        ):
            account.flag(
                header.line, Code.HIDDEN_DATA, f"the hidden column {_title(header, position)} is {advice}"
            )


def unused_sheet(grid: CellGrid, file: str, header: Header | None) -> Finding | None:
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
