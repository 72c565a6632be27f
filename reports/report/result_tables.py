"""The results, alone and beside the other method's and the truth."""

from collections.abc import Callable, Iterable

from virialab.analysis.results import UNITS, Place, Quantity, Results
from virialab.core.table import Cell, Column, RowStyle, Symbolic, Table
from virialab.reports.notation import (
    CONVENTION,
    formula,
    number_like,
    number_of,
    sample_columns,
    signed_ratio,
    unit_of,
)
from virialab.reports.report.subject import Subject

# A cell, from its place in the results.
_Line = Callable[[Place], Cell]
SAMPLE = Column.names("Sample")


def symbol_and_unit(name: str) -> tuple[Symbolic, str]:
    return Symbolic(name), unit_of(Quantity(0, 0, UNITS[name]))


def quantity_column(name: str) -> Column:
    return Column.quantity(*symbol_and_unit(name))


def mixture_places(*results: Results) -> list[Place]:
    return list(
        dict.fromkeys(place for each in results for place in each.by_place() if place[0] != "samples")
    )


def samples_table(results: Results) -> Table:
    columns = sample_columns(results)
    table = Table([SAMPLE, *map(quantity_column, columns)])
    for sample, quantities in results.samples.items():
        table.add(sample, *(number_of(quantities.get(name)) for name in columns))
    return table


def mixture_table(subject: Subject) -> Table:
    mixture = subject.results.mixture
    if not mixture:
        return Table([])
    first, second = map(formula, subject.study.gases)
    pairs = {"11": first, "12": f"{first}–{second}", "22": second}
    columns = (Column.quantity(f"{gases} ({pair})") for pair, gases in pairs.items())
    table = Table([Column.text("Mixing rule"), Column.text("Unit"), *columns])
    for name in ("B_eps", "B_p"):
        if f"{name}_12" in mixture:
            table.add(*symbol_and_unit(name), *(number_of(mixture[f"{name}_{pair}"]) for pair in pairs))
    return table


def _by_sample(samples: Iterable[str], columns: list[str], lines: dict[str, _Line]) -> Table:
    """A few lines for each sample, of which the last is a ratio."""
    table = Table([SAMPLE, Column.text(""), *map(quantity_column, columns)])
    for sample in samples:
        for index, (name, line) in enumerate(lines.items()):
            cells = [line(("samples", sample, column)) for column in columns]
            style: RowStyle = "muted" if index == len(lines) - 1 else "" if index else "group"
            table.add("" if index else sample, name, *cells, style=style)
    return table


def _by_quantity(places: list[Place], lines: dict[str, _Line]) -> Table:
    columns = (Column(name) if name in ("true", "gap/u") else Column.quantity(name) for name in lines)
    table = Table([Column.text("Mixture"), Column.text("Unit"), *columns], note=CONVENTION)
    for place in places:
        table.add(*symbol_and_unit(place[-1]), *(line(place) for line in lines.values()))
    return table


def comparison_tables(classic: Results, rigorous: Results) -> list[Table]:
    old, new = classic.by_place(), rigorous.by_place()

    def gap(place: Place) -> Cell:
        first, second = old.get(place), new.get(place)
        return (
            signed_ratio((first.value - second.value) / second.u) if first and second and second.u else None
        )

    lines: dict[str, _Line] = {
        "classic": lambda place: number_of(old.get(place)),
        "rigorous": lambda place: number_of(new.get(place)),
        "gap/u": gap,
    }
    columns = [name for name in sample_columns(classic, rigorous) if name != "C_p"]
    samples = _by_sample(rigorous.samples | classic.samples, columns, lines)
    return [table for table in (_by_quantity(mixture_places(rigorous, classic), lines), samples) if table]


def truth_tables(subject: Subject) -> list[Table]:
    results, found, deviations = subject.results, subject.results.by_place(), subject.deviations()

    def true(place: Place) -> Cell:
        value = subject.true_value(place)
        return number_like(value, found[place]) if value is not None and place in found else None

    lines: dict[str, _Line] = {
        "found": lambda place: number_of(found.get(place)),
        "true": true,
        "gap/u": lambda place: signed_ratio(deviations.get(place)),
    }
    columns = [c for c in sample_columns(results) if any(true(("samples", s, c)) for s in results.samples)]
    samples = _by_sample(results.samples, columns, {name: lines[name] for name in ("true", "gap/u")})
    return [table for table in (_by_quantity(mixture_places(results), lines), samples) if table]
