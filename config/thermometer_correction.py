"""The file of `--thermometer`: what a later calibration found a thermometer's error to be."""

from typing import Literal, Self

from pydantic import model_validator

from virialab.config.fields import Settings, Temperature, TemperatureOffset, TemperatureSpread
from virialab.config.thermometer import ProbeCertificate

# No thermometer fit for this work is further off. More is a temperature written in place of a correction.
LARGEST_CORRECTION = 10.0


class CorrectionPoint(Settings):
    reading: Temperature
    correction: TemperatureOffset


class ThermometerCorrection(Settings):
    """True temperature = reading + correction. `u` replaces the thermometer's standard uncertainty."""

    format: Literal[1] = 1
    # One correction for all readings, or points between which it is interpolated.
    correction: TemperatureOffset | None = None
    points: tuple[CorrectionPoint, ...] = ()
    # Or the probe's new certificate, for a run that logged resistances.
    certificate: ProbeCertificate | None = None
    u: TemperatureSpread | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.correction, self.points or None, self.certificate].count(None) != 2:
            raise ValueError(
                "give either a correction, or [[points]] with a reading and a correction each, or a [certificate]"
            )
        if len({point.reading for point in self.points}) < len(self.points):
            raise ValueError("points: a reading is given twice")
        if (
            max(abs(each) for each in [self.correction or 0, *(p.correction for p in self.points)])
            > LARGEST_CORRECTION
        ):
            raise ValueError(
                f"correction: expected what to add to a reading, which is less than {LARGEST_CORRECTION:g} K"
            )
        return self
