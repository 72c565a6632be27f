"""What the analysis must be told besides the readings. Campaigns and study.toml share these sections."""

from typing import Annotated

from pydantic import Field

from virialab.config.fields import (
    Capacitance,
    Estimate,
    PlainEstimate,
    Pressure,
    Settings,
    TemperatureSpread,
    WithUncertainty,
)
from virialab.config.gases import AnyGasName, Molecule
from virialab.core.units import PICOFARAD, PSI


class ReadingUncertainties(Settings):
    u_capacitance: Capacitance = 1e-5 * PICOFARAD
    u_pressure: Pressure = 0.005 * PSI
    # Relative and common to all readings. A calibration, where there is one, replaces it.
    u_pressure_scale: float = Field(default=1.5e-4, ge=0, lt=0.1)
    # The bath's unrecorded wander from one series to the next. The default is that of rounding to 0.01 K.
    u_temperature_drift: TemperatureSpread = 0.003


class CellProperties(Settings):
    """The defaults are estimates for the stainless-steel cells of the 1980 apparatus."""

    delta: PlainEstimate = Estimate(0.0, 0.003)
    dilation: Annotated[Estimate, WithUncertainty("1/Pa")] = Estimate(2.0e-11, 0.4e-11)
    compressibility: Annotated[Estimate, WithUncertainty("1/Pa")] = Estimate(-2.2e-12, 1.0e-12)
    # Of the tubes outside the bath. The guard keeps the gas from condensing there.
    dead_temperature: Annotated[Estimate, WithUncertainty("K")] | None = None


class PureValues(Settings):
    """Literature values, in powers of cm³/mol, that replace the shipped ones."""

    A_eps: PlainEstimate | None = None
    B_eps: PlainEstimate | None = None
    B_p: PlainEstimate | None = None


class Theory(Settings):
    """Inputs of the quadrupole moment. Left out, B_ind is the method's own default."""

    B_ind: PlainEstimate | None = None
    molecules: dict[AnyGasName, Molecule] = Field(default_factory=dict)


class ClassicChoices(Settings):
    density_ratio: float | None = Field(default=None, gt=0.2, le=0.25)
    mixture_weights: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    linear_fit_excludes: tuple[str, ...] = ()
