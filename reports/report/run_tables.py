"""The runs of a merged study, side by side."""

from collections import Counter
from typing import Any

from virialab.analysis.results import Quantity, Results
from virialab.analysis.screening.suspicions import group_name
from virialab.core.table import Cell, Column, Number, Symbolic, Table
from virialab.records.study import Series, Study
from virialab.reports.notation import (
    unit_of,
)
from virialab.reports.report.result_tables import SAMPLE

_RUNS_A_TABLE = 5


def runs_table(study: Study) -> Table:
    """What each run brought. It is empty for a study of one."""
    runs: dict[str, list[Series]] = {}
    for series in study.series:
        runs.setdefault(study.setup_of(series).run, []).append(series)
    table = Table([Column.names("Run"), *map(Column.text, ("Measured", "T (K)", "Calibration", "Series"))])
    for run, members in runs.items() if len(runs) > 1 else ():
        setup, measured = study.setup_of(members[0]), [each for each in members if each.measures_sample]
        kelvins = sorted({study.setup_of(each).temperature.value for each in measured})
        counts = Counter(title for title, _ in {(each.title, group_name(each)): None for each in measured})
        calibration = setup.calibration
        cells = [
            " to ".join(dict.fromkeys(map(str, setup.measured or ()))),
            ", ".join(f"{kelvin:.2f}" for kelvin in kelvins),
            f"{calibration.gauge}, {calibration.date}" if calibration else "none",
            "; ".join(f"{title}s: {count}" for title, count in counts.items()),
        ]
        table.add(run, *cells)
    return table


def _row(entry: dict[str, Any], runs: list[str], merged: Quantity | None) -> list[Cell]:
    place, by_run = entry["quantity"], entry["by_run"]
    return [
        place[1] if place[0] == "samples" else "",
        Symbolic(place[-1]),
        unit_of(Quantity(0, 0, entry["unit"])),
        *(Number(by_run[run]["value"], by_run[run]["u"]) if run in by_run else None for run in runs),
        Number(merged.value, merged.u) if merged else None,
        "" if "agree" not in entry else f"{entry['chi2']:.1f}" + ("" if entry["agree"] else " disagree"),
    ]


def side_by_side(results: Results) -> list[Table]:
    """Each coefficient from each run alone and from all, in as many tables as the runs need."""
    entries, merged = results.extras.get("runs", []), results.by_place()
    runs, tables = list(dict.fromkeys(run for entry in entries for run in entry["by_run"])), []
    for start in range(0, len(runs), _RUNS_A_TABLE):
        some = runs[start : start + _RUNS_A_TABLE]
        quantities = map(Column.quantity, [*some, "All runs"])
        tables.append(
            table := Table([SAMPLE, Column.text("Quantity"), Column.text("Unit"), *quantities, Column("χ²")])
        )
        for entry in entries:
            if entry["by_run"].keys() & set(some):
                cells = _row(entry, some, merged.get(tuple(entry["quantity"])))
                table.add(*cells, style="" if entry.get("agree", True) else "total")
    return tables
