"""Which column of a table holds what. Cells or series that stand side by side are its sides."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from virialab.core.text import label_key, quoted
from virialab.records.tables.cells import at, cell_text
from virialab.records.tables.columns import BAROMETER, Column, ColumnPlace, bare_unit
from virialab.records.tables.grids import Cell
from virialab.records.tables.titles import Meaning, meaning_of

_UNIT_AT_END = re.compile(r"[(\[/_].*")


@dataclass(frozen=True)
class Side:
    """The columns that give one row from each line. `tag` is its label in the column `tagged`."""

    places: list[ColumnPlace]
    tag: str = ""
    tagged: str = ""


@dataclass
class Layout:
    """The columns that a header has, and what is wrong with it."""

    places: list[ColumnPlace] = field(default_factory=list)
    # What makes the table unreadable, and what only deserves a mention.
    errors: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sides: list[Side] = field(default_factory=list)
    # The columns that the titles name, usable or not.
    found: set[str] = field(default_factory=set)
    # How many of the titles name a column and a unit that fits it.
    with_units: int = 0
    # By position, why a title that looks like one of the columns is not used.
    reasons: dict[int, str] = field(default_factory=dict)


def title_key(title: Cell) -> str:
    return " ".join(cell_text(title, protected=False).casefold().split())


def is_ignored(title: Cell, ignore: Collection[str]) -> bool:
    """A * at the end of an entry stands for any text."""
    key = title_key(title)
    return any(key.startswith(e[:-1]) if e.endswith("*") else key == e for e in map(title_key, ignore))


def _chosen_meaning(
    ours: str, theirs: str, position: int, below: str, columns: list[Column]
) -> Meaning | None:
    """Of a title that the user has explained. The unit may stand in either."""
    ends = [match[0] for n in range(len(theirs)) if (match := _UNIT_AT_END.match(theirs, n))]
    meanings = [m for end in ("", *ends) if (m := meaning_of(f"{ours} {end}", position, below, columns))]
    return replace(min(meanings, key=lambda m: bool(m.problem)), rank=2) if meanings else None


def _meanings(
    header: list[Cell], units_row: list[Cell], columns: list[Column], titles: Mapping[str, str]
) -> list[Meaning]:
    chosen = {title_key(theirs): ours for ours, theirs in titles.items()}
    if any(column.absolute for column in columns):
        columns = [*columns, BAROMETER]
    meanings = []
    for position, title in enumerate(header):
        below, text = bare_unit(str(at(units_row, position))), cell_text(title, protected=False)
        if ours := chosen.get(title_key(title)):
            meanings.append(_chosen_meaning(ours, text, position, below, columns))
        elif text:
            meanings.append(meaning_of(text, position, below, columns))
    return [meaning for meaning in meanings if meaning]


def _best_of_each(meanings: list[Meaning]) -> dict[str, list[ColumnPlace]]:
    ranks: dict[str, dict[int, list[ColumnPlace]]] = defaultdict(lambda: defaultdict(list))
    for meaning in meanings:
        ranks[meaning.place.column.name][meaning.rank].append(meaning.place)
    return {name: by_rank[max(by_rank)] for name, by_rank in ranks.items()}


def _sides(meanings: list[Meaning]) -> list[tuple[dict[str, list[ColumnPlace]], str, Column | None]]:
    """Each side's candidates for each column, with its tag and the column that the tag is a label of."""
    plain = _best_of_each([meaning for meaning in meanings if not meaning.tagged])
    tags = {
        (label_key(m.tag), m.tagged): m.tag
        for m in reversed(meanings)
        if m.tagged and m.place.column.name == m.tagged.owns[0]
    }
    sides: list[tuple[dict[str, list[ColumnPlace]], str, Column | None]] = []
    for (key, label), tag in reversed(tags.items()):
        shared = {name: places for name, places in plain.items() if name not in label.owns}
        own = _best_of_each([m for m in meanings if (label_key(m.tag), m.tagged) == (key, label)])
        sides.append((shared | own, tag, label))
    if any(label.owns[0] not in plain for _, label in tags):
        return sides
    # Whole tables may stand side by side, each with its own labels.
    copies = max((len(places) for places in plain.values() if places[0].column.si_unit is None), default=1)
    if not all(len(plain[name]) == copies for name in plain if plain[name][0].column.required):
        copies = 1
    for n in reversed(range(copies)):
        nth = {name: places[n : n + 1] if len(places) == copies else places for name, places in plain.items()}
        sides.insert(0, (nth, "", None))
    return sides


def _add_side(
    layout: Layout, header: list[Cell], found: dict[str, list[ColumnPlace]], tag: str, label: Column | None
) -> None:
    in_gauge_units = [places[0] for places in found.values() if places[0].needs_barometer]
    barometers = [place for place in found.get(BAROMETER.name, []) if place.column is BAROMETER]
    if barometers and not in_gauge_units:
        del found[BAROMETER.name]
        layout.reasons[barometers[0].position] = "no pressure is in a gauge unit, such as psig or bar(g)"
    elif in_gauge_units and BAROMETER.name not in found:
        layout.errors.append(
            f"column {quoted(str(header[in_gauge_units[0].position]))}: its unit is not one of absolute "
            "pressure; add a column barometer_<unit> with the atmosphere's pressure"
        )
    for name, places in found.items():
        if len(places) > 1:
            both = " and ".join(quoted(str(header[place.position])) for place in places[:2])
            layout.errors.append(f"both {both} could be the {name}; rename the one not to be used")
    layout.sides.append(Side([places[0] for places in found.values()], tag, label.name if label else ""))


def lay_out(
    header: list[Cell],
    units_row: list[Cell],
    columns: list[Column],
    *,
    titles: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
) -> Layout:
    """Find each column in a header, with its unit from there or from the row below.

    `titles` gives the header's own title for a column, and `ignore` the titles to pass over.
    """
    header = ["" if is_ignored(title, ignore) else title for title in header]
    meanings = _meanings(header, units_row, columns, titles or {})
    layout = Layout(found={meaning.place.column.name for meaning in meanings})
    layout.with_units = sum(bool(meaning.place.unit and not meaning.problem) for meaning in meanings)
    lacks = []
    for found, tag, label in _sides([meaning for meaning in meanings if not meaning.problem]):
        missing = [column.name for column in columns if column.is_missing(set(found))]
        if missing and label:
            lacks.append(f"{label.name} {tag} has no column of its own for the {' or '.join(missing)}")
            layout.reasons |= {places[0].position: lacks[-1] for places in found.values()}
        else:
            _add_side(layout, header, found, tag, label)
    layout.places = list(dict.fromkeys(place for side in layout.sides for place in side.places))
    placed = {place.column.name for place in layout.places}
    for meaning in (meaning for meaning in meanings if meaning.problem):
        column, position, unit = meaning.place.column, meaning.place.position, meaning.place.unit
        problem = f"column {quoted(title := str(header[position]))}: {meaning.problem}"
        # temperature_of_room and t/s are somebody else's columns; temperature (deg) is ours.
        surely_meant = meaning.rank and (not unit or title.endswith((f"({unit})", f"[{unit}]")))
        needed = column.required and column.unless not in placed
        if column.name not in placed and column is not BAROMETER and (needed or surely_meant):
            layout.errors.append(problem)
        else:
            layout.reasons[position] = meaning.problem
            layout.remarks.append(f"{problem}. The column is not used")
    if not layout.errors and any(column.is_missing(placed) for column in columns):
        layout.errors += lacks or [f"no usable column {c.name}" for c in columns if c.is_missing(placed)]
    layout.errors = list(dict.fromkeys(layout.errors))
    return layout
