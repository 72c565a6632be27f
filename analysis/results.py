"""What a reduction gives, and its form in results.json."""

from dataclasses import asdict, dataclass, field
from typing import Any

from virialab.records.findings import Finding

RESULTS_FORMAT = 1
UNITS = {
    "x": "1",
    "A_eps": "cm3/mol",
    "m": "cm6/mol2",
    "B_eps": "cm6/mol2",
    "C_eps": "cm9/mol3",
    "B_p": "cm3/mol",
    "C_p": "cm6/mol2",
    **{f"B_eps_{pair}": "cm6/mol2" for pair in (11, 12, 22)},
    **{f"B_p_{pair}": "cm3/mol" for pair in (11, 12, 22)},
    "quadrupole": "esu cm2",
    "delta": "1",
    "R_d": "1",
}
# Degrees of freedom are capped here, since JSON has no infinity.
MANY_DOF = 1000
# A result's place in results.json, such as ("samples", "M08", "A_eps") or ("quadrupole",).
Place = tuple[str, ...]
B_EPS_12_CONVENTION = "B_eps_12 multiplies x(1-x) with no factor 2; B_p_12 multiplies 2x(1-x)."


@dataclass(frozen=True)
class Quantity:
    """`u` is a standard uncertainty; `budget` splits it by source; `dof` is None where not evaluated."""

    value: float
    u: float
    unit: str
    dof: float | None = None
    budget: dict[str, float] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value not in (None, {})}


@dataclass
class Results:
    """Whatever the data cannot give is absent, and `notes` says why."""

    method: str
    simulated: bool = field(default=False, kw_only=True)
    samples: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    mixture: dict[str, Quantity] = field(default_factory=dict)
    quadrupole: Quantity | None = None
    # Each theoretical share of B_eps_12 at the quadrupole moment found, B_ind included, in cm6/mol2.
    quadrupole_terms: dict[str, float] = field(default_factory=dict)
    # delta and R_d.
    cells: dict[str, Quantity] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Further sections of results.json that belong to one method.
    extras: dict[str, Any] = field(default_factory=dict)

    def by_place(self) -> dict[Place, Quantity]:
        """The coefficients and the quadrupole moment, in the order of results.json."""
        found: dict[Place, Quantity] = {
            ("samples", sample, name): quantity
            for sample, quantities in self.samples.items()
            for name, quantity in quantities.items()
        }
        found |= {("mixture", name): quantity for name, quantity in self.mixture.items()}
        return found | ({("quadrupole",): self.quadrupole} if self.quadrupole else {})

    def as_json(self) -> dict[str, Any]:
        def section(quantities: dict[str, Quantity]) -> dict[str, Any]:
            return {name: quantity.as_json() for name, quantity in quantities.items()}

        optional = {
            "mixture": section(self.mixture),
            "quadrupole": self.quadrupole and self.quadrupole.as_json(),
            "quadrupole_terms": self.quadrupole_terms,
            "cells": section(self.cells),
        }
        return {
            "format": RESULTS_FORMAT,
            "method": self.method,
            "simulated": self.simulated,
            "samples": {name: section(sample) for name, sample in self.samples.items()},
            **{key: content for key, content in optional.items() if content},
            "findings": [asdict(finding) for finding in self.findings],
            "notes": self.notes,
            **self.extras,
        }
