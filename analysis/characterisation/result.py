"""What a characterisation found, and its form in cells.json."""

from dataclasses import dataclass
from typing import Any

from virialab.analysis.results import Quantity
from virialab.config.measured_cells import MeasuredCells
from virialab.records.findings import Finding


@dataclass(frozen=True)
class KnownCoefficient:
    """A coefficient as the measured cells give it, beside the known one."""

    sample: str
    name: str
    found: Quantity
    known: Quantity


@dataclass(frozen=True)
class Characterisation:
    """What `characterise` found. `quantities` has compressibility, dilation and A_eps_scale."""

    quantities: dict[str, Quantity]
    # "measured", or else "stated" or "assumed" where the readings could not give it.
    origins: dict[str, str]
    covariance: list[list[float]]
    comparisons: list[KnownCoefficient]
    chi2: float
    dof: int
    # The mean, if the readings have several.
    temperature: float
    # The apparatus's other effects as they were taken, each with the `tolerance` within which the results hold.
    assumptions: dict[str, dict[str, Any]]
    simulated: bool
    series: list[str]
    notes: list[str]
    findings: list[Finding]

    def as_json(self) -> dict[str, Any]:
        """The content of cells.json."""
        return {
            "format": 1,
            "simulated": self.simulated,
            **{
                name: each.as_json() | {"origin": self.origins[name]}
                for name, each in self.quantities.items()
            },
            "covariance": {"quantities": list(self.quantities), "matrix": self.covariance},
            "measured_at": {"value": self.temperature, "unit": "K"},
            "assumptions": self.assumptions,
            "chi2": self.chi2,
            "dof": self.dof,
            "notes": self.notes,
            "findings": list(map(str, self.findings)),
            "series": self.series,
        }

    @property
    def cells(self) -> MeasuredCells:
        return MeasuredCells.model_validate(self.as_json())
