"""The errors that calibrations share because they rest on one piston, one set of masses or one standard."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.calibration.reference import local_gravity
from virialab.analysis.calibration.uncertainty import curve_errors, errors_in_use, powers_of
from virialab.analysis.fitting import Array
from virialab.core.units import ZERO_CELSIUS
from virialab.records.calibration import Calibration
from virialab.records.calibration_run import CalibrationRun

_OF_THE_PISTON = ("piston area", "distortion", "thermal expansion")
_OF_THE_MASSES = ("masses", "mass density")


def _identity(influence: str, *standard: str) -> str:
    return f"{influence}: {'; '.join(standard)}"


def identities(run: CalibrationRun) -> dict[str, str]:
    """Return, by influence, a key that is equal in two calibrations only if the error is one and the same.

    A key is made of the standard's name and figures, and owes nothing to the certificate's wording. It is stored in
    calibration.json, so its form must never change. What an operator reads on the day, and a standard's drift, are
    shared by no other calibration.
    """
    plan, piston = run.plan, run.piston
    if piston is None:
        certificate = plan.standard_certificate or "not stated"
        return {"reference": _identity("reference", certificate, plan.standard)} if plan.standard else {}
    area, gravity, celsius = piston.area, local_gravity(piston), piston.reference_temperature - ZERO_CELSIUS
    total = sum(piece.mass for piece in (piston.tare, *piston.masses))
    of_area = f"{area.value * 1e6:.7g} mm² at {celsius:.4g} °C, u = {1e6 * area.u / area.value:.0f} ppm"
    of_masses = (
        f"{len(piston.masses)} pieces and the tare, {total:.6f} kg in all, u = {1e6 * piston.u_mass:.2g} ppm"
    )
    of_gravity = f"{gravity.value:.7g} m/s², u = {1e6 * gravity.u / gravity.value:.2g} ppm"
    return {
        **{name: _identity(name, piston.name, of_area) for name in _OF_THE_PISTON},
        **{name: _identity(name, of_masses) for name in _OF_THE_MASSES},
        "gravity": _identity("gravity", of_gravity),
    }


def _format_1_identities(stated: dict[str, str]) -> dict[str, str]:
    """Format 1 stored no keys, but its traceability has their parts."""
    headings = {"piston area": ("Piston", "Area"), "gravity": ("Gravity",)}
    return {
        name: _identity(name, *(stated.get(heading, "") for heading in own))
        for name, own in headings.items()
        if own[-1] in stated
    }


def shared_effects(calibration: Calibration) -> dict[str, Array]:
    """By identity, what one standard uncertainty of a standard's error does to the coefficients."""
    if calibration.format > 1:
        return {key: np.array(effect) for key, effect in calibration.shared.items()}
    # Format 1 has only each effect's size at each point. That is enough where its sign is known.
    points, keys = calibration.points, _format_1_identities(calibration.traceability)
    powers = powers_of(calibration, [point.reading for point in points])
    return {
        keys[name]: sign * np.linalg.lstsq(powers, np.array([point.budget[name] for point in points]))[0]
        for name, sign in (("piston area", -1), ("gravity", 1))
        if name in keys and len(points) >= powers.shape[1] and all(name in point.budget for point in points)
    }


def own_covariance(calibration: Calibration) -> Array:
    """The coefficients' covariance, less what another calibration could share."""
    shared = sum(np.outer(effect, effect) for effect in shared_effects(calibration).values())
    return np.asarray(np.array(calibration.covariance) - shared)


def split_errors(
    calibration: Calibration,
    readings: ArrayLike,
    errors: Callable[[Calibration, ArrayLike], Array] = errors_in_use,
) -> tuple[Array, dict[str, Array]]:
    """`errors` in two parts: a matrix of this calibration's own, and by identity a column that others may share."""
    alone = calibration.model_copy(update={"covariance": own_covariance(calibration).tolist()})
    powers = powers_of(calibration, readings)
    return errors(alone, readings), {
        key: powers @ effect for key, effect in shared_effects(calibration).items()
    }


def joint_errors(calibrations: Sequence[Calibration], readings: Sequence[float]) -> Array:
    """The curves' errors by calibration, reading and independent influence."""
    parts = [split_errors(each, readings, curve_errors) for each in calibrations]
    keys = list(dict.fromkeys(key for _, shared in parts for key in shared))
    return np.array(
        [
            np.column_stack(
                [
                    *(own * (index == number) for index, (own, _) in enumerate(parts)),
                    *(shared.get(key, np.zeros(len(readings))) for key in keys),
                ]
            )
            for number, (_, shared) in enumerate(parts)
        ]
    )
