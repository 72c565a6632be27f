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
    rows: list[list[Value]] = []
    for kelvin, sample, name, q in results.rows():
        rounded = [float(rounded_like(number, q.u)) for number in (q.value, q.u)]
        note = B_EPS_12_CONVENTION if name.endswith("_12") else None
        unit = None if q.unit == "1" else q.unit
        dof = round(q.dof, 1) if q.dof and q.u else None
        rows.append([sample or None, name, q.value, q.u, unit, dof, *rounded, results.method, data, note])
        rows[-1] += [kelvin] * bool(results.temperatures)
    return as_csv(
        Sheet(_TITLES + ["temperature_K"] * bool(results.temperatures), rows), decimal_comma=decimal_comma
    )
