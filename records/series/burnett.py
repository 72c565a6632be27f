"""The Burnett series: a gas's pressure as it is expanded, again and again, into an emptied second cell."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from virialab.config.temperatures import FAR_TEMPERATURE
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
from virialab.records.tables.writing import TableValue

MOST_STEPS = 200
BURNETT_COLUMNS = [
    SAMPLE,
    InputColumn(
        "run",
        aliases=("essai", "lauf", "versuch"),
        default="1",
        tags=r"[1-9]\d?",
        owns=("pressure", "capacitance"),
        captions=ANY_LABEL,
    ),
    InputColumn("step", "", aliases=("expansion", "etape", "schritt")),
    replace(PRESSURE, unless="gauge_reading"),
    TEMPERATURE,
    InputColumn("gauge_reading", "Pa", required=False),
    cells_side_by_side("capacitance", "c0"),
    replace(CAPACITANCE, required=False),
    replace(C0, required=False),
]


@dataclass(frozen=True, slots=True)
class BurnettPoint:
    """The gas after `step` expansions. Only the differences between steps matter."""

    step: int
    pressure: float
    source: Source
    temperature: float | None = None
    # What the gauge showed, less its zero, before any calibration. None if the pressure came corrected.
    gauge_reading: float | None = None
    # By cell, where a bridge was read too.
    capacitances: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class BurnettRun(PointSeries):
    """One filling and its expansions. A step that is missing leaves the others as good as before."""

    kind: ClassVar[str] = "burnett"
    title: ClassVar[str] = "Burnett run"
    # Published tables hold many temperatures, and no slope would carry B_p from one to another.
    keeps_its_temperature = True

    sample: str
    run: str
    points: tuple[BurnettPoint, ...]
    # The vacuum capacitance of each cell that was read.
    c0: Mapping[str, float] = field(default_factory=dict)

    @property
    def labels(self) -> dict[str, str]:
        return {"sample": self.sample, "run": self.run}

    def states(self) -> list[SeriesState]:
        return [SeriesState(n, p.source, None, p.pressure, p.temperature) for n, p in enumerate(self.points)]


def _from_log(step: FinishedStep) -> Iterator[BurnettRun]:
    zero, c0, points = gauge_zero(step), {cell: c0 for cell, c0, _ in vacuum_capacitances(step)}, []
    for number in step.points("burnett"):
        if value := step.values.get(("burnett", number, "pressure")):
            read = {cell: c for cell in c0 if (c := step.mean("burnett", number, cell)) is not None}
            kelvin, source = step.mean("burnett", number, "temperature"), Source(step.source.file, value.line)
            points.append(BurnettPoint(number, value.mean - zero, source, kelvin, value.mean - zero, read))
    if points:
        yield BurnettRun(step.sample, str(step.number), tuple(points), c0)


def _point(row: Row, context: TableContext) -> BurnettPoint | None:
    numbers = row.numbers
    step, reading = numbers["step"], numbers.get("gauge_reading")
    pressure = numbers.get("pressure", reading)
    if reading is None and "pressure" not in numbers:
        context.leave_out(row, Code.NO_PRESSURE, "the row has no pressure")
    if step is None or pressure is None:
        return None
    if not 0 <= step <= MOST_STEPS or step % 1:
        context.leave_out(
            row, Code.BAD_STEP, f"step is {step:g}; expected the number of expansions so far, such as 0, 1, 2"
        )
        return None
    return BurnettPoint(int(step), pressure, row.source, numbers.get("temperature"), reading)


def _starts_again(point: BurnettPoint, row: Row, found: list[tuple[BurnettPoint, Row]]) -> bool:
    """Whether the steps of this row's cell have come back to their first. Gas is never expanded backwards."""
    if not found or point.step > found[0][0].step:
        return False
    steps = [each.step for each, above in found if above.text.get("cell") == row.text.get("cell")]
    return point.step in steps and point.step == min(steps) < steps[-1]


def _runs(
    run: str, rows: list[Row], context: TableContext
) -> Iterator[tuple[str, list[tuple[BurnettPoint, Row]]]]:
    """The runs that share a label, each with its name.

    Tables count their runs afresh at each temperature, or not at all. A step that recurs at another temperature
    begins a new run. So does a return to the first step, and that run is named after its place.
    """
    found: list[tuple[BurnettPoint, Row]] = []
    kelvins: dict[int, float] = {}
    name = run
    for row in rows:
        if point := _point(row, context):
            kelvin = point.temperature or 0.0
            is_elsewhere = abs(kelvins.setdefault(point.step, kelvin) - kelvin) > FAR_TEMPERATURE
            if is_elsewhere or _starts_again(point, row, found):
                yield name, found
                file = f"{row.source.file}, " * (row.source.file != rows[0].source.file)
                name = run if is_elsewhere else f"{run} ({file}line {row.source.line})"
                found, kelvins = [], {point.step: kelvin}
            found.append((point, row))
    if found:
        yield name, found


def _with_cells(
    rows: list[tuple[BurnettPoint, Row]], context: TableContext
) -> tuple[tuple[BurnettPoint, ...], dict[str, float]]:
    """A step has a row for each cell that was read, and they repeat its pressure."""
    cells = [row.text.get("cell", "").upper() or "A" for _, row in rows]
    c0: dict[str, float] = {}
    for cell, (_, row) in zip(cells, rows, strict=True):
        if (given := row.numbers.get("c0")) and c0.setdefault(cell, given) != given:
            context.leave_out(
                row, Code.CONFLICTING_C0, f"c0 differs from that above for cell {cell}, and is not used"
            )
    points: list[BurnettPoint] = []
    latest: dict[tuple[int, float], int] = {}
    for cell, (point, row) in zip(cells, rows, strict=True):
        capacitance, index = row.numbers.get("capacitance"), latest.get((point.step, point.pressure))
        if index is None or capacitance is None or cell in points[index].capacitances:
            index = latest[point.step, point.pressure] = len(points)
            points.append(point)
        elif point.temperature not in (None, points[index].temperature):
            message = "a step has one temperature, that of its first row, so this row's is not used"
            context.flag(row, Code.CONFLICTING_TEMPERATURE, message)
        if capacitance is not None and cell not in c0:
            context.leave_out(
                row,
                Code.NO_C0,
                f"no row of this run gives the c0 of cell {cell}, so its capacitance is not used",
            )
        elif capacitance is not None:
            points[index] = replace(
                points[index], capacitances={**points[index].capacitances, cell: capacitance}
            )
    for cell in sorted(c0.keys() - {cell for point in points for cell in point.capacitances}):
        message = f"the c0 of cell {cell} is not used, as no row of this run gives its capacitance"
        context.flag(rows[0][1], Code.NO_CAPACITANCE, message)
    if set(cells) != {"A"} and all(row.numbers.get("capacitance") is None for _, row in rows):
        message = "the cell's name is not used, as no row of this run gives a capacitance"
        context.flag(rows[0][1], Code.NO_CAPACITANCE, message)
    return tuple(sorted(points, key=lambda point: point.step)), c0


def _from_table(table: InputTable, context: TableContext) -> Iterator[BurnettRun]:
    labelled: dict[Labels, list[Row]] = {}
    for labels, row in context.labelled(table, "sample", "run"):
        labelled.setdefault(labels, []).append(row)
    for (sample, run), rows in labelled.items():
        for name, found in _runs(run, rows, context):
            yield BurnettRun(sample, name, *_with_cells(found, context))


def _to_table(runs: Sequence[BurnettRun], unit: str) -> list[dict[str, TableValue]]:
    has_bridge = any(point.capacitances for run in runs for point in run.points)
    return [
        {
            **run.labels,
            "step": point.step,
            **titled(unit, pressure=point.pressure),
            **titled("K", temperature=point.temperature),
            **titled(unit, gauge_reading=point.gauge_reading),
            **(
                {
                    "cell": cell or None,
                    **titled("pF", capacitance=point.capacitances.get(cell), c0=run.c0.get(cell)),
                }
                if has_bridge
                else {}
            ),
        }
        for run in runs
        for point in run.points
        for cell in point.capacitances or [""]
    ]


def _decision_keys(run: BurnettRun, number: int, line: int, position: int) -> dict[str, Any]:
    above = sum(len(point.capacitances) or 1 for point in run.points[:position])
    return {"line": line + above, **run.labels}


FORMAT = SeriesFormat(
    BurnettRun, "burnett", BURNETT_COLUMNS, _from_log, _from_table, _to_table, _decision_keys
)
