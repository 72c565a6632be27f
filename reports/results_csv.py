"""The results as a table with a row a quantity, for a spreadsheet or a paper."""

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import B_EPS_12_CONVENTION, FROM_LITERATURE
from virialab.core.rounding import rounded_like
from virialab.records.tables.writing import Sheet, Value, as_csv
from virialab.reports.report.subject import Subject

CSV_NAME = "results.csv"
_TITLES = [
    "sample",
    "quantity",
    "value",
    "u",
    "unit",
    "dof",
    "value_rounded",
    "u_rounded",
    "method",
    "data",
    "note",
    "temperature_K",
    "origin",
]


def results_csv(subject: Subject, *, decimal_comma: bool = False) -> bytes:
    """Return the content of results.csv."""
    rows: list[list[Value]] = []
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
        rows.append([sample or None, name, q.value, q.u, unit, dof, *rounded, *made, note, kelvin, q.origin])
    return as_csv(Sheet(_TITLES, rows), decimal_comma=decimal_comma)
