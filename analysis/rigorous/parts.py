"""Numbers from separate fits, such as those of two runs or two temperatures, held against each other."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.uncertain import SCATTER, Influence, Uncertain, covariance, linearised

_CHANCE = 0.002


def is_of_readings(key: Influence) -> bool:
    """Whether it is the noise or the scatter of one fit's readings, and not something that fits share."""
    return key.source == SCATTER or any(name in MODELS for name in key.identity[1:])


def apart(number: Uncertain, part: str, also: str = "") -> Uncertain:
    """The number, with the errors of its readings told apart from those of any other `part`.

    Fits name those errors alike, by sample and kind. The source `also` is treated as one of them.
    """
    return Uncertain(
        number.value,
        {
            key._replace(identity=(*key.identity, part))
            if is_of_readings(key) or key.source == also
            else key: size
            for key, size in number.components.items()
        },
    )


def is_surprising(chi2: float, dof: int, among: int = 1) -> bool:
    """Whether chance would rarely give so large a χ², even `among` that many of them."""
    return bool(dof > 0 and chdtrc(dof, chi2) * among < _CHANCE)


def fit_linear(
    basis: Array, numbers: Sequence[Uncertain], weighed: Sequence[Uncertain] | None = None
) -> tuple[list[Uncertain], float]:
    """The coefficients of the columns of `basis` by generalised least squares, and χ².

    The weights are those of `weighed`, if it is given.
    """
    matrix, values = covariance(weighed or numbers), np.array([number.value for number in numbers])
    sizes = np.sqrt(np.diag(matrix))
    whiten = (
        np.linalg.inv(np.linalg.cholesky(matrix / np.outer(sizes, sizes) + 1e-12 * np.eye(len(sizes))))
        / sizes
    )
    norms = np.linalg.norm(whiten @ basis, axis=0)
    projection = np.linalg.pinv(whiten @ basis / norms) @ whiten / norms[:, None]
    residuals = whiten @ (values - basis @ projection @ values)
    found = [linearised(row @ values, zip(row, numbers, strict=True)) for row in projection]
    return found, float(residuals @ residuals)
