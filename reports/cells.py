"""The short report of a characterisation."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from virialab.analysis.characterisation import Characterisation
from virialab.core.rounding import rounded_like
from virialab.core.table import Column, Number, Symbolic, Table
from virialab.records.log.file import LogReader
from virialab.records.provenance import Fingerprint
from virialab.records.saving import save_bytes
from virialab.records.study import Study
from virialab.reports import REPORT_NAME, notation
from virialab.reports.notation import (
    number_of,
    typeset,
    unit_of,
)
from virialab.reports.page import render_page
from virialab.reports.report.provenance import files_table, moment
from virialab.reports.report.result_tables import SAMPLE

# Each with its symbol, and the size and name of the unit that it is shown in.
_SHOWN = {
    "compressibility": ("Shrinking, κ", 1e-12, "10⁻¹²/Pa"),
    "dilation": ("Swelling, λ", 1e-12, "10⁻¹²/Pa"),
    "A_eps_scale": ("Scale of A_eps, less 1", 1e-6, "ppm"),
}


def _values(found: Characterisation) -> Table:
    with_each = [Column(f"r with {symbol}") for symbol in ("κ", "λ", "scale")]
    table = Table(
        [Column.text(""), Column.quantity("Value"), Column.text("Unit"), Column.text("Origin"), *with_each]
    )
    for row, (name, each) in enumerate(found.quantities.items()):
        title, size, unit = _SHOWN[name]
        products = (found.covariance[row][row] * line[n] for n, line in enumerate(found.covariance))
        correlations = [
            Number(r := part / math.sqrt(product), text=f"{r:z.2f}") if product else None
            for part, product in zip(found.covariance[row], products, strict=True)
        ]
        value = Number((each.value - (name == "A_eps_scale")) / size, each.u / size)
        table.add(Symbolic(title), value, unit, found.origins[name], *correlations)
    return table


def _budget(found: Characterisation) -> Table:
    measured = {name: each for name, each in found.quantities.items() if found.origins[name] == "measured"}
    shares = {
        source: max(each.budget.get(source, 0.0) / each.u for each in measured.values())
        for quantity in measured.values()
        for source in quantity.budget
    }
    table = Table(
        [Column.text("Source"), *(Column(Symbolic(_SHOWN[name][0]), _SHOWN[name][2]) for name in measured)]
    )
    for source in sorted((source for source in shares if shares[source] > 0.05), key=lambda s: -shares[s]):
        parts = [
            (q.budget.get(source, 0.0) / _SHOWN[name][1], q.u / _SHOWN[name][1])
            for name, q in measured.items()
        ]
        cells = [Number(part, text=rounded_like(part, u), shade=(part / u) ** 2) for part, u in parts]
        table.add(Symbolic(source), *cells)
    return table


def _comparisons(found: Characterisation) -> Table:
    numbers = Column.quantity("With these cells"), Column.quantity("Known")
    table = Table([SAMPLE, Column.text("Coefficient"), *numbers, Column.text("Unit")])
    for each in found.comparisons:
        table.add(
            each.sample,
            Symbolic(each.name),
            number_of(each.found),
            number_of(each.known),
            unit_of(each.found),
        )
    return table


def _facts(studies: Sequence[Study]) -> Iterator[tuple[str, str]]:
    for study in studies:
        yield from ((key.capitalize(), text) for key, text in study.report if text)
        days = " to ".join(dict.fromkeys(map(str, study.measured or ()))) or "on a day that is not stated"
        name = study.log.parent.name if study.log else study.title or "tables"
        yield "Readings", f"{name}: {' and '.join(study.gases)}, measured {days}"
        if study.log:
            yield "Bench", LogReader(study.log).read_header()["configuration"]["bench"]["name"]
        if study.calibration:
            yield "Calibration", f"{study.calibration.gauge}, calibrated {study.calibration.date}"
    yield "Reported", moment(datetime.now(UTC))


def write_cells_report(
    found: Characterisation, out: Path, studies: Sequence[Study] = (), files: Sequence[Fingerprint] = ()
) -> None:
    """Write report.html for the cells that `studies` gave. `files` are those that they were read from."""
    tables = {"values": _values(found), "budget": _budget(found), "comparisons": _comparisons(found)}
    tables["files"], facts = files_table(files), list(dict.fromkeys(_facts(studies)))
    page = render_page("cells.html", found=found, facts=facts, typeset=typeset, notation=notation, **tables)
    save_bytes(out / REPORT_NAME, page.encode())
