"""certificate.html, made from a Calibration alone."""

import math
from itertools import zip_longest

from virialab.analysis.calibration.verdict import decision_rule
from virialab.core.table import Cell, Column, Flagged, Number, Table
from virialab.records.calibration import Calibration
from virialab.reports.certificate.plots import calibration_plots, history_plot
from virialab.reports.certificate.text import Figures, summary, trend_in_words, typeset, verdict
from virialab.reports.notation import LOWER_DIGITS
from virialab.reports.page import render_page

_BUDGET_POINTS, _SERIES_ABREAST = 5, 4


def _results(calibration: Calibration, figures: Figures) -> Table:
    """Without the columns that the series taken cannot fill."""
    shown = {
        "reference": ("Reference", figures.plain),
        "reading": ("Reading", figures.plain),
        "correction": ("Correction", figures.signed),
        "U_measured": ("U", figures.upward),
        "hysteresis": ("h", figures.plain),
        "repeatability": ("b′", figures.plain),
        "reproducibility": ("b", figures.plain),
        "fitted": ("Curve", figures.signed),
        "U": ("U of curve", figures.upward),
        "drift": ("Drift", figures.signed),
        "U_drift": ("U of drift", figures.upward),
    }
    points, tolerance = calibration.points, calibration.tolerance
    columns: dict[str, list[Cell]] = {
        title: [figures.cell(getattr(point, key), write) for point in points]
        for key, (title, write) in shown.items()
    }
    if verdict(calibration) and tolerance is not None:
        passes = (point.is_within(tolerance, calibration.decision_rule) for point in points)
        columns["Tolerance"] = ["pass" if passed else Flagged("fail") for passed in passes]
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    return Table([*map(Column, filled)], [[*row] for row in zip(*filled.values(), strict=True)])


def _series(calibration: Calibration, figures: Figures) -> list[Table]:
    """The readings of a few series side by side in each table: a reference and a reading for each."""
    if len(calibration.readings) == len(calibration.points) and not calibration.zeros:
        return []  # the results are the readings
    taken: dict[tuple[int, int], list[list[Cell]]] = {}
    for each in calibration.readings:
        taken.setdefault((each.series, each.point), []).append(
            [figures.cell(each.reference), figures.cell(each.reading)]
        )
    for series, zero in calibration.zeros.items():
        taken[series, -1] = [["zero", figures.cell(zero)]]
    every, tables = sorted({series for series, _ in taken}), []
    for start in range(0, len(every), _SERIES_ABREAST):
        chosen = every[start : start + _SERIES_ABREAST]
        rows = [
            [cell for pair in pairs for cell in pair or (None, None)]
            for point in range(-1, len(calibration.points))
            for pairs in zip_longest(*(taken.get((series, point), []) for series in chosen))
        ]
        names = [f"M{series}, {'rising' if series % 2 else 'falling'}" if series else "" for series in chosen]
        tables.append(
            Table([Column(title, over=name) for name in names for title in ("Reference", "Reading")], rows)
        )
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
    matrix, unit = calibration.covariance, calibration.unit
    spreads = [math.sqrt(row[k]) for k, row in enumerate(matrix)]
    names = [f"c{k}".translate(LOWER_DIGITS) for k in range(len(matrix))]
    titles = f"Value, {unit}", f"u, {unit}", *(f"r with {name}" for name in names)
    table = Table([Column.text(""), *map(Column, titles)])
    for k, (value, u) in enumerate(zip(calibration.coefficients, spreads, strict=True)):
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
    of_table = f"{calibration.traceability.get('Table')}: "
    table_notes = [remark for remark in calibration.remarks if remark.startswith(of_table)]
    return render_page(
        "certificate.html",
        calibration=calibration,
        number=calibration.number,
        # Inside a style sheet, only escapes keep the laboratory's own number text.
        number_in_style="".join(f"\\{ord(character):06x}" for character in calibration.number),
        dates={heading: date for heading, date in dates.items() if date},
        parties={heading: text or "not stated" for heading, text in parties.items()},
        decision_rule=decision_rule(calibration),
        series=_series(calibration, figures),
        trend=trend_in_words(calibration, trend) if trend else {},
        history_plot=history_plot(calibration, trend) if trend else "",
        typeset=typeset,
        remarks=[remark for remark in calibration.remarks if remark not in table_notes],
        table_notes=table_notes,
        summary={heading: typeset(text) for heading, text in summary(calibration).items()},
        verdict=typeset(verdict(calibration).partition(": ")[2]),
        plots=calibration_plots(calibration),
        results=_results(calibration, figures),
        coefficients=_coefficients(calibration, figures),
        scale=f"{calibration.scale / figures.pascals:.9g}",
        curve_budget=_budget(calibration, figures, of_curve=True),
        measured_budget=_budget(calibration, figures, of_curve=False),
    )
