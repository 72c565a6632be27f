"""Which column of a table holds what. Cells or series that stand side by side are its sides."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from virialab.core.text import label_key, quoted
from virialab.records.tables.cells import at, cell_text, filled, holds_number
from virialab.records.tables.columns import BAROMETER, TABLE_NAME, ColumnPlace, InputColumn, bare_unit
from virialab.records.tables.grids import InputCell
from virialab.records.tables.labels import labels_in
from virialab.records.tables.titles import Meaning, meaning_of

_UNIT_AT_END = re.compile(r"[(\[/_].*")
# How pandas and R tell apart titles that repeat.
_NUMBERED_COPY = re.compile(r"\.(?:\.\.)?\d{1,3}$")

# By a column's name, the places that may be it.
Candidates = dict[str, list[ColumnPlace]]
# A side's candidates, its tag, and the column that the tag is a label of.
_SideCandidates = tuple[Candidates, str, InputColumn | None]


@dataclass(frozen=True)
class TableSide:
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
    sides: list[TableSide] = field(default_factory=list)
    # The columns that the titles name, usable or not.
    found: set[str] = field(default_factory=set)
    # Those of them for which the text above gives a value.
    stated: frozenset[str] = frozenset()
    # How many of the titles name a column and a unit that fits it.
    with_units: int = 0
    # By position, why a title that looks like one of the columns is not used.
    reasons: dict[int, str] = field(default_factory=dict)
    # Titles whose own unit the user has replaced with another.
    overruled: list[str] = field(default_factory=list)
    # By name, the position of a title that may be a column of which the `errors` tell.
    doubtful: dict[str, int] = field(default_factory=dict)


def title_key(title: InputCell) -> str:
    return " ".join(cell_text(title, protected=False).casefold().split())


def is_ignored(title: InputCell, ignore: Collection[str]) -> bool:
    """A * at the end of an entry stands for any text."""
    key = title_key(title)
    return any(key.startswith(e[:-1]) if e.endswith("*") else key == e for e in map(title_key, ignore))


def _endings(title: str) -> list[str]:
    """Each end of a title that may be its unit."""
    return [match[0] for n in range(len(title)) if (match := _UNIT_AT_END.match(title, n))]


def chosen_meaning(
    ours: str, theirs: str, position: int, below: str, columns: list[InputColumn]
) -> Meaning | None:
    """Of a title that the user has explained. The unit may stand in either."""
    ends = ("", *_endings(theirs))
    meanings = [m for end in ends if (m := meaning_of(f"{ours} {end}", position, below, columns))]
    return replace(min(meanings, key=lambda m: bool(m.problem)), rank=2) if meanings else None


def _overruled(place: ColumnPlace, title: str) -> list[str]:
    """A remark, if the title names another unit than the one in which the column is read."""
    named = (
        meaning_of(f"{place.column.name} {end}", place.position, "", [place.column])
        for end in _endings(title)
    )
    return [
        f"column {quoted(title)} is read in {place.unit}, as you stated, though its own title says {own.place.unit}"
        for own in named
        if own and not own.problem and replace(own.place, unit=place.unit) != place
    ][:1]


def position_named(title: str) -> int | None:
    """Return the position, from 0, of a column that the user has named by its number, from 1."""
    return int(title) - 1 if title.isdecimal() and len(title) < 9 else None


def _chosen(header: list[InputCell], titles: Mapping[str, str]) -> dict[int, str]:
    """Return by position the names that the user has given. A lone word is no title of a numbered column."""
    by_title = {title_key(theirs): ours for ours, theirs in titles.items() if not theirs.isdecimal()}
    by_position = {position_named(theirs): ours for ours, theirs in titles.items()}
    return {
        position: ours
        for position, title in enumerate(header if titles else ())
        if (ours := by_title.get(title_key(title)))
        or ((ours := by_position.get(position)) and len(filled(header)) != 1 and not holds_number(title))
    }


def _meanings(
    header: list[InputCell], units_row: list[InputCell], columns: list[InputColumn], titles: Mapping[str, str]
) -> list[Meaning]:
    chosen, texts = _chosen(header, titles), [cell_text(title, protected=False) for title in header]
    if any(column.absolute for column in columns):
        columns = [*columns, BAROMETER]
    meanings = []
    for position, text in enumerate(texts):
        below = bare_unit(str(at(units_row, position)))
        if (original := _NUMBERED_COPY.sub("", text)) in texts or text.count("...") == 1:
            text = original
        if ours := chosen.get(position):
            meanings.append(chosen_meaning(ours, text, position, below, columns))
        elif text:
            meanings.append(meaning_of(text, position, below, columns))
    return [meaning for meaning in meanings if meaning]


def _best_of_each(meanings: list[Meaning]) -> Candidates:
    ranks: dict[str, dict[int, list[ColumnPlace]]] = defaultdict(lambda: defaultdict(list))
    for meaning in meanings:
        ranks[meaning.place.column.name][meaning.rank].append(meaning.place)
    return {name: by_rank[max(by_rank)] for name, by_rank in ranks.items()}


def _named_above(
    places: Candidates, above: list[InputCell], columns: list[InputColumn]
) -> tuple[str, InputColumn | None]:
    """The label over one of several tables: a caption such as "Series 2", or else a sample's name."""
    first = min(each[0].position for each in places.values() if each[0].column.required)
    text = cell_text(at(above, first), protected=False)
    named = labels_in([text], columns) or {c.name: text for c in columns if c.default == TABLE_NAME and text}
    return next(((named[c.name], c) for c in columns if c.name in named and c.name not in places), ("", None))


def _copies(plain: Candidates, above: list[InputCell], columns: list[InputColumn]) -> list[_SideCandidates]:
    """Whole tables may stand side by side, each with its own labels in columns or in the row above."""
    counts = {len(places) for places in plain.values() if places[0].column.required}
    count = max(counts) if len(counts) == 1 else 1
    copies = [
        {name: places[n : n + 1] if len(places) == count else places for name, places in plain.items()}
        for n in range(count)
    ]
    if count == 1 or any(len(each) == count and each[0].column.si_unit is None for each in plain.values()):
        return [(copy, "", None) for copy in copies]
    sides = [(copy, *_named_above(copy, above, columns)) for copy in copies]
    return sides if len({tag for _, tag, _ in sides if tag}) == count else [(plain, "", None)]


def _sides(
    meanings: list[Meaning], above: list[InputCell], columns: list[InputColumn]
) -> list[_SideCandidates]:
    plain = _best_of_each([meaning for meaning in meanings if not meaning.tagged])
    tags = {
        (label_key(m.tag), m.tagged): m.tag
        for m in reversed(meanings)
        if m.tagged and m.place.column.name == m.tagged.owns[0]
    }
    sides: list[_SideCandidates] = []
    for (key, label), tag in reversed(tags.items()):
        # C up and C down may share a pressure. C1 and C2 may not, since they may be an expansion's stages.
        owned = label.owns[:1] if tag.isalpha() and len(tag) > 1 else label.owns
        shared = {name: places for name, places in plain.items() if name not in owned}
        own = _best_of_each([m for m in meanings if (label_key(m.tag), m.tagged) == (key, label)])
        sides.append((shared | own, tag, label))
    if any(label.owns[0] not in plain for _, label in tags):
        return sides
    return [*_copies(plain, above, columns), *sides]


def _add_side(
    layout: Layout, header: list[InputCell], found: Candidates, tag: str, label: InputColumn | None
) -> None:
    in_gauge_units = [places[0] for places in found.values() if places[0].needs_barometer]
    barometers = [place for place in found.get(BAROMETER.name, []) if place.column is BAROMETER]
    if barometers and not in_gauge_units:
        del found[BAROMETER.name]
        layout.reasons[barometers[0].position] = "no pressure is in a gauge unit, such as psig or bar(g)"
    elif in_gauge_units and BAROMETER.name not in {*found, *layout.found}:
        layout.errors.append(
            f"column {quoted(str(header[in_gauge_units[0].position]))}: its unit is not one of absolute "
            "pressure; add a column barometer_<unit> with the atmosphere's pressure"
        )
    for name, places in found.items():
        if len(places) > 1:
            both = " and ".join(quoted(str(header[place.position])) for place in places[:2])
            layout.doubtful[name] = places[0].position
            layout.errors.append(f"both {both} could be the {name}; rename the one not to be used")
    layout.sides.append(TableSide([places[0] for places in found.values()], tag, label.name if label else ""))


def _tell_of_unusable(layout: Layout, title: str, meaning: Meaning) -> None:
    """A title that has a column's name but cannot be used is an error if the column is needed, or surely meant."""
    column, position, unit = meaning.place.column, meaning.place.position, meaning.place.unit
    placed = {place.column.name for place in layout.places}
    problem = f"column {quoted(title)}: {meaning.problem}"
    # temperature_of_room and t/s are somebody else's columns; temperature (deg) is ours.
    surely_meant = meaning.rank and (not unit or title.endswith((f"({unit})", f"[{unit}]")))
    needed = column.required and column.unless not in placed
    if column.name not in placed and column is not BAROMETER and (needed or surely_meant):
        layout.errors.append(problem)
        layout.doubtful.setdefault(column.name, position)
    else:
        layout.reasons[position] = meaning.problem
        layout.remarks.append(f"{problem}. The column is not used")


def lay_out(
    header: list[InputCell],
    units_row: list[InputCell],
    columns: list[InputColumn],
    *,
    titles: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    above: list[InputCell] | None = None,
    stated: Collection[str] = (),
) -> Layout:
    """Find each column in a header, with its unit from there or from the row below.

    `titles` gives the header's own title for a column, and `ignore` the titles to pass over. The row `above`
    may name tables that stand side by side. The text above the table gives a value of each column in `stated`.
    """
    header = ["" if is_ignored(title, ignore) else title for title in header]
    meanings = _meanings(header, units_row, columns, titles or {})
    layout = Layout(found={*stated, *(meaning.place.column.name for meaning in meanings)})
    layout.stated = frozenset(stated)
    layout.with_units = sum(bool(meaning.place.unit and not meaning.problem) for meaning in meanings)
    lacks = []
    usable = [meaning for meaning in meanings if not meaning.problem]
    for place in (meaning.place for meaning in usable if meaning.rank == 2 and meaning.place.unit):
        layout.overruled += _overruled(place, str(header[place.position]))
    for found, tag, label in _sides(usable, above or [], columns):
        missing = [column.name for column in columns if column.is_missing({*found, *stated})]
        if missing and label:
            lacks.append(f"{label.name} {tag} has no column of its own for the {' or '.join(missing)}")
            layout.reasons |= {places[0].position: lacks[-1] for places in found.values()}
        else:
            _add_side(layout, header, found, tag, label)
    layout.places = list(dict.fromkeys(place for side in layout.sides for place in side.places))
    for meaning in (meaning for meaning in meanings if meaning.problem):
        _tell_of_unusable(layout, str(header[meaning.place.position]), meaning)
    placed = {place.column.name for place in layout.places} | {*stated}
    if not layout.errors and any(column.is_missing(placed) for column in columns):
        layout.errors += lacks or [f"no usable column {c.name}" for c in columns if c.is_missing(placed)]
    layout.errors = list(dict.fromkeys(layout.errors))
    return layout
