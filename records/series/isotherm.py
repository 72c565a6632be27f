"""The isotherm: a cell's capacitance at several pressures."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from virialab.core.units import PICOFARAD
from virialab.records.findings import Code, Source
from virialab.records.log.steps import FinishedStep
from virialab.records.series.base import PointSeries, SeriesState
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
from virialab.records.tables.writing import Value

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
    CAPACITANCE,
    C0,
    TEMPERATURE,
    InputColumn("gauge_reading", "Pa", required=False),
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


@dataclass(frozen=True, slots=True)
class Isotherm(PointSeries):
    """One cell's side of an isotherm. The two sides have the same `sample` and `series`."""

    kind: ClassVar[str] = "isotherm"
    title: ClassVar[str] = "isotherm"

    sample: str
    series: str
    cell: str
    c0: float
    points: tuple[IsothermPoint, ...]
    c0_source: Source | None = None

    @property
    def labels(self) -> dict[str, str]:
        return {"sample": self.sample, "series": self.series, "cell": self.cell}

    def states(self) -> list[SeriesState]:
        return [
            SeriesState(n, p.source, p.capacitance, p.pressure, p.temperature)
            for n, p in enumerate(self.points)
        ]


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
                    IsothermPoint(pressure - zero, value.mean, source, temperature, pressure - zero)
                )
        yield Isotherm(step.sample, str(step.number), cell, c0, tuple(points), c0_source)


def _row_with_c0(rows: list[Row], name: str, context: TableContext) -> Row | None:
    """The first row that gives the series' usual C0."""
    given = [(c0, row) for row in rows if (c0 := row.numbers["c0"]) is not None]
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


def _point(row: Row, context: TableContext) -> IsothermPoint | None:
    numbers = row.numbers
    reading, capacitance = numbers.get("gauge_reading"), numbers["capacitance"]
    pressure = numbers.get("pressure", reading)
    if reading is None and "pressure" not in numbers:
        context.leave_out(row, Code.NO_PRESSURE, "the row has no pressure")
    if pressure is None or capacitance is None:
        return None
    return IsothermPoint(pressure, capacitance, row.source, numbers.get("temperature"), reading)


def _from_table(table: InputTable, context: TableContext) -> Iterator[Isotherm]:
    sides: dict[Labels, list[Row]] = defaultdict(list)
    for labels, row in context.by_series(table, "series"):
        sides[labels].append(row)
    for (sample, series, cell), rows in sides.items():
        first = _row_with_c0(rows, f"{sample} series {series}, cell {cell}", context)
        points = tuple(point for row in rows if (point := _point(row, context)))
        if first and points and (c0 := first.numbers["c0"]) is not None:
            yield Isotherm(sample, series, cell, c0, points, first.source_of("c0"))


def _to_table(sides: Sequence[Isotherm], unit: str) -> list[dict[str, Value]]:
    return [
        {
            **side.labels,
            **titled(unit, pressure=point.pressure),
            **titled("pF", capacitance=point.capacitance, c0=side.c0),
            **titled("K", temperature=point.temperature),
            **titled(unit, gauge_reading=point.gauge_reading),
        }
        for side in sides
        for point in side.points
    ]


def _decision_keys(side: Isotherm, number: int, line: int, position: int) -> dict[str, Any]:
    return {"line": line + position, **side.labels}


FORMAT = SeriesFormat(
    Isotherm, "isotherms", ISOTHERM_COLUMNS, _from_log, _from_table, _to_table, _decision_keys
)
