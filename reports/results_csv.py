"""The results as a table with a row a quantity, for a spreadsheet or a paper."""

from virialab.analysis.results import B_EPS_12_CONVENTION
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
]


def results_csv(subject: Subject, *, decimal_comma: bool = False) -> bytes:
    """The content of results.csv."""
    results, data = subject.results, "simulated" if subject.simulated else "measured"
    cells = {("cells", name): quantity for name, quantity in results.cells.items()}
    rows: list[list[Value]] = []
    for place, q in (results.by_place() | cells).items():
        sample, name = place[1] if place[0] == "samples" else None, place[-1]
        rounded = [float(rounded_like(number, q.u)) for number in (q.value, q.u)]
        note = B_EPS_12_CONVENTION if name.endswith("_12") else None
        unit = None if q.unit == "1" else q.unit
        dof = round(q.dof, 1) if q.dof and q.u else None
        rows.append([sample, name, q.value, q.u, unit, dof, *rounded, results.method, data, note])
    return as_csv(Sheet(_TITLES, rows), decimal_comma=decimal_comma)
