"""A study.toml and its tables as a Study."""

from collections.abc import Iterator
from pathlib import Path

from virialab.config.gas_names import listed_fluids, suggestion, toml_key
from virialab.config.loading import LARGEST_SETTINGS, load
from virialab.config.study import StudyFile, TableFile
from virialab.core.errors import InputError
from virialab.core.text import read_text
from virialab.records.calibration import read_calibration
from virialab.records.findings import Finding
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


def _misspelt_gases(path: Path, described: StudyFile) -> Iterator[Finding]:
    for gas in described.gases:
        if (
            gas not in listed_fluids()
            and gas not in described.described_gases
            and (question := suggestion(gas))
        ):
            lines = enumerate(read_text(path, LARGEST_SETTINGS).splitlines(), 1)
            line = next((number for number, text in lines if text.lstrip().lower().startswith("gases")), 1)
            advice = f"If the name is right, add an empty [constants.{toml_key(gas)}]"
            yield Finding(path.name, line, f"gases: nothing is known of {gas!r}.{question} {advice}")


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
        constants=described.constants,
        pure=described.pure,
        theory=described.theory,
        classic=described.classic,
        gauge_identity=described.gauge,
        calibration=calibration,
        pressure_unit=next(filter(None, units), "kPa"),
        findings=(
            *_misspelt_gases(path, described),
            *(finding for table in tables.values() for finding in table.findings),
            *context.findings,
        ),
    )
