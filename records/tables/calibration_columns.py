"""The columns of a calibration's table, and what their units say of its mode."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from virialab.config.calibration import PressureMode
from virialab.core.errors import InputError
from virialab.core.text import quoted
from virialab.core.units import says_absolute
from virialab.records.tables import InputColumn, InputTable, UnclearColumns, read_table
from virialab.records.tables.calibration_labels import SERIES, STATE, are_states
from virialab.records.tables.columns import COUNTS as COUNTS
from virialab.records.tables.loads import LOAD_COLUMNS, MASS_COLUMNS

_pressure = partial(InputColumn, si_unit="Pa", required=False, gauge_units=True)
# A title may name both, as "As found, up (psi)" does.
_SERIES = rf"(?:(?:{STATE})[ _,]+)?(?:{SERIES})"
_UNDER_TEST = ("uut", "dut", "unit under test", "device under test", "test gauge", "test item")
_OF_THE_GAUGE = [
    _pressure(
        "reading",
        required=True,
        aliases=("gauge reading", "indication", "lecture", "anzeige"),
        symbols=("p ind", "p gauge", "p dut", "p uut", "indicated", "displayed", *_UNDER_TEST),
        qualifiers=("pressure", "instrument", *_UNDER_TEST),
        counted=True,
    ),
    InputColumn(
        "series",
        required=False,
        aliases=("serie", "direction"),
        tags=_SERIES,
        captions=_SERIES,
        owns=("reading",),
        once="all",
    ),
    InputColumn("state", required=False, tags=STATE, captions=STATE, owns=("reading",)),
    InputColumn("gauge", required=False),
    InputColumn("simulated", required=False),
    _pressure("resolution"),
    InputColumn("at_zero", "Pa", required=False),
    _pressure("u_at_zero"),
]
COLUMNS = [
    *_OF_THE_GAUGE,
    _pressure("correction", required=True, unless="reference", aliases=("korrektur",), blanks=True),
    _pressure(
        "reference",
        aliases=("reference pressure", "referenz"),
        symbols=("p ref", "ref", "p std", "applied", "standard"),
        qualifiers=("pressure", "reading", "indication"),
        u_column="u_reference",
    ),
    _pressure("u_reference", symbols=("u p ref", "u ref")),
]
# calibration-points.csv holds both the loads and their pressures. One of the two is read, and the other noted.
_OWN_LOADS = (
    "load",
    "total_mass_kg",
    "piston_temperature_*",
    "room_temperature_*",
    "barometer_Pa",
    "bell_jar_Pa",
    "humidity*",
)
_OWN_REFERENCES = ("reference_*", "u_reference_*")


def _read_sheet(path: Path, columns: list[InputColumn], **options: Any) -> InputTable:
    titles = options.get("titles") or {}
    try:
        table = read_table(path, columns, find_copies=False, **options)
    except UnclearColumns as error:
        counted = [title for title in error.titles if re.fullmatch("counts?", title, re.IGNORECASE)]
        if counted and not any(name.startswith("reading") for name in titles):
            return _read_sheet(
                path, columns, **options | {"titles": {**titles, f"reading ({COUNTS})": counted[0]}}
            )
        known = ", ".join(map(quoted, error.titles[:12]))
        raise InputError(
            f"{error}\nName the reference and the reading among its titles ({known}), as in "
            "--column 'reference=TITLE', or --column 'reading (psi)=TITLE' if that has no unit."
        ) from None
    of_states = [title for title, texts in table.unused_texts.items() if are_states(texts)]
    if of_states and "state" not in titles:
        return _read_sheet(path, columns, **options | {"titles": {**titles, "state": of_states[0]}})
    return table


def read_sheets(
    path: Path, sheets: str | Sequence[str] | None, columns: list[InputColumn], **options: Any
) -> InputTable:
    """Read the sheets that are named as one table, or else all that have the columns."""
    names = [sheets] if isinstance(sheets, str) else [*dict.fromkeys(sheets or ())]
    first, *more = tables = [
        _read_sheet(path, columns, sheet=name or None, **options) for name in names or [""]
    ]
    if not more:
        return first
    if any(table.gauge_mode != first.gauge_mode for table in more):
        raise InputError(
            f"{path}: some of these sheets are in absolute pressures, and some in gauge pressures"
        )
    used = [sheet for table in tables for sheet in table.used_sheets]
    untrue = {table.unused_sheets.get(sheet) for table in tables for sheet in used}
    return replace(
        first,
        rows=[row for table in tables for row in table.rows],
        findings=[finding for table in tables for finding in table.findings],
        notes=[*dict.fromkeys(note for table in tables for note in table.notes if note not in untrue)],
        used_sheets=used,
    )


def read_calibration_table(read: Callable[..., InputTable], *, of_loads: bool) -> InputTable:
    """The table as references or as loads. If it is of the other kind, the error says so."""
    ignore = _OWN_REFERENCES if of_loads else _OWN_LOADS
    try:
        return read([*_OF_THE_GAUGE, *LOAD_COLUMNS] if of_loads else COLUMNS, ignore=ignore)
    except InputError as error:
        for columns in (LOAD_COLUMNS, MASS_COLUMNS):
            with suppress(InputError):
                table = read([*_OF_THE_GAUGE, *columns])
                if of_loads:
                    return table
                error.args = (
                    f"{error}\nIt has loads: give --bench FILE, whose [piston] turns them into pressures.",
                )
                break
        raise


def made_absolute(
    table: InputTable, read: Callable[..., InputTable], stated: PressureMode | None
) -> InputTable:
    """Where gauge pressures stand beside absolute ones, the table with its barometer added to them, if it has one."""
    pressures = {"reading", "reference"}
    wants_absolute = stated == "absolute" or any(
        says_absolute(table.units.get(name, "")) for name in pressures
    )
    if not (wants_absolute and pressures & table.gauge_mode and stated != "gauge"):
        return table
    with suppress(InputError):
        return read(
            [replace(c, absolute=True, gauge_units=False) if c.name in pressures else c for c in COLUMNS]
        )
    return table


def pressure_mode(table: InputTable, stated: PressureMode | None, path: Path) -> PressureMode:
    """A unit such as psig says that the pressures are counted from the room's."""
    pressures = [name for name in ("reading", "reference") if name in table.units]
    in_gauge_units = [name for name in pressures if name in table.gauge_mode]
    absolute = [name for name in pressures if says_absolute(table.units[name])]
    mode = "gauge" if in_gauge_units else stated or "absolute"
    advice = ". A column barometer_<unit> would be added to the gauge pressures" * bool(in_gauge_units)
    if in_gauge_units and stated == "absolute":
        raise InputError(
            f"{path}: the {in_gauge_units[0]} is a gauge pressure, but the mode is absolute{advice}"
        )
    if absolute and mode == "gauge":
        raise InputError(
            f"{path}: the {absolute[0]} is an absolute pressure, but the rest is in gauge mode{advice}"
        )
    return mode
