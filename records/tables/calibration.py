"""A calibration's readings from a table."""

import datetime
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from virialab.config.calibration import CalibrationPlan
from virialab.core.errors import InputError
from virialab.core.text import quoted, read_bytes
from virialab.records.calibration import CalibrationRun, Comparison
from virialab.records.findings import Source
from virialab.records.tables import Column, Row, read_table

COLUMNS = [
    Column("reading", "Pa", aliases=("gauge reading", "indication", "lecture", "anzeige")),
    Column("correction", "Pa", unless="reference", aliases=("korrektur",), blanks=True),
    Column("reference", "Pa", required=False, aliases=("reference pressure", "referenz")),
    Column("u_reference", "Pa", required=False),
    Column("series", required=False, aliases=("serie", "direction")),
    Column("gauge", required=False),
]
_DIRECTIONS = {"": 0, "up": 1, "rising": 1, "down": 2, "falling": 2}
# Pressures closer than this share of the span are one point of the calibration.
_SAME_LEVEL = 0.002
# No gauge worth calibrating is wrong by this share of its span.
_ABSURD = 0.2
_HIGHEST = 1e10
_MOST_ROWS = 3000


def _rows_of(gauge: str | None, rows: list[Row], path: Path) -> tuple[str, list[Row]]:
    names, name = [], ""
    for row in rows:  # a name written once stands for the rows below it
        name = row.text.get("gauge") or name
        names.append(name)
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


def _read_row(row: Row, has_series: bool) -> tuple[int, float, float]:
    """Its series, reading and reference. Raises ValueError with the cause."""
    reading, reference, correction = (row.numbers.get(key) for key in ("reading", "reference", "correction"))
    if reading is None or (reference is None and correction is None):
        raise ValueError("it needs a reading, and a reference or a correction")
    reference = reading + (correction or 0.0) if reference is None else reference
    if max(abs(reading), abs(reference)) > _HIGHEST:
        raise ValueError("no gauge reads such a pressure")
    if reference < -1e-9:
        raise ValueError("the reference is below zero, but pressures must be absolute")
    if correction and abs(reference - reading - correction) > abs(correction) + 1e-4 * reference:
        raise ValueError("the correction is not the reference less the reading; is its sign reversed?")
    if not 0 <= (row.numbers.get("u_reference") or 0.0) < _HIGHEST:
        raise ValueError("u_reference is not an uncertainty")
    label = row.text.get("series", "").casefold()
    if numbered := re.fullmatch(r"m? ?([1-6])(?:[.,]0+)?", label):
        return int(numbered[1]), reading, reference
    if label not in _DIRECTIONS or (has_series and not label):
        raise ValueError(f"series: {quoted(label)} is none of M1 to M6, up or down")
    return _DIRECTIONS[label], reading, reference


def _levels(pressures: Sequence[float]) -> list[int]:
    reach = _SAME_LEVEL * (max(pressures) - min(pressures))
    level, start, levels = 0, min(pressures), {}
    for pressure in sorted(pressures):
        if pressure - start > reach:
            level, start = level + 1, pressure
        levels[pressure] = level
    return [levels[pressure] for pressure in pressures]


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
) -> CalibrationRun:
    """Read a table of a gauge's readings against reference pressures.

    `u_reference` is relative, for rows that have none. A row whose reference is 0 is its series' zero.
    """
    table = read_table(path, COLUMNS, sheet=sheet, decimal=decimal)
    name, rows = _rows_of(gauge, table.rows, path)
    if len(rows) > _MOST_ROWS:
        raise InputError(
            f"{path}: has {len(rows)} rows; give one for each settled reading, {_MOST_ROWS} at most"
        )
    file, has_series = rows[0].source.file, any(row.text.get("series") for row in rows)
    unreadable = {finding.line: finding.message for finding in table.findings if finding.excluded}
    problems, read = {}, {}
    for row in rows:
        try:
            if row.source.line in unreadable:
                raise ValueError(unreadable[row.source.line])
            read[row.source.line] = _read_row(row, has_series)
        except ValueError as error:
            problems[row.source.line] = str(error)
    top = max((min(reading, reference) for _, reading, reference in read.values()), default=0.0)
    lacking_u = {row.source.line for row in rows if row.numbers.get("u_reference") is None}
    for line, (_, reading, reference) in read.items():
        if reference and line in lacking_u and len(lacking_u) < len(rows) and not u_reference:
            problems[line] = "u_reference is blank here, though other rows give it"
        if abs(reference - reading) > _ABSURD * top:
            problems[line] = (
                "the reading and the reference are too far apart; check the decimal mark and unit"
            )
    listed = [f"line {line}: {problems[line]}" for line in sorted(problems)]
    if problems and not skip_bad_rows:
        advice = f"Correct {'these rows' if len(listed) > 1 else 'it'}, or go on without by --skip-bad-rows."
        raise InputError("\n".join([*(f"{path}, {problem}" for problem in listed[:20]), advice]))

    usable = [(row, *read[row.source.line]) for row in rows if row.source.line not in problems]
    zeros: dict[int, list[float]] = {}
    for _, series, reading, reference in usable:
        if reference < 1e-9:
            zeros.setdefault(series, []).append(reading)
    usable = [entry for entry in usable if entry[3] >= 1e-9]
    if not usable:
        raise InputError(f"{path}: has no usable row above zero pressure")
    # Either the reference or the gauge was set to the same values in each series.
    levels = min(_levels([entry[3] for entry in usable]), _levels([entry[2] for entry in usable]), key=max)
    comparisons = tuple(
        Comparison(
            reading, series, level, row.source, true, row.numbers.get("u_reference") or u_reference * true
        )
        for (row, series, reading, true), level in zip(usable, levels, strict=True)
    )
    in_rows = {row.source.line for row in table.rows}
    return CalibrationRun(
        gauge=name,
        date=(date or datetime.date.today()).isoformat(),
        dated=date is not None,
        comparisons=comparisons,
        plan=plan.model_copy(update={"unit": plan.unit or table.units["reading"]}),
        source=Source(file, rows[0].source.line),
        zeros={series: fmean(readings) for series, readings in zeros.items()},
        tared=not any(reading for readings in zeros.values() for reading in readings),
        traceability={"Table": file, "SHA-256 of the table": hashlib.sha256(read_bytes(path)).hexdigest()},
        warnings=(
            *(f"{file}, {problem} (left out)" for problem in listed),
            *(str(finding) for finding in table.findings if finding.line not in in_rows),
        ),
    )
