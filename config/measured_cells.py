"""cells.json: the cells as `virialab characterise` measured them."""

from pathlib import Path
from typing import Literal, Self

import orjson
from pydantic import ConfigDict, Field, model_validator

from virialab.config.fields import Estimate, Settings
from virialab.config.loading import LARGEST_SETTINGS, validate
from virialab.core.errors import InputError
from virialab.core.text import read_text

CELLS_NAME = "cells.json"
CELL_UNITS = {"compressibility": "1/Pa", "dilation": "1/Pa", "A_eps_scale": "1"}
# A cell that changed more than this, in 1/Pa, would be of rubber.
LARGEST_DEFORMATION = 1e-8
# In K. Within this of their temperature, measured cells change by less than their uncertainty.
STIFFNESS_HOLDS = 30.0
STIFFNESS_NOTE = "Steel's stiffness changes by about 4 % in 100 K, which is not in the uncertainty."


class StoredNumber(Settings):
    model_config = ConfigDict(extra="ignore")

    value: float
    u: float = Field(ge=0)
    unit: str
    origin: Literal["stated", "measured", "assumed"] = "measured"

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.value, self.u)


class StoredAssumption(StoredNumber):
    # A change of this size would move what was measured by its uncertainty.
    tolerance: float = Field(ge=0)


class StoredTemperature(Settings):
    value: float = Field(gt=0)
    unit: Literal["K"]


class StoredCovariance(Settings):
    quantities: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]


class MeasuredCells(Settings):
    """What the analysis takes from a cells.json. The rest of the file is for its reader."""

    model_config = ConfigDict(extra="ignore")

    format: Literal[1] = 1
    simulated: bool = False
    dilation: StoredNumber
    compressibility: StoredNumber
    # What the bench multiplies every gas's A_eps by.
    A_eps_scale: StoredNumber | None = None
    covariance: StoredCovariance | None = None
    measured_at: StoredTemperature | None = None
    # The apparatus's other effects as they were taken then, by their keys under [cells].
    assumptions: dict[str, StoredAssumption] = Field(default_factory=dict)
    # A fingerprint of each series that was used, since it no longer measures its gas.
    series: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, unit in CELL_UNITS.items():
            if (number := getattr(self, name)) and number.unit != unit:
                raise ValueError(f"{name}: the unit must be {unit}")
        if max(abs(self.dilation.value), abs(self.compressibility.value)) > LARGEST_DEFORMATION:
            raise ValueError(f"no cell changes by more than {LARGEST_DEFORMATION:g} /Pa")
        if self.A_eps_scale and not 0.5 < self.A_eps_scale.value < 1.5:
            raise ValueError("A_eps_scale is a factor near 1")
        if stored := self.covariance:
            if {len(stored.matrix), *map(len, stored.matrix)} != {len(stored.quantities)}:
                raise ValueError("covariance: the matrix needs a row and a column for each quantity")
            if any(abs(self.correlation(a, b)) > 1 + 1e-9 for a in CELL_UNITS for b in CELL_UNITS):
                raise ValueError("covariance: it gives a correlation beyond 1")
        return self

    def correlation(self, first: str, second: str) -> float:
        stored = self.covariance
        if first == second or stored is None or not {first, second} <= {*stored.quantities}:
            return float(first == second)
        row, column = map(stored.quantities.index, (first, second))
        variances = stored.matrix[row][row] * stored.matrix[column][column]
        return stored.matrix[row][column] / variances**0.5 if variances > 0 else 0.0


def read_cells(path: Path | str) -> MeasuredCells:
    """A cells.json, or the one in this folder."""
    path = Path(path, CELLS_NAME) if Path(path).is_dir() else Path(path)
    try:
        content = orjson.loads(read_text(path, LARGEST_SETTINGS))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    return validate(MeasuredCells, content, str(path))
