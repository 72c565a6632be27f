"""A calibration's correction, and its effect on a Study."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array, fit_powers
from virialab.records.calibration import Calibration, CalibrationPoint, CalibrationRun
from virialab.records.study import Study


def fit_calibration(run: CalibrationRun) -> Calibration:
    readings = np.array(run.readings)
    scale = float(readings.max())
    fit = fit_powers(readings / scale, np.array(run.references) - readings, range(4))
    covariance = fit.covariance
    covariance[1, 1] += (run.u_reference_relative * scale) ** 2
    basis = np.vander(readings / scale, 4, increasing=True)
    expanded = 2 * np.sqrt(np.sum(basis @ covariance * basis, axis=1))
    points = [
        CalibrationPoint(reading=reading, correction=reference - reading, fitted=fitted, U=spread)
        for reading, reference, fitted, spread in zip(
            run.readings, run.references, basis @ fit.coefficients, expanded, strict=True
        )
    ]
    return Calibration(
        points=points,
        gauge=run.gauge,
        date=run.date,
        valid_range=(float(readings.min()), scale),
        scale=scale,
        coefficients=fit.coefficients.tolist(),
        covariance=covariance.tolist(),
    )


def _basis(calibration: Calibration, readings: ArrayLike) -> Array:
    shares = np.atleast_1d(np.asarray(readings, dtype=float)) / calibration.scale
    return np.asarray(np.vander(shares, len(calibration.coefficients), increasing=True), dtype=float)


def correction(calibration: Calibration, readings: ArrayLike) -> Array:
    return np.asarray(_basis(calibration, readings) @ np.array(calibration.coefficients))


def shared_pressure_errors(study: Study, pressures: ArrayLike) -> Array:
    """A matrix L, one row a pressure, such that L Lᵀ is the covariance (Pa²) of the errors they share."""
    if study.calibration is None:
        return np.asarray(np.asarray(pressures, dtype=float).reshape(-1, 1) * study.readings.u_pressure_scale)
    variances, directions = np.linalg.eigh(np.array(study.calibration.covariance))
    factor: Array = directions * np.sqrt(variances.clip(min=0))
    return _basis(study.calibration, pressures) @ factor


def calibrated(study: Study, calibration: Calibration | None = None) -> Study:
    """The study with its gauge readings corrected by `calibration`, or else by the study's own."""
    calibration = calibration or study.calibration
    if calibration is None and study.calibration_run is not None:
        calibration = fit_calibration(study.calibration_run)
    if calibration is None:
        return study

    def corrected(reading: float) -> float:
        return reading + float(correction(calibration, reading)[0])

    isotherms = tuple(
        replace(
            series,
            points=tuple(
                point
                if point.gauge_reading is None
                else replace(point, pressure=corrected(point.gauge_reading))
                for point in series.points
            ),
        )
        for series in study.isotherms
    )
    ratios = tuple(
        replace(run, pressures=tuple(map(corrected, run.gauge_readings))) for run in study.volume_ratios
    )
    return replace(study, isotherms=isotherms, volume_ratios=ratios, calibration=calibration)
