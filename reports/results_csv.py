"""The results as a table with a row a quantity, for a spreadsheet or a paper."""

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import B_EPS_12_CONVENTION, FROM_LITERATURE
from virialab.core.rounding import rounded_like
from virialab.core.table import Cell, Column, Table
from virialab.records.tables.writing import as_csv
from virialab.reports.notation import MomentInterval, moment_interval
from virialab.reports.report.subject import Subject

CSV_NAME = "results.csv"
_COLUMNS = [
    *map(Column.text, ("sample", "quantity")),
    *map(Column, ("value", "u")),
    Column.text("unit"),
    *map(Column, ("dof", "value_rounded", "u_rounded")),
    *map(Column.text, ("method", "data", "note")),
    Column("temperature", "K"),
    Column.text("origin"),
    *map(Column, ("interval_low", "interval_high", "interval_coverage")),
]


def results_table(subject: Subject) -> Table:
    """Return a row for each result, with its origin."""
    rows: list[list[Cell]] = []
    intervals: dict[float | None, MomentInterval | None] = {None: moment_interval(subject.results)} | {
        part.temperature.value: moment_interval(part) for part in subject.results.parts if part.temperature
    }
    for kelvin, sample, name, q in subject.results.rows():
        rounded = [float(rounded_like(number, q.u)) for number in (q.value, q.u)]
        note = (
            FROM_LITERATURE
            if q.origin == LITERATURE
            else B_EPS_12_CONVENTION
            if name.endswith("_12")
            else None
        )
        unit = None if q.unit == "1" else q.unit
        dof = round(q.dof, 1) if q.dof and q.u else None
        made = subject.results.method, "simulated" if subject.simulated else q.origin
        interval = (name == "quadrupole" and intervals[kelvin]) or [None] * 3
        rows.append(
            [
                sample or None,
                name,
                q.value,
                q.u,
                unit,
                dof,
                *rounded,
                *made,
                note,
                kelvin,
                q.origin,
                *interval,
            ]
        )
    return Table(_COLUMNS, rows)


def results_csv(subject: Subject, *, decimal_comma: bool = False) -> bytes:
    """Return the content of results.csv."""
    return as_csv(results_table(subject), decimal_comma=decimal_comma)
