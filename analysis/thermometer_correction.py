"""A thermometer's correction, applied to a Study after the readings were taken."""

from dataclasses import replace

import numpy as np

from virialab.config.fields import Estimate
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.config.thermometer import ProbeCertificate
from virialab.config.thermometer_correction import LARGEST_CORRECTION, ThermometerCorrection
from virialab.core.errors import InputError
from virialab.records.findings import Code, Finding
from virialab.records.study import Study


def _recertified(kelvin: float, logged: ProbeCertificate | None, later: ProbeCertificate, file: str) -> float:
    """The logged certificate gives the raw resistance back exactly, and does so for a set-point too."""
    if logged is None:
        raise InputError(
            f"{file}: certificate: it needs the log of a run whose thermometer had one certificate "
            "throughout, and so gave resistances; for other readings give a correction"
        )
    try:
        true = later.temperature(logged.resistance_at(kelvin))
    except ValueError as error:
        raise InputError(f"{file}: certificate: {error}") from None
    if abs(true - kelvin) > LARGEST_CORRECTION:
        raise InputError(
            f"{file}: certificate: it turns {kelvin:.2f} K into {true:.2f} K; is it another probe's?"
        )
    return true


def with_true_temperatures(study: Study, stated: ThermometerCorrection, file: str) -> Study:
    """Every temperature of the study, read or stated, with the correction added. `file` is for findings."""
    points = sorted((point.reading, point.correction) for point in stated.points)
    readings, corrections = np.array(points or [(0.0, stated.correction or 0.0)]).T

    def true(kelvin: float) -> float:
        if stated.certificate:
            return _recertified(kelvin, study.probe, stated.certificate, file)
        return kelvin + float(np.interp(kelvin, readings, corrections))

    def estimate(before: Estimate) -> Estimate:
        return Estimate(true(before.value), before.u if stated.u is None else stated.u)

    used = sorted({study.setup_of(each).temperature.value for each in study.series if each.measures_sample})
    doubts = {
        kelvin: stated.certificate.doubt_at(kelvin)
        if stated.certificate
        else f"its points do not reach {kelvin:.2f} K, so the nearest one's correction is used there"
        for kelvin in used
        if stated.certificate
        or (points and not readings[0] - FAR_TEMPERATURE <= kelvin <= readings[-1] + FAR_TEMPERATURE)
    }
    outside = [
        Finding(file, 1, doubt, code=Code.THERMOMETER_EXTRAPOLATED, temperature=true(kelvin))
        for kelvin, doubt in doubts.items()
        if doubt
    ]
    listed = ", ".join(f"{true(kelvin) - kelvin:+.3f} K at {kelvin:.2f} K" for kelvin in used)
    setups = {setup: replace(setup, temperature=estimate(setup.temperature)) for setup in study.setups}
    return replace(
        study,
        temperature=estimate(study.temperature),
        series=tuple(
            replace(each.with_temperatures(true), setup=each.setup and setups[each.setup])
            for each in study.series
        ),
        probe=stated.certificate,
        findings=(*study.findings, *outside),
        notes=(*study.notes, f"The thermometer's readings are corrected by {file}: {listed}."),
    )
