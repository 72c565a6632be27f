"""Settings of the gauge's calibration and of the deadweight tester."""

from typing import Self

from pydantic import Field, model_validator

from virialab.config.fields import Pressure, Settings
from virialab.config.units import PSI


class CalibrationPlan(Settings):
    """[calibration] in campaign.toml: calibrate first, or name an existing calibration in `file`."""

    file: str | None = None
    lowest: Pressure = 10 * PSI
    highest: Pressure = 190 * PSI
    points: int = Field(default=37, ge=5, le=500)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("lowest must be below highest")
        return self


class PistonCertificate(Settings):
    """[piston] in bench.toml."""

    u_relative: float = Field(default=1.5e-4, ge=0, lt=0.1)
