"""What the analysis must be told besides the readings. Campaigns and study.toml share these sections."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    field_validator,
    model_serializer,
    model_validator,
)

from virialab.config.fields import (
    Capacitance,
    Capacity,
    Estimate,
    PlainEstimate,
    Pressure,
    Settings,
    ShareEstimate,
    TemperatureSpread,
    WithUncertainty,
)
from virialab.config.gases import AnyGasName, Molecule
from virialab.config.measured_cells import LARGEST_DEFORMATION, MeasuredCells, read_cells
from virialab.core.units import CM3, PICOFARAD, PSI

PressureEstimate = Annotated[Estimate, WithUncertainty("Pa")]
# What a study's temperatures are on. A bench's thermometer reads the first.
TemperatureScale = Literal["ITS-90", "thermodynamic"]


class _WithAssumptions(Settings):
    """Settings in which a default is an assumption. It is never written out, lest it be read back as stated."""

    _assumable: ClassVar[tuple[str, ...]] = ()

    def is_stated(self, key: str) -> bool:
        return key in self.model_fields_set and getattr(self, key) is not None

    @model_serializer(mode="wrap")
    def _without_assumptions(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {k: v for k, v in write(self).items() if k not in self._assumable or self.is_stated(k)}

    def _require_within(self, key: str, low: float, high: float, span: str) -> None:
        given: Estimate | None = getattr(self, key)
        if given and not (low <= given.value <= high and given.u <= high - low):
            raise ValueError(f"{key} must lie {span}, and its u within that span; check its unit")


class ReadingUncertainties(_WithAssumptions):
    _assumable = ("u_pressure_scale", "u_permittivity")

    u_capacitance: Capacitance = 1e-5 * PICOFARAD
    u_pressure: Pressure = 0.005 * PSI
    # Relative and common to all readings. A calibration, where there is one, replaces it. The default holds only
    # for pressures that come corrected: a gauge's raw readings are taken as far worse.
    u_pressure_scale: float = Field(default=1.5e-4, ge=0, lt=0.1)
    # The bath's unrecorded wander from one series to the next. The default is that of rounding to 0.01 K.
    u_temperature_drift: TemperatureSpread = 0.003
    # Of each point of a table that gives permittivities.
    u_permittivity: float = Field(default=1e-6, gt=0, lt=0.1)


class FitChoices(Settings):
    """Where the density of a pure gas's isotherms comes from: the readings, or the gas's reference equation."""

    density: Literal["measured", "reference"] = "measured"
    # That equation's relative standard uncertainty. By default, a published figure for the gas.
    u_density: float | None = Field(default=None, gt=0, lt=0.1)

    @model_validator(mode="after")
    def _used(self) -> Self:
        if self.u_density and self.density != "reference":
            raise ValueError('u_density is that of a reference equation; add density = "reference"')
        return self


class CellProperties(_WithAssumptions):
    """The defaults are estimates for the stainless-steel cells of the 1980 apparatus.

    An effect that is left out is zero, with the uncertainty that analysis/rigorous/influences/effects.py gives it.
    """

    _assumable = ("delta", "dilation", "compressibility", "compressibility_B", "volume")

    # A cells.json, or its folder. What it measures replaces what is stated here.
    file: str | None = None
    # That file's content, once it is read, so that a log or an exported study carries it.
    measured: MeasuredCells | None = None
    delta: PlainEstimate = Estimate(0.0, 0.003)
    dilation: Annotated[Estimate, WithUncertainty("1/Pa")] = Estimate(2.0e-11, 0.4e-11)
    compressibility: Annotated[Estimate, WithUncertainty("1/Pa")] = Estimate(-2.2e-12, 1.0e-12)
    # Cell B's, where it has its own; `compressibility` is then that of the other. Their errors are independent.
    compressibility_B: Annotated[Estimate, WithUncertainty("1/Pa")] | None = None
    # Of one cell, in the bath.
    volume: Capacity = 100 * CM3
    # Of each cell, inside its valves and outside the bath.
    dead_volume: Annotated[Estimate, WithUncertainty("m^3")] | None = None
    # Of the tubes outside the bath. The guard keeps the gas from condensing there.
    dead_temperature: Annotated[Estimate, WithUncertainty("K")] | None = None
    # The part of C0 that the gas does not fill.
    stray_capacitance: Annotated[Estimate, WithUncertainty("F")] | None = None
    # The gauge's height above the cells.
    gas_head: Annotated[Estimate, WithUncertainty("m")] | None = None
    # The gas in a full layer on one cell's walls and plates.
    adsorption: Annotated[Estimate, WithUncertainty("mol")] | None = None
    # The share of C0 by which the bridge reads high midway between C0 and 1.1 C0, if it is right at both.
    bridge_nonlinearity: ShareEstimate | None = None
    # N = (V_A + V_B)/V_A of a Burnett series. Left out, it is fitted; "helium" takes it from runs of that gas.
    burnett_constant: PlainEstimate | Literal["helium"] | None = None
    # Of the line and the gauge, outside the bath, which a Burnett expansion fills along with cell B.
    line_volume: Annotated[Estimate, WithUncertainty("m^3")] | None = None

    @field_validator("burnett_constant", mode="before")
    @classmethod
    def _number_or_helium(cls, given: object) -> object:
        if given is None or (isinstance(given, str) and given.strip().casefold() in ("helium", "he")):
            return given and "helium"
        if not isinstance(given, dict | Estimate):
            raise ValueError('write this as { value = …, u = … }, or as "helium"')
        if not 1 < (found := TypeAdapter(PlainEstimate).validate_python(given)).value < 100:
            raise ValueError("it is (V_A + V_B)/V_A, which is more than 1")
        return found

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for key in ("dilation", "compressibility", "compressibility_B"):
            self._require_within(key, -LARGEST_DEFORMATION, LARGEST_DEFORMATION, "within 1e-8 /Pa of zero")
        self._require_within("dead_volume", 0, self.volume / 2, "between zero and half of volume")
        self._require_within("line_volume", 0, self.volume, "between zero and volume")
        self._require_within("dead_temperature", 150, 600, "between 150 and 600 K")
        self._require_within("stray_capacitance", -1e-9, 1e-9, "within 1000 pF of zero")
        self._require_within("gas_head", -20, 20, "within 20 m of zero")
        self._require_within("adsorption", 0, 10 * self.volume, "between zero and 0.01 mol a litre of cell")
        self._require_within("bridge_nonlinearity", -1e-3, 1e-3, "within 1e-3 of zero")
        return self

    def as_measured(self, measured: MeasuredCells) -> Self:
        """These cells, with what a cells.json says in place of what was stated or assumed."""
        given = {"dilation": measured.dilation, "compressibility": measured.compressibility}
        changes = {name: each.estimate for name, each in given.items() if each.origin == "measured"}
        common = {"compressibility_B": None} if "compressibility" in changes else {}
        return self.model_copy(update=changes | common | {"measured": measured, "file": None})

    def with_file_read(self, folder: Path) -> Self:
        """These cells, as measured in their `file` if they name one. `folder` holds the settings."""
        return self.as_measured(read_cells(folder / self.file.replace("\\", "/"))) if self.file else self


class Vacuum(_WithAssumptions):
    """The gas that the pump leaves. `is_stated` tells a statement from the default."""

    _assumable = ("between_stages", "at_zero")

    # In a cell emptied during an expansion.
    between_stages: PressureEstimate = Estimate(0.0, 10.0)
    # When C0 and the gauge's zero are read.
    at_zero: PressureEstimate = Estimate(0.0, 10.0)
    # between_stages less at_zero, as a run measured it with the bridge.
    measured_excess: PressureEstimate | None = None

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for key in self._assumable:
            self._require_within(key, 0, 1e4, "between zero and 10 kPa")
        return self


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
