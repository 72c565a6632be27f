"""What was read of the bench's change in the course of a series: the times, a second C0, and the gauge's zeros."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from virialab.config.fields import Estimate
from virialab.core.units import PICOFARAD
from virialab.records.findings import Code
from virialab.records.log.steps import FinishedStep, Value
from virialab.records.series.formats import TableContext, gauge_zero, titled
from virialab.records.tables import InputColumn, Row
from virialab.records.tables.writing import TableValue

ELAPSED = InputColumn("elapsed", "s", required=False, aliases=("elapsed time",))
C0_COLUMNS = [
    InputColumn("final_c0", "F", required=False),
    InputColumn("final_elapsed", "s", required=False),
]
ZERO_COLUMNS = [InputColumn(name, "Pa", required=False) for name in ("first_zero", "final_zero")]
# Relative. A second C0 that is further from the first is a wrong number, and no drift.
_LARGEST_DRIFT = 1e-4
# Seconds. The gauge's zero in another step says little about this one if it is further off.
_NEARBY = 12 * 3600.0


@dataclass(frozen=True, slots=True)
class Course:
    """How the bench changed during one cell's side of a series. What was not read is None."""

    # In s, from the first reading of C0 to the final one. The readings' `elapsed` count from the first.
    duration: float | None = None
    # The final C0 less the first. The series' `c0` is their mean.
    c0_change: float | None = None
    # The gauge's zero at the start and at the end, less whatever was taken off its readings.
    zeros: tuple[float, float] | None = None
    # By drift, in SI a second, as all of a run's series together give it. The analysis fills it in.
    rates: Mapping[str, Estimate] = field(default_factory=dict, compare=False, repr=False)


class Hold(NamedTuple):
    """A shut cell's capacitance, `seconds` after its stage was read and while the other cell was being emptied."""

    capacitance: float
    seconds: float


def elapsed(step: FinishedStep, cell: str, value: Value | None) -> float | None:
    """Return the seconds from a step's first C0 of this cell to a value."""
    first = step.values.get(("vacuum", 0, cell))
    return round(value.seconds - first.seconds, 3) if first and value and first.time and value.time else None


def _zeros(step: FinishedStep, start: float, end: float) -> tuple[float, float] | None:
    """Return the zero at two moments, on the line through the step's own two, or its one and the nearest beyond."""
    own = [(v.seconds, v.mean) for (role, _, _), v in step.values.items() if role == "zero" and v.time]
    if len(own) == 1:
        middle = (start + end) / 2
        beyond = [z for z in step.zeros_around if (z[0] - middle) * (own[0][0] - middle) < 0]
        own += sorted((z for z in beyond if abs(z[0] - middle) < _NEARBY), key=lambda z: abs(z[0] - middle))[
            :1
        ]
    if len(own) < 2 or own[0][0] == own[-1][0]:
        return None
    (then, first), (later, last) = own[0], own[-1]
    rate, offset = (last - first) / (later - then), first - gauge_zero(step)
    return offset + rate * (start - then), offset + rate * (end - then)


def course_from_log(step: FinishedStep, cell: str) -> Course:
    """Return what a step's two vacuum readings show."""
    first, final = (step.values.get(("vacuum", point, cell)) for point in (0, 1))
    duration = elapsed(step, cell, final)
    if not (first and final and duration and duration > 0):
        return Course()
    return Course(duration, final.mean - first.mean, _zeros(step, first.seconds, final.seconds))


def _of_the_series(rows: Sequence[Row], name: str, context: TableContext) -> float | None:
    """Return the number that a series has one of, and which any of its rows may give."""
    given = [(number, row) for row in rows if (number := row.numbers.get(name)) is not None]
    usual = Counter(number for number, _ in given).most_common(1)[0][0] if given else None
    for row in (row for number, row in given if number != usual):
        context.flag(
            row, Code.BAD_COURSE, f"{name} differs from that of the series' other rows, and is not used"
        )
    return usual


def course_from_rows(rows: Sequence[Row], first_c0: float, context: TableContext) -> tuple[float, Course]:
    """Return a side's mean C0 and its course."""
    final, duration, first_zero, final_zero = (
        _of_the_series(rows, column.name, context) for column in (*C0_COLUMNS, *ZERO_COLUMNS)
    )
    if final is not None and abs(final - first_c0) > _LARGEST_DRIFT * first_c0:
        message = f"final_c0 = {final / PICOFARAD:.9g} pF is too far from C0 for a drift, and is not used"
        context.flag(rows[0], Code.BAD_COURSE, message)
        final = None
    if duration is not None and duration <= 0:
        context.flag(rows[0], Code.BAD_COURSE, "final_elapsed is not positive, and is not used")
        duration = None
    if first_zero is not None and final_zero is None:
        context.flag(rows[0], Code.BAD_COURSE, "first_zero is not used, as there is no final_zero")
    zeros = None if final_zero is None else (first_zero or 0.0, final_zero)
    if final is None:
        return first_c0, Course(duration, None, zeros)
    return (first_c0 + final) / 2, Course(duration, final - first_c0, zeros)


def course_cells(c0: float, course: Course, unit: str) -> dict[str, TableValue]:
    """Return the cells of a table's row that `course_from_rows` reads, C0 among them."""
    half, (first_zero, final_zero) = (course.c0_change or 0.0) / 2, course.zeros or (None, None)
    return {
        **titled("pF", c0=c0 - half, final_c0=None if course.c0_change is None else c0 + half),
        **titled("s", final_elapsed=course.duration),
        **titled(unit, first_zero=first_zero, final_zero=final_zero),
    }
