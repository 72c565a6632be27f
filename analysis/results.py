"""What a reduction gives, and its form in results.json."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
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
    "N": "1",
    "B_ind": "cm6/mol2",
    "dipole": "D",
}
# Degrees of freedom are capped here, since JSON has no infinity.
MANY_DOF = 1000
# A result's place in results.json, such as ("samples", "M08", "A_eps") or ("quadrupole",). With several
# temperatures, most begin like ("temperatures", "0").
Place = tuple[str, ...]
_MOST_LISTED = 1000
B_EPS_12_CONVENTION = "B_eps_12 multiplies x(1-x) with no factor 2; B_p_12 multiplies 2x(1-x)."


def place_as_json(place: Place) -> list[str | int]:
    """The keys and indices that lead to it."""
    return [place[0], int(place[1]), *place[2:]] if place[0] == "temperatures" else list(place)


def covariance_section(places: Iterable[Place], matrix: Any) -> dict[str, Any]:
    """Of results.json. A large matrix stays an array, as lists would take four times the memory."""
    rows = matrix.tolist() if len(matrix) <= _MOST_LISTED else matrix
    return {"quantities": list(map(place_as_json, places)), "matrix": rows}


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
    # delta and R_d, and the cell constant N of Burnett runs.
    cells: dict[str, Quantity] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # How each table of readings was understood.
    tables: list[str] = field(default_factory=list, kw_only=True, compare=False)
    # Further sections of results.json that belong to one method.
    extras: dict[str, Any] = field(default_factory=dict)
    # With several temperatures, the results of each, coldest first. These then have no temperature, samples or
    # mixture of their own, but what the temperatures give together: the quadrupole, B_ind and each gas's dipole.
    temperatures: list["Results"] = field(default_factory=list, kw_only=True)
    dipoles: dict[str, Quantity] = field(default_factory=dict, kw_only=True)
    b_ind: Quantity | None = field(default=None, kw_only=True)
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

    @classmethod
    def of_temperatures(cls, study: "Study", parts: list["Results"]) -> "Results":
        """The parts as one. A note that all of them have moves up, and so do their findings."""
        results = replace(cls.of(study, parts[0].method), temperature=None, temperatures=parts)
        results.findings = list(dict.fromkeys(finding for part in parts for finding in part.findings))
        results.notes = [note for note in parts[0].notes if all(note in part.notes for part in parts)]
        for part in parts:
            part.findings, part.tables = [], []
            part.notes = [note for note in part.notes if note not in results.notes]
        return results

    @property
    def kelvin(self) -> float:
        """The temperature's value; NaN if there is none."""
        return self.temperature.value if self.temperature else math.nan

    @property
    def subject(self) -> str:
        """Such as "Ar and N2O at 303.250 ± 0.012 K (30.10 °C)"."""
        warmth = (
            self.temperature and f"at {self.temperature} ({self.temperature.value - ZERO_CELSIUS:z.2f} °C)"
        )
        if self.temperatures:
            warmth = f"at {', '.join(f'{part.kelvin:.2f}' for part in self.temperatures)} K"
        return f"{' and '.join(self.gases)} {warmth or ''}".strip()

    def by_place(self) -> dict[Place, Quantity]:
        """The coefficients and the quadrupole moment, in the order of results.json."""
        found: dict[Place, Quantity] = {
            ("samples", sample, name): quantity
            for sample, quantities in self.samples.items()
            for name, quantity in quantities.items()
        }
        found |= {("mixture", name): quantity for name, quantity in self.mixture.items()}
        for index, part in enumerate(self.temperatures):
            found |= {("temperatures", str(index), *place): each for place, each in part.by_place().items()}
        found |= {("dipoles", gas): quantity for gas, quantity in self.dipoles.items()}
        return found | {
            (name,): q for name, q in (("quadrupole", self.quadrupole), ("B_ind", self.b_ind)) if q
        }

    def rows(self) -> Iterator[tuple[float | None, str, str, Quantity]]:
        """Every quantity, those of the cells too, with its temperature, its sample or gas, and its name."""
        for part in self.temperatures:
            yield from part.rows()
        kelvin = self.temperature.value if self.temperature else None
        for place, quantity in (self.by_place() | {("cells", n): q for n, q in self.cells.items()}).items():
            if place[0] != "temperatures":
                owner = place[1] if place[0] in ("samples", "dipoles") else ""
                yield kelvin, owner, "dipole" if place[0] == "dipoles" else place[-1], quantity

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
        gases = "-".join(self.gases)
        rows = [
            (owner, name, q.value, q.u, q.unit, q.dof, gases, kelvin, self.method, self.simulated)
            for kelvin, owner, name, q in self.rows()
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
        import numpy as np

        return covariance_section(self.by_place(), np.asarray(self._covariance.matrix, dtype=float))

    def _as_part(self) -> dict[str, Any]:
        whole = ("format", "method", "simulated", "gases", "findings", "tables", "covariance")
        content = self._sections()
        return {key: each for key, each in content.items() if key not in whole} | {
            "mixture": content.get("mixture", {})
        }

    def as_json(self, *, arrays: bool = False) -> dict[str, Any]:
        """The content of results.json. With `arrays`, a large covariance matrix is a numpy array."""
        content = self._sections()
        if stored := self._covariance_section() or content.get("covariance"):
            matrix = stored["matrix"]
            content["covariance"] = stored | {
                "matrix": matrix if arrays or isinstance(matrix, list) else matrix.tolist()
            }
        return content

    def _sections(self) -> dict[str, Any]:
        def section(quantities: dict[str, Quantity]) -> dict[str, Any]:
            return {name: quantity.as_json() for name, quantity in quantities.items()}

        optional = {
            "mixture": section(self.mixture),
            "quadrupole": self.quadrupole and self.quadrupole.as_json(),
            "quadrupole_terms": self.quadrupole_terms,
            "B_ind": self.b_ind and self.b_ind.as_json(),
            "dipoles": section(self.dipoles),
            "cells": section(self.cells),
        }
        return {
            "format": RESULTS_FORMAT,
            "method": self.method,
            "simulated": self.simulated,
            **({"gases": list(self.gases)} if self.gases else {}),
            **({"temperature": self.temperature.as_json()} if self.temperature else {}),
            **(
                {"temperatures": [part._as_part() for part in self.temperatures]}
                if self.temperatures
                else {"samples": {name: section(sample) for name, sample in self.samples.items()}}
            ),
            **{key: content for key, content in optional.items() if content},
            "findings": [finding.as_json() for finding in self.findings],
            "notes": self.notes,
            **({"tables": self.tables} if self.tables else {}),
            **self.extras,
        }
