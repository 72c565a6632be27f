"""certificate.html, made from a Calibration alone."""

import math
from collections.abc import Callable
from functools import partial
from itertools import zip_longest

import numpy as np

from virialab.analysis.calibration.verdict import decision_rule
from virialab.config.calibration import AS_FOUND
from virialab.core.table import Cell, Column, Flagged, Number, Table
from virialab.records.calibration import Calibration
from virialab.reports.certificate.plots import calibration_plots, history_plot
from virialab.reports.certificate.text import (
    Figures,
    in_use,
    of_every_state,
    summary,
    trend_in_words,
    typeset,
    verdict,
)
from virialab.reports.notation import LOWER_DIGITS
from virialab.reports.page import render_page

_BUDGET_POINTS, _SERIES_ABREAST = 5, 4


def _table(columns: dict[str, list[Cell]]) -> Table:
    """Without the columns that are empty."""
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    return Table([*map(Column, filled)], [[*row] for row in zip(*filled.values(), strict=True)])


def _column(
    state: Calibration, figures: Figures, key: str, write: Callable[[float], str] | None = None
) -> list[Cell]:
    return [figures.cell(getattr(point, key), write) for point in state.points]


def _counts(state: Calibration, figures: Figures) -> list[Cell]:
    return [figures.counts(point.reading, state.per_count) for point in state.points if state.per_count]


def _for_use(calibration: Calibration, figures: Figures) -> Table:
    """What a user of the gauge looks up: the correction at a reading, and the U of the result."""
    corrected = [figures.cell(point.reading + point.fitted) for point in calibration.points]
    is_pressure = calibration.per_count is None
    return _table(
        {
            "Counts": _counts(calibration, figures),
            "Reading": _column(calibration, figures, "reading") * is_pressure,
            "Add": _column(calibration, figures, "fitted", figures.signed) * is_pressure,
            "Pressure": [*corrected],
            "U in use": [figures.cell(expanded, figures.upward) for expanded in in_use(calibration)],
        }
    )


def _results(state: Calibration, figures: Figures) -> Table:
    """What was measured at each point, and how that was judged."""
    judged = state.points if state.passed is not None else ()
    return _table(
        {
            "Reference": _column(state, figures, "reference"),
            "Counts": _counts(state, figures),
            "Reading": _column(state, figures, "reading"),
            "Correction": _column(state, figures, "correction", figures.signed),
            "Its U": _column(state, figures, "U_measured", figures.upward),
            "Tolerance": [figures.cell(state.tolerance_at(point.reading)) for point in judged],
            "Verdict": ["pass" if state.passes(point) else Flagged("fail") for point in judged],
            "h": _column(state, figures, "hysteresis"),
            "b′": _column(state, figures, "repeatability"),
            "b": _column(state, figures, "reproducibility"),
            "Drift": _column(state, figures, "drift", figures.signed),
            "U of drift": _column(state, figures, "U_drift", figures.upward),
        }
    )


def _series(calibration: Calibration, figures: Figures) -> list[Table]:
    """The readings of a few series side by side in each table: a reference and a reading for each."""
    if len(calibration.readings) == len(calibration.points) and not calibration.zeros:
        return []  # the results are the readings
    per_count = calibration.per_count
    as_shown = partial(figures.counts, per_count=per_count) if per_count else figures.cell
    taken: dict[tuple[int, int], list[list[Cell]]] = {}
    for each in calibration.readings:
        taken.setdefault((each.series, each.point), []).append(
            [figures.cell(each.reference), as_shown(each.reading)]
        )
    for series, zero in calibration.zeros.items():
        taken[series, -1] = [["zero", as_shown(zero)]]
    titles = "Reference", "Counts" if calibration.per_count else "Reading"
    every, tables = sorted({series for series, _ in taken}), []
    for start in range(0, len(every), _SERIES_ABREAST):
        chosen = every[start : start + _SERIES_ABREAST]
        rows = [
            [cell for pair in pairs for cell in pair or (None, None)]
            for point in range(-1, len(calibration.points))
            for pairs in zip_longest(*(taken.get((series, point), []) for series in chosen))
        ]
        names = [f"M{series}, {'rising' if series % 2 else 'falling'}" if series else "" for series in chosen]
        tables.append(Table([Column(title, over=name) for name in names for title in titles], rows))
    return tables


def _budget(calibration: Calibration, figures: Figures, *, of_curve: bool) -> Table:
    """At a few points, a line for each influence, the largest first, to one more digit than the results."""
    last = len(calibration.points) - 1
    chosen = sorted({round(n * last / (_BUDGET_POINTS - 1)) for n in range(_BUDGET_POINTS)})
    points = [calibration.points[index] for index in chosen]
    budgets = [point.budget if of_curve else point.budget_measured for point in points]
    largest = {name: max(each.get(name, 0.0) for each in budgets) for budget in budgets for name in budget}
    title = f"Of the curve, in {calibration.unit}" if of_curve else "Of the measured correction"
    table = Table(
        [Column.text(title), *(Column(f"at {typeset(calibration.shown(p.reading))}") for p in points)]
    )
    for name in sorted(largest, key=lambda name: -largest[name]):
        table.add(name, *(figures.cell(budget.get(name), figures.fine) for budget in budgets))
    totals = (figures.cell(point.U if of_curve else point.U_measured, figures.upward) for point in points)
    table.add("U (k = 2)", *totals, style="total")
    return table


def _coefficients(calibration: Calibration, figures: Figures) -> Table:
    """Each with its u and correlations, and with enough digits to reproduce the curve."""
    matrix, unit, values = calibration.covariance, calibration.unit, [*calibration.coefficients]
    if calibration.per_count:  # the curve then gives the pressure itself
        values = calibration.pressure_coefficients
        matrix = np.pad(matrix, (0, len(values) - len(matrix))).tolist()
    spreads = [math.sqrt(row[k]) for k, row in enumerate(matrix)]
    names = [f"c{k}".translate(LOWER_DIGITS) for k in range(len(matrix))]
    titles = f"Value, {unit}", f"u, {unit}", *(f"r with {name}" for name in names)
    table = Table([Column.text(""), *map(Column, titles)])
    for k, (value, u) in enumerate(zip(values, spreads, strict=True)):
        correlations = (matrix[k][j] / (u * spreads[j] or 1) for j in range(k + 1))
        numbers = (
            figures.cell(value, lambda pressure: figures.fine(pressure, 2)),
            figures.cell(u, figures.fine),
        )
        table.add(names[k], *numbers, *(Number(r, text=f"{r:z.5f}") for r in correlations))
    return table


def certificate_page(calibration: Calibration) -> str:
    """The certificate as HTML."""
    figures = Figures(calibration)
    given, trend = calibration.particulars, calibration.trend
    parties = {
        "Laboratory": ", ".join(
            filter(None, [calibration.laboratory, *map(given.get, ("address", "country"))])
        ),
        "Customer": given.get("customer"),
        "Calibrated by": given.get("calibrated_by"),
    }
    dates = {"Calibrated": calibration.date, "Issued": calibration.issued, "Due": calibration.printed_due}
    remarks, file = of_every_state(calibration, "remarks"), calibration.traceability.get("Table")
    table_notes = [remark for remark in remarks if remark.startswith((f"{file}: ", f"{file}["))]
    states = [
        {
            "name": name,
            "calibration": state,
            "verdict": typeset(verdict(state, is_in_use=name != AS_FOUND).partition(": ")[2]),
            "results": _results(state, figures),
            "series": _series(state, figures),
            # Those of the gauge as left stand in full.
            "conditions": {
                heading: text
                for heading, text in (state.conditions | {"Measured": state.date}).items()
                if (calibration.conditions | {"Measured": calibration.date}).get(heading) != text
            },
        }
        for name, state in calibration.states.items()
    ]
    return render_page(
        "certificate.html",
        calibration=calibration,
        number=calibration.number,
        # Inside a style sheet, only escapes keep the laboratory's own number text.
        number_in_style="".join(f"\\{ord(character):06x}" for character in calibration.number),
        dates={heading: date for heading, date in dates.items() if date},
        parties={heading: text or "not stated" for heading, text in parties.items()},
        decision_rule=decision_rule(calibration),
        states=states,
        warnings=of_every_state(calibration, "warnings"),
        trend=trend_in_words(calibration, trend) if trend else {},
        history_plot=history_plot(calibration, trend) if trend else "",
        typeset=typeset,
        remarks=[remark for remark in remarks if remark not in table_notes],
        table_notes=table_notes,
        summary={heading: typeset(text) for heading, text in summary(calibration).items()},
        plots=calibration_plots(calibration),
        for_use=_for_use(calibration, figures),
        coefficients=_coefficients(calibration, figures),
        scale=f"{calibration.scale / (calibration.per_count or figures.pascals):.9g}",
        curve_budget=_budget(calibration, figures, of_curve=True),
        measured_budget=_budget(calibration, figures, of_curve=False),
    )
