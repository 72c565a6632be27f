"""The isotherm: a cell's capacitance at several pressures."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from virialab.core.units import PICOFARAD
from virialab.records.findings import Code, Source
from virialab.records.log.steps import FinishedStep
from virialab.records.series.base import PointSeries, SeriesState
from virialab.records.series.course import (
    C0_COLUMNS,
    ELAPSED,
    ZERO_COLUMNS,
    Course,
    course_cells,
    course_from_log,
    course_from_rows,
    elapsed,
)
from virialab.records.series.formats import (
    C0,
    CAPACITANCE,
    PRESSURE,
    SAMPLE,
    TEMPERATURE,
    Labels,
    SeriesFormat,
    TableContext,
    cells_side_by_side,
    gauge_zero,
    titled,
    vacuum_capacitances,
)
from virialab.records.tables import InputColumn, InputTable, Row
from virialab.records.tables.columns import ANY_LABEL
from virialab.records.tables.writing import TableValue

# A permittivity is held as the capacitance of an ideal capacitor with this C0, so that all else treats it alike.
UNIT_C0 = PICOFARAD
ISOTHERM_COLUMNS = [
    SAMPLE,
    InputColumn(
        "series",
        aliases=("serie", "reihe", "messreihe"),
        default="1",
        tags=r"[1-9]\d?|up|down|rising|falling",
        owns=("capacitance", "pressure"),
        captions=ANY_LABEL,
    ),
    cells_side_by_side("capacitance", "c0"),
    replace(PRESSURE, unless="gauge_reading"),
    replace(CAPACITANCE, unless="permittivity", yields_by_row=True),
    replace(C0, unless="permittivity"),
    InputColumn(
        "permittivity",
        "",
        required=False,
        aliases=("relative permittivity", "dielectric constant", "permittivite", "permittivitat"),
        symbols=("eps", "ε", "epsilon", "eps r", "ε r", "epsilon r"),
        qualifiers=("gas", "sample"),
    ),
    TEMPERATURE,
    InputColumn("gauge_reading", "Pa", required=False),
    ELAPSED,
    *C0_COLUMNS,
    *ZERO_COLUMNS,
]


@dataclass(frozen=True, slots=True)
class IsothermPoint:
    """One cell's capacitance at one pressure. The cells share that reading, so both have the same `pressure`."""

    pressure: float
    capacitance: float
    source: Source
    temperature: float | None = None
    # What the gauge showed, less its zero, before any calibration. None if the pressure came corrected.
    gauge_reading: float | None = None
    # In s, since the series' first C0 was read.
    elapsed: float | None = None


@dataclass(frozen=True, slots=True)
class Isotherm(PointSeries):
    """One cell's side of an isotherm. The two sides have the same `sample` and `series`."""

    kind: ClassVar[str] = "isotherm"
    title: ClassVar[str] = "isotherm"
    reads_permittivity: ClassVar[bool] = False

    sample: str
    series: str
    cell: str
    c0: float
    points: tuple[IsothermPoint, ...]
    c0_source: Source | None = None
    course: Course = field(default_factory=Course)

    @property
    def labels(self) -> dict[str, str]:
        return {"sample": self.sample, "series": self.series, "cell": self.cell}

    def states(self) -> list[SeriesState]:
        return [
            SeriesState(n, p.source, p.capacitance, p.pressure, p.temperature)
            for n, p in enumerate(self.points)
        ]


@dataclass(frozen=True, slots=True)
class PermittivityIsotherm(Isotherm):
    """Relative permittivities, corrected already for the cell's deformation and stray capacitance.

    Its points may be at any temperatures; `at_temperatures` sorts them into a series for each.
    """

    reads_permittivity: ClassVar[bool] = True
    keeps_its_temperature: ClassVar[bool] = True

    @classmethod
    def of(cls, sample: str, points: Iterable[tuple[float, float, float, Source]]) -> Self:
        """Return the series of points that are each a temperature, a pressure, a permittivity and its source."""
        held = (IsothermPoint(p, eps * UNIT_C0, source, kelvin) for kelvin, p, eps, source in points)
        return cls(sample, "1", "A", UNIT_C0, tuple(held))


def _from_log(step: FinishedStep) -> Iterator[Isotherm]:
    zero = gauge_zero(step)
    for cell, c0, c0_source in vacuum_capacitances(step):
        points = []
        for point in step.points("point"):
            pressure, value = step.mean("point", point, "pressure"), step.values.get(("point", point, cell))
            if pressure is not None and value is not None:
                source = Source(step.source.file, value.line)
                temperature = step.mean("point", point, "temperature")
                points.append(
                    IsothermPoint(
                        pressure - zero,
                        value.mean,
                        source,
                        temperature,
                        pressure - zero,
                        elapsed(step, cell, value),
                    )
                )
        yield Isotherm(
            step.sample, str(step.number), cell, c0, tuple(points), c0_source, course_from_log(step, cell)
        )


def _row_with_c0(rows: list[Row], name: str, context: TableContext) -> Row | None:
    """The first row that gives the series' usual C0."""
    given = [(c0, row) for row in rows if (c0 := row.numbers.get("c0")) is not None]
    if not given:
        context.leave_out(
            rows[0],
            Code.NO_C0,
            f"{name}: no row gives its C0, so none of its {len(rows)} readings can be used",
        )
        return None
    usual, count = Counter(c0 for c0, _ in given).most_common(1)[0]
    for c0, row in given:
        if c0 != usual:
            context.leave_out(
                row,
                Code.CONFLICTING_C0,
                f"{name}: C0 = {c0 / PICOFARAD:.9g} pF; expected {usual / PICOFARAD:.9g} pF as in {count} of "
                "its other rows, since a series has one C0 for each cell. This row's C0 is not used",
            )
    return next(row for c0, row in given if c0 == usual)


def _gives_permittivity(row: Row) -> bool:
    """A capacitance with its C0 is the more original reading."""
    has_capacitance = row.numbers.get("capacitance") is not None and "c0" in row.numbers
    return "permittivity" in row.numbers and not has_capacitance


def _tell_of_unused(rows: list[Row], context: TableContext) -> None:
    """Tell once of a table that has both capacitances and permittivities in its rows."""
    for row in rows:
        if None not in (row.numbers.get("capacitance"), row.numbers.get("permittivity")):
            unused = (
                "capacitance is not used, as it has no C0"
                if _gives_permittivity(row)
                else ("permittivity is not used, as C and C0 stand beside it")
            )
            context.flag(row, Code.UNUSED_COLUMN, f"the {unused}")
            return


def _point(row: Row, context: TableContext) -> IsothermPoint | None:
    numbers = row.numbers
    reading, capacitance = numbers.get("gauge_reading"), numbers.get("capacitance")
    if _gives_permittivity(row):
        capacitance = None if numbers["permittivity"] is None else numbers["permittivity"] * UNIT_C0
        if capacitance is None and not row.problems:
            context.leave_out(row, Code.BLANK_CELL, "permittivity: the cell is blank; expected a number")
    pressure = numbers.get("pressure", reading)
    if reading is None and "pressure" not in numbers:
        context.leave_out(row, Code.NO_PRESSURE, "the row has no pressure")
    if pressure is None or capacitance is None:
        return None
    return IsothermPoint(
        pressure, capacitance, row.source, numbers.get("temperature"), reading, numbers.get("elapsed")
    )


def _from_table(table: InputTable, context: TableContext) -> Iterator[Isotherm]:
    sides: dict[tuple[Labels, bool], list[Row]] = defaultdict(list)
    _tell_of_unused(table.rows, context)
    for labels, row in context.by_series(table, "series"):
        sides[labels, _gives_permittivity(row)].append(row)
    for ((sample, series, cell), are_permittivities), rows in sides.items():
        if are_permittivities:
            points = tuple(point for row in rows if (point := _point(row, context)))
            yield from [PermittivityIsotherm(sample, series, cell, UNIT_C0, points)] if points else []
            continue
        first = _row_with_c0(rows, f"{sample} series {series}, cell {cell}", context)
        points = tuple(point for row in rows if (point := _point(row, context)))
        if first and points and (c0 := first.numbers["c0"]) is not None:
            c0, course = course_from_rows(rows, c0, context)
            if 0 < sum(point.elapsed is None for point in points) < len(points):
                context.flag(
                    rows[0], Code.BAD_COURSE, "only some rows of this series have `elapsed`, so none is used"
                )
            yield Isotherm(sample, series, cell, c0, points, first.source_of("c0"), course)


def _to_table(sides: Sequence[Isotherm], unit: str) -> list[dict[str, TableValue]]:
    kinds = {side.reads_permittivity for side in sides}

    def read(side: Isotherm, capacitance: float) -> dict[str, TableValue]:
        if not side.reads_permittivity:
            return titled("pF", capacitance=capacitance, c0=side.c0) | dict.fromkeys(
                ["permittivity"] * (True in kinds)
            )
        return (titled("pF", capacitance=None, c0=None) if False in kinds else {}) | {
            "permittivity": capacitance / UNIT_C0
        }

    return [
        {
            **side.labels,
            **titled(unit, pressure=point.pressure),
            **read(side, point.capacitance),
            **titled("K", temperature=point.temperature),
            **titled(unit, gauge_reading=point.gauge_reading),
            **titled("s", elapsed=point.elapsed),
            **{
                title: cell
                for title, cell in course_cells(side.c0, side.course, unit).items()
                if title != "c0_pF" or not side.reads_permittivity
            },
        }
        for side in sides
        for point in side.points
    ]


def _decision_keys(side: Isotherm, number: int, line: int, position: int) -> dict[str, Any]:
    return {"line": line + position, **side.labels}


FORMAT = SeriesFormat(
    Isotherm, "isotherms", ISOTHERM_COLUMNS, _from_log, _from_table, _to_table, _decision_keys
)
