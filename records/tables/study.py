"""A study.toml and its tables as a Study."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from virialab.config.cylinders import require_own_cylinders
from virialab.config.gas_names import any_gas, listed_fluids, suggestion, toml_key
from virialab.config.loading import LARGEST_SETTINGS, load
from virialab.config.study import StudyFile, TableFile
from virialab.config.temperatures import nearest
from virialab.core.errors import InputError
from virialab.core.text import read_text
from virialab.records.calibration import read_calibration
from virialab.records.copies import without_pasted
from virialab.records.findings import Code, Finding
from virialab.records.series import FORMATS
from virialab.records.series.formats import SeriesFormat, TableContext
from virialab.records.series.isotherm import PermittivityIsotherm
from virialab.records.series.layouts import OTHER_LAYOUTS
from virialab.records.study import Series, Study
from virialab.records.tables import InputColumn, InputTable, Row, UnclearColumns, read_table
from virialab.records.tables.grids import MOST_ROWS
from virialab.records.tables.layout import chosen_meaning
from virialab.records.temperatures import at_temperatures, overruled_temperatures, own_temperatures

_ROUNDED_IN_A_TITLE = 0.5
MOST_READINGS = 200_000


class _Read(NamedTuple):
    """A table, with its key under [tables] and its file."""

    key: str
    file: Path
    table: InputTable

    def repeats(self, other: "_Read") -> bool:
        """Whether the two have a reading in common. Each may take its own columns of one sheet."""
        sheets = set(self.table.used_sheets or [""]) & set(other.table.used_sheets or [""])
        if self[:2] != other[:2] or not sheets:
            return False
        return any(row.numbers == self.table.rows[0].numbers for row in other.table.rows) or any(
            row.numbers == other.table.rows[0].numbers for row in self.table.rows
        )


def _beside(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/")


def _settling_lines(key: str, named: TableFile, error: UnclearColumns) -> str:
    """Return the lines of study.toml that would name the columns in doubt."""
    entries = dict(named.columns)
    for column, theirs in error.guesses.items():
        meaning = _chosen_unit(column, theirs)
        entries = {ours: title for ours, title in entries.items() if title != theirs} | {meaning: theirs}
    listed = (f"{toml_key(k)} = {v if v.isdecimal() else _toml_text(v)}" for k, v in entries.items())
    return (
        "\nTo settle it, put this in study.toml, with each column's unit and its title or number:"
        f"\n[[tables.{key}]]\nfile = {_toml_text(named.file)}\ncolumns = {{ {', '.join(listed)} }}"
    )


def _toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _chosen_unit(column: InputColumn, title: str) -> str:
    """Return our name for a column, with a place for its unit unless the file's title gives that."""
    meaning = chosen_meaning(column.name, title, 0, "", [column])
    return column.name if meaning and not meaning.problem else f"{column.name}_UNIT"


def _read_file(path: Path, named: TableFile, kind: SeriesFormat[Any], files: set[Path]) -> InputTable:
    """Read a table in its kind's usual layout, or else in another that gives the same rows."""
    file = _beside(path, named.file)
    has_namesake = sum(other.name.casefold() == file.name.casefold() for other in files) > 1
    read = partial(
        read_table,
        file,
        sheet=named.sheet,
        decimal=named.decimal,
        encoding=named.encoding,
        titles=named.columns,
        ignore=named.ignore,
        labels=named.labels,
        name=named.file.replace("\\", "/") if has_namesake else None,
        find_copies=False,
    )
    try:
        return read(kind.columns)
    except UnclearColumns as error:
        for columns, completed in OTHER_LAYOUTS.get(kind.table, ()):
            with suppress(UnclearColumns):
                if table := completed(read(columns)):
                    return table
        advice = _settling_lines(kind.table, named, error) if error.guesses else ""
        if "c0_<unit>" in str(error):
            advice = f"\nC0 may also stand above the table, as in C0 = 99.989 pF.{advice}"
        raise InputError(f"{error}{advice}") from None


def _readings(row: Row) -> int:
    return sum(name[1:].isdecimal() and name[0] == "c" and name != "c0" for name in row.numbers)


def _read_tables(path: Path, described: StudyFile) -> list[_Read]:
    """Each table that is named. One error lists all that cannot be read."""
    named = [(each, file) for each in FORMATS for file in described.tables.files(each.table)]
    files = {_beside(path, file.file) for _, file in named}
    tables: list[_Read] = []
    errors = []
    for each, file in named:
        try:
            read = _Read(each.table, _beside(path, file.file), _read_file(path, file, each, files))
        except InputError as error:
            errors.append(str(error))
            continue
        if any(read.repeats(earlier) for earlier in tables):
            errors.append(f"{path}: tables.{each.table} names {file.file} twice; name each table once")
        tables.append(read)
        if sum(_readings(row) for each in tables for row in each.table.rows) > MOST_READINGS:
            raise InputError(
                f"{path}: its expansions have more than the limit of {MOST_READINGS:,} stages in all"
            )
        if sum(len(each.table.rows) for each in tables) > MOST_ROWS:
            raise InputError(f"{path}: its tables together have more than the limit of {MOST_ROWS:,} rows")
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    return tables


def _joined(tables: list[InputTable]) -> InputTable:
    units = {name: unit for table in reversed(tables) for name, unit in table.units.items()}
    return InputTable([row for t in tables for row in t.rows], [f for t in tables for f in t.findings], units)


def _is_listed(titled: float, kelvins: Sequence[float]) -> bool:
    return abs(nearest(kelvins, titled) - titled) <= _ROUNDED_IN_A_TITLE


def _by_temperature(table: InputTable, kelvins: Sequence[float]) -> list[InputTable]:
    """Series are often counted afresh at each temperature. A row with none goes by its caption or the row above."""
    if len(kelvins) < 2:
        return [table]
    rows: dict[float, list[Row]] = {}
    level = 0.0
    for row in table.rows:
        if own := row.numbers.get("temperature") or row.numbers.get("t1"):
            level = nearest(kelvins, own)
        elif (titled := (row.stated or {}).get("temperature")) and _is_listed(titled, kelvins):
            level = row.numbers["temperature"] = nearest(kelvins, titled)
        rows.setdefault(level, []).append(row)
    return [replace(table, rows=each) for each in rows.values()]


def _series(tables: list[_Read], context: TableContext, kelvins: Sequence[float]) -> Iterator[Series]:
    """Raises InputError for a table that gives none."""
    for each in FORMATS:
        own = [read for read in tables if read.key == each.table]
        parts = _by_temperature(_joined([read.table for read in own]), kelvins) if own else []
        series = [found for part in parts for found in each.from_table(part, context)]
        used = {state.source.file for found in series for state in found.states()}
        for read in own:
            files = {row.source.file for row in read.table.rows}
            if not files & used:
                causes = [
                    f
                    for f in (*read.table.findings, *context.findings)
                    if f.excluded and (f.file in files or not files)
                ]
                first = [f"On line {cause.line}, {cause.message}" for cause in causes[:1]]
                raise InputError(". ".join([f"{read.file}: none of its rows can be used", *first]))
        yield from series


def _told(tables: list[_Read]) -> tuple[list[Finding], list[str]]:
    """The tables' findings and notes. A sheet that one table passes over may be another's."""
    used = {(read.file, sheet) for read in tables for sheet in read.table.used_sheets}
    untrue = [
        told
        for read in tables
        for sheet, told in read.table.unused_sheets.items()
        if (read.file, sheet) in used
    ]
    return (
        [finding for read in tables for finding in read.table.findings if finding not in untrue],
        list(dict.fromkeys(note for read in tables for note in read.table.notes if note not in untrue)),
    )


def _unused_temperatures(tables: list[_Read], kelvins: Sequence[float]) -> Iterator[Finding]:
    """Titles round a temperature, so one that is written above a table only checks or chooses the study's."""
    for source, name, kelvin in (stated for read in tables for stated in read.table.stated):
        if name == "temperature" and not _is_listed(kelvin, kelvins):
            yield Finding(
                *source,
                f"the temperature written here, {kelvin:g} K, is not used, and study.toml has another. "
                "Correct that, or give the table a column T/K",
                code=Code.UNUSED_TEMPERATURE,
            )


def _partial_temperatures(series: Sequence[Series]) -> Iterator[Finding]:
    """A finding for each series with a temperature on only some of its readings, as a merged cell leaves it."""
    for each in series:
        states = each.states()
        if 0 < (count := len(own_temperatures(each))) < len(states):
            yield Finding(
                *next(state.source for state in states if not state.temperature),
                f"only {count} of this {each.title}'s {len(states)} readings have a temperature. The others are "
                "taken at the study's; if that is wrong, write it on every row",
                code=Code.PARTIAL_TEMPERATURES,
                about=(each.selection(),),
            )


def _of_own_gases(series: Sequence[Series], described: StudyFile) -> tuple[tuple[Series, ...], list[str]]:
    """Return the series less the permittivities of other gases, which published tables list together, and a note."""
    gases = {each.sample: any_gas(each.sample) for each in series if isinstance(each, PermittivityIsotherm)}
    own = {*described.gases, *described.pure_samples, *described.samples}
    others = [name for name, gas in gases.items() if gas in listed_fluids() and not {name, gas} & own]
    if not others or not own & {*gases.values()}:
        return tuple(series), []
    kept = tuple(
        each for each in series if not (isinstance(each, PermittivityIsotherm) and each.sample in others)
    )
    return kept, [
        f"The rows of {', '.join(others)} are not used, as the study is of {' and '.join(described.gases)}."
    ]


def _line_of(path: Path, key: str) -> int:
    lines = enumerate(read_text(path, LARGEST_SETTINGS).splitlines(), 1)
    return next((number for number, text in lines if text.lstrip("[ \t").lower().startswith(key)), 1)


def _misspelt_gases(path: Path, described: StudyFile) -> Iterator[Finding]:
    for gas in described.gases:
        if (
            gas not in listed_fluids()
            and gas not in described.described_gases
            and (question := suggestion(gas))
        ):
            line = _line_of(path, "gases")
            advice = f"If the name is right, add an empty [constants.{toml_key(gas)}]"
            yield Finding(
                path.name,
                line,
                f"gases: nothing is known of {gas!r}.{question} {advice}",
                code=Code.UNKNOWN_GAS,
            )


def study_from_tables(path: Path) -> Study:
    """The study that the study.toml at `path` describes. Gauge readings are not yet corrected."""
    described = load(StudyFile, path)
    tables, choices = _read_tables(path, described), described.classic
    named = (
        *described.pure_samples,
        *choices.mixture_weights,
        *choices.linear_fit_excludes,
        *described.cylinders,
    )
    context = TableContext((*described.samples, *described.gases, *named))
    temperatures = described.temperatures or [described.temperature]
    kelvins = [each.value for each in temperatures]
    (series, copies), (findings, notes) = without_pasted(_series(tables, context, kelvins)), _told(tables)
    series, of_others = _of_own_gases(series, described)
    units = (read.table.units.get(name) for read in tables for name in ("pressure", "gauge_reading"))
    calibration = read_calibration(_beside(path, described.calibration)) if described.calibration else None
    study = Study(
        title=described.title,
        measured=described.measured,
        simulated=described.simulated,
        gases=described.gases,
        temperature=described.temperature,
        series=series,
        pure_samples=described.pure_samples,
        readings=described.readings,
        cells=described.cells.with_file_read(path.parent),
        vacuum=described.vacuum,
        drifts=described.drifts,
        temperature_scale=described.temperature_scale,
        cylinders=described.cylinders,
        constants=described.constants,
        pure=described.pure,
        fit=described.fit,
        theory=described.theory,
        classic=described.classic,
        report=described.report,
        literature=described.literature,
        gauge_identity=described.gauge,
        calibration=calibration,
        pressure_unit=next(filter(None, units), "kPa"),
        table_notes=(*notes, *of_others),
        findings=(
            *_misspelt_gases(path, described),
            *findings,
            *context.findings,
            *copies,
            *_unused_temperatures(tables, kelvins),
            *_partial_temperatures(series),
        ),
    )
    try:
        require_own_cylinders(
            study.cylinders, {name: study.pure_gas(name) for name in study.samples}, study.gases
        )
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    study = at_temperatures(study, temperatures)
    overruled = overruled_temperatures(study, path.name, _line_of(path, "temperature"))
    return replace(study, findings=(*study.findings, *overruled))
