"""A study.toml and its tables as a Study."""

from collections import defaultdict
from pathlib import Path

from virialab.config.loading import load
from virialab.config.study import StudyFile
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study
from virialab.records.tables import Column, Table, read_table

ISOTHERM_COLUMNS = [
    *(Column(name) for name in ("sample", "series", "cell")),
    Column("pressure", "Pa"),
    Column("capacitance", "F"),
    Column("c0", "F"),
    Column("temperature", "K", required=False),
]
EXPANSION_COLUMNS = [
    *(Column(name) for name in ("sample", "run", "cell")),
    *(Column(f"c{stage}", "F") for stage in range(5)),
    *(Column(f"weight_{step}", "", required=False) for step in (1, 2)),
]


def _isotherms(table: Table) -> tuple[Isotherm, ...]:
    series: dict[tuple[str, str, str, float], list[IsothermPoint]] = defaultdict(list)
    for row in table.rows:
        pressure, capacitance, c0 = (row.numbers[name] for name in ("pressure", "capacitance", "c0"))
        if pressure and capacitance and c0:
            point = IsothermPoint(pressure, capacitance, row.source, row.numbers.get("temperature"))
            series[row.text["sample"], row.text["series"], row.text["cell"], c0].append(point)
    return tuple(Isotherm(*key, tuple(points)) for key, points in series.items())


def _expansions(table: Table) -> tuple[Expansion, ...]:
    return tuple(
        Expansion(
            row.text["sample"],
            row.text["run"],
            row.text["cell"],
            c0,
            capacitances=tuple(row.numbers[f"c{stage}"] for stage in (1, 2, 3, 4)),
            sources=(row.source,) * 4,
            weights=(row.numbers.get("weight_1") or 1.0, row.numbers.get("weight_2") or 1.0),
        )
        for row in table.rows
        if (c0 := row.numbers["c0"])
    )


def study_from_tables(path: Path) -> Study:
    described = load(StudyFile, path)

    def table(name: str | None, columns: list[Column]) -> Table:
        return read_table(path.parent / name, columns) if name else Table([], [])

    isotherms = table(described.tables.isotherms, ISOTHERM_COLUMNS)
    expansions = table(described.tables.expansions, EXPANSION_COLUMNS)
    return Study(
        title=described.title,
        measured=described.measured,
        gases=described.gases,
        temperature=described.temperature,
        isotherms=_isotherms(isotherms),
        expansions=_expansions(expansions),
        pure_samples=described.pure_samples,
        readings=described.readings,
        cells=described.cells,
        pure=described.pure,
        theory=described.theory,
        classic=described.classic,
        findings=(*isotherms.findings, *expansions.findings),
    )
