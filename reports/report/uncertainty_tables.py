"""Where the uncertainties come from, and how well the fits went."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

from virialab.analysis.results import MANY_DOF, Quantity, Results
from virialab.analysis.rigorous.influences.effects import EFFECTS
from virialab.analysis.rigorous.kinds import MODELS
from virialab.core.table import Cell, Column, RowStyle, Symbolic, Table
from virialab.reports.notation import CONVENTION, number_like, sample_columns, typeset
from virialab.reports.report.result_tables import (
    SAMPLE,
    mixture_places,
    symbol_and_unit,
)

SOURCES = {
    **{effect.source: effect.legend for effect in EFFECTS},
    "bridge": "its noise, in C and C₀",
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
# A row of a budget: its opening cells, its quantity and its style.
_BudgetRow = tuple[list[str], Quantity, RowStyle]


def _contribution(quantity: Quantity, *sources: str) -> Cell:
    part = math.hypot(*(quantity.budget.get(source, 0.0) for source in sources))
    number = number_like(part, quantity)
    return number._replace(shade=(part / quantity.u) ** 2) if float(number.text) else "·"


def _dof(quantity: Quantity) -> str:
    return (
        "" if quantity.dof is None else f"≥{MANY_DOF}" if quantity.dof >= MANY_DOF else f"{quantity.dof:.0f}"
    )


def _budget(entries: list[_BudgetRow], first: list[Column]) -> Table:
    shares: Counter[str] = Counter()
    for _, quantity, _ in entries:
        shares.update(
            {source: round(1e6 * (part / quantity.u) ** 2) for source, part in quantity.budget.items()}
        )
    sources = [s for s, _ in shares.most_common() if any(_contribution(q, s) != "·" for _, q, _ in entries)]
    columns = {source: [source] for source in sources}
    if len(sources) > _MOST_SOURCES:
        columns = {source: [source] for source in sources[: _MOST_SOURCES - 1]}
        columns[_OTHERS] = [source for source in shares if source not in columns]
    table = Table([*first, Column("u"), *(Column(Symbolic(source)) for source in columns), Column("ν")])
    for opening, quantity, style in entries:
        parts = (_contribution(quantity, *sources) for sources in columns.values())
        table.add(*opening, number_like(quantity.u, quantity), *parts, _dof(quantity), style=style)
    return table


def budget_tables(results: Results) -> list[Table]:
    found = {place: quantity for place, quantity in results.by_place().items() if quantity.budget}
    mixture: list[_BudgetRow] = [
        ([*symbol_and_unit(p[-1])], found[p], "") for p in mixture_places(results) if p in found
    ]
    samples: list[_BudgetRow] = []
    for name in sample_columns(results):
        having = [sample for sample in results.samples if ("samples", sample, name) in found]
        captions = dict(enumerate(symbol_and_unit(name)))  # the symbol, and its unit on the next row
        for index, sample in enumerate(having):
            opening = Symbolic(" ".join(captions.values())) if len(having) == 1 else captions.get(index, "")
            samples.append(([opening, sample], found["samples", sample, name], "" if index else "group"))
    tables = (
        replace(_budget(mixture, [Column.text("Mixture"), Column.text("Unit")]), note=CONVENTION),
        _budget(samples, [Column.text(""), SAMPLE]),
    )
    return [table for table in tables if table]


def budget_sources(results: Results) -> dict[str, str]:
    """What each source in the results' budgets means."""
    used = {source for quantity in results.by_place().values() for source in quantity.budget}
    titles = {title for table in budget_tables(results) for title in table.titles}
    shown = {source: meaning for source, meaning in SOURCES.items() if source in titles}
    rest = ", ".join(sorted(used - shown.keys()))
    return shown | ({_OTHERS: typeset(f"{rest}; results.json gives each")} if _OTHERS in titles else {})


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
