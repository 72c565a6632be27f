"""study.toml: what tables of readings cannot say about themselves."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    model_validator,
)
from pydantic.functional_validators import ModelWrapValidatorHandler

from virialab.config.assumptions import (
    CellProperties,
    ClassicChoices,
    FitChoices,
    PureValues,
    ReadingUncertainties,
    TemperatureScale,
    Theory,
    Vacuum,
)
from virialab.config.cylinders import Cylinder
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate, Label, Settings, WithUncertainty
from virialab.config.gases import AnyGasName, Gas, GasNames, full_constants, require_own_gases
from virialab.config.report import LiteratureEntry, ReportDetails
from virialab.config.temperatures import MOST_TEMPERATURES, require_distinct


def _period(given: object) -> object:
    """One day stands for a period of that day."""
    return given if isinstance(given, list | tuple) else (given, given)


class TableFile(Settings):
    """Written as the file's name alone, or in full where the file is ambiguous."""

    file: str
    sheet: Label | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    # The file's own title, or the number from 1, of each column that cannot be guessed; and the titles to pass over.
    columns: dict[str, Label] = Field(default_factory=dict)
    ignore: tuple[Label, ...] = ()
    # The labels of all its rows, where it has no column for them.
    sample: Label | None = None
    series: Label | None = None
    run: Label | None = None
    cell: Label | None = None

    @property
    def labels(self) -> dict[str, str]:
        return self.model_dump(include={"sample", "series", "run", "cell"}, exclude_none=True)


_OneFile = Annotated[
    TableFile, BeforeValidator(lambda given: {"file": given} if isinstance(given, str) else given)
]


def _one_or_several(given: object) -> object:
    """Unlike a union, this reports a mistake only for the form that was written."""
    several = isinstance(given, list | tuple)
    return TypeAdapter(tuple[_OneFile, ...] if several else _OneFile).validate_python(given)


NamedTable = Annotated[TableFile | tuple[TableFile, ...], PlainValidator(_one_or_several)]


class Tables(Settings):
    isotherms: NamedTable | None = None
    expansions: NamedTable | None = None
    volume_ratios: NamedTable | None = None
    burnett: NamedTable | None = None

    def files(self, key: str) -> tuple[TableFile, ...]:
        named: TableFile | tuple[TableFile, ...] = getattr(self, key, None) or ()
        return named if isinstance(named, tuple) else (named,)


class StudyFile(Settings):
    format: Literal[1] = 1
    title: str = ""
    measured: Annotated[tuple[date, date], BeforeValidator(_period)] | None = None
    simulated: bool = False
    gases: GasNames
    # With several `temperatures`, it is the first of them.
    temperature: Annotated[Estimate, WithUncertainty("K")]
    temperatures: tuple[Annotated[Estimate, WithUncertainty("K")], ...] = Field(
        default=(), max_length=MOST_TEMPERATURES
    )
    temperature_scale: TemperatureScale = "ITS-90"
    tables: Tables
    # The gauge's identity, and the calibration.json that corrects the tables' gauge readings.
    gauge: str = ""
    calibration: str | None = None
    # The tables may write a sample's name in any letter case, except to tell apart two that are listed here.
    samples: tuple[Label, ...] = ()
    # A sample named like one of the gases is pure without being listed here.
    pure_samples: dict[str, AnyGasName] = Field(default_factory=dict)
    readings: ReadingUncertainties = Field(default_factory=ReadingUncertainties)
    cells: CellProperties = Field(default_factory=CellProperties)
    vacuum: Vacuum = Field(default_factory=Vacuum)
    drifts: Drifts = Field(default_factory=Drifts)
    cylinders: dict[Label, Cylinder] = Field(default_factory=dict)
    # Once validated, it holds all that is known of each gas.
    constants: dict[AnyGasName, Gas] = Field(default_factory=dict)
    pure: dict[AnyGasName, PureValues] = Field(default_factory=dict)
    fit: FitChoices = Field(default_factory=FitChoices)
    theory: Theory = Field(default_factory=Theory)
    report: ReportDetails = Field(default_factory=ReportDetails)
    literature: tuple[LiteratureEntry, ...] = ()
    classic: ClassicChoices = Field(default_factory=ClassicChoices)
    _described: frozenset[str] = frozenset()

    @property
    def described_gases(self) -> frozenset[str]:
        """Those that the file gives a table under [constants]."""
        return self._described

    @model_validator(mode="before")
    @classmethod
    def _first_of_several(cls, given: Any) -> Any:
        keys = {str(key).casefold(): value for key, value in given.items()} if isinstance(given, dict) else {}
        if "temperatures" not in keys:
            return given
        if "temperature" in keys:
            raise ValueError("temperature: give either this or temperatures, not both")
        if not (isinstance(keys["temperatures"], list) and keys["temperatures"]):
            raise ValueError('temperatures: give a list, each like { value = 30, u = 0.01, unit = "degC" }')
        return given | {"temperature": keys["temperatures"][0]}

    @model_validator(mode="wrap")
    @classmethod
    def _pure_as_written(cls, given: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """With `gases = ["argon", …]` the gas becomes Ar, and a sample named argon is still pure."""
        study = handler(given)
        if isinstance(given, dict):
            written = next(value for key, value in given.items() if str(key).casefold() == "gases")
            for name, gas in zip(written, study.gases, strict=False):
                if name.strip().casefold() != gas.casefold():
                    study.pure_samples.setdefault(name.strip(), gas)
        return study

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct(each.value for each in self.temperatures)
        if min(each.value for each in (self.temperature, *self.temperatures)) <= 0:
            raise ValueError("temperature: must be above absolute zero")
        if self.measured and self.measured[0] > self.measured[1]:
            raise ValueError("measured: give the first day, then the last")
        if not any(table for kind, table in self.tables if kind != "volume_ratios"):
            raise ValueError("tables: name an isotherms table, an expansions table or a burnett table")
        for sample, gas in self.pure_samples.items():
            if gas not in self.gases:
                raise ValueError(f"pure_samples.{sample}: {gas} is not one of the study's gases")
        require_own_gases("pure", self.pure, self.gases)
        require_own_gases("theory.molecules", self.theory.molecules, self.gases)
        self._described = frozenset(self.constants)
        vars(self)["constants"] = full_constants(self.gases, self.constants, self.pure)
        return self
