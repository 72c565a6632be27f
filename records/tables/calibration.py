"""A calibration's readings from a table."""

import datetime
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean, median

from virialab.config.calibration import AS_FOUND, AS_LEFT, CalibrationPlan, PressureMode
from virialab.config.fields import Estimate
from virialab.core.errors import InputError
from virialab.core.text import read_bytes
from virialab.core.units import conversion
from virialab.records.calibration_run import U_UNKNOWN_VACUUM, CalibrationRun, Comparison
from virialab.records.digits import are_marks, last_digit
from virialab.records.tables import Row
from virialab.records.tables.calibration_columns import COLUMNS as COLUMNS
from virialab.records.tables.calibration_columns import (
    COUNTS,
    made_absolute,
    pressure_mode,
    read_calibration_table,
    read_sheets,
)
from virialab.records.tables.calibration_labels import (
    check_sheets_are_of_one_gauge,
    gauge_names,
    rows_by_state,
    rows_of_gauge,
    series_of,
    unknown_states,
)
from virialab.records.tables.loads import LoadReader
from virialab.records.tables.repeats import repeated_rows
from virialab.records.tables.sheet_notes import line_ranges

# Pressures closer than this share of the span are one point of the calibration.
_SAME_LEVEL = 0.002
# No gauge worth calibrating is wrong by this share of its span.
_ABSURD = 0.2
# No zero is off by this share of the span.
_FAR_FROM_ZERO = 0.02
_ZERO, _HIGHEST = 1e-9, 1e10
_MOST_ROWS = 3000


def _read_row(row: Row, series: int, mode: PressureMode, loads: LoadReader | None) -> Comparison:
    """A zero has a reference of 0. Raises ValueError with the cause."""
    reading, reference, correction = (row.numbers.get(key) for key in ("reading", "reference", "correction"))
    if reading is None or (reference is None and correction is None and loads is None):
        raise ValueError("it needs a reading, and a reference or a correction")
    for name in ("u_reference", "at_zero", "u_at_zero", "resolution"):
        if not 0 <= (row.numbers.get(name) or 0.0) < _HIGHEST:
            raise ValueError(
                f"{name} is not {'an uncertainty' if name.startswith('u_') else 'a possible pressure'}"
            )
    if loads:
        return loads.loaded(row, Comparison(reading, series, 0, row.source), mode)
    reference = reading + (correction or 0.0) if reference is None else reference
    if max(abs(reading), abs(reference)) > _HIGHEST:
        raise ValueError("no gauge reads such a pressure")
    if reference < -_ZERO and mode == "absolute":
        raise ValueError("the reference is below zero, but pressures are absolute without --mode gauge")
    if correction and abs(reference - reading - correction) > abs(correction) + 1e-4 * abs(reference):
        raise ValueError("the correction is not the reference less the reading; is its sign reversed?")
    reference = reference if abs(reference) > _ZERO else 0.0
    return Comparison(reading, series, 0, row.source, reference, row.numbers.get("u_reference") or 0.0)


@dataclass
class _Counts:
    """The scale of a gauge that reads in counts. Unless it is stated, the first readings set it."""

    per_count: float | None

    def as_pressures(self, read: dict[int, Comparison]) -> tuple[dict[int, Comparison], float]:
        """Return the comparisons with their readings in Pa, and about what the gauge shows at no pressure."""
        rising = sorted(read.values(), key=lambda taken: taken.reference)
        pairs = zip(rising, rising[len(rising) // 2 :], strict=False)
        slopes = [
            (b.reference - a.reference) / (b.reading - a.reading) for a, b in pairs if a.reading != b.reading
        ]
        if not slopes or median(slopes) <= 0:
            raise InputError(f"{rising[0].source.file}: the counts do not rise with the pressure")
        self.per_count = per_count = self.per_count or float(f"{median(slopes):.5g}")
        scaled = {number: replace(taken, reading=per_count * taken.reading) for number, taken in read.items()}
        return scaled, per_count * median(
            taken.reading - taken.reference / median(slopes) for taken in rising
        )


def _read_rows(
    rows: list[Row], mode: PressureMode, loads: LoadReader | None, u_reference: float, counts: _Counts | None
) -> tuple[list[tuple[Row, Comparison]], list[str]]:
    """The usable rows, and what is wrong with each of the others."""
    has_series = any(row.text.get("series") for row in rows)
    problems, read = {}, {}
    for number, row in enumerate(rows):
        try:
            if row.problems:
                raise ValueError("; ".join(problem.message for problem in row.problems.values()))
            if counts and not loads and row.numbers.get("reference") is None:
                raise ValueError("a reading in counts needs a reference")
            read[number] = _read_row(row, series_of(row, has_series), mode, loads)
        except ValueError as error:
            problems[number] = str(error)
    read, offset = counts.as_pressures(read) if counts and read else (read, 0.0)
    top = max(
        (min(abs(taken.reading - offset), abs(taken.reference)) for taken in read.values()), default=0.0
    )
    gives_u = any(row.numbers.get("u_reference") is not None for row in rows)
    for number, taken in read.items():
        if (
            taken.reference
            and gives_u
            and rows[number].numbers.get("u_reference") is None
            and not u_reference
        ):
            problems[number] = "u_reference is blank here, though other rows give it"
        if top and abs(taken.reference - taken.reading + offset) > _ABSURD * top:
            what = "the load's pressure" if loads else "the reference"
            problems[number] = (
                f"the reading and {what} are too far apart; check the decimal mark, unit and mode"
            )
        elif loads and not taken.reference and abs(taken.reading - offset) > _FAR_FROM_ZERO * top > 0:
            problems[number] = "it has no load, so it is a zero, but its reading is far from 0"
    usable = [(rows[number], taken) for number, taken in read.items() if number not in problems]
    listed = (f"{rows[n].source.file}, line {rows[n].source.line}: {problems[n]}" for n in sorted(problems))
    return usable, list(dict.fromkeys(listed))


def _levels(pressures: Sequence[float]) -> list[int]:
    reach = _SAME_LEVEL * (max(pressures) - min(pressures))
    level, start, levels = 0, min(pressures), {}
    for pressure in sorted(pressures):
        if pressure - start > reach:
            level, start = level + 1, pressure
        levels[pressure] = level
    return [levels[pressure] for pressure in pressures]


def _by_series(values: Iterable[tuple[int, float | None]]) -> dict[int, float]:
    found: dict[int, list[float]] = {}
    for series, value in values:
        if value is not None:
            found.setdefault(series, []).append(value)
    return {series: fmean(each) for series, each in found.items()}


def _with_zeros(run: CalibrationRun, rows: list[tuple[Row, Comparison]]) -> CalibrationRun:
    zeros = _by_series((taken.series, taken.reading) for _, taken in rows)
    left = _by_series((taken.series, row.numbers.get("at_zero")) for row, taken in rows)
    spreads = [u for row, _ in rows if (u := row.numbers.get("u_at_zero")) is not None]
    run = replace(run, zeros=zeros, tared=not any(zeros.values()))
    if not left:
        return run
    vacuum = Estimate(fmean(left.values()), max(spreads, default=U_UNKNOWN_VACUUM))
    return replace(run, vacuum=vacuum, left_at_zeros=left if len(set(left.values())) > 1 else {})


def _with_digit(run: CalibrationRun, rows: list[Row], unit: str) -> CalibrationRun:
    if written := [step for row in rows if (step := row.numbers.get("resolution")) is not None]:
        return replace(run, digit=max(written))
    units, taken = [run.per_count or conversion(unit, "Pa")[0]], run.comparisons
    readings, corrections = [c.reading for c in taken], [c.reference - c.reading for c in taken]
    step = last_digit([*readings, *run.zeros.values()], units)
    if not are_marks(readings, corrections, step, len({c.level for c in taken})):
        return replace(run, digit=step)
    # Whoever writes down a correction has read the gauge to its last digit.
    of_corrections = last_digit((row.numbers.get("correction") or 0.0 for row in rows), units)
    return replace(run, digit=of_corrections, on_marks=not of_corrections)


def _lines_of(rows: list[Row]) -> str:
    return line_ranges(row.source.line for row in rows)


def _passed_over(read: list[Row], chosen: list[Row]) -> Iterator[str]:
    """A remark on the rows of other gauges, and on corrections that stand beside a reference."""
    file, kept = read[0].source.file, {row.source for row in chosen}
    if others := [row for row in read if row.source not in kept]:
        yield f"{file}: the rows on {_lines_of(others)} are not used, as they are of another gauge."
    if any(None not in (row.numbers.get("reference"), row.numbers.get("correction")) for row in chosen):
        yield f"{file}: beside a reference, the corrections are not used, except to check their sign."


def _copies(rows: list[Row], states: Iterable[list[Row]]) -> Iterator[str]:
    """A warning of rows that stand twice in one state. Those as left may repeat those as found."""
    for own in states:
        places = {(row.source, row.side) for row in own}
        yield from map(str, repeated_rows([row for row in rows if (row.source, row.side) in places]))


def _unused_vacuum(usable: list[tuple[Row, Comparison]]) -> Iterator[str]:
    """The pressure left at a zero counts only on the row of a zero, and its uncertainty only with it."""
    is_given = any(not taken.reference and row.numbers.get("at_zero") is not None for row, taken in usable)
    for name in () if is_given else ("at_zero", "u_at_zero"):
        if rows := [row for row, _ in usable if row.numbers.get(name) is not None]:
            yield f"{rows[0].source.file}: {name} is not used on {_lines_of(rows)}; write at_zero on the row of a zero"


def _with_comparisons(
    run: CalibrationRun,
    usable: list[tuple[Row, Comparison]],
    u_reference: float,
    loads: LoadReader | None,
    unit: str,
) -> CalibrationRun:
    """Return `run` with the readings of one state, which are written in `unit`."""
    loaded = [taken for _, taken in usable if taken.reference]
    if not loaded:
        raise InputError(f"{run.source.file}: has no usable row above zero pressure")
    # Either the reference or the gauge was set to the same values in each series.
    levels = min(_levels([c.reference for c in loaded]), _levels([c.reading for c in loaded]), key=max)
    comparisons = tuple(
        replace(taken, level=level, u_reference=taken.u_reference or u_reference * abs(taken.reference))
        for taken, level in zip(loaded, levels, strict=True)
    )
    run = replace(run, comparisons=comparisons, warnings=(*run.warnings, *_unused_vacuum(usable)))
    run = _with_zeros(run, [(row, taken) for row, taken in usable if not taken.reference])
    if loads and loads.lacks_tare(loaded, next(iter(run.zeros.values()), 0.0)):
        tare = loads.piston.tare.mass
        raise InputError(
            f"{run.source.file}: the masses seem to leave out the tare; add its {tare:g} kg to each"
        )
    return _with_digit(run, [row for row, _ in usable], unit)


def _counts_of(unit: str, per_count: float | None, plan: CalibrationPlan, path: Path) -> _Counts | None:
    if unit != COUNTS and per_count:
        raise InputError(f"{path}: --per-count does not apply, since its readings are in {unit}")
    if unit == COUNTS and plan.tolerance and not per_count:
        raise InputError(
            f"{path}: a tolerance needs the pressure that the maker gives for one count, as in --per-count '0.002 psi'"
        )
    return _Counts(per_count) if unit == COUNTS else None


def calibration_run_from_table(
    path: Path,
    plan: CalibrationPlan,
    *,
    gauge: str | None = None,
    date: datetime.date | None = None,
    u_reference: float = 0.0,
    skip_bad_rows: bool = False,
    sheet: str | Sequence[str] | None = None,
    decimal: str | None = None,
    mode: PressureMode | None = None,
    loads: LoadReader | None = None,
    vacuum: Estimate | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    per_count: float | None = None,
) -> CalibrationRun:
    """Read a table of a gauge's readings against reference pressures or, with `loads`, against a piston's loads.

    `u_reference` is relative, for rows that have none. A row whose reference is 0, or that has no load, is its
    series' zero. `vacuum` is what was left then, unless the table says. `columns` gives the table's own titles.
    """
    read = partial(read_sheets, path, sheet, decimal=decimal, encoding=encoding, titles=columns)
    table = read_calibration_table(read, of_loads=loads is not None)
    table = table if loads else made_absolute(table, read, mode)
    names, doubts = gauge_names(gauge, table.rows)
    if not sheet and not any(names):
        check_sheets_are_of_one_gauge(gauge, table.used_sheets, path)
    name, rows = rows_of_gauge(gauge, table.rows, names, path)
    if len(rows) > _MOST_ROWS:
        raise InputError(
            f"{path}: has {len(rows)} rows; give one for each settled reading, {_MOST_ROWS} at most"
        )
    mode, unit = pressure_mode(table, mode, path), table.units["reading"]
    if loads and mode == "gauge" and loads.piston.mode != "gauge":
        raise InputError(
            f'{path}: gauge pressures need a piston that is open to the room, piston.mode = "gauge"'
        )
    counts = _counts_of(unit, per_count, plan, path)
    states = rows_by_state(rows, table)
    checked = {state: _read_rows(own, mode, loads, u_reference, counts) for state, own in states.items()}
    if (bad := [problem for _, listed in checked.values() for problem in listed]) and not skip_bad_rows:
        advice = f"Correct {'these rows' if len(bad) > 1 else 'it'}, or go on without by --skip-bad-rows."
        raise InputError("\n".join([*bad[:20], advice]))
    of_rows = {problem for row in table.rows for problem in row.problems.values()}
    files = {row.source.file for row in rows}
    shown_in = plan.unit or (table.units.get("reference") if counts else unit)
    runs = {}
    for state, (usable, listed) in checked.items():
        run = CalibrationRun(
            gauge=name,
            date=(date or datetime.date.today()).isoformat(),
            dated=date is not None,
            comparisons=(),
            # Readings as left with none as found show no drift, only its sum with the adjustment.
            plan=plan.model_copy(
                update={"unit": shown_in, "adjusted": plan.adjusted or [*states] == [AS_LEFT]}
            ),
            source=states[state][0].source,
            piston=loads.piston if loads else None,
            simulated=any(row.text.get("simulated", "").casefold() == "yes" for row in rows),
            mode=mode,
            vacuum=vacuum,
            per_count=counts.per_count if counts else None,
            traceability={
                "Table": rows[0].source.file if len(files) == 1 else path.name,
                "SHA-256 of the table": hashlib.sha256(read_bytes(path)).hexdigest(),
            },
            remarks=(*(loads.assumed() if loads else ()), *table.notes, *_passed_over(table.rows, rows)),
            warnings=(
                *(f"{problem} (left out)" for problem in listed),
                *doubts,
                *unknown_states(rows),
                *(str(finding) for finding in table.findings if finding not in of_rows),
                *_copies(rows, states.values()),
            ),
        )
        runs[state] = _with_comparisons(run, usable, u_reference, loads, unit)
    return replace(runs[AS_LEFT], as_found=runs[AS_FOUND]) if len(runs) > 1 else runs.popitem()[1]
