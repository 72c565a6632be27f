"""Each coefficient at every temperature, beside the literature."""

from virialab.analysis.curves.literature import shipped_at
from virialab.analysis.physics.literature import published_moments
from virialab.analysis.results import Part, Place, Quantity, Results
from virialab.config.gases import constants_of
from virialab.core.table import Cell, Column, Number, RowStyle, Symbolic, Table
from virialab.records.study import Study
from virialab.reports.notation import (
    CONVENTION,
    MOMENT_UNIT,
    formula,
    moment_interval,
    number_of,
    unit_of,
)
from virialab.reports.report.result_tables import SAMPLE

COEFFICIENTS = ("A_eps", "B_eps", "B_p")


def places_of(study: Study, results: Results, name: str) -> list[Place]:
    """Those that some temperature has: the pure samples', the cross coefficient's, then the mixtures'."""
    places = dict.fromkeys(
        place for part in results.parts for place in part.by_place() if place[-1] in (name, f"{name}_12")
    )
    return sorted(
        places, key=lambda place: 1 if place[0] != "samples" else 0 if study.pure_gas(place[1]) else 2
    )


def coefficient_table(study: Study, results: Results, name: str) -> Table:
    parts, table, unit = (
        [(part.kelvin, part.by_place()) for part in results.parts],
        Table([SAMPLE]),
        "",
    )
    for place in places_of(study, results, name):
        found = [quantities.get(place) for _, quantities in parts]
        unit = next(map(unit_of, filter(None, found)))
        table.add(place[1] if place[0] == "samples" else Symbolic(place[-1]), *map(number_of, found))
        if any(published := [shipped_at(study, place, kelvin) for kelvin, _ in parts]):
            table.add("literature", *(Number(e.value, e.u) if e else None for e in published), style="muted")
    table.columns += [Column.quantity(f"{kelvin:.2f} K", unit) for kelvin, _ in parts]
    if name != "A_eps" and any(part.mixture for part in results.parts):
        table.note = CONVENTION
    return table


def molecular_table(study: Study, results: Results, linear_gas: str | None) -> Table:
    """The dipole moments, and Θ from all temperatures and from each."""
    table = Table([*map(Column.text, ("Quantity", "Unit")), *map(Column.quantity, ("Found", "Literature"))])

    def add(name: str, measured: Quantity, published: Cell = None, style: RowStyle = "") -> None:
        table.add(Symbolic(name), unit_of(measured), number_of(measured), published, style=style)

    def add_interval(of: Results | Part, where: str = "") -> None:
        if interval := moment_interval(of):
            table.add(f"|Θ|{where}, {interval.title}", MOMENT_UNIT, interval.span(), style="muted")

    for gas, moment in results.dipoles.items():
        known = constants_of(gas, study.constants).molecule
        add(f"Dipole moment of {formula(gas)}", moment, known.dipole_debye if known else None)
    if results.quadrupole and linear_gas:
        best = next(iter(published_moments(linear_gas, study.constants)), None)
        published = Quantity(best.value, best.u, results.quadrupole.unit) if best and best.u else None
        add(f"|Θ| of {formula(linear_gas)}, from all temperatures", results.quadrupole, number_of(published))
    add_interval(results)
    for part in results.parts:
        where = f" at {part.kelvin:.2f} K alone"
        if part.quadrupole:
            add(f"|Θ|{where}", part.quadrupole, style="muted")
        add_interval(part, where)
    if results.b_ind:
        add("B_ind", results.b_ind)
    return table
