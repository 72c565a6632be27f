"""What a reduction gives, and its form in results.json."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from virialab.analysis.quantity import LITERATURE, Covariance, Matrix, Quantity, correlate
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.display import Summarised
from virialab.core.errors import VirialabError
from virialab.core.table import Column, Number, Table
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
    "Part",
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
FROM_LITERATURE = "taken from the literature, not measured"
_Value = TypeVar("_Value")


class Aside(str):
    """A routine note, which the report gives and the terminal does not."""


class LimitNote(Aside):
    """A note on the assumption that limits some results. The report has a table in its place."""


def place_as_json(place: Place) -> list[str | int]:
    """Return the keys and indices that lead to a result in results.json."""
    return [place[0], int(place[1]), *place[2:]] if place[0] == "temperatures" else list(place)


def covariance_section(places: Iterable[Place], matrix: Any) -> dict[str, Any]:
    """Return the covariance as results.json holds it. A large matrix stays an array, to save memory."""
    rows = matrix.tolist() if len(matrix) <= _MOST_LISTED else matrix
    return {"quantities": list(map(place_as_json, places)), "matrix": rows}


def _section(quantities: dict[str, Quantity]) -> dict[str, Any]:
    return {name: quantity.as_json() for name, quantity in quantities.items()}


@dataclass(repr=False)
class Part(Summarised):
    """The results at one temperature."""

    # None only in results that were stored without it.
    temperature: Quantity | None = None
    samples: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    mixture: dict[str, Quantity] = field(default_factory=dict)
    quadrupole: Quantity | None = None
    # Each theoretical share of B_eps_12 at the quadrupole moment found, B_ind included, in cm6/mol2.
    quadrupole_terms: dict[str, float] = field(default_factory=dict)
    # delta and R_d, and any constant of the cells that was fitted, such as N.
    cells: dict[str, Quantity] = field(default_factory=dict)
    # Those of the whole's findings that are about this temperature.
    findings: list[Finding] = field(default_factory=list)
    # A note that holds at every temperature is the whole's, and is not repeated here.
    notes: list[str] = field(default_factory=list)
    # Further sections of results.json that belong to one method.
    extras: dict[str, Any] = field(default_factory=dict)
    _covariance: Covariance | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, study: "Study") -> "Part":
        """Return an empty part at the study's temperature."""
        return cls(Quantity(study.temperature.value, study.temperature.u, "K"))

    @property
    def kelvin(self) -> float:
        """The temperature's value; NaN if there is none."""
        return self.temperature.value if self.temperature else math.nan

    def by_place(self) -> dict[Place, Quantity]:
        """Return the coefficients and the quadrupole moment, by their places within this part."""
        places: dict[Place, Quantity] = {
            ("samples", sample, name): quantity
            for sample, quantities in self.samples.items()
            for name, quantity in quantities.items()
        }
        places |= {("mixture", name): quantity for name, quantity in self.mixture.items()}
        return places | ({("quadrupole",): self.quadrupole} if self.quadrupole else {})

    def summary(self) -> tuple[str, Table]:
        """Return a heading, and a table of its coefficients."""
        return f"Results at {self.temperature}", _summary_table([self], {})

    def as_json(self) -> dict[str, Any]:
        """Return its entry under `temperatures` in results.json."""
        optional = {
            "quadrupole": self.quadrupole and self.quadrupole.as_json(),
            "quadrupole_terms": self.quadrupole_terms,
            "cells": _section(self.cells),
        }
        return {
            **({"temperature": self.temperature.as_json()} if self.temperature else {}),
            "samples": {name: _section(sample) for name, sample in self.samples.items()},
            "mixture": _section(self.mixture),
            **{key: content for key, content in optional.items() if content},
            "notes": self.notes,
            **{key: content for key, content in self.extras.items() if key != "covariance"},
        }


def _summary_table(parts: Sequence[Part], joint: dict[Place, Quantity]) -> Table:
    """Return a row for each sample, and the other results under them."""
    names = [n for n in UNITS if any(n in sample for part in parts for sample in part.samples.values())]
    columns = [Column.quantity(name, UNITS[name].removeprefix("1")) for name in names]
    table = Table([Column("T", "K"), Column.names("sample"), *columns])
    others = [f"{' '.join(place)} = {quantity}" for place, quantity in joint.items()]
    for part in parts:
        for sample, quantities in part.samples.items():
            cells = (
                Number(q.value, q.u, remark=LITERATURE if q.origin == LITERATURE else "") if q else None
                for q in map(quantities.get, names)
            )
            table.add(f"{part.kelvin:.2f}", sample, *cells)
        where = f" at {part.kelvin:.2f} K" if len(parts) > 1 else ""
        for place, quantity in part.by_place().items():
            if place[0] != "samples" and not place[-1].endswith(("_11", "_22")):
                others.append(f"{place[-1]} = {quantity}{where}")
    table.note = "".join(f"{other}. " for other in others) + "± is one standard uncertainty."
    return table


class _AtTheTop(Generic[_Value]):
    """An attribute of Results that stands for the one of that name in its top part."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, results: Any, owner: type | None = None) -> _Value:
        return self if results is None else getattr(results._top, self._name)  # type: ignore[return-value]

    def __set__(self, results: Any, value: _Value) -> None:
        setattr(results._top, self._name, value)


class _EachAlone:
    """`Results.temperatures`: each of several parts as Results of its own, and nothing if there is one."""

    def __get__(self, results: Any, owner: type | None = None) -> list["Results"]:
        if results is None:
            return self  # type: ignore[return-value]
        shared = {"simulated": results.simulated, "gases": results.gases}
        return [
            Results(results.method, parts=[replace(part, notes=[])], notes=part.notes, **shared)
            for part in results.parts
            if part is not results._top
        ]


@dataclass(init=False, repr=False)
class Results(Summarised):
    """What a reduction gives: `parts`, one for each temperature, coldest first, and what holds for them all.

    A coefficient that the data cannot determine is left out, and a note says why.

    The other attributes follow results.json. With one temperature, `samples`, `mixture` and the like are those of
    its part. With several they are empty, `temperatures` has each part as Results of its own, and `quadrupole`,
    `b_ind` and `dipoles` are what the temperatures give together.

    >>> results = virialab.reduce("runs/demo-1")
    >>> for part in results.parts:
    ...     print(round(part.kelvin), round(part.samples["Ar"]["A_eps"], 1))
    303 4.1
    """

    method: str
    simulated: bool
    # Empty only in results that were stored without them.
    gases: tuple[str, ...]
    # All of them, of every temperature and of none.
    findings: list[Finding]
    notes: list[str]
    # How each table of readings was understood.
    tables: list[str] = field(compare=False)
    dipoles: dict[str, Quantity]
    b_ind: Quantity | None
    temperature: _AtTheTop[Quantity | None] = _AtTheTop()
    samples: _AtTheTop[dict[str, dict[str, Quantity]]] = _AtTheTop()
    mixture: _AtTheTop[dict[str, Quantity]] = _AtTheTop()
    quadrupole: _AtTheTop[Quantity | None] = _AtTheTop()
    quadrupole_terms: _AtTheTop[dict[str, float]] = _AtTheTop()
    cells: _AtTheTop[dict[str, Quantity]] = _AtTheTop()
    extras: _AtTheTop[dict[str, Any]] = _AtTheTop()
    _covariance: _AtTheTop[Covariance | None] = field(default=_AtTheTop(), compare=False, repr=False)
    temperatures: _EachAlone = _EachAlone()

    def __init__(
        self,
        method: str,
        samples: dict[str, dict[str, Quantity]] | None = None,
        mixture: dict[str, Quantity] | None = None,
        quadrupole: Quantity | None = None,
        quadrupole_terms: dict[str, float] | None = None,
        cells: dict[str, Quantity] | None = None,
        findings: Sequence[Finding] = (),
        notes: Sequence[str] = (),
        extras: dict[str, Any] | None = None,
        *,
        parts: Sequence[Part] = (),
        simulated: bool = False,
        gases: tuple[str, ...] = (),
        temperature: Quantity | None = None,
        tables: Sequence[str] = (),
        temperatures: Sequence["Results"] = (),
        dipoles: dict[str, Quantity] | None = None,
        b_ind: Quantity | None = None,
        _covariance: Covariance | None = None,
    ) -> None:
        """Give the `parts`, or the attributes of the only one."""
        self.method, self.simulated, self.gases = method, simulated, gases
        self.findings, self.notes, self.tables = list(findings), list(notes), list(tables)
        self.dipoles, self.b_ind = dipoles or {}, b_ind
        top = Part(
            temperature,
            samples or {},
            mixture or {},
            quadrupole,
            quadrupole_terms or {},
            cells or {},
            extras=extras or {},
            _covariance=_covariance,
        )
        parts = parts or [replace(each._top, notes=each.notes) for each in temperatures] or [top]
        self.parts = [replace(part, findings=[]) for part in parts]
        # What stands at the top of results.json: the only part, or else what the temperatures give together.
        self._top: Part = self.parts[0] if len(parts) == 1 else top
        for finding in self.findings:
            if part := self._part_of(finding):
                part.findings.append(finding)

    @classmethod
    def of(cls, study: "Study", method: str, parts: Sequence[Part] = ()) -> "Results":
        """Return a study's results, from its parts or else empty. A note that all parts have becomes the whole's."""
        parts = parts or [Part.of(study)]
        notes = [note for note in parts[0].notes if all(note in part.notes for part in parts[1:])]
        common, known = set(notes), set(study.findings)
        further = dict.fromkeys(new for part in parts for new in part.findings if new not in known)
        return cls(
            method,
            parts=[
                replace(part, notes=[note for note in part.notes if note not in common]) for part in parts
            ],
            simulated=study.simulated,
            gases=tuple(study.gases),
            findings=[*study.findings, *further],
            notes=notes,
            tables=study.table_notes,
        )

    def _part_of(self, finding: Finding) -> Part | None:
        if (kelvin := finding.temperature) is None:
            return None
        nearest = min(self.parts, key=lambda part: abs(part.kelvin - kelvin))
        return nearest if abs(nearest.kelvin - kelvin) <= FAR_TEMPERATURE else None

    def alone(self, index: int) -> "Results":
        """Return one part as Results, with what the whole holds for it: notes, findings and its covariance."""
        if (part := self.parts[index]) is self._top:
            return self
        extras = dict(part.extras)
        if stored := self.extras.get("covariance"):
            import numpy as np

            rows = [
                row for row, place in enumerate(stored["quantities"]) if place[:2] == ["temperatures", index]
            ]
            extras["covariance"] = covariance_section(
                part.by_place(), np.asarray(stored["matrix"])[np.ix_(rows, rows)]
            )
        return Results(
            self.method,
            parts=[replace(part, notes=[], extras=extras)],
            simulated=self.simulated,
            gases=self.gases,
            findings=[finding for finding in self.findings if (self._part_of(finding) or part) is part],
            notes=self.notes + part.notes,
            tables=self.tables,
        )

    @property
    def kelvin(self) -> float:
        """The value of `temperature`; NaN if there is none."""
        return self._top.kelvin

    def subject_of(self, part: Part) -> str:
        """Return what a part is of, such as "Ar and N2O at 303.250 ± 0.012 K (30.10 °C)"."""
        warmth = f"at {part.temperature} ({part.kelvin - ZERO_CELSIUS:z.2f} °C)" if part.temperature else ""
        return f"{' and '.join(self.gases)} {warmth}".strip()

    @property
    def subject(self) -> str:
        """The gases and every temperature, in words."""
        kelvins = ", ".join(f"{part.kelvin:.2f}" for part in self.parts)
        return self.subject_of(self._top) + (f" at {kelvins} K" if len(self.parts) > 1 else "")

    def summary(self) -> tuple[str, Table]:
        """Return a heading, and a table of the coefficients."""
        table = _summary_table(self.parts, self.joint())
        if unsettled := sum(not finding.decided for finding in self.findings):
            table.note += f" Unsettled findings: {unsettled}, in .findings."
        simulated = "SIMULATED " if self.simulated else ""
        return f"{self.method.capitalize()} reduction of {simulated}{self.subject}", table

    def place_of(self, index: int, place: Place) -> Place:
        """Return where results.json has what stands at `place` within `parts[index]`."""
        return place if self.parts[index] is self._top else ("temperatures", str(index), *place)

    def joint(self) -> dict[Place, Quantity]:
        """Return what only several temperatures give: dipole moments, and the quadrupole moment with B_ind."""
        places: dict[Place, Quantity] = {("dipoles", gas): moment for gas, moment in self.dipoles.items()}
        places |= {} if self._top is self.parts[0] else self._top.by_place()
        return places | ({("B_ind",): self.b_ind} if self.b_ind else {})

    def by_place(self) -> dict[Place, Quantity]:
        """Return every coefficient and moment, by its place in results.json and in that order."""
        return {
            self.place_of(index, place): quantity
            for index, part in enumerate(self.parts)
            for place, quantity in part.by_place().items()
        } | self.joint()

    def rows(self) -> Iterator[tuple[float | None, str, str, Quantity]]:
        """Yield every quantity, those of the cells too, with its temperature, its sample or gas, and its name."""
        for part in self.parts:
            kelvin = part.temperature.value if part.temperature else None
            for place, quantity in part.by_place().items():
                yield kelvin, place[1] if place[0] == "samples" else "", place[-1], quantity
            yield from ((kelvin, "", name, quantity) for name, quantity in part.cells.items())
        for (name, *gas), quantity in self.joint().items():
            yield (None, gas[0], "dipole", quantity) if gas else (None, "", name, quantity)

    def correlate(self, make: Callable[[], Matrix] | None) -> None:
        """Give the quantities of `by_place` the covariance matrix that `make` returns; None if it is unknown."""
        self._covariance = correlate(list(self.by_place().values()), make)
        self._covariance.series.update(self.extras.get("series", ()))

    def rest_on(self, series: Iterable[str]) -> None:
        """Record the checksums of the series reduced, by which another reduction of any of them is recognised."""
        self.extras["series"] = sorted(set(series))
        if self._covariance:
            self._covariance.series.update(self.extras["series"])

    def to_dataframe(self) -> "pandas.DataFrame":
        """Return a row for each quantity. `sample` is blank for those of the mixture and of the cells. Needs pandas."""
        try:
            import pandas
        except ImportError:
            raise VirialabError(
                "A DataFrame needs pandas, which is not installed: pip install pandas"
            ) from None
        gases = "-".join(self.gases)
        rows = [
            (owner, name, q.value, q.u, q.unit, q.dof, gases, kelvin, self.method, self.simulated, q.origin)
            for kelvin, owner, name, q in self.rows()
        ]
        titles = "sample quantity value u unit dof gases temperature method simulated origin"
        return pandas.DataFrame(rows, columns=titles.split()).astype({"dof": float, "temperature": float})

    def _covariance_section(self) -> dict[str, Any] | None:
        if "covariance" in self.extras or not (self._covariance and self._covariance.make):
            return None
        import numpy as np

        return covariance_section(self.by_place(), np.asarray(self._covariance.matrix, dtype=float))

    def as_json(self, *, arrays: bool = False) -> dict[str, Any]:
        """Return the content of results.json. With `arrays`, a large covariance matrix is a numpy array."""
        top = self._top.as_json()
        if self._top is not self.parts[0]:
            del top["samples"]
            top = {"temperatures": [part.as_json() for part in self.parts], **top}
        optional = {"B_ind": self.b_ind and self.b_ind.as_json(), "dipoles": _section(self.dipoles)}
        content = {
            "format": RESULTS_FORMAT,
            "method": self.method,
            "simulated": self.simulated,
            **({"gases": list(self.gases)} if self.gases else {}),
            **{
                key: top[key]
                for key in top
                if key not in ("notes", *self.extras) and (top[key] or key == "samples")
            },
            **{key: section for key, section in optional.items() if section},
            "findings": [finding.as_json() for finding in self.findings],
            "notes": self.notes,
            **({"tables": self.tables} if self.tables else {}),
            **self.extras,
        }
        if stored := self._covariance_section() or content.get("covariance"):
            matrix = stored["matrix"]
            content["covariance"] = stored | {
                "matrix": matrix if arrays or isinstance(matrix, list) else matrix.tolist()
            }
        return content
