"""What a change does to the results, as tables."""

from collections.abc import Sequence

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.shifts import Change, ResultName, Shift
from virialab.core.rounding import rounded_like
from virialab.core.table import Cell, Column, Flagged, Number, Symbolic, Table
from virialab.reports.notation import number_of, scale_of, unit_of

_MOST_NAMED = 3


def result_in_words(name: ResultName, *, with_temperature: bool = True) -> str:
    """Return a result's name, such as "B_eps of Ar at 303.25 K"."""
    where = f" at {name.temperature:.2f} K" if with_temperature and name.temperature else ""
    return f"{name.quantity} of {name.sample}{where}" if name.sample else f"{name.quantity}{where}"


def _has_temperatures(changes: Sequence[Change]) -> bool:
    names = (
        name for one in changes for name in (*(shift.name for shift in one.shifts), *one.lost, *one.gained)
    )
    return len({name.temperature for name in names}) > 1


def _in_units(shift: Shift) -> Number:
    """Return a shift with one digit more than its result."""
    value, u = (number / scale_of(shift.before) for number in (shift.shift, shift.before.u))
    text = rounded_like(value, u / 10)
    return Number(value, text=f"+{text}" if float(text) > 0 else text)


def _in_u(shift: Shift) -> Cell:
    text = f"{shift.in_u:+z.2f}"
    return Flagged(text) if abs(shift.in_u) > 1 else Number(shift.in_u, text=text)


def unpaired(change: Change) -> str:
    """Return a sentence on the results that a change takes away or brings, or on why it has none."""
    sentences, several = [change.failure] if change.failure else [], _has_temperatures([change])
    for verb, names in (("Lost", change.lost), ("Gained", change.gained)):
        if len(names) > _MOST_NAMED:
            sentences.append(f"{verb}: {len(names)} results.")
        elif names:
            sentences.append(
                f"{verb}: {', '.join(result_in_words(n, with_temperature=several) for n in names)}."
            )
    return " ".join(sentences)


def effect_in_words(change: Change) -> str:
    """Return the largest shift that a change makes, and the results that it takes away or brings."""
    moved = ""
    if (shift := change.largest) and abs(shift.in_u) >= 0.005:
        name = result_in_words(shift.name, with_temperature=_has_temperatures([change]))
        size = f"{_in_units(shift)} {unit_of(shift.before)}".strip()
        moved = f"Moves {name} the most: by {size}, or {shift.in_u:+.2f} u."
    elif shift:
        moved = "No result moves by 0.01 u."
    return " ".join(filter(None, [f"Of {change.what}:" if change.what else "", moved, unpaired(change)]))


def shifts_table(change: Change, least: float = 0.0) -> Table:
    """Return each result that moves by `least` u or more, or whose u changes by that share, before and after."""
    numbers = Column.quantity("before"), Column.quantity("after"), Column("shift"), Column("shift/u")
    table, several, previous = Table([Column.names(""), *numbers]), _has_temperatures([change]), None
    for shift in change.shifts:
        if max(abs(shift.in_u), abs(shift.after.u / shift.before.u - 1)) < least:
            continue
        sample, quantity, kelvin = shift.name
        if several and (previous is None or kelvin != previous.temperature):
            table.add(f"{kelvin:.2f} K" if kelvin else "all temperatures", style="title")
        if previous is None or (sample, kelvin) != (previous.sample, previous.temperature):
            table.add(sample or "mixture", style="title")
        cells = number_of(shift.before), number_of(shift.after), _in_units(shift), _in_u(shift)
        table.add(Symbolic(f" {quantity}"), *cells)
        previous = shift.name
    return table


def largest_shifts_table(changes: Sequence[Change]) -> Table:
    """Return a row for each change, with the result that it moves by the most u; the largest first."""
    table = Table([Column.text(""), Column.text("moves most"), Column("shift"), Column("shift/u")])
    several = _has_temperatures(changes)
    for change in sorted(changes, key=lambda one: -abs(one.largest.in_u) if one.largest else 0.0):
        if shift := change.largest:
            borrowed = f" ({LITERATURE})" if shift.after.origin == LITERATURE else ""
            name = result_in_words(shift.name, with_temperature=several) + borrowed
            table.add(
                change.what,
                f"{name} {unpaired(change)}".replace(" Lost", ". Lost").strip(),
                _in_units(shift),
                _in_u(shift),
            )
        else:
            table.add(change.what, unpaired(change))
    return table
