"""What a kind of series supplies in order to be read and written, and the parts that kinds share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from virialab.core.text import label_key
from virialab.core.units import from_si
from virialab.records.findings import Code, Finding, Source
from virialab.records.log.steps import FinishedStep
from virialab.records.series.base import Series
from virialab.records.tables import InputColumn, InputTable, Row
from virialab.records.tables.columns import ANY_LABEL, TABLE_NAME
from virialab.records.tables.writing import TableValue

SAMPLE = InputColumn("sample", aliases=("echantillon", "probe"), default=TABLE_NAME, captions=ANY_LABEL)
CELL = InputColumn("cell", aliases=("cellule", "zelle"), default="A", captions="[AB]")
PRESSURE = InputColumn(
    "pressure",
    "Pa",
    aliases=("pression", "druck", "absolute pressure"),
    symbols=("p", "p abs"),
    absolute=True,
    qualifiers=("gas", "cell", "sample", "corrected"),
)
TEMPERATURE = InputColumn(
    "temperature",
    "K",
    required=False,
    aliases=("temperatur",),
    symbols=("t", "temp", "θ", "t 90"),
    once="all",
    qualifiers=("bath", "thermostat", "gas", "cell", "sample", "prt", "sprt", "corrected"),
)
CAPACITANCE = InputColumn(
    "capacitance",
    "F",
    aliases=("capacite", "kapazitat", "kapazitaet"),
    symbols=("c", "cap"),
    qualifiers=("bridge", "gas", "cell", "sample", "filled"),
)
C0 = InputColumn(
    "c0",
    "F",
    aliases=("vacuum capacitance",),
    blanks=True,
    symbols=("c vac", "c vacuum"),
    once="cell",
    qualifiers=("cell", "bridge"),
)
_SI_UNITS = {"pF": "F", "K": "K", "s": "s"}

Labels = tuple[str, ...]
_Series = TypeVar("_Series", bound=Series)


class _Spellings:
    """Names that differ only in letter case, or as 2 and 2.0 do, are one name, unless both are given beforehand."""

    def __init__(self, given: Iterable[str]) -> None:
        self._exact = list(given)
        self._usual = {label_key(name): name for name in reversed(self._exact)}

    def __call__(self, name: str) -> str:
        return name if name in self._exact else self._usual.setdefault(label_key(name), name)

    def knows(self, name: str) -> bool:
        return bool(name) and label_key(name) in self._usual


class TableContext:
    """What the tables of one study share while they are read: the spelling of names, and the findings."""

    def __init__(self, samples: Iterable[str]) -> None:
        self.findings: list[Finding] = []
        self._spellings = defaultdict(
            lambda: _Spellings(()), sample=_Spellings(samples), cell=_Spellings("AB")
        )

    def flag(self, row: Row, code: Code, message: str) -> None:
        self.findings.append(Finding(*row.source, message, code=code))

    def leave_out(self, row: Row, code: Code, message: str) -> None:
        self.findings.append(Finding(*row.source, message, excluded=True, code=code))

    def _filled(self, text: Mapping[str, str], names: Sequence[str], above: list[str]) -> list[str]:
        labels: list[str] = []
        for level, name in enumerate(names):
            inherited = above[level] if labels == above[:level] else ""
            labels.append(self._spellings[name](text[name]) or inherited)
        return labels

    def _under_dropped(self, row: Row, names: Sequence[str], labels: list[str]) -> list[str]:
        """The labels that the rows left out above `row` pass on to it. A guess at its sample is a finding."""
        knows = self._spellings[names[0]].knows
        for dropped in row.dropped_above:
            text = {name: dropped.label(name, self._spellings[name].knows) for name in names}
            doubt = dropped.doubt(names[0], text[names[0]] or labels[0], row.source.line, knows)
            if doubt and not row.text[names[0]]:
                self.findings.append(Finding(row.source.file, dropped.line, doubt, code=Code.GUESSED_LABEL))
            labels = self._filled(text, names, labels)
        return labels

    def labelled(self, table: InputTable, *names: str) -> Iterator[tuple[Labels, Row]]:
        """Each row with its labels in these columns. A blank repeats the row above, as merged cells do."""
        last: dict[tuple[str, int], list[str]] = {}
        for row in table.rows:
            above = last.get(column := (row.source.file, row.side or 0), [""] * len(names))
            labels = last[column] = self._filled(row.text, names, self._under_dropped(row, names, above))
            if all(labels):
                yield tuple(labels), row
            else:
                self.leave_out(
                    row, Code.BLANK_LABEL, f"{names[labels.index('')]}: the cell is blank; expected a name"
                )

    def by_series(self, table: InputTable, label: str) -> Iterator[tuple[Labels, Row]]:
        """Each row with its sample, `label` and cell.

        People count from 1 again on each sheet, or under each header. So where labels come back there with
        another C0, they are of another series, and are named after that place.
        """
        rows = list(self.labelled(table, "sample", label, "cell"))
        first: dict[Labels, tuple[Source, set[float]]] = {}
        vacuum: dict[tuple[Source, Labels], set[float]] = defaultdict(set)
        for labels, row in rows:
            if (c0 := row.numbers.get("c0")) is not None:
                vacuum[Source(row.source.file, row.header_line), labels].add(c0)
        renamed = {}
        for (header, labels), values in vacuum.items():
            earlier, earlier_values = first.setdefault(labels, (header, values))
            if not values & earlier_values:
                place = [header.file] * (header.file != earlier.file) + [f"line {header.line}"] * (
                    header.line != next(h.line for h, _ in vacuum if h.file == header.file)
                )
                renamed[header, labels[:2]] = f"{labels[1]} ({', '.join(place)})"
        for (sample, name, cell), row in rows:
            header = Source(row.source.file, row.header_line)
            yield (sample, renamed.get((header, (sample, name)), name), cell), row


@dataclass(frozen=True)
class SeriesFormat(Generic[_Series]):
    """How one kind of series is read from a log, and read from and written to a table."""

    series: type[_Series]
    # Its key under [tables] in study.toml.
    table: str
    columns: list[InputColumn]
    from_log: Callable[[FinishedStep], Iterable[_Series]]
    from_table: Callable[[InputTable, TableContext], Iterable[_Series]]
    # From all series of the kind, and the unit of pressure, to rows by column title.
    to_table: Callable[[Sequence[_Series], str], list[dict[str, TableValue]]]
    # From a series, its number among its kind, the first line of its rows and a state's position, to the keys
    # of decisions.toml that name that state in the table written.
    decision_keys: Callable[[_Series, int, int, int], dict[str, Any]]


def cells_side_by_side(*own_columns: str) -> InputColumn:
    """The cell's column, for a table in which each cell may have its own copy of some columns, as C_A and C_B."""
    return replace(CELL, tags="[AB]", owns=own_columns)


def vacuum_capacitances(step: FinishedStep) -> Iterator[tuple[str, float, Source]]:
    """Each cell that a step read under vacuum, with its C0 and where that stands in the log."""
    for cell in "AB":
        lines = [
            value.line for (role, _, read), value in step.values.items() if (role, read) == ("vacuum", cell)
        ]
        if (c0 := step.overall_mean("vacuum", cell)) is not None:
            yield cell, c0, Source(step.source.file, min(lines))


def gauge_zero(step: FinishedStep) -> float:
    """What the gauge showed under vacuum during a step."""
    return step.overall_mean("zero", "pressure") or 0.0


def titled(unit: str, **values: float | None) -> dict[str, TableValue]:
    """SI values converted to `unit`, under column titles that name it."""
    si_unit = _SI_UNITS.get(unit, "Pa")
    return {
        f"{name}_{unit}": None if si is None else from_si(si, unit, si_unit) for name, si in values.items()
    }
