"""The cyclic expansion: a cell's capacitance as the density is halved, stage by stage."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from virialab.core.errors import InputError
from virialab.records.findings import Code, Source
from virialab.records.log.steps import FinishedStep
from virialab.records.series.base import Series, SeriesState
from virialab.records.series.course import (
    C0_COLUMNS,
    Course,
    Hold,
    course_cells,
    course_from_log,
    course_from_rows,
    elapsed,
)
from virialab.records.series.formats import (
    C0,
    SAMPLE,
    TEMPERATURE,
    SeriesFormat,
    TableContext,
    cells_side_by_side,
    titled,
    vacuum_capacitances,
)
from virialab.records.tables import InputColumn, InputTable, Row
from virialab.records.tables.writing import TableValue

# Two expansions give the first ratio that does not depend on which cell is the larger.
FEWEST_STAGES = 3
# Those of the 1980 method.
STAGES = (1, 2, 3, 4)
# By then a millionth of the gas is left. The column after it is looked for only to be refused.
MOST_TABLE_STAGES = 20
# Of a cell's gas in one hold. A larger change is a wrong number.
_MOST_LOST = 0.01
_COLUMN_STAGES = range(1, MOST_TABLE_STAGES + 2)
# When a stage was read; what its kept cell read once the other was empty; and how much later.
_OF_A_STAGE = {"elapsed": "s", "held": "F", "hold": "s"}

EXPANSION_COLUMNS = [
    SAMPLE,
    InputColumn("run", aliases=("essai", "lauf", "versuch")),
    cells_side_by_side(*(f"c{stage}" for stage in (*_COLUMN_STAGES, 0))),
    *(InputColumn(f"c{stage}", "F", required=stage <= FEWEST_STAGES) for stage in _COLUMN_STAGES),
    replace(C0, blanks=False),
    *(InputColumn(f"weight_{n}", "", required=False, aliases=(f"poids_{n}", f"gewicht_{n}")) for n in (1, 2)),
    *(InputColumn(f"t{stage}", "K", required=False) for stage in _COLUMN_STAGES),
    # Of every stage that has none of its own.
    TEMPERATURE,
    *C0_COLUMNS,
    *(
        InputColumn(f"{name}{stage}", unit, required=False)
        for name, unit in _OF_A_STAGE.items()
        for stage in _COLUMN_STAGES
    ),
]


@dataclass(frozen=True, slots=True)
class Expansion(Series):
    """One cell's side of a cyclic expansion: C1, C2, C3 and any more, with None for a reading left out.

    `run` labels this expansion among the sample's. `weights` are the classic method's, for C1:C3 and C2:C4.
    """

    kind: ClassVar[str] = "expansion"
    title: ClassVar[str] = "cyclic expansion"

    sample: str
    run: str
    cell: str
    c0: float
    capacitances: tuple[float | None, ...]
    sources: tuple[Source, ...]
    temperatures: tuple[float | None, ...] = ()
    weights: tuple[float, float] = (1.0, 1.0)
    c0_source: Source | None = None
    course: Course = field(default_factory=Course)
    # By stage, where any were read: the seconds since the first C0, and the hold of a cell that kept its gas.
    elapsed: tuple[float | None, ...] = ()
    holds: tuple[Hold | None, ...] = ()

    def __post_init__(self) -> None:
        stages = len(self.capacitances)
        if all(kelvin is None for kelvin in self.temperatures):
            object.__setattr__(self, "temperatures", (None,) * stages)
        for name in ("elapsed", "holds"):
            if all(value is None for value in getattr(self, name)):
                object.__setattr__(self, name, ())
        if stages < FEWEST_STAGES or not stages == len(self.sources) == len(self.temperatures):
            raise InputError(
                f"{self.sample} run {self.run}, cell {self.cell}: an expansion needs {FEWEST_STAGES} stages or "
                f"more, each with its source and temperature; this has {stages} capacitances, "
                f"{len(self.sources)} sources and {len(self.temperatures)} temperatures"
            )

    @property
    def labels(self) -> dict[str, str]:
        return {"sample": self.sample, "run": self.run, "cell": self.cell}

    @property
    def is_timed(self) -> bool:
        """Whether every stage that has a reading has its time."""
        pairs = zip(self.capacitances, self.elapsed, strict=False)
        return len(self.elapsed) >= len(self.capacitances) and all(
            c is None or t is not None for c, t in pairs
        )

    def states(self) -> list[SeriesState]:
        return [
            SeriesState(n, self.sources[n], c, None, self.temperatures[n])
            for n, c in enumerate(self.capacitances)
            if c is not None
        ]

    def without(self, positions: Set[int]) -> Self | None:
        kept = tuple(None if n in positions else c for n, c in enumerate(self.capacitances))
        return replace(self, capacitances=kept) if any(c is not None for c in kept) else None

    def with_temperatures(self, true: Callable[[float], float]) -> Self:
        return replace(self, temperatures=tuple(kelvin and true(kelvin) for kelvin in self.temperatures))


def _logged_hold(step: FinishedStep, stage: int, cell: str) -> Hold | None:
    read, held = (step.values.get((role, stage, cell)) for role in ("stage", "held"))
    return Hold(held.mean, round(held.seconds - read.seconds, 3)) if read and held else None


def _from_log(step: FinishedStep) -> Iterator[Expansion]:
    stages = range(1, max([FEWEST_STAGES, *step.points("stage")]) + 1)
    for cell, c0, c0_source in vacuum_capacitances(step):
        values = [step.values.get(("stage", stage, cell)) for stage in stages]
        yield Expansion(
            step.sample,
            str(step.number),
            cell,
            c0,
            capacitances=tuple(value.mean if value else None for value in values),
            sources=tuple(Source(step.source.file, value.line) if value else step.source for value in values),
            temperatures=tuple(step.mean("stage", stage, "temperature") for stage in stages),
            c0_source=c0_source,
            course=course_from_log(step, cell),
            elapsed=tuple(elapsed(step, cell, value) for value in values),
            holds=tuple(_logged_hold(step, stage, cell) for stage in stages),
        )


def _capacitances(row: Row, context: TableContext) -> list[float | None]:
    """A row may end early after C4. Any other blank is a finding, unless the reader has reported it."""
    if row.numbers.get(f"c{MOST_TABLE_STAGES + 1}") is not None:
        raise InputError(
            f"{row.source.file}, line {row.source.line}: a table holds {MOST_TABLE_STAGES} stages at most"
        )
    read = [stage for stage in _COLUMN_STAGES if row.numbers.get(f"c{stage}") is not None]
    last = max([len(STAGES) if "c4" in row.numbers else FEWEST_STAGES, *read])
    for stage in range(FEWEST_STAGES + 1, last + 1):
        if stage not in read and f"c{stage}" not in row.problems:
            context.leave_out(row, Code.BLANK_CELL, f"c{stage}: the cell is blank; expected a number")
    for name in (*(f"t{stage}" for stage in _COLUMN_STAGES[last:]), *["weight_2"] * (last < len(STAGES))):
        if row.numbers.get(name) is not None:
            context.flag(row, Code.BEYOND_LAST_STAGE, f"{name} is not used, as the row ends with c{last}")
    return [row.numbers.get(f"c{stage}") for stage in range(1, last + 1)]


def _weights(row: Row, capacitances: list[float | None], context: TableContext) -> Iterator[float]:
    """A step whose weight is not positive loses its two readings."""
    for step in (1, 2):
        weight = row.numbers.get(f"weight_{step}") if step + 2 <= len(capacitances) else None
        if weight is not None and weight <= 0:
            context.leave_out(
                row, Code.ZERO_WEIGHT, f"weight_{step} is {weight:g}, so C{step} and C{step + 2} are not used"
            )
            capacitances[step - 1] = capacitances[step + 1] = weight = None
        yield weight or 1.0


def _holds(
    row: Row, capacitances: list[float | None], c0: float, context: TableContext
) -> Iterator[Hold | None]:
    is_timed = all(
        c is None or row.numbers.get(f"elapsed{n}") is not None for n, c in enumerate(capacitances, 1)
    )
    if not is_timed and any(row.numbers.get(f"elapsed{n}") is not None for n in _COLUMN_STAGES):
        context.flag(row, Code.BAD_COURSE, "only some stages have their `elapsed`, so none is used")
    for stage, read in enumerate(capacitances, 1):
        held, seconds = (row.numbers.get(f"{name}{stage}") for name in ("held", "hold"))
        if (
            held
            and read
            and is_timed
            and seconds
            and seconds > 0
            and abs(held - read) < _MOST_LOST * (read - c0)
        ):
            yield Hold(held, seconds)
            continue
        if held is not None or seconds is not None:
            needs = f"a value near c{stage}, a positive hold{stage} and every stage's `elapsed`"
            context.flag(row, Code.BAD_COURSE, f"held{stage} is not used, as it needs {needs}")
        yield None


def _from_table(table: InputTable, context: TableContext) -> Iterator[Expansion]:
    for (sample, run, cell), row in context.by_series(table, "run"):
        capacitances = _capacitances(row, context)
        if (c0 := row.numbers["c0"]) is not None:
            holds, (first, second) = (
                tuple(_holds(row, capacitances, c0, context)),
                _weights(row, capacitances, context),
            )
            c0, course = course_from_rows([row], c0, context)
            yield Expansion(
                sample,
                run,
                cell,
                c0,
                capacitances=tuple(capacitances),
                sources=tuple(row.source_of(f"c{n + 1}") for n in range(len(capacitances))),
                temperatures=tuple(
                    row.numbers.get("temperature") if (own := row.numbers.get(f"t{n + 1}")) is None else own
                    for n in range(len(capacitances))
                ),
                weights=(first, second),
                c0_source=row.source_of("c0"),
                course=course,
                elapsed=tuple(row.numbers.get(f"elapsed{n + 1}") for n in range(len(capacitances))),
                holds=holds,
            )


def _to_table(sides: Sequence[Expansion], unit: str) -> list[dict[str, TableValue]]:
    weighted = any(side.weights != (1, 1) for side in sides)
    stages = max((len(side.capacitances) for side in sides), default=0)

    def by_stage(letter: str, values: Sequence[float | None]) -> dict[str, float | None]:
        return {f"{letter}{n + 1}": values[n] if n < len(values) else None for n in range(stages)}

    return [
        {
            **side.labels,
            **titled("pF", **by_stage("c", side.capacitances), c0=side.c0),
            **titled("K", **by_stage("t", side.temperatures)),
            **{f"weight_{n}": weight if weighted else None for n, weight in enumerate(side.weights, 1)},
            **course_cells(side.c0, side.course, unit),
            **titled("s", **by_stage("elapsed", side.elapsed)),
            **titled("pF", **by_stage("held", [hold.capacitance if hold else None for hold in side.holds])),
            **titled("s", **by_stage("hold", [hold.seconds if hold else None for hold in side.holds])),
        }
        for side in sides
    ]


def _decision_keys(side: Expansion, number: int, line: int, position: int) -> dict[str, Any]:
    return {"line": line, **side.labels, "stage": position + 1}


FORMAT = SeriesFormat(
    Expansion, "expansions", EXPANSION_COLUMNS, _from_log, _from_table, _to_table, _decision_keys
)
