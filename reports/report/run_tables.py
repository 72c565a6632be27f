"""The runs of a merged study, side by side."""

from collections import Counter
from typing import Any

from virialab.analysis.results import Quantity, Results
from virialab.analysis.screening.suspicions import group_name
from virialab.records.study import Series, Study
from virialab.reports.notation import plus_minus, typeset, unit_of
from virialab.reports.report.grid import SAMPLE, Grid, GridRow, Heading, words

_RUNS_A_TABLE = 5


def runs_table(study: Study) -> Grid:
    """What each run brought. It is empty for a study of one."""
    runs: dict[str, list[Series]] = {}
    for series in study.series:
        runs.setdefault(study.setup_of(series).run, []).append(series)
    rows = []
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
        rows.append(GridRow([run, *cells]))
    headings = [
        Heading("Run", numeric=False, folded=True),
        *map(words, ("Measured", "T (K)", "Calibration", "Series")),
    ]
    return Grid(headings, rows)


def _row(entry: dict[str, Any], runs: list[str], merged: Quantity | None) -> GridRow:
    place, by_run = entry["quantity"], entry["by_run"]
    verdict = "" if "agree" not in entry else f"{entry['chi2']:.1f}" + ("" if entry["agree"] else " disagree")
    cells = [plus_minus(by_run[run]["value"], by_run[run]["u"]) if run in by_run else "" for run in runs]
    names = [
        place[1] if place[0] == "samples" else "",
        typeset(place[-1]),
        unit_of(Quantity(0, 0, entry["unit"])),
    ]
    whole = plus_minus(merged.value, merged.u) if merged else ""
    return GridRow([*names, *cells, whole, verdict], "" if entry.get("agree", True) else "total")


def side_by_side(results: Results) -> list[Grid]:
    """Each coefficient from each run alone and from all, in as many tables as the runs need."""
    entries, merged = results.extras.get("runs", []), results.by_place()
    runs, grids = list(dict.fromkeys(run for entry in entries for run in entry["by_run"])), []
    for start in range(0, len(runs), _RUNS_A_TABLE):
        some = runs[start : start + _RUNS_A_TABLE]
        rows = [
            _row(e, some, merged.get(tuple(e["quantity"]))) for e in entries if e["by_run"].keys() & set(some)
        ]
        headings = [SAMPLE, words("Quantity"), words("Unit"), *map(Heading, [*some, "All runs", "χ²"])]
        grids.append(Grid(headings, rows))
    return grids
