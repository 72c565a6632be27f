"""certificate.html, made from a Calibration alone."""

import math
from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple

from virialab.analysis.calibration.verdict import decision_rule
from virialab.records.calibration import Calibration, CalibrationPoint
from virialab.reports.certificate.plots import calibration_plots, history_plot
from virialab.reports.certificate.text import Figures, summary, trend_in_words, typeset, verdict
from virialab.reports.page import render_page

_BUDGET_POINTS, _SERIES_ABREAST = 5, 4


class ResultColumn(NamedTuple):
    """A column of the certificate's table of results."""

    heading: str
    cells: list[str]


def _results(calibration: Calibration, figures: Figures) -> list[ResultColumn]:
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
    columns = [
        ResultColumn(heading, [write(getattr(point, key)) for point in calibration.points])
        for key, (heading, write) in shown.items()
    ]
    return [column for column in columns if any(column.cells)]


class SeriesTable(NamedTuple):
    """The readings of some series side by side: a reference and a reading for each."""

    names: list[str]
    rows: list[list[str]]


def _series(calibration: Calibration, figures: Figures) -> list[SeriesTable]:
    if len(calibration.readings) == len(calibration.points) and not calibration.zeros:
        return []  # the results are the readings
    taken: dict[tuple[int, int], list[list[str]]] = {}
    for each in calibration.readings:
        taken.setdefault((each.series, each.point), []).append(
            [figures.plain(each.reference), figures.plain(each.reading)]
        )
    for series, zero in calibration.zeros.items():
        taken[series, -1] = [["zero", figures.plain(zero)]]
    every, tables = sorted({series for series, _ in taken}), []
    for start in range(0, len(every), _SERIES_ABREAST):
        chosen = every[start : start + _SERIES_ABREAST]
        rows = [
            [cell for pair in pairs for cell in pair]
            for point in range(-1, len(calibration.points))
            for pairs in zip_longest(
                *(taken.get((series, point), []) for series in chosen), fillvalue=["", ""]
            )
        ]
        names = [f"M{series}, {'rising' if series % 2 else 'falling'}" if series else "" for series in chosen]
        tables.append(SeriesTable(names, rows))
    return tables


def _budget(
    points: list[CalibrationPoint], of: Callable[[CalibrationPoint], dict[str, float]], figures: Figures
) -> list[ResultColumn]:
    """A line for each influence, the largest first, to one more digit than the results."""
    names = {name: max(of(each).get(name, 0.0) for each in points) for point in points for name in of(point)}
    return [
        ResultColumn(name, [figures.fine(of(point).get(name)) for point in points])
        for name in sorted(names, key=lambda name: -names[name])
    ]


def _coefficients(calibration: Calibration, figures: Figures) -> list[list[str]]:
    """Each with its u and correlations, and with enough digits to reproduce the curve."""
    matrix = calibration.covariance
    spreads = [math.sqrt(row[k]) for k, row in enumerate(matrix)]
    return [
        [
            cell.replace("-", "−")
            for cell in (
                figures.fine(value, 2),
                figures.fine(u),
                *(
                    f"{matrix[k][j] / (u * spreads[j] or 1):z.5f}" if j <= k else ""
                    for j in range(len(matrix))
                ),
            )
        ]
        for k, (value, u) in enumerate(zip(calibration.coefficients, spreads, strict=True))
    ]


def certificate_page(calibration: Calibration) -> str:
    """The certificate as HTML."""
    figures, points = Figures(calibration), calibration.points
    chosen = sorted({round(n * (len(points) - 1) / (_BUDGET_POINTS - 1)) for n in range(_BUDGET_POINTS)})
    sampled = [points[index] for index in chosen]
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
        figures=figures,
        typeset=typeset,
        remarks=[remark for remark in calibration.remarks if remark not in table_notes],
        table_notes=table_notes,
        summary={heading: typeset(text) for heading, text in summary(calibration).items()},
        verdict=typeset(verdict(calibration).partition(": ")[2]),
        plots=calibration_plots(calibration),
        results=_results(calibration, figures),
        coefficients=_coefficients(calibration, figures),
        scale=f"{calibration.scale / figures.pascals:.9g}",
        sampled=sampled,
        curve_budget=_budget(sampled, lambda point: point.budget, figures),
        measured_budget=_budget(sampled, lambda point: point.budget_measured, figures),
    )
