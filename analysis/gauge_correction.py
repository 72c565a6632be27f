"""A calibration's effect on a Study: corrected pressures, their shared errors, and findings about its use."""

import datetime
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.calibration.uncertainty import correction, errors_in_use
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.records.calibration import CALIBRATION_NAME, Calibration
from virialab.records.findings import Finding, Source
from virialab.records.study import Study

__all__ = ["calibrated", "correction", "shared_pressure_errors"]


def shared_pressure_errors(study: Study, pressures: ArrayLike) -> Array:
    """A matrix L, one row a pressure, such that L Lᵀ is the covariance (Pa²) of the errors they share.

    Each column means the same error in every call.
    """
    of_scale = np.asarray(pressures, dtype=float).reshape(-1, 1) * study.readings.u_pressure_scale
    if study.calibration is None:
        return np.asarray(of_scale)
    errors = errors_in_use(study.calibration, pressures)
    return errors if study.calibration.includes_reference else np.hstack([errors, of_scale])


def _doubts(study: Study, calibration: Calibration) -> Iterator[str]:
    if study.gauge_identity and not calibration.is_of(study.gauge_identity):
        yield f"it is of the gauge {calibration.gauge!r}, but the readings are of {study.gauge_identity!r}"
    if calibration.simulated and not study.simulated:
        yield "it is simulated, but the readings are not"
    if study.measured and calibration.due:
        first, last = study.measured
        made, due = map(datetime.date.fromisoformat, (calibration.date, calibration.due))
        if calibration.is_overdue(last):
            yield f"it was due on {due}, but the measurements went on until {last}"
        elif made - first > due - made:
            yield f"it was made on {made}, longer after the measurements of {first} than it is valid for"
    yield from calibration.warnings


def _gauge_readings(study: Study) -> list[tuple[float, Source]]:
    points = (point for series in study.isotherms for point in series.points)
    return [(point.gauge_reading, point.source) for point in points if point.gauge_reading is not None] + [
        (reading, run.source) for run in study.volume_ratios for reading in run.gauge_readings
    ]


def _findings(study: Study, calibration: Calibration, place: Source) -> Iterator[Finding]:
    for doubt in _doubts(study, calibration):
        yield Finding(*place, f"the gauge's calibration: {doubt}")
    outside: dict[float, Source] = {}  # both cells share each reading
    for reading, source in _gauge_readings(study):
        if not calibration.covers(reading):
            outside.setdefault(reading, source)
    if outside:
        span = " to ".join(dict.fromkeys(map(calibration.shown, (min(outside), max(outside)))))
        yield Finding(
            *next(iter(outside.values())),
            f"the calibration covers {calibration.range_in_words}; its correction is extrapolated for "
            f"{len(outside)} of the gauge's readings ({span}), of which this is the first",
        )


def calibrated(study: Study, calibration: Calibration | None = None) -> Study:
    """The study with its gauge readings corrected by `calibration`, or else by the study's own."""
    place, findings = Source(CALIBRATION_NAME, 1), list(study.findings)
    if calibration and not _gauge_readings(study):
        findings.append(
            Finding(*place, "the data hold no raw gauge reading, so the calibration corrects none")
        )
    chosen = calibration or study.calibration
    if chosen is None and study.calibration_run is not None:
        from virialab.analysis.calibration.evaluation import fit_calibration  # loads scipy

        try:
            chosen, place = fit_calibration(study.calibration_run), study.calibration_run.source
        except InputError as error:
            raise InputError(
                f"{error}. The run's own calibration is unusable; give one with --calibration"
            ) from None
    if chosen is None:
        message = (
            "there is no calibration, so the gauge's readings are NOT corrected, and are taken as right to "
            f"u_pressure_scale = {study.readings.u_pressure_scale:g}. Give one with --calibration"
        )
        findings += [Finding(*source, message) for _, source in _gauge_readings(study)[:1]]
        return replace(study, findings=tuple(findings))
    findings += [finding for finding in _findings(study, chosen, place) if finding not in findings]
    readings = [reading for reading, _ in _gauge_readings(study)]
    corrected = dict(zip(readings, (readings + correction(chosen, readings)).tolist(), strict=True))
    isotherms = tuple(
        replace(
            series,
            points=tuple(
                point
                if point.gauge_reading is None
                else replace(point, pressure=corrected[point.gauge_reading])
                for point in series.points
            ),
        )
        for series in study.isotherms
    )
    ratios = tuple(
        replace(run, pressures=tuple(corrected[reading] for reading in run.gauge_readings) or run.pressures)
        for run in study.volume_ratios
    )
    return replace(
        study, isotherms=isotherms, volume_ratios=ratios, calibration=chosen, findings=tuple(findings)
    )
