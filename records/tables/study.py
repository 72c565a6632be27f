"""A study.toml and its tables as a Study."""

from pathlib import Path

from virialab.config.loading import load
from virialab.config.study import StudyFile, TableFile
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.series import FORMATS
from virialab.records.series.formats import TableContext
from virialab.records.study import Study
from virialab.records.tables import Table, read_table


def _beside(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/")


def _read_tables(path: Path, described: StudyFile) -> dict[str, Table]:
    """Each table that is named, by its key. One error lists all that cannot be read."""
    tables, errors = {}, []
    for each in FORMATS:
        named: TableFile | None = getattr(described.tables, each.table, None)
        try:
            if named:
                file = _beside(path, named.file)
                tables[each.table] = read_table(file, each.columns, sheet=named.sheet, decimal=named.decimal)
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    return tables


def study_from_tables(path: Path) -> Study:
    """The study that the study.toml at `path` describes. Gauge readings are not yet corrected."""
    described = load(StudyFile, path)
    tables, choices = _read_tables(path, described), described.classic
    named = (*described.pure_samples, *choices.mixture_weights, *choices.linear_fit_excludes)
    context = TableContext((*described.samples, *described.gases, *named))
    series = tuple(
        found
        for each in FORMATS
        if each.table in tables
        for found in each.from_table(tables[each.table], context)
    )
    units = (table.units.get(name) for table in tables.values() for name in ("pressure", "gauge_reading"))
    calibration = read_calibration(_beside(path, described.calibration)) if described.calibration else None
    return Study(
        title=described.title,
        measured=described.measured,
        simulated=described.simulated,
        gases=described.gases,
        temperature=described.temperature,
        series=series,
        pure_samples=described.pure_samples,
        readings=described.readings,
        cells=described.cells,
        pure=described.pure,
        theory=described.theory,
        classic=described.classic,
        gauge_identity=described.gauge,
        calibration=calibration,
        pressure_unit=next(filter(None, units), "kPa"),
        findings=(*(finding for table in tables.values() for finding in table.findings), *context.findings),
    )
