"""Writing results.json, and reading it back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Self
from uuid import uuid4

import orjson
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, model_validator

from virialab.analysis.quantity import MEASURED, Origin, Quantity
from virialab.analysis.results import RESULTS_NAME, Part, Place, Results
from virialab.config.loading import validate
from virialab.core.errors import InputError
from virialab.records.findings import Finding
from virialab.records.saving import json_bytes, save_bytes, save_json


class _StoredQuantity(BaseModel):
    value: float
    u: NonNegativeFloat
    unit: str
    dof: float | None = None
    budget: dict[str, float] = Field(default_factory=dict)
    origin: Origin = MEASURED

    def quantity(self) -> Quantity:
        return Quantity(self.value, self.u, self.unit, self.dof, self.budget, origin=self.origin)


class _StoredPart(BaseModel):
    """The results of one temperature, or of all. Any other key belongs to one method, and is kept as it is."""

    model_config = ConfigDict(extra="allow")

    temperature: _StoredQuantity | None = None
    samples: dict[str, dict[str, _StoredQuantity]] = Field(default_factory=dict)
    temperatures: list["_StoredPart"] = Field(default_factory=list)
    dipoles: dict[str, _StoredQuantity] = Field(default_factory=dict)
    B_ind: _StoredQuantity | None = None
    mixture: dict[str, _StoredQuantity] = Field(default_factory=dict)
    quadrupole: _StoredQuantity | None = None
    quadrupole_terms: dict[str, float] = Field(default_factory=dict)
    cells: dict[str, _StoredQuantity] = Field(default_factory=dict)
    findings: list[Finding] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    tables: list[str] = Field(default_factory=list)


class _StoredResults(_StoredPart):
    format: Literal[1]
    method: str
    simulated: bool = False
    gases: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _has_results(self) -> Self:
        if not {"samples", "temperatures"} & self.model_fields_set:
            raise ValueError("samples: this key is required")
        return self


class _StoredCovariance(BaseModel):
    quantities: list[tuple[str | int, ...]]
    matrix: list[list[float]]


def _quantities(stored: dict[str, _StoredQuantity]) -> dict[str, Quantity]:
    return {name: each.quantity() for name, each in stored.items()}


def _matrix(content: Any, quantities: dict[Place, Quantity], path: Path) -> list[list[float]]:
    """The stored covariance, in the order of `quantities`."""
    stored = validate(_StoredCovariance, content, f"{path}: covariance")
    rows = {tuple(map(str, place)): row for row, place in enumerate(stored.quantities)}
    if {len(stored.matrix), *map(len, stored.matrix)} != {len(rows)}:
        raise InputError(
            f"{path}: covariance: {len(rows)} quantities need {len(rows)} rows of {len(rows)} numbers"
        )
    for place, each in quantities.items():
        if place not in rows or abs(stored.matrix[rows[place]][rows[place]] - each.u**2) > 1e-6 * each.u**2:
            raise InputError(
                f"{path}: the covariance does not give the u of {'.'.join(place)}; if the file was edited, "
                "reprocess the readings"
            )
    order = [rows[place] for place in quantities]
    if order == list(range(len(rows))):
        return stored.matrix
    return [[stored.matrix[row][column] for column in order] for row in order]


def _part(stored: _StoredPart) -> Part:
    return Part(
        stored.temperature.quantity() if stored.temperature else None,
        {sample: _quantities(coefficients) for sample, coefficients in stored.samples.items()},
        _quantities(stored.mixture),
        stored.quadrupole.quantity() if stored.quadrupole else None,
        stored.quadrupole_terms,
        _quantities(stored.cells),
        notes=stored.notes,
        extras=dict(stored.model_extra or {}),
    )


def _results(stored: _StoredResults) -> Results:
    return Results(
        stored.method,
        **vars(replace(_part(stored), findings=stored.findings)),
        parts=[_part(part) for part in stored.temperatures],
        simulated=stored.simulated,
        gases=stored.gases,
        dipoles=_quantities(stored.dipoles),
        b_ind=stored.B_ind.quantity() if stored.B_ind else None,
        tables=stored.tables,
    )


def save_results(results: Results, path: Path, more_notes: Sequence[str] = ()) -> None:
    """Write results.json. A large covariance goes a row at a time, so that its text is never all in memory."""
    content: dict[str, Any] = results.as_json(arrays=True) | {"notes": [*results.notes, *more_notes]}
    if isinstance(matrix := content.get("covariance", {}).get("matrix", []), list):
        save_json(path, content)
        return
    mark = uuid4().hex
    content["covariance"] = content["covariance"] | {"matrix": mark}
    before, _, after = json_bytes(content).partition(f'"{mark}"'.encode())
    rows = ((b",\n" if n else b"[\n") + orjson.dumps(row.tolist()) for n, row in enumerate(matrix))
    save_bytes(path, chain([before], rows, [b"\n]", after]))


def load_results(path: Path | str) -> Results:
    """Read the Results in a results.json, or in the folder that holds one, with their correlations.

    >>> results = virialab.reprocess("runs/demo-1", "stored", report=False)
    >>> virialab.load_results("stored").samples == results.samples
    True
    """
    path = Path(path, RESULTS_NAME) if Path(path).is_dir() else Path(path)
    try:
        content = orjson.loads(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    stored = validate(_StoredResults, content, str(path))
    results = _results(stored)
    covariance = results.extras.get("covariance")
    results.correlate(None if covariance is None else _matrix(covariance, results.by_place(), path).copy)
    return results
