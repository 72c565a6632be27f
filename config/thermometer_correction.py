"""The file of `--thermometer`: what a later calibration found a thermometer's error to be."""

from typing import Literal, Self

from pydantic import model_validator

from virialab.config.fields import Settings, Temperature, TemperatureOffset, TemperatureSpread

# No thermometer fit for this work is further off. More is a temperature written in place of a correction.
_LARGEST = 10.0


class CorrectionPoint(Settings):
    reading: Temperature
    correction: TemperatureOffset


class ThermometerCorrection(Settings):
    """True temperature = reading + correction. `u` replaces the thermometer's standard uncertainty."""

    format: Literal[1] = 1
    # One correction for all readings, or points between which it is interpolated.
    correction: TemperatureOffset | None = None
    points: tuple[CorrectionPoint, ...] = ()
    u: TemperatureSpread | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.correction is None) == (not self.points):
            raise ValueError("give either a correction, or [[points]] with a reading and a correction each")
        if len({point.reading for point in self.points}) < len(self.points):
            raise ValueError("points: a reading is given twice")
        if max(abs(each) for each in [self.correction or 0, *(p.correction for p in self.points)]) > _LARGEST:
            raise ValueError(
                f"correction: expected what to add to a reading, which is less than {_LARGEST:g} K"
            )
        return self
