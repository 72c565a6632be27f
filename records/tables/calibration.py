"""A calibration's readings from a table."""

import datetime
import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.fields import Estimate
from virialab.core.errors import InputError
from virialab.core.text import quoted, read_bytes
from virialab.core.units import conversion
from virialab.records.calibration_run import U_UNKNOWN_VACUUM, CalibrationRun, Comparison
from virialab.records.digits import are_marks, last_digit
from virialab.records.findings import Source
from virialab.records.tables import Row, read_table
from virialab.records.tables.calibration_columns import COLUMNS as COLUMNS
from virialab.records.tables.calibration_columns import made_absolute, pressure_mode, read_calibration_table
from virialab.records.tables.loads import LoadReader
from virialab.records.tables.sheet_notes import line_ranges

_DIRECTIONS = {"": 0, "up": 1, "rising": 1, "down": 2, "falling": 2}
# Pressures closer than this share of the span are one point of the calibration.
_SAME_LEVEL = 0.002
# No gauge worth calibrating is wrong by this share of its span.
_ABSURD = 0.2
# No zero is off by this share of the span.
_FAR_FROM_ZERO = 0.02
_ZERO, _HIGHEST = 1e-9, 1e10
_MOST_ROWS = 3000


def _gauge_names(gauge: str | None, rows: list[Row]) -> tuple[list[str], list[str]]:
    """Each row's gauge, and the guesses among them. A name written once stands for the rows below it."""
    known = {name.casefold() for name in (gauge, *(row.text.get("gauge") for row in rows)) if name}

    def is_known(text: str) -> bool:
        return text.casefold() in known

    names, doubts, name = [], [], ""
    for row in rows:
        for dropped in () if row.text.get("gauge") else row.dropped_above:
            name = dropped.label("gauge", is_known) or name
            if doubt := dropped.doubt("gauge", name, row.source.line, is_known):
                doubts.append(f"{row.source.file}, line {dropped.line}: {doubt}")
        names.append(name := row.text.get("gauge") or name)
    return names, list(dict.fromkeys(doubts))


def _rows_of(gauge: str | None, rows: list[Row], names: list[str], path: Path) -> tuple[str, list[Row]]:
    known = {name.casefold(): name for name in reversed(names) if name}
    listed = ", ".join(map(quoted, sorted(known.values())))
    if not known:
        return gauge or path.stem, rows
    if gauge is None and len(known) > 1:
        raise InputError(f"{path}: holds the gauges {listed}; choose one with --gauge")
    chosen = next(iter(known)) if gauge is None else gauge.strip().casefold()
    if chosen not in known:
        raise InputError(f"{path}: has no gauge {quoted(str(gauge))}, only {listed}")
    if not names[0] and len(known) > 1:
        raise InputError(f"{path}, line {rows[0].source.line}: gauge: the cell is blank")
    return known[chosen], [r for r, name in zip(rows, names, strict=True) if name.casefold() in (chosen, "")]


def _series(row: Row, has_series: bool) -> int:
    # Beside "reading down", a plain "reading" is the first series.
    label = row.text.get("series", "" if row.side is None else "1").casefold()
    if numbered := re.fullmatch(r"m? ?([1-6])(?:[.,]0+)?", label):
        return int(numbered[1])
    if label not in _DIRECTIONS or (has_series and not label):
        raise ValueError(f"series: {quoted(label)} is none of M1 to M6, up or down")
    return _DIRECTIONS[label]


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


def _read_rows(
    rows: list[Row], mode: PressureMode, loads: LoadReader | None, u_reference: float
) -> tuple[list[tuple[Row, Comparison]], list[str]]:
    """The usable rows, and what is wrong with each of the others."""
    has_series = any(row.text.get("series") for row in rows)
    problems, read = {}, {}
    for number, row in enumerate(rows):
        try:
            if row.problems:
                raise ValueError("; ".join(problem.message for problem in row.problems.values()))
            read[number] = _read_row(row, _series(row, has_series), mode, loads)
        except ValueError as error:
            problems[number] = str(error)
    top = max((min(abs(taken.reading), abs(taken.reference)) for taken in read.values()), default=0.0)
    gives_u = any(row.numbers.get("u_reference") is not None for row in rows)
    for number, taken in read.items():
        if (
            taken.reference
            and gives_u
            and rows[number].numbers.get("u_reference") is None
            and not u_reference
        ):
            problems[number] = "u_reference is blank here, though other rows give it"
        if top and abs(taken.reference - taken.reading) > _ABSURD * top:
            what = "the load's pressure" if loads else "the reference"
            problems[number] = (
                f"the reading and {what} are too far apart; check the decimal mark, unit and mode"
            )
        elif loads and not taken.reference and abs(taken.reading) > _FAR_FROM_ZERO * top > 0:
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
    units, taken = [conversion(unit, "Pa")[0]], run.comparisons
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


def _unused_vacuum(usable: list[tuple[Row, Comparison]]) -> Iterator[str]:
    """The pressure left at a zero counts only on the row of a zero, and its uncertainty only with it."""
    is_given = any(not taken.reference and row.numbers.get("at_zero") is not None for row, taken in usable)
    for name in () if is_given else ("at_zero", "u_at_zero"):
        if rows := [row for row, _ in usable if row.numbers.get(name) is not None]:
            yield f"{rows[0].source.file}: {name} is not used on {_lines_of(rows)}; write at_zero on the row of a zero"


def calibration_run_from_table(
    path: Path,
    plan: CalibrationPlan,
    *,
    gauge: str | None = None,
    date: datetime.date | None = None,
    u_reference: float = 0.0,
    skip_bad_rows: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    mode: PressureMode | None = None,
    loads: LoadReader | None = None,
    vacuum: Estimate | None = None,
    encoding: str | None = None,
) -> CalibrationRun:
    """Read a table of a gauge's readings against reference pressures or, with `loads`, against a piston's loads.

    `u_reference` is relative, for rows that have none. A row whose reference is 0, or that has no load, is its
    series' zero. `vacuum` is what was left then, unless the table says.
    """
    read = partial(read_table, path, sheet=sheet, decimal=decimal, encoding=encoding)
    table = read_calibration_table(read, of_loads=loads is not None)
    table = table if loads else made_absolute(table, read, mode)
    names, doubts = _gauge_names(gauge, table.rows)
    name, rows = _rows_of(gauge, table.rows, names, path)
    if len(rows) > _MOST_ROWS:
        raise InputError(
            f"{path}: has {len(rows)} rows; give one for each settled reading, {_MOST_ROWS} at most"
        )
    mode, file = pressure_mode(table, mode, path), rows[0].source.file
    if loads and mode == "gauge" and loads.piston.mode != "gauge":
        raise InputError(
            f'{path}: gauge pressures need a piston that is open to the room, piston.mode = "gauge"'
        )
    usable, listed = _read_rows(rows, mode, loads, u_reference)
    if listed and not skip_bad_rows:
        advice = f"Correct {'these rows' if len(listed) > 1 else 'it'}, or go on without by --skip-bad-rows."
        raise InputError("\n".join([*listed[:20], advice]))
    loaded = [taken for _, taken in usable if taken.reference]
    if not loaded:
        raise InputError(f"{path}: has no usable row above zero pressure")
    # Either the reference or the gauge was set to the same values in each series.
    levels = min(_levels([c.reference for c in loaded]), _levels([c.reading for c in loaded]), key=max)
    of_rows = {problem for row in table.rows for problem in row.problems.values()}
    run = CalibrationRun(
        gauge=name,
        date=(date or datetime.date.today()).isoformat(),
        dated=date is not None,
        comparisons=tuple(
            replace(taken, level=level, u_reference=taken.u_reference or u_reference * abs(taken.reference))
            for taken, level in zip(loaded, levels, strict=True)
        ),
        plan=plan.model_copy(update={"unit": plan.unit or table.units["reading"]}),
        source=Source(file, rows[0].source.line),
        piston=loads.piston if loads else None,
        simulated=any(row.text.get("simulated", "").casefold() == "yes" for row in rows),
        mode=mode,
        vacuum=vacuum,
        traceability={"Table": file, "SHA-256 of the table": hashlib.sha256(read_bytes(path)).hexdigest()},
        remarks=(*(loads.assumed() if loads else ()), *table.notes, *_passed_over(table.rows, rows)),
        warnings=(
            *(f"{problem} (left out)" for problem in listed),
            *doubts,
            *_unused_vacuum(usable),
            *(str(finding) for finding in table.findings if finding not in of_rows),
        ),
    )
    run = _with_zeros(run, [(row, taken) for row, taken in usable if not taken.reference])
    if loads and loads.lacks_tare(loaded, next(iter(run.zeros.values()), 0.0)):
        tare = loads.piston.tare.mass
        raise InputError(f"{path}: the masses seem to leave out the tare; add its {tare:g} kg to each")
    return _with_digit(run, [row for row, _ in usable], table.units["reading"])
