"""From a calibration's readings to its curve, covariance and warnings. This needs no GTC, which is slow to load."""

import datetime
import math
from collections.abc import Callable, Iterator

import numpy as np

from virialab.analysis.calibration import statements
from virialab.analysis.calibration.curve import CRITERION, Curve, fit_curve, hysteresis_shape
from virialab.analysis.calibration.history import with_history
from virialab.analysis.calibration.residuals import Scatter, Structure, find_outlier, split_scatter
from virialab.analysis.calibration.series import (
    Observations,
    characteristics,
    observe,
    true_zeros,
    zero_deviation,
)
from virialab.analysis.calibration.sharing import identities
from virialab.analysis.calibration.tolerance import specification_of
from virialab.analysis.fitting import Array
from virialab.config.calibration import PARTICULARS
from virialab.core.errors import InputError
from virialab.records.calibration import (
    Calibration,
    CalibrationPoint,
    CurveFit,
    Hysteresis,
    RawReading,
    in_unit,
)
from virialab.records.calibration_run import CalibrationRun

# From the full width of a rectangular distribution to its standard deviation.
RECTANGLE = 1 / math.sqrt(12)


def unmeasured_lag(run: CalibrationRun, shares: Array) -> Array:
    """The RMS of half a hysteresis loop that may be of any width up to the stated limit."""
    return run.plan.hysteresis * RECTANGLE * hysteresis_shape(shares)


def _coefficient_errors(
    run: CalibrationRun, seen: Observations, curve: Curve, scatter: Scatter
) -> dict[str, Array]:
    """By influence, a matrix L such that L Lᵀ is its part of the coefficients' covariance."""
    noise, rounding = scatter.widening * scatter.noise, scatter.rounding
    effects = seen.reference_effects | seen.gauge_effects
    errors = {name: curve.projection @ effect[:, None] for name, effect in effects.items()}
    errors["scatter of the readings"] = noise * curve.projection
    if rounding:  # it is the same in every series, so they do not average it
        of_zero = np.full(len(seen.readings), bool(run.zeros) and not run.tared)
        errors["resolution"] = rounding * curve.projection @ np.column_stack([seen.at_level, of_zero])
    if run.zeros:
        # Two readings of a steady zero differ by their scatter, which is counted already.
        moved = max((zero_deviation(true_zeros(run)) or 0.0) ** 2 - 2 * scatter.total**2, 0.0)
        wander = RECTANGLE * math.sqrt(moved) * np.ones(len(seen.readings))
        errors["zero"] = curve.projection @ np.column_stack([noise * seen.zeroed_by, wander])
    if run.plan.hysteresis and not curve.has_hysteresis:
        lag = unmeasured_lag(run, seen.readings / curve.scale)
        errors["hysteresis"] = curve.projection @ lag[:, None]
    return errors


def _points(
    seen: Observations, curve: Curve, errors: dict[str, Array], structure: Structure | None
) -> Iterator[CalibrationPoint]:
    for members in seen.members:
        weights = seen.mean_weights(members)
        reading = float(weights @ seen.readings[members])
        powers = (reading / curve.scale) ** np.arange(curve.degree + 1)
        budget = {name: float(np.linalg.norm(powers @ factor)) for name, factor in errors.items()}
        if structure:
            budget["structure in the residuals"] = structure.u
        yield CalibrationPoint.model_validate(
            {
                "reading": reading,
                "correction": float(weights @ seen.corrections[members]),
                "fitted": float(powers @ curve.coefficients),
                "U": 2 * math.hypot(*budget.values()),
                "budget": budget,
                **characteristics(seen, members),
            }
        )


def _warnings(run: CalibrationRun, curve: Curve, structure: Structure | None, unit: str) -> Iterator[str]:
    yield from run.warnings
    if structure:
        where = " to ".join(dict.fromkeys(in_unit(p, unit, 3) for p in (structure.lowest, structure.highest)))
        yield (
            f"The residuals show structure that the curve does not follow, most of all at {where}. "
            f"U includes {in_unit(structure.u, unit, 2)} (standard) for it."
        )
    if (worst := find_outlier(curve, run.resolution)) is not None:
        suspect = run.comparisons[worst]
        yield (
            f"The reading of {in_unit(suspect.reading, unit)} ({suspect.source.file}, line {suspect.source.line}) "
            f"lies {in_unit(abs(curve.fit.residuals[worst]), unit, 2)} off the curve: a wrong load or a slip? "
            "It is kept, and widens U."
        )
    if run.piston and run.piston.due and run.piston.due.isoformat() < run.date:
        yield f"The piston's own calibration was due on {run.piston.due}."
    if run.plan.standard_due and run.plan.standard_due.isoformat() < run.date:
        yield f"The standard's own calibration was due on {run.plan.standard_due}."


def _fit_state(run: CalibrationRun) -> Calibration:
    """Return the calibration of the gauge in one state, with no history."""
    if not run.comparisons:
        raise InputError(f"{run.source.file}: holds no comparison of the gauge with its reference")
    plan, seen, unit = run.plan, observe(run), run.plan.unit or "kPa"
    try:
        curve = fit_curve(seen, plan.degree)
    except ValueError as error:
        raise InputError(f"{run.source.file}: {error}") from None
    scatter = split_scatter(seen, curve, run.resolution)
    structure, errors = scatter.structure, _coefficient_errors(run, seen, curve, scatter)
    factor = np.hstack(list(errors.values()))
    hysteresis = None
    if curve.has_hysteresis:
        u = scatter.widening * scatter.total * float(np.linalg.norm(curve.fit.projection[-1]))
        hysteresis = Hysteresis(value=float(curve.fit.coefficients[-1]), u=u)
    elif plan.hysteresis:  # with the curve's share, this gives a reading taken the other way the whole loop
        hysteresis = Hysteresis(value=0.0, u=plan.hysteresis)
    due = datetime.date.fromisoformat(run.date) + datetime.timedelta(seconds=plan.valid_for)
    has_reference = bool(seen.reference_effects.keys() - {"drift of the reference"})
    ends = float(seen.readings.min()), float(seen.readings.max())
    specification = specification_of(run, max(seen.references.max(), 0.0) - min(seen.references.min(), 0.0))
    one_limit = None if isinstance(plan.tolerance, str) else plan.tolerance
    return Calibration(
        gauge=run.gauge,
        date=run.date,
        due=due.isoformat() if run.dated else None,
        valid_range=ends,
        scale=curve.scale,
        coefficients=curve.coefficients.tolist(),
        covariance=(factor @ factor.T).tolist(),
        includes_reference=has_reference,
        hysteresis=hysteresis,
        u_structure=structure.u if structure else 0.0,
        u_drift=plan.u_drift,
        points=tuple(_points(seen, curve, errors, structure)),
        fit=CurveFit(
            degree=curve.degree,
            criterion=CRITERION if curve.scores else "stated by the user",
            scores=curve.scores,
            scatter=scatter.total,
            dof=curve.fit.dof,
        ),
        zero_deviation=zero_deviation(true_zeros(run)),
        tolerance=max(map(specification.at, ends)) if specification else one_limit,
        specification=specification,
        per_count=run.per_count,
        laboratory=plan.laboratory,
        unit=unit,
        simulated=run.simulated,
        conditions=statements.conditions(run),
        traceability=statements.traceability(run),
        remarks=tuple(statements.remarks(run, has_reference=has_reference, has_hysteresis=bool(hysteresis))),
        warnings=tuple(_warnings(run, curve, structure, unit)),
        mode=run.mode,
        of_raw_readings=run.of_raw_readings,
        at_zero=run.at_zero,
        shared={key: errors[name][:, 0].tolist() for name, key in identities(run).items() if name in errors},
        readings=tuple(
            RawReading(series=c.series, point=number, reference=seen.references[index], reading=c.reading)
            for number, members in enumerate(seen.members)
            for index in members
            for c in [run.comparisons[index]]
        ),
        zeros=run.zeros,
        decision_rule=plan.decision_rule,
        due_agreed=plan.due_agreed,
        particulars={key: getattr(plan, key) for key in PARTICULARS if getattr(plan, key)},
    )


def fit_calibration(
    run: CalibrationRun,
    judge: Callable[[CalibrationRun, Calibration], Calibration] = lambda run, fitted: fitted,
) -> Calibration:
    """Fit the gauge's curve in each of its states, and find its drift.

    `judge` completes each state, as `budget.certify` does with the budget of each measured point and the verdict.
    """
    states = []
    for name, taken in run.states.items():
        try:
            states.append(judge(taken, _fit_state(taken)))
        except InputError as error:
            raise InputError(f"{error} ({name})" if name else str(error)) from None
    states[0] = states[0].model_copy(update={"adjusted": run.plan.adjusted})
    return with_history(states, [*run.older, run.previous] if run.previous else [])
