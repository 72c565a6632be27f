"""What a reduction gives, and its form in results.json."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from virialab.analysis.quantity import Covariance, Matrix, Quantity, correlate
from virialab.core.errors import VirialabError
from virialab.core.units import ZERO_CELSIUS
from virialab.records.findings import Finding

if TYPE_CHECKING:
    import pandas

    from virialab.records.study import Study

__all__ = [
    "B_EPS_12_CONVENTION",
    "MANY_DOF",
    "RESULTS_FORMAT",
    "RESULTS_NAME",
    "UNITS",
    "Place",
    "Quantity",
    "Results",
]

RESULTS_NAME = "results.json"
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


@dataclass
class Results:
    """What a reduction gives. A coefficient that the data cannot determine is left out, and `notes` says why."""

    method: str
    simulated: bool = field(default=False, kw_only=True)
    # Empty and None only in results that were stored without them.
    gases: tuple[str, ...] = field(default=(), kw_only=True)
    temperature: Quantity | None = field(default=None, kw_only=True)
    samples: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    mixture: dict[str, Quantity] = field(default_factory=dict)
    quadrupole: Quantity | None = None
    # Each theoretical share of B_eps_12 at the quadrupole moment found, B_ind included, in cm6/mol2.
    quadrupole_terms: dict[str, float] = field(default_factory=dict)
    # delta and R_d.
    cells: dict[str, Quantity] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # How each table of readings was understood.
    tables: list[str] = field(default_factory=list, kw_only=True, compare=False)
    # Further sections of results.json that belong to one method.
    extras: dict[str, Any] = field(default_factory=dict)
    _covariance: Covariance | None = field(default=None, kw_only=True, compare=False, repr=False)

    @classmethod
    def of(cls, study: "Study", method: str) -> "Results":
        """Empty results that say what they are of."""
        temperature = Quantity(study.temperature.value, study.temperature.u, "K")
        return cls(
            method,
            simulated=study.simulated,
            gases=tuple(study.gases),
            temperature=temperature,
            findings=list(study.findings),
            tables=list(study.table_notes),
        )

    @property
    def subject(self) -> str:
        """Such as "Ar and N2O at 303.250 ± 0.012 K (30.10 °C)"."""
        warmth = (
            self.temperature and f"at {self.temperature} ({self.temperature.value - ZERO_CELSIUS:z.2f} °C)"
        )
        return f"{' and '.join(self.gases)} {warmth or ''}".strip()

    def by_place(self) -> dict[Place, Quantity]:
        """The coefficients and the quadrupole moment, in the order of results.json."""
        found: dict[Place, Quantity] = {
            ("samples", sample, name): quantity
            for sample, quantities in self.samples.items()
            for name, quantity in quantities.items()
        }
        found |= {("mixture", name): quantity for name, quantity in self.mixture.items()}
        return found | ({("quadrupole",): self.quadrupole} if self.quadrupole else {})

    def correlate(self, make: Callable[[], Matrix] | None) -> None:
        """Give the quantities of `by_place` the covariance matrix that `make` returns; None if it is unknown."""
        self._covariance = correlate(list(self.by_place().values()), make)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each quantity. `sample` is blank for those of the mixture and of the cells. Needs pandas."""
        try:
            import pandas
        except ImportError:
            raise VirialabError(
                "A DataFrame needs pandas, which is not installed: pip install pandas"
            ) from None
        of_cells = {("cells", name): quantity for name, quantity in self.cells.items()}
        common = (
            "-".join(self.gases),
            self.temperature.value if self.temperature else None,
            self.method,
            self.simulated,
        )
        rows = [
            (place[1] if place[0] == "samples" else "", place[-1], q.value, q.u, q.unit, q.dof, *common)
            for place, q in (self.by_place() | of_cells).items()
        ]
        titles = [
            "sample",
            "quantity",
            "value",
            "u",
            "unit",
            "dof",
            "gases",
            "temperature",
            "method",
            "simulated",
        ]
        return pandas.DataFrame(rows, columns=titles).astype({"dof": float, "temperature": float})

    def _covariance_section(self) -> dict[str, Any] | None:
        if "covariance" in self.extras or not (self._covariance and self._covariance.make):
            return None
        matrix = [list(map(float, row)) for row in self._covariance.matrix]
        return {"quantities": [list(place) for place in self.by_place()], "matrix": matrix}

    def as_json(self) -> dict[str, Any]:
        """The content of results.json."""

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
            **({"gases": list(self.gases)} if self.gases else {}),
            **({"temperature": self.temperature.as_json()} if self.temperature else {}),
            "samples": {name: section(sample) for name, sample in self.samples.items()},
            **{key: content for key, content in optional.items() if content},
            "findings": [asdict(finding) for finding in self.findings],
            "notes": self.notes,
            **({"tables": self.tables} if self.tables else {}),
            **({"covariance": stored} if (stored := self._covariance_section()) else {}),
            **self.extras,
        }
