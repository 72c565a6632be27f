"""A gauge over several calibrations: its rate of drift, and the interval that this supports."""

import datetime
import math
from collections.abc import Iterable, Sequence

import numpy as np

from virialab.analysis.calibration.drift import check_comparable, with_drift
from virialab.analysis.calibration.sharing import joint_errors, shared_effects
from virialab.analysis.calibration.uncertainty import correction, curve_errors
from virialab.analysis.excess_variance import birge
from virialab.analysis.fitting import Array, fit_basis
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration, Trend

YEAR = 365.25
# A stored calibration is known as interpolated only by this start of a remark, so it is part of the format.
INTERPOLATED = "Interpolated for"
_READINGS = 7
# No interval is supported beyond this many times the span of the history.
_REACH = 2


def day_number(date: str) -> int:
    return datetime.date.fromisoformat(date).toordinal()


def _curve_only(calibration: Calibration) -> Calibration:
    shared = {key: tuple(effect.tolist()) for key, effect in shared_effects(calibration).items()}
    dropped = dict.fromkeys(("points", "readings", "earlier", "remarks"), ()) | {"trend": None}
    return calibration.model_copy(update={"format": 2, "shared": shared, **dropped})


def in_order(calibrations: Iterable[Calibration]) -> list[Calibration]:
    """These and the earlier ones that they hold, each once, oldest first. They must be of one gauge."""
    given = list(calibrations)
    every = [*(earlier for each in given for earlier in each.earlier), *given]
    found = sorted({(c.date, c.coefficients): c for c in every}.values(), key=lambda each: each.date)
    for each in found:
        check_comparable(found[-1], each)
        if any(remark.startswith(INTERPOLATED) for remark in each.remarks):
            raise InputError(
                f"The calibration of {each.date} was interpolated, and would count its two sources again. "
                "Name those instead."
            )
    return found


def with_history(calibration: Calibration, earlier: Iterable[Calibration]) -> Calibration:
    """`calibration` with its drift since the latest of `earlier`, and the curves of them all."""
    past = in_order(earlier)
    return with_drift(calibration, past[-1]).model_copy(update={"earlier": tuple(map(_curve_only, past))})


def _line(years: Array, corrections: Array, errors: Array) -> tuple[float, float]:
    """The slope by generalised least squares, and its u, widened if the points stray from a line."""
    covariance = errors @ errors.T
    floor = np.eye(len(years)) * (1e-12 * np.trace(covariance) + 1e-12)  # a calibration may state no error
    line = fit_basis(np.vander(years - years.mean(), 2), corrections, covariance=covariance + floor)
    return float(line.coefficients[0]), math.sqrt(line.unscaled_covariance[0, 0] * birge(line.chi2, line.dof))


def _room_to_drift(latest: Calibration, readings: list[float]) -> tuple[Array, str]:
    """How far the gauge may move at each reading, and what it would then reach."""
    expanded = 2 * np.linalg.norm(curve_errors(latest, readings), axis=1)
    room = (latest.tolerance or 0.0) - abs(correction(latest, readings)) - expanded
    if room.min() > 0:
        return room, "the uncorrected gauge could leave its tolerance"
    why = " (uncorrected, the gauge has no tolerance to spare)" * (latest.tolerance is not None)
    return expanded, f"the drift could equal the curve's U{why}"


def trend_of(history: Sequence[Calibration]) -> Trend | None:
    """At the reading that drifts fastest. None without two dates, or a range that all cover."""
    days = np.array([day_number(each.date) for each in history])
    lowest, highest = max(c.valid_range[0] for c in history), min(c.valid_range[1] for c in history)
    if not np.ptp(days) or lowest >= highest:
        return None
    readings = np.linspace(lowest, highest, _READINGS).tolist()
    corrections = np.array([correction(each, readings) for each in history])
    errors = joint_errors(history, readings)
    rates, spreads = np.array(
        [_line(days / YEAR, corrections[:, n], errors[:, n]) for n in range(_READINGS)]
    ).T
    fastest = abs(rates) + 2 * spreads
    room, reached = _room_to_drift(history[-1], readings)
    interval, longest = float(YEAR * (room / fastest).min()), _REACH * int(np.ptp(days))
    worst = int(np.argmax(fastest))
    unshared = np.count_nonzero(errors[:, worst], axis=0) < len(history)
    expanded = 2 * np.linalg.norm(errors[:, worst, unshared], axis=1)
    limit = f"after that {reached}" if interval < longest else "that is twice the span of the history"
    # A table that was given no date has no due date either.
    undated = [each.date for each in history if each.fit and each.due is None]
    doubts = "".join(f". {date} is only the day of an evaluation; give --date" for date in undated)
    return Trend(
        reading=readings[worst],
        corrections=tuple(zip((c.date for c in history), corrections[:, worst], expanded, strict=True)),
        rate=rates[worst],
        U=2 * spreads[worst],
        interval=int(min(interval, longest)),
        limited_by=limit + doubts,
    )
