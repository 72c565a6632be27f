"""The errors that calibrations share because they rest on one piston, one set of masses or one standard."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.calibration.uncertainty import curve_errors, errors_in_use, powers_of
from virialab.analysis.fitting import Array
from virialab.records.calibration import Calibration

# The headings of a certificate's traceability that identify its standards. Format 1 is known by them too.
PISTON, AREA, MASSES, GRAVITY = "Piston", "Area", "Masses", "Gravity"
STANDARD, CERTIFICATE, UNNAMED = "Reference standard", "Its certificate", "not named"
# By influence, the headings that must all agree; the last must be there. What an operator reads on the day,
# and a standard's drift, are shared by no other calibration.
_IDENTIFIED_BY = {
    "piston area": (PISTON, AREA),
    "distortion": (PISTON, AREA),
    "thermal expansion": (PISTON, AREA),
    "masses": (MASSES,),
    "mass density": (MASSES,),
    "gravity": (GRAVITY,),
    "reference": (CERTIFICATE, STANDARD),
}


def identities(traceability: dict[str, str]) -> dict[str, str]:
    """By influence, a text that is equal in two calibrations only if the error is one and the same."""
    return {
        name: f"{name}: {'; '.join(traceability.get(heading, '') for heading in headings)}"
        for name, headings in _IDENTIFIED_BY.items()
        if traceability.get(headings[-1], UNNAMED) != UNNAMED
    }


def shared_effects(calibration: Calibration) -> dict[str, Array]:
    """By identity, what one standard uncertainty of a standard's error does to the coefficients."""
    if calibration.format > 1:
        return {key: np.array(effect) for key, effect in calibration.shared.items()}
    # Format 1 has only each effect's size at each point. That is enough where its sign is known.
    points, keys = calibration.points, identities(calibration.traceability)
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
