"""A gauge over several calibrations: its rate of drift, and the interval that this supports.

A history is a list of states, oldest first. A certificate of the gauge as found and as left gives two, and each state
says whether the gauge was `adjusted` since the one before.
"""

import datetime
import math
from collections.abc import Iterable, Sequence

import numpy as np

from virialab.analysis.calibration.drift import (
    DRIFTED,
    change_between,
    check_comparable,
    on_scale_of,
    with_drift,
)
from virialab.analysis.calibration.sharing import joint_errors, shared_effects
from virialab.analysis.calibration.uncertainty import correction, curve_errors
from virialab.analysis.excess_variance import birge
from virialab.analysis.fitting import Array, fit_basis
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration, Trend

YEAR = 365.25
# A stored calibration is known as interpolated only by this start of a remark, so it is part of the format.
INTERPOLATED = "Interpolated for"
# And two calibrations that were taken as found and as left, by this one.
SAME_DAY = "Two calibrations of"
_READINGS = 7
# No interval is supported beyond this many times the span of the history.
_REACH = 2


def day_number(date: str) -> int:
    return datetime.date.fromisoformat(date).toordinal()


def _curve_only(calibration: Calibration) -> Calibration:
    shared = {key: tuple(effect.tolist()) for key, effect in shared_effects(calibration).items()}
    dropped = dict.fromkeys(("points", "readings", "earlier", "remarks"), ()) | {
        "trend": None,
        "as_found": None,
    }
    return calibration.model_copy(update={"format": 2, "shared": shared, **dropped})


def _common_readings(history: Sequence[Calibration]) -> list[float]:
    lowest, highest = max(c.valid_range[0] for c in history), min(c.valid_range[1] for c in history)
    return np.linspace(lowest, highest, _READINGS).tolist() if lowest < highest else []


def _is_unsaid_adjustment(before: Calibration, after: Calibration) -> bool:
    """No gauge drifts beyond its U in a day."""
    if before.date != after.date or after.adjusted:
        return False
    before = on_scale_of(before, after)
    readings = _common_readings([before, after])
    return bool(readings) and change_between(before, after, readings).is_significant


def _taken_as_left(state: Calibration) -> Calibration:
    remark = (
        f"{SAME_DAY} {state.date} differ by more than their uncertainty, so they are taken as found and as left."
        + " If they are of different days, give --date." * (state.due is None)
    )
    return state.model_copy(update={"adjusted": True, "remarks": (*state.remarks, remark)})


def in_order(calibrations: Iterable[Calibration]) -> list[Calibration]:
    """Return every state that these calibrations of one gauge hold, each once, oldest first.

    Of two on one day, the later is the one that names the other, or else the one that needs less correction.
    """
    given = list(calibrations)
    if not given:
        return []
    latest = max(given, key=lambda calibration: calibration.date)
    chains = [[*calibration.earlier, *calibration.states.values()] for calibration in given]
    states: dict[object, Calibration] = {}
    places: dict[object, int] = {}
    for chain in chains:
        for index, state in enumerate(chain):
            check_comparable(latest, state)
            if any(remark.startswith(INTERPOLATED) for remark in state.remarks):
                raise InputError(
                    f"The calibration of {state.date} was interpolated, and would count its two sources again. "
                    "Name those instead."
                )
            key = state.date, state.coefficients
            known = states.get(key, state)
            fuller = state if state.points else known
            states[key] = fuller.model_copy(update={"adjusted": state.adjusted or known.adjusted})
            places[key] = max(places.get(key, 0), sum(before.date == state.date for before in chain[:index]))

    def moment(key: object) -> tuple[str, int, bool, float]:
        state = states[key]
        error = float(abs(correction(state, _common_readings([state]))).max())
        return state.date, places[key], state.adjusted, -error

    history = [states[key] for key in sorted(states, key=moment)]
    for index in range(1, len(history)):
        if _is_unsaid_adjustment(*history[index - 1 : index + 1]):
            history[index] = _taken_as_left(history[index])
    return history


def _as_left(as_found: Calibration, left: Calibration) -> Calibration:
    """Return one certificate of both states. An adjustment does not stop a gauge from drifting as it did."""
    drifted = [warning for warning in as_found.warnings if warning.startswith(DRIFTED)]
    return left.model_copy(
        update={
            "as_found": as_found.model_copy(update={"earlier": (), "trend": None, "as_found": None}),
            "adjusted": True,
            "previous_date": as_found.previous_date,
            "u_drift": max(left.u_drift, as_found.u_drift),
            "warnings": (*left.warnings, *drifted),
        }
    )


def with_history(states: Sequence[Calibration], earlier: Iterable[Calibration]) -> Calibration:
    """Return the calibration of one state, or of two as found and as left, with the curves of all `earlier` ones.

    Drift runs from the latest of those to the first state. If that is of the same day, and an adjustment lies
    between, it becomes the gauge as found.
    """
    first, past = states[0], in_order(earlier)
    if past:
        check_comparable(first, past[-1])
        if _is_unsaid_adjustment(past[-1], first):
            first = _taken_as_left(first)
        if len(states) == 1 and first.adjusted and past[-1].date == first.date and past[-1].points:
            first = _as_left(past.pop().model_copy(update={"unit": first.unit}), first)
        else:
            first = with_drift(first, past[-1])
    whole = _as_left(first, states[1]) if len(states) > 1 else first
    return whole.model_copy(update={"earlier": tuple(map(_curve_only, past))})


def _line(basis: Array, corrections: Array, errors: Array) -> tuple[float, float]:
    """The first coefficient by generalised least squares, and its u, widened if the points stray from the fit."""
    covariance = errors @ errors.T
    floor = np.eye(len(basis)) * (1e-12 * np.trace(covariance) + 1e-12)  # a calibration may state no error
    line = fit_basis(basis, corrections, covariance=covariance + floor)
    return float(line.coefficients[0]), math.sqrt(line.unscaled_covariance[0, 0] * birge(line.chi2, line.dof))


def _room_to_drift(latest: Calibration, readings: list[float]) -> tuple[Array, str]:
    """How far the gauge may move at each reading, and what it would then reach."""
    expanded = 2 * np.linalg.norm(curve_errors(latest, readings), axis=1)
    room = np.array([*map(latest.tolerance_at, readings)]) - abs(correction(latest, readings)) - expanded
    if room.min() > 0:
        return room, "the uncorrected gauge could leave its tolerance"
    why = " (uncorrected, the gauge has no tolerance to spare)" * (latest.tolerance is not None)
    return expanded, f"the drift could equal the curve's U{why}"


def trend_of(history: Sequence[Calibration]) -> Trend | None:
    """Fit one rate of drift, with a step at each adjustment, at the reading that drifts fastest.

    None without two dates that have no adjustment between them, or without a range that all cover.
    """
    history = [on_scale_of(state, history[-1]) for state in history]
    days = np.array([day_number(state.date) for state in history])
    adjustments = tuple(index for index, state in enumerate(history) if index and state.adjusted)
    stretches = np.searchsorted(adjustments, range(len(history)), side="right")
    in_stretch = stretches[:, None] == np.arange(len(adjustments) + 1)
    if not any(np.ptp(days[members]) for members in in_stretch.T) or not (
        readings := _common_readings(history)
    ):
        return None
    basis = np.column_stack([(days - days.mean()) / YEAR, in_stretch])
    corrections = np.array([correction(state, readings) for state in history])
    errors = joint_errors(history, readings)
    rates, spreads = np.array([_line(basis, corrections[:, n], errors[:, n]) for n in range(_READINGS)]).T
    fastest = abs(rates) + 2 * spreads
    room, reached = _room_to_drift(history[-1], readings)
    interval, longest = float(YEAR * (room / fastest).min()), _REACH * int(np.ptp(days))
    worst = int(np.argmax(fastest))
    unshared = np.count_nonzero(errors[:, worst], axis=0) < len(history)
    expanded = 2 * np.linalg.norm(errors[:, worst, unshared], axis=1)
    limit = f"after that {reached}" if interval < longest else "that is twice the span of the history"
    # A table that was given no date has no due date either.
    undated = [each.date for each in history if each.fit and each.due is None]
    doubts = "".join(
        f". {date} is only the day of an evaluation; give --date" for date in dict.fromkeys(undated)
    )
    return Trend(
        reading=readings[worst],
        corrections=tuple(zip((c.date for c in history), corrections[:, worst], expanded, strict=True)),
        rate=rates[worst],
        U=2 * spreads[worst],
        interval=int(min(interval, longest)),
        limited_by=limit + doubts,
        adjustments=adjustments,
    )
