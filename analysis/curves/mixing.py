"""The mixing rules as the thesis plots them: B_p and B_eps against x, and the B_eps_12 line."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from virialab.analysis.curves.series import CURVE_STEPS, PlottedFit
from virialab.analysis.fitting import Array, fit_powers
from virialab.analysis.physics.literature import required_value
from virialab.analysis.results import Place, Results
from virialab.analysis.rigorous.study.mixing import PAIRS, mixing_basis
from virialab.config.fields import Estimate
from virialab.records.study import Study

MEASURED, LITERATURE, NOT_FITTED = "measured", "literature", "left out of the fit"


class _SampleValue(NamedTuple):
    name: str
    x: float
    y: float
    u: float
    kind: str


def _points(study: Study, results: Results, name: str) -> list[_SampleValue]:
    """Those that the method put through the rule of `name`."""
    if results.method != "classic":
        return [
            _SampleValue(p["name"], p["x"], p["value"], p["u"], MEASURED if p["measured"] else LITERATURE)
            for p in results.extras["fits"]["mixing"][name]["points"]
        ]
    points = [
        _SampleValue(sample, found["x"].value, found[name].value, found[name].u, MEASURED)
        for sample, found in results.samples.items()
        if name in found
    ]
    second = study.gases[1]
    if not any(study.pure_gas(point.name) == second for point in points):
        stated = required_value(study, second, name)
        points.append(_SampleValue(second, 1.0, stated.value, stated.u, LITERATURE))
    return points


def _covariance(results: Results, places: list[Place]) -> Array:
    stored = results.extras["covariance"]
    rows = [stored["quantities"].index(list(place)) for place in places]
    return np.array([[stored["matrix"][i][j] for j in rows] for i in rows])


def _band(results: Results, names: list[str], basis: Array) -> Array:
    covariance = _covariance(results, [("mixture", name) for name in names])
    return np.asarray(np.sqrt(np.sum(basis @ covariance * basis, axis=1).clip(min=0)))


def _weights(study: Study, points: list[_SampleValue]) -> list[float]:
    return [study.classic.mixture_weights.get(point.name, 1.0) for point in points]


def _plotted(points: list[_SampleValue], curve: Polynomial, band: Array | None) -> PlottedFit:
    x, y, u = np.array([(point.x, point.y, point.u) for point in points]).T
    kinds = [point.kind for point in points]
    return PlottedFit(x, y, u, y - curve(x), kinds, CURVE_STEPS, curve(CURVE_STEPS), band)


def mixing_fit(study: Study, results: Results, name: str) -> PlottedFit | None:
    """The points and curve of B_eps or B_p against x. None if the reduction found no cross coefficient."""
    if f"{name}_12" not in results.mixture:
        return None
    points, names = _points(study, results, name), [f"{name}_{pair}" for pair in PAIRS]
    if results.method == "classic":  # its B_eps_12 comes from the line, so the quadratic is fitted again
        weights = _weights(study, points) if name == "B_eps" else None
        fit = fit_powers([point.x for point in points], [point.y for point in points], range(3), weights)
        return _plotted(points, Polynomial(fit.coefficients), None)
    basis = mixing_basis(name, CURVE_STEPS)
    curve = Polynomial.fit(CURVE_STEPS, basis @ [results.mixture[each].value for each in names], 2)
    return _plotted(points, curve, _band(results, names, basis))


def line_b_eps_11(study: Study, results: Results) -> Estimate:
    """The B_eps_11 that the line subtracts. The classic method takes the pure gas's, not the quadratic's."""
    if results.method != "classic":
        return Estimate(results.mixture["B_eps_11"].value, results.mixture["B_eps_11"].u)
    pure = [p for p in _points(study, results, "B_eps") if study.pure_gas(p.name) == study.gases[0]]
    if not pure:
        return required_value(study, study.gases[0], "B_eps")
    return Estimate(
        sum(p.y for p in pure) / len(pure), float(np.linalg.norm([p.u for p in pure])) / len(pure)
    )


def cross_line(study: Study, results: Results) -> PlottedFit | None:
    """[B_eps − B_eps_11 (1−x)²]/x against x, whose intercept is B_eps_12."""
    if "B_eps_12" not in results.mixture:
        return None
    classic, first, points = results.method == "classic", line_b_eps_11(study, results), []
    for point in _points(study, results, "B_eps"):
        if point.x <= 0:
            continue
        share, shared = (1 - point.x) ** 2, 0.0
        if not classic and point.kind == MEASURED:
            shared = _covariance(results, [("samples", point.name, "B_eps"), ("mixture", "B_eps_11")])[0, 1]
        u = max(point.u**2 + (share * first.u) ** 2 - 2 * share * shared, 0.0) ** 0.5 / point.x
        kind = NOT_FITTED if classic and point.name in study.classic.linear_fit_excludes else point.kind
        points.append(_SampleValue(point.name, point.x, (point.y - share * first.value) / point.x, u, kind))
    if classic:
        kept = [point for point in points if point.kind != NOT_FITTED]
        fit = fit_powers(
            [point.x for point in kept], [point.y for point in kept], (0, 1), _weights(study, kept)
        )
        return _plotted(points, Polynomial(fit.coefficients), None)
    cross, second = results.mixture["B_eps_12"].value, results.mixture["B_eps_22"].value
    band = _band(results, ["B_eps_12", "B_eps_22"], np.column_stack([1 - CURVE_STEPS, CURVE_STEPS]))
    return _plotted(points, Polynomial([cross, second - cross]), band)
