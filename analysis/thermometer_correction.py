"""A thermometer's correction, applied to a Study after the readings were taken."""

from dataclasses import replace

import numpy as np

from virialab.config.fields import Estimate
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.records.findings import Finding
from virialab.records.study import Study


def with_true_temperatures(study: Study, stated: ThermometerCorrection, file: str) -> Study:
    """Every temperature of the study, read or stated, with the correction added. `file` is for findings."""
    points = sorted((point.reading, point.correction) for point in stated.points)
    readings, corrections = np.array(points or [(0.0, stated.correction or 0.0)]).T

    def true(kelvin: float) -> float:
        return kelvin + float(np.interp(kelvin, readings, corrections))

    def estimate(before: Estimate) -> Estimate:
        return Estimate(true(before.value), before.u if stated.u is None else stated.u)

    used = sorted({study.setup_of(each).temperature.value for each in study.series if each.measures_sample})
    outside = [
        Finding(
            file, 1, f"its points do not reach {kelvin:.2f} K, so the nearest one's correction is used there"
        )
        for kelvin in used
        if points and not readings[0] - FAR_TEMPERATURE <= kelvin <= readings[-1] + FAR_TEMPERATURE
    ]
    setups = {setup: replace(setup, temperature=estimate(setup.temperature)) for setup in study.setups}
    return replace(
        study,
        temperature=estimate(study.temperature),
        series=tuple(
            replace(each.with_temperatures(true), setup=each.setup and setups[each.setup])
            for each in study.series
        ),
        findings=(*study.findings, *outside),
    )
