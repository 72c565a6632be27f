"""The short report of a characterisation."""

import math
from pathlib import Path

from virialab.analysis.characterisation import Characterisation
from virialab.core.rounding import rounded_like
from virialab.records.saving import save_bytes
from virialab.reports import REPORT_NAME, notation
from virialab.reports.notation import plus_minus, typeset
from virialab.reports.page import render_page
from virialab.reports.report.grid import SAMPLE, Grid, GridRow, Heading, Shaded, words

# Each with its symbol, and the size and name of the unit that it is shown in.
_SHOWN = {
    "compressibility": ("Shrinking, κ", 1e-12, "10⁻¹²/Pa"),
    "dilation": ("Swelling, λ", 1e-12, "10⁻¹²/Pa"),
    "A_eps_scale": ("Scale of A_eps, less 1", 1e-6, "ppm"),
}


def _values(found: Characterisation) -> Grid:
    rows = []
    for row, (name, each) in enumerate(found.quantities.items()):
        title, size, unit = _SHOWN[name]
        products = (found.covariance[row][row] * line[n] for n, line in enumerate(found.covariance))
        correlations = [
            notation.typographic(f"{part / math.sqrt(product):z.2f}") if product else ""
            for part, product in zip(found.covariance[row], products, strict=True)
        ]
        value = plus_minus((each.value - (name == "A_eps_scale")) / size, each.u / size)
        rows.append(GridRow([typeset(title), value, unit, found.origins[name], *correlations]))
    with_each = [Heading(f"r with {symbol}") for symbol in ("κ", "λ", "scale")]
    return Grid([words(""), Heading("Value"), words("Unit"), words("Origin"), *with_each], rows)


def _budget(found: Characterisation) -> Grid:
    measured = {name: each for name, each in found.quantities.items() if found.origins[name] == "measured"}
    shares = {
        source: max(each.budget.get(source, 0.0) / each.u for each in measured.values())
        for quantity in measured.values()
        for source in quantity.budget
    }
    rows = []
    for source in sorted((source for source in shares if shares[source] > 0.05), key=lambda s: -shares[s]):
        parts = [(each.budget.get(source, 0.0), each.u, _SHOWN[name][1]) for name, each in measured.items()]
        cells = [Shaded(rounded_like(part / size, u / size), (part / u) ** 2) for part, u, size in parts]
        rows.append(GridRow([typeset(source), *cells]))
    return Grid(
        [words("Source"), *(Heading(typeset(_SHOWN[name][0]), _SHOWN[name][2]) for name in measured)], rows
    )


def _comparisons(found: Characterisation) -> Grid:
    rows = [
        GridRow(
            [
                c.sample,
                typeset(c.name),
                *(plus_minus(q.value, q.u) for q in (c.found, c.known)),
                typeset(c.found.unit),
            ]
        )
        for c in found.comparisons
    ]
    return Grid(
        [SAMPLE, words("Coefficient"), Heading("With these cells"), Heading("Known"), words("Unit")], rows
    )


def write_cells_report(found: Characterisation, out: Path) -> None:
    tables = {"values": _values(found), "budget": _budget(found), "comparisons": _comparisons(found)}
    page = render_page("cells.html", found=found, typeset=typeset, notation=notation, **tables)
    save_bytes(out / REPORT_NAME, page.encode())
