"""certificate.html, made from a Calibration alone."""

import hashlib
import math
from collections.abc import Callable
from typing import NamedTuple

from virialab.records.calibration import Calibration, CalibrationPoint
from virialab.reports.certificate.plots import calibration_plots
from virialab.reports.certificate.text import Figures, summary, verdict
from virialab.reports.page import render_page

_BUDGET_POINTS = 5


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
    digest = hashlib.sha256(ascii(calibration.model_dump(mode="json")).encode()).hexdigest()
    return render_page(
        "certificate.html",
        calibration=calibration,
        number=f"{calibration.date.replace('-', '')}-{digest[:8].upper()}",
        figures=figures,
        summary=summary(calibration),
        verdict=verdict(calibration).partition(": ")[2],
        plots=calibration_plots(calibration),
        results=_results(calibration, figures),
        coefficients=_coefficients(calibration, figures),
        scale=f"{calibration.scale / figures.pascals:.9g}",
        sampled=sampled,
        curve_budget=_budget(sampled, lambda point: point.budget, figures),
        measured_budget=_budget(sampled, lambda point: point.budget_measured, figures),
    )
