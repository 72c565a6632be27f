"""A paper's tables of coefficients, budgets, samples and published values, for its readers and for programs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import Part, Quantity
from virialab.analysis.rigorous.influences.cylinders import cylinder_of, impurities_of
from virialab.core.table import Cell, Column, Number, Symbolic, Table
from virialab.reports.notation import (
    CONVENTION,
    MOMENT_UNIT,
    MomentInterval,
    formula,
    moment_interval,
    number_like,
    number_of,
    plus_minus,
    sample_columns,
    unit_of,
)
from virialab.reports.report import literature_tables
from virialab.reports.report.result_tables import SAMPLE, quantity_column, symbol_and_unit
from virialab.reports.report.subject import Subject
from virialab.reports.report.uncertainty_tables import contribution, degrees_of_freedom
from virialab.reports.results_csv import results_table

_DEFINITIONS = (
    "With the density ρ, (ε − 1)/(ε + 2) = A_eps ρ + B_eps ρ² + C_eps ρ³ and p/RT = ρ + B_p ρ² + C_p ρ³."
)
_BORROWED = "A value marked (literature) was not measured. It rests on a published one, which a fit may move."
_MOMENT = "|Θ| is the quadrupole moment. It goes as a square root, so its interval holds where ± may not."
_NOT_STATED = "not stated"


class PaperTable(NamedTuple):
    """What one name's files hold: captioned tables for the .tex, and one plain table for the .csv."""

    captioned: list[tuple[str, Table]]
    plain: Table


@dataclass(frozen=True)
class Paper:
    """A study's results, to be given with the coverage factor `k`."""

    subject: Subject
    k: int

    @property
    def coverage(self) -> str:
        """What the uncertainties are, in words."""
        kind = "standard" if self.k == 1 else "expanded"
        return f"{kind} uncertainties (k = {self.k})"

    @property
    def data(self) -> str:
        """For each row of a CSV file."""
        return "simulated" if self.subject.simulated else "measured"

    @property
    def scale(self) -> str:
        """A sentence that names the temperature scale."""
        scales = dict.fromkeys(setup.temperature_scale for setup in self.subject.study.setups)
        return f"T is {' or '.join('on ITS-90' if scale == 'ITS-90' else scale for scale in scales)}."

    def caption(self, words: str) -> str:
        return f"SIMULATED, not measured. {words}" if self.subject.simulated else words

    def expanded(self, table: Table) -> Table:
        """Return a table with each ± multiplied by k, and a note that says so."""
        rows = [
            [c._replace(u=self.k * c.u) if isinstance(c, Number) and c.u else c for c in row]
            for row in table.rows
        ]
        is_borrowed = any(isinstance(c, Number) and c.remark == LITERATURE for row in rows for c in row)
        notes = [f"The numbers after ± are {self.coverage}.", _BORROWED if is_borrowed else "", table.note]
        return replace(table, rows=rows, note=Symbolic(" ".join(filter(None, notes))))

    def temperature_of(self, part: Part) -> Symbolic:
        u = part.temperature.u if part.temperature else 0.0
        return Symbolic(f"T = {plus_minus(part.kelvin, self.k * u)} K")


def _of_samples(paper: Paper) -> Table:
    study, parts = paper.subject.study, paper.subject.results.parts
    names = sample_columns(*parts)
    table = Table([SAMPLE, *map(quantity_column, names)], note=f"{paper.scale} {_DEFINITIONS}")
    table.note += f" x is the mole fraction of {formula(study.gases[1])}." if "x" in names else ""
    table.note += " m = B_eps − A_eps B_p." if "m" in names else ""
    for part in (part for part in parts if part.samples):
        table.add(paper.temperature_of(part), style="title")
        for sample, quantities in part.samples.items():
            table.add(sample, *(number_of(quantities.get(name)) for name in names))
    return table


def _further(paper: Paper) -> Iterator[tuple[Symbolic, dict[str, Quantity], MomentInterval | None]]:
    """Yield the results that are of no one sample, under their temperature, with the moment's interval."""
    results = paper.subject.results
    for part in results.parts:
        own = {place[-1]: quantity for place, quantity in part.by_place().items() if place[0] != "samples"}
        if own := own | {name: constant for name, constant in part.cells.items() if name.startswith("N")}:
            yield paper.temperature_of(part), own, moment_interval(part)
    if joint := results.joint():
        named = {f"dipole of {formula(p[1])}" if p[0] == "dipoles" else p[-1]: q for p, q in joint.items()}
        yield Symbolic("All temperatures together"), named, moment_interval(results)


def _of_the_rest(paper: Paper) -> Table:
    table, gases = (
        Table([Column.text("Quantity"), Column.quantity("Value"), Column.text("Unit")]),
        paper.subject.study.gases,
    )
    for title, quantities, interval in _further(paper):
        table.add(title, style="title")
        for name, quantity in quantities.items():
            table.add(Symbolic(name), number_of(quantity), unit_of(quantity))
        if interval:
            table.add(f"|Θ|, {interval.title}", interval.span(), MOMENT_UNIT)
    names, notes = {row[0] for row in table.rows}, []
    if any(part.mixture for part in paper.subject.results.parts):
        notes += [f"1 is {formula(gases[0])} and 2 is {formula(gases[1])}.", CONVENTION]
    if any(map(moment_interval, paper.subject.results.parts)):
        notes.append(_MOMENT)
    notes += ["N is the Burnett cell constant."] if "N" in names else []
    return replace(table, note=" ".join(notes))


def coefficients(paper: Paper) -> PaperTable:
    gases = " and ".join(map(formula, paper.subject.study.gases))
    plain = results_table(paper.subject)
    at = plain.titles.index("u")
    rows: list[list[Cell]] = [
        [*row, paper.k * u, paper.k] for row in plain.rows if isinstance(u := row[at], float | int)
    ]
    return PaperTable(
        [
            (f"Virial coefficients of {gases}.", paper.expanded(_of_samples(paper))),
            (f"Further results for {gases}.", paper.expanded(_of_the_rest(paper))),
        ],
        Table([*plain.columns, Column("U"), Column("k")], rows),
    )


def _add_budget(table: Table, paper: Paper, quantities: list[Quantity | None]) -> None:
    """Add a row for each source, the largest first, and then the totals. Every source has its own."""
    present = [quantity for quantity in quantities if quantity]
    sources = dict.fromkeys(source for quantity in present for source in quantity.budget)
    for source in sorted(sources, key=lambda name: -max(q.budget.get(name, 0.0) / q.u for q in present)):
        cells = [contribution(quantity, source) if quantity else None for quantity in quantities]
        if any(isinstance(cell, Number) for cell in cells):
            table.add(Symbolic(source), *cells)
    for title, k in {"combined, u (k = 1)": 1, f"expanded, U (k = {paper.k})": paper.k}.items():
        if k > 1 or title.startswith("combined"):
            totals = [
                number_like(k * q.u, q)._replace(remark=LITERATURE if q.origin == LITERATURE else "")
                if q
                else None
                for q in quantities
            ]
            table.add(Symbolic(title), *totals, style="total" if k == 1 else "")
    table.add("degrees of freedom", *(degrees_of_freedom(q) if q else None for q in quantities))


def _budget_table(paper: Paper, groups: list[tuple[str, dict[str, Quantity]]], order: list[str]) -> Table:
    units = {
        name: unit_of(q) for _, quantities in groups for name, q in quantities.items() if q.budget and q.u
    }
    names = [name for name in order if name in units]
    table = Table([Column.text("Source"), *(Column(Symbolic(name), units[name]) for name in names)])
    for title, quantities in groups:
        if any(shown := [q if (q := quantities.get(name)) and q.budget and q.u else None for name in names]):
            table.add(title, style="title")
            _add_budget(table, paper, shown)
    notes = [
        "Each source's contribution to the standard uncertainty (k = 1), in the result's unit. They add in quadrature, "
        "and a dot rounds to zero. The degrees of freedom are effective ones.",
        CONVENTION if "B_eps_12" in names or "B_p_12" in names else "",
    ]
    return replace(table, note=Symbolic(" ".join(filter(None, notes))))


def budget(paper: Paper) -> PaperTable:
    results = paper.subject.results
    of_samples = [
        (f"{sample}, at {part.kelvin:.2f} K", quantities)
        for part in results.parts
        for sample, quantities in part.samples.items()
    ]
    of_rest: list[tuple[str, dict[str, Quantity]]] = [(title, named) for title, named, _ in _further(paper)]
    further = [*dict.fromkeys(n for _, named in of_rest for n in named if not n.endswith(("_11", "_22")))]
    titles = "sample quantity temperature_K unit source contribution share_of_variance u k data origin"
    plain = Table([*map(Column, titles.split())])
    for kelvin, sample, name, q in results.rows():
        for source, part in q.budget.items():
            plain.add(
                sample, name, kelvin, q.unit, source, part, (part / q.u) ** 2, q.u, 1, paper.data, q.origin
            )
    captioned = [
        (
            "Uncertainty budget of each sample's coefficients.",
            _budget_table(paper, of_samples, sample_columns(*results.parts)),
        ),
        ("Uncertainty budget of the further results.", _budget_table(paper, of_rest, further)),
    ]
    return PaperTable(captioned, plain)


def _sample_row(paper: Paper, sample: str, written: Callable[[str], str]) -> list[str]:
    """Return a sample's cells, with each gas's name as `written` gives it."""
    study = paper.subject.study
    cylinder, gas = cylinder_of(study, sample), study.pure_gas(sample)
    made_of = " + ".join(map(written, [gas] if gas else study.gases))
    if cylinder.x:
        made_of += f", certified x = {plus_minus(cylinder.x.value, paper.k * cylinder.x.u)}"
    impurities = (
        f"{written(name)} {plus_minus(1e6 * share.value, 1e6 * paper.k * share.u)}"
        + ("" if name in cylinder.impurities else " (assumed)")
        for name, share in impurities_of(cylinder).items()
    )
    labels = (text or _NOT_STATED for text in (cylinder.supplier, cylinder.lot, cylinder.purity))
    return [sample, made_of, *labels, "; ".join(impurities)]


def samples(paper: Paper) -> PaperTable:
    titles = "Gas", "Supplier", "Lot", "Stated purity"
    note = f"Impurities are mole fractions, and the results allow for them. The numbers after ± are {paper.coverage}."
    shown = Table(
        [SAMPLE, *map(Column.text, titles), Column("Impurities", "µmol/mol", "text")], note=Symbolic(note)
    )
    plain = Table(
        [*map(Column, ["sample", "gas", "supplier", "lot", "purity", "impurities_umol_mol", "k", "data"])]
    )
    for sample in paper.subject.study.samples:
        shown.add(*_sample_row(paper, sample, formula))
        plain.add(*_sample_row(paper, sample, str), paper.k, paper.data)
    return PaperTable([("The samples and their purity.", shown)], plain)


def literature(paper: Paper) -> PaperTable:
    study, results = paper.subject.study, paper.subject.results
    titles = "sample quantity unit temperature_K source literature u_literature this_work u_this_work gap_in_u data"
    plain = Table([*map(Column, titles.split())])
    for value in literature_tables.sorted_values(study, results):
        (entry, place, published, ours), name = value, value.place[-1]
        own = (ours.value, ours.u) if ours else (None, None)
        named = place[1] if place[0] == "samples" else "", name, symbol_and_unit(name)[1], entry.temperature
        plain.add(*named, entry.source, published.value, published.u or None, *own, value.gap, paper.data)
    shown = paper.expanded(literature_tables.published_table(study, results))
    return PaperTable([("The results beside values from the literature.", shown)], plain)
