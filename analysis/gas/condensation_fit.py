"""Fitting the constants of progressive condensation to one isotherm of helium."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import least_squares

from virialab.analysis.excess_variance import birge
from virialab.analysis.fitting import Array
from virialab.analysis.gas.condensation import AMAGAT, clusters, default_b, second_virial
from virialab.analysis.gas.validity import checked, warn_where
from virialab.analysis.gauge_correction import shared_pressure_errors
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.results import Quantity
from virialab.config.gases import constants_of
from virialab.core.errors import InputError
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.study import Study

# The search for 1/A, in 1/amagat, and for B. Above B = 0.869 the isotherm may end before the data do.
_START, _LOWER, _UPPER = (1e-3, 0.0), (1e-7, -3.0), (1.0, 3.0)
_WIDEST_ISOTHERM = 0.01
# The deviation given to a trial at which the gas would condense, so that the search turns back.
_CONDENSED = 1e3


@dataclass(frozen=True)
class MeasuredIsotherm:
    """Points in K, Pa and mol/m³. `covariance`, where known, is that of the relative errors of their Z."""

    temperature: Array
    pressure: Array
    density: Array
    covariance: Array | None = field(default=None, repr=False)

    @property
    def z(self) -> Array:
        return self.pressure / (self.density * GAS_CONSTANT * self.temperature)


def measured_isotherm(temperature: ArrayLike, pressure: ArrayLike, density: ArrayLike) -> MeasuredIsotherm:
    named = ((temperature, "temperature in K"), (pressure, "pressure in Pa"), (density, "density in mol/m³"))
    return MeasuredIsotherm(*map(np.ravel, np.broadcast_arrays(*(checked(*values) for values in named))))


def helium_isotherm(study: Study) -> MeasuredIsotherm:
    """A study's isotherms of pure helium, with densities from the capacitances and helium's A_eps and B_eps."""
    sides = [side for side in study.isotherms if study.pure_gas(side.sample) == "He" and side.points]
    if not sides:
        raise InputError(f"there is no isotherm of pure helium; the gases are {' and '.join(study.gases)}")
    points = [(side, point) for side in sides for point in side.points]
    pressure = np.array([point.pressure for _, point in points])
    kelvin = np.array([point.temperature or study.temperature.value for _, point in points])
    squeeze, noise = study.cells.compressibility, study.readings
    f = np.array(
        [clausius_mossotti(p.capacitance / (1 + squeeze.value * p.pressure), side.c0) for side, p in points]
    )
    helium = constants_of("He", study.constants)
    a_eps = helium.a_eps_at(study.temperature.value) * CM3
    b_eps = helium.B_eps.value * CM3**2 if helium.B_eps else 0.0
    isotherm = measured_isotherm(kelvin, pressure, f / (a_eps + b_eps * f / a_eps))

    by_bridge = noise.u_capacitance / (3 * f * np.array([side.c0 for side, _ in points]))
    same_c0 = block_diag(*(np.ones((len(side.points),) * 2) for side in sides))
    same_reading = pressure[:, None] == pressure
    shared = np.column_stack(
        [
            shared_pressure_errors(study, pressure) / pressure[:, None],
            squeeze.u * pressure / (3 * f),
            study.temperature.u / kelvin,
        ]
    )
    covariance = (
        np.outer(by_bridge, by_bridge) * (np.eye(len(f)) + same_c0)
        + same_reading * (noise.u_pressure / pressure) ** 2
        + shared @ shared.T
    )
    return MeasuredIsotherm(isotherm.temperature, isotherm.pressure, isotherm.density, covariance)


@dataclass(frozen=True)
class CondensationFit:
    """`a` is in amagat and `b_p` in cm³/mol. `b` is exact unless it was fitted. `z` is the model's."""

    a: Quantity
    b: Quantity
    b_p: Quantity
    z: Array
    # Model over measurement, less one.
    deviations: Array


def fit_condensation(
    isotherm: MeasuredIsotherm, *, fit_b: bool = False, b: float | None = None
) -> CondensationFit:
    """Least squares on the relative deviation of Z. B is `b`, or else 4.2 K/T, unless it is fitted too.

    The uncertainties come from the points' covariance, widened if they scatter more; or else from the scatter.
    """
    kelvin, count, measured = isotherm.temperature, 1 + fit_b, isotherm.z
    if (distinct := len(set(isotherm.density))) <= count:
        raise InputError(f"The fit needs {count + 1} different densities or more, and has {distinct}.")
    if np.ptp(kelvin) > _WIDEST_ISOTHERM * kelvin.mean():
        raise InputError(f"The points run from {kelvin.min():g} to {kelvin.max():g} K; fit one isotherm.")
    clusters(isotherm.density, AMAGAT / _START[0], 0.0)  # refuses points past the pole
    fixed_b = float(default_b(kelvin.mean())) if b is None else b
    second_virial(AMAGAT, fixed_b)  # refuses an absurd B
    root = None if isotherm.covariance is None else np.linalg.cholesky(isotherm.covariance)

    def constants(trial: Array) -> tuple[float, float]:
        return AMAGAT / float(trial[0]), float(trial[1]) if fit_b else fixed_b

    def residuals(trial: Array) -> Array:
        try:
            deviations = clusters(isotherm.density, *constants(trial)).z / measured - 1
        except InputError:
            deviations = np.full(measured.shape, _CONDENSED)
        return deviations if root is None else np.asarray(solve_triangular(root, deviations, lower=True))

    bounds = np.array([_LOWER[:count], _UPPER[:count]])
    found = least_squares(
        residuals,
        _START[:count],
        bounds=bounds,
        x_scale=(1e-3, 1.0)[:count],
        xtol=1e-12,
        ftol=1e-12,
        gtol=None,
    )
    if np.isclose(found.x, bounds, rtol=1e-3, atol=0).any() or np.linalg.matrix_rank(found.jac) < count:
        advice = "they do not determine B; fit A alone" if fit_b else "are they helium's, in the units named?"
        raise InputError(f"No positive A fits these points: {advice}")
    dof = len(measured) - count
    scatter = 2 * found.cost / dof
    covariance = np.linalg.inv(found.jac.T @ found.jac) * (
        scatter if root is None else birge(2 * found.cost, dof)
    )
    a, fitted_b = constants(found.x)
    pairing = 10 ** (-fitted_b / math.sqrt(2)) / (AMAGAT * CM3)
    gradient = np.array([-pairing, pairing * found.x[0] * math.log(10) / math.sqrt(2)])[:count]
    relative_u = math.sqrt(covariance[0, 0]) / found.x[0]
    warn_where(relative_u > 0.3, "The points hardly determine A, so its uncertainty is only a rough guide")
    z = clusters(isotherm.density, a, fitted_b).z
    return CondensationFit(
        a=Quantity(a / AMAGAT, float(relative_u * a / AMAGAT), "amagat", dof),
        b=Quantity(fitted_b, math.sqrt(covariance[1, 1]), "1", dof)
        if fit_b
        else Quantity(fitted_b, 0.0, "1"),
        b_p=Quantity(
            float(second_virial(a, fitted_b)) / CM3,
            math.sqrt(gradient @ covariance @ gradient),
            "cm3/mol",
            dof,
        ),
        z=z,
        deviations=z / measured - 1,
    )
