"""Where the uncertainties come from, and how well the fits went."""

import math
from typing import Any

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import MANY_DOF, Quantity, Results
from virialab.analysis.rigorous.influences.drifts import DRIFTS
from virialab.analysis.rigorous.influences.effects import EFFECTS
from virialab.analysis.rigorous.kinds import MODELS
from virialab.core.table import Cell, Column, Symbolic, Table
from virialab.reports.notation import CONVENTION, number_like, sample_columns
from virialab.reports.report.result_tables import (
    SAMPLE,
    mixture_places,
    symbol_and_unit,
)

SOURCES = {
    **{effect.source: effect.legend for effect in EFFECTS},
    **{drift.source: drift.legend for drift in DRIFTS},
    "bridge": "its noise, in C and C₀ or in a permittivity",
    "gauge calibration": "the correction or scale that all pressures share",
    "gauge noise": "in readings and zeros",
    "temperature": "the thermometer, and the bath's drift",
    "temperature scale": "the thermodynamic temperature less that on ITS-90",
    "scatter": "beyond the stated noise, found from the residuals",
    "literature values": "used for want of a measurement",
    "delta": "the inequality of the cells' volumes",
    "higher terms": "of the virial series",
    "unknown terms": "not known for this gas, so taken as large as any gas has them",
    "reference equation": "the error of the density that the gas's equation of state gives",
    "truncation": "the size that the virial series' further terms could have",
    "cell constant": "N, as stated",
    "between runs": "their disagreement, beyond their separate errors",
    "B_ind": "the induction term of the molecular theory",
    "molecular constants": "diameters, well depths and polarizabilities",
    "impurities": "water, air and whatever is stated",
    "D_eps": "the dielectric term in the fourth power of the density",
    "certified composition": "x as the cylinder's certificate gives it",
}
# As many as fit across a printed page. results.json has them all.
_MOST_SOURCES = 7
_OTHERS = "others"
# A row of a budget: its opening cells and its quantity.
_BudgetRow = tuple[list[str], Quantity]


def contribution(quantity: Quantity, *sources: str) -> Cell:
    """Return what these sources add to a result's u, as a cell that is shaded by their share of u²."""
    part = math.hypot(*(quantity.budget.get(source, 0.0) for source in sources))
    number = number_like(part, quantity)
    return number._replace(shade=(part / quantity.u) ** 2) if float(number.text) else "·"


def degrees_of_freedom(quantity: Quantity) -> str:
    return (
        "" if quantity.dof is None else f"≥{MANY_DOF}" if quantity.dof >= MANY_DOF else f"{quantity.dof:.0f}"
    )


def _budget(entries: list[_BudgetRow], first: list[Column]) -> Table:
    """Return a column for each of the largest sources. No result's largest is ever among the others."""
    shares: dict[str, float] = {}
    for _, quantity in entries:
        for source, part in quantity.budget.items():
            shares[source] = max(shares.get(source, 0.0), part / quantity.u)
    leading = {max(quantity.budget, key=quantity.budget.__getitem__) for _, quantity in entries}
    ranked = sorted(shares, key=lambda source: (source not in leading, -shares[source]))
    sources = [source for source in ranked if any(contribution(q, source) != "·" for _, q in entries)]
    columns, note = {source: [source] for source in sources}, ""
    if len(sources) > (room := max(_MOST_SOURCES - 1, len(leading))) + 1:
        columns = {source: [source] for source in sources[:room]}
        columns[_OTHERS] = [source for source in ranked if source not in columns]
        note = f"Others, the largest first: {', '.join(sources[room:])}."
    headings = [*first, Column("u"), *(Column(Symbolic(source)) for source in columns), Column("ν")]
    table = Table(headings, note=Symbolic(note))
    for opening, quantity in entries:
        parts = (contribution(quantity, *sources) for sources in columns.values())
        total = number_like(quantity.u, quantity)._replace(
            remark=LITERATURE if quantity.origin == LITERATURE else ""
        )
        table.add(*opening, total, *parts, degrees_of_freedom(quantity))
    return table


def budget_tables(results: Results) -> list[Table]:
    """Return the budget of the mixture's results, and then one for each coefficient of the samples."""
    budgeted = {place: quantity for place, quantity in results.by_place().items() if quantity.budget}
    rows: list[_BudgetRow] = [
        ([*symbol_and_unit(p[-1])], budgeted[p]) for p in mixture_places(results) if p in budgeted
    ]
    tables = [mixture := _budget(rows, [Column.text("Mixture"), Column.text("Unit")])]
    mixture.note = Symbolic(f"{mixture.note} {CONVENTION}".strip())
    for name in sample_columns(results):
        rows = [
            ([s], budgeted["samples", s, name]) for s in results.samples if ("samples", s, name) in budgeted
        ]
        tables.append(_budget(rows, [Column(*symbol_and_unit(name), kind="name")]))
    return [table for table in tables if table]


def budget_sources(results: Results) -> dict[str, str]:
    """Return what each source in the results' budgets means."""
    used = {source for quantity in results.by_place().values() for source in quantity.budget}
    return {source: meaning for source, meaning in SOURCES.items() if source in used}


def fit_quality_table(results: Results) -> Table:
    """Each sample's χ², and the widening that it led to, for each kind of reading."""

    def cells(summary: dict[str, Any] | None) -> list[str]:
        if summary is None:
            return ["", ""]
        return [f"{summary['chi2']:.1f} / {summary['dof']}", f"×{summary['widening']:.1f}"]

    fits = results.extras.get("fits", {})
    kinds = [kind for kind in MODELS if any(kind in fit for fit in fits.get("samples", {}).values())]
    rows: list[list[Cell]] = [
        [sample, *(cell for kind in kinds for cell in cells(fit.get(kind)))]
        for sample, fit in fits.get("samples", {}).items()
    ]
    names = [
        name
        for kind in kinds
        for name in (f"{kind.replace('_', ' ').capitalize()}, χ² / ν", f"u of {MODELS[kind].fitted[0]}")
    ]
    return Table([SAMPLE, *(Column(Symbolic(name)) for name in names)], rows)
