"""A reduction's fits to the readings, in the coordinates of the thesis's plots and in powers of cm³/mol."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from virialab.analysis.curves.points import expansion_points, isotherm_points
from virialab.analysis.fitting import Array, fit_powers
from virialab.analysis.gauge_correction import correction, shared_pressure_errors
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.results import Results
from virialab.records.study import Setup, Study

CURVE_STEPS = np.linspace(0, 1, 41)
BOTH_CELLS = "mean of the cells"


@dataclass(frozen=True)
class PlottedFit:
    """Points with standard uncertainties, and the curve fitted to them. A residual is point less curve."""

    x: Array
    y: Array
    u: Array
    residuals: Array
    # What each point is, such as "cell A".
    kinds: list[str]
    curve_x: Array
    curve_y: Array
    curve_u: Array | None = None
    # Where `y` is corrected for effects in time.
    y_as_read: Array | None = None


def gauge_fit(study: Study | Setup) -> PlottedFit | None:
    """The correction against the reading, in Pa."""
    if (calibration := study.calibration) is None:
        return None
    columns = [
        (point.reading, point.correction, point.correction - point.fitted) for point in calibration.points
    ]
    x, y, residuals = np.array(columns).reshape(-1, 3).T
    # The reference's uncertainty moves points and curve together, so it is in the band and not in the bars.
    u = np.full(len(x), np.sqrt(residuals @ residuals / max(len(x) - len(calibration.coefficients), 1)))
    readings = np.linspace(*calibration.valid_range, 121)
    band = np.linalg.norm(shared_pressure_errors(study, readings), axis=1)
    kinds = ["comparison"] * len(x)
    return PlottedFit(x, y, u, residuals, kinds, readings, correction(calibration, readings), band)


def _logged_residuals(
    results: Results, sample: str, kind: str, group: str
) -> dict[Any, tuple[float, float, float]]:
    """The rigorous fit's residual, its uncertainty and its part from drifts, by series or run, cell and step."""
    if not (columns := results.extras["residuals"].get(sample, {}).get(kind)):
        return {}
    keys = zip(columns[group], columns["cell"], columns["step"], strict=True)
    drifts = columns.get("drift", [0.0] * len(columns["u"]))
    return dict(zip(keys, zip(columns["residual"], columns["u"], drifts, strict=True), strict=True))


def through_fitted_values(rows: list[tuple[float, ...]], kinds: list[str], powers: range) -> PlottedFit:
    """The points, with a polynomial through the rigorous model's values, which have no closed form here."""
    x, y, u, residuals = np.array(rows).T
    distinct = len(np.unique(np.round(x / x.max(), 2)))
    used = powers[:distinct]
    coefficients = fit_powers(x, y - residuals, used).coefficients
    # Carried to zero, a polynomial shows the model only if the points span enough of the way.
    lowest = 0.0 if len(used) == len(powers) and x.min() < 0.6 * x.max() else x.min()
    grid = lowest + (x.max() - lowest) * CURVE_STEPS
    return PlottedFit(x, y, u, residuals, kinds, grid, grid[:, None] ** np.array(used) @ coefficients)


def _less_drifts(rows: Array, kinds: list[str], powers: range) -> PlottedFit:
    """The fit of rows of x, y, u, residual and the correction of y for drifts, which no curve could show."""
    x, y, u, residuals, corrections = rows.T
    fit = through_fitted_values(list(zip(x, y + corrections, u, residuals, strict=True)), kinds, powers)
    return replace(fit, y_as_read=y)


def _rigorous_isotherms(study: Study, results: Results, sample: str) -> PlottedFit | None:
    logged = _logged_residuals(results, sample, "isotherms", "series")
    rows: list[tuple[float, ...]] = []
    kinds = []
    for series in study.isotherms:
        if series.sample == sample:
            ideal, y = isotherm_points(series, study.setup_of(series).temperature.value)
            for index, point in enumerate(series.points):
                if found := logged.get((series.in_run(series.series), series.cell, index + 1)):
                    rows.append((ideal[index], y[index], *(part / point.pressure for part in found)))
                    kinds.append(f"cell {series.cell}")
    if not rows:
        return None
    # The fit's residuals are shares of the pressure, which act on y through d(x y)/dx.
    x, y, residuals, u, drifts = np.array(rows).T
    slope = fit_powers(x, y, (0, 1)).coefficients[1] if x.min() < 0.9 * x.max() else 0.0
    gain = y + slope * x
    return _less_drifts(np.column_stack([x, y, u * gain, residuals * gain, drifts * gain]), kinds, range(4))


def _classic_isotherms(study: Study, results: Results, sample: str) -> PlottedFit | None:
    if (found := results.samples.get(sample)) is None:
        return None
    columns, kinds = [], []
    for series in study.isotherms:
        pressures = np.array([point.pressure for point in series.points])
        if series.sample == sample and len(set(pressures)) >= 3:
            ideal, y = isotherm_points(series, study.setup_of(series).temperature.value)
            stated = study.setup_of(series).readings
            by_bridge = stated.u_capacitance / (3 * series.c0 * ideal)
            columns.append((ideal, y, np.hypot(2**0.5 * by_bridge, y * stated.u_pressure / pressures)))
            kinds += [f"cell {series.cell}"] * len(y)
    x, y, u = np.hstack(columns)
    line, grid = Polynomial([found["A_eps"].value, found["m"].value]), x.max() * CURVE_STEPS
    return PlottedFit(x, y, u, y - line(x), kinds, grid, line(grid))


def isotherm_fit(study: Study, results: Results, sample: str) -> PlottedFit | None:
    """f RT/p against p/RT. None if the reduction fitted no isotherm of this sample."""
    return (_classic_isotherms if results.method == "classic" else _rigorous_isotherms)(
        study, results, sample
    )


def _rigorous_expansions(study: Study, results: Results, sample: str) -> PlottedFit | None:
    logged, r_d = _logged_residuals(results, sample, "expansions", "run"), results.cells["R_d"].value
    rows: list[tuple[float, ...]] = []
    kinds = []
    for side in study.expansions:
        ratios = zip(side.capacitances, side.capacitances[2:], strict=False) if side.sample == sample else ()
        for step, (before, after) in enumerate(ratios, 1):
            if before and after and (found := logged.get((side.in_run(side.run), side.cell, step))):
                f, restored = clausius_mossotti(before, side.c0), clausius_mossotti(after, side.c0) / r_d
                # The fit's residuals are in ppm of the amount left, to which `restored` is proportional.
                residual, u, drift = (1e-6 * part * restored for part in found)
                rows.append((f, f - restored, u, -residual, -drift))
                kinds.append(f"cell {side.cell}")
    return _less_drifts(np.array(rows), kinds, range(2, 5)) if rows else None


def _classic_expansions(study: Study, results: Results, sample: str) -> PlottedFit | None:
    if "B_eps" not in (found := results.samples.get(sample, {})):
        return None
    r_d = results.cells["R_d"].value
    a_eps, b_eps, c_eps = (found[name].value for name in ("A_eps", "B_eps", "C_eps"))
    cubic = (1 - r_d**2) * c_eps / a_eps**3 - 2 * (1 - r_d) * b_eps**2 / a_eps**4
    curve = Polynomial([0, 0, (1 - r_d) * b_eps / a_eps**2, cubic])
    x, y, u = np.array([(p.f, p.delta_f, p.u_delta_f) for p in expansion_points(study, sample, r_d)]).T
    grid = x.max() * CURVE_STEPS
    return PlottedFit(x, y, u, y - curve(x), [BOTH_CELLS] * len(x), grid, curve(grid))


def expansion_fit(study: Study, results: Results, sample: str) -> PlottedFit | None:
    """Δf against f. None if the reduction fitted no expansion of this sample."""
    fit = _classic_expansions if results.method == "classic" else _rigorous_expansions
    return fit(study, results, sample)
