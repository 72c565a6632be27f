"""Each coefficient at every temperature, beside the literature."""

from contextlib import suppress

from virialab.analysis.physics.literature import published_moments, shipped_value
from virialab.analysis.results import Place, Quantity, Results
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.records.study import Study
from virialab.reports.notation import formula, plus_minus, shown, typeset, unit_of
from virialab.reports.report.grid import SAMPLE, Grid, GridRow, Heading, words

COEFFICIENTS = ("A_eps", "B_eps", "B_p")


def places_of(study: Study, results: Results, name: str) -> list[Place]:
    """Those that some temperature has: the pure samples', the cross coefficient's, then the mixtures'."""
    places = dict.fromkeys(
        place for part in results.parts for place in part.by_place() if place[-1] in (name, f"{name}_12")
    )
    return sorted(
        places, key=lambda place: 1 if place[0] != "samples" else 0 if study.pure_gas(place[1]) else 2
    )


def literature_at(study: Study, place: Place, kelvin: float) -> Estimate | None:
    """Of a pure sample's coefficient."""
    if place[0] == "samples" and (gas := study.pure_gas(place[1])):
        with suppress(ValueError):
            return shipped_value(gas, place[-1], kelvin, study.constants)
    return None


def coefficient_table(study: Study, results: Results, name: str) -> Grid:
    parts, rows, unit = [(part.kelvin, part.by_place()) for part in results.parts], [], ""
    for place in places_of(study, results, name):
        found = [quantities.get(place) for _, quantities in parts]
        unit = next(map(unit_of, filter(None, found)))
        rows.append(GridRow([place[1] if place[0] == "samples" else typeset(place[-1]), *map(shown, found)]))
        if any(published := [literature_at(study, place, kelvin) for kelvin, _ in parts]):
            rows.append(
                GridRow(["literature", *(plus_minus(e.value, e.u) if e else "" for e in published)], "muted")
            )
    headings = [SAMPLE, *(Heading(f"{kelvin:.2f} K", unit) for kelvin, _ in parts)]
    return Grid(headings, rows, has_cross_terms=name != "A_eps" and any(p.mixture for p in results.parts))


def molecular_table(study: Study, results: Results, linear_gas: str | None) -> Grid:
    """The dipole moments, and Θ from all temperatures and from each."""

    def row(name: str, found: Quantity, published: str = "", style: str = "") -> GridRow:
        return GridRow([typeset(name), unit_of(found), shown(found), published], style)

    rows = []
    for gas, moment in results.dipoles.items():
        known = constants_of(gas, study.constants).molecule
        rows.append(
            row(f"Dipole moment of {formula(gas)}", moment, f"{known.dipole_debye:g}" if known else "")
        )
    if results.quadrupole and linear_gas:
        best = next(iter(published_moments(linear_gas, study.constants)), None)
        published = shown(Quantity(best.value, best.u, results.quadrupole.unit)) if best and best.u else ""
        rows.append(
            row(f"|Θ| of {formula(linear_gas)}, from all temperatures", results.quadrupole, published)
        )
        rows += [
            row(f"at {p.kelvin:.2f} K alone", p.quadrupole, style="muted")
            for p in results.parts
            if p.quadrupole
        ]
    if results.b_ind:
        rows.append(row("B_ind", results.b_ind))
    return Grid([words("Quantity"), words("Unit"), Heading("Found"), Heading("Literature")], rows)
