"""A study.toml and its tables as a Study."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from virialab.config.loading import load
from virialab.config.study import StudyFile, TableFile
from virialab.core.errors import InputError
from virialab.core.units import PICOFARAD
from virialab.records.calibration import read_calibration
from virialab.records.findings import Finding
from virialab.records.study import Expansion, Isotherm, IsothermPoint, Study, VolumeRatioRun
from virialab.records.tables import Column, Row, Table, read_table

STAGES = (1, 2, 3, 4)
RATIO_POINTS = ("a", "ab", "b", "ba")

_SAMPLE = Column("sample", aliases=("echantillon", "probe"))
_CELL = Column("cell", aliases=("cellule", "zelle"))
ISOTHERM_COLUMNS = [
    _SAMPLE,
    Column("series", aliases=("serie", "reihe", "messreihe")),
    _CELL,
    Column("pressure", "Pa", aliases=("pression", "druck"), unless="gauge_reading"),
    Column("capacitance", "F", aliases=("capacite", "kapazitat", "kapazitaet")),
    Column("c0", "F", blanks=True),
    Column("temperature", "K", required=False, aliases=("temperatur",)),
    Column("gauge_reading", "Pa", required=False),
]
EXPANSION_COLUMNS = [
    _SAMPLE,
    Column("run", aliases=("essai", "lauf", "versuch")),
    _CELL,
    *(Column(f"c{stage}", "F") for stage in (*STAGES, 0)),
    *(Column(f"weight_{n}", "", required=False, aliases=(f"poids_{n}", f"gewicht_{n}")) for n in (1, 2)),
    *(Column(f"t{stage}", "K", required=False) for stage in STAGES),
]
VOLUME_RATIO_COLUMNS = [
    *(Column(f"p_{point}", "Pa", unless=f"gauge_{point}") for point in RATIO_POINTS),
    *(Column(f"gauge_{point}", "Pa", required=False) for point in RATIO_POINTS),
]

Labels = tuple[str, ...]


class _Spellings:
    """Names that differ only in letter case are one name, unless both are given beforehand."""

    def __init__(self, given: Iterable[str]) -> None:
        self._exact = list(given)
        self._usual = {name.casefold(): name for name in reversed(self._exact)}

    def __call__(self, name: str) -> str:
        return name if name in self._exact else self._usual.setdefault(name.casefold(), name)


class _Assembler:
    def __init__(self, path: Path, described: StudyFile) -> None:
        self.path = path
        self.findings: list[Finding] = []
        choices = described.classic
        named = (*described.pure_samples, *choices.mixture_weights, *choices.linear_fit_excludes)
        self._spellings = defaultdict(
            lambda: _Spellings(()),
            sample=_Spellings((*described.samples, *described.gases, *named)),
            cell=_Spellings("AB"),
        )

    def beside(self, name: str) -> Path:
        return self.path.parent / name.replace("\\", "/")

    def table(self, named: TableFile | None, columns: list[Column]) -> Table:
        if named is None:
            return Table([], [])
        table = read_table(self.beside(named.file), columns, sheet=named.sheet, decimal=named.decimal)
        self.findings += table.findings
        return table

    def _note(self, row: Row, message: str) -> None:
        self.findings.append(Finding(*row.source, message, excluded=True))

    def _labelled(self, table: Table, group: str) -> Iterator[tuple[Labels, Row]]:
        """Each row's sample, series or run, and cell. A blank repeats the row above, as merged cells do."""
        names, above = ("sample", group, "cell"), ["", "", ""]
        for row in table.rows:
            labels: list[str] = []
            for level, name in enumerate(names):
                inherited = above[level] if labels == above[:level] else ""
                labels.append(self._spellings[name](row.text[name]) or inherited)
            above = labels
            if all(labels):
                yield tuple(labels), row
            else:
                self._note(row, f"{names[labels.index('')]}: the cell is blank; expected a name")

    def _row_with_c0(self, rows: list[Row], name: str) -> Row | None:
        """The first row that gives the series' usual C0."""
        given = [(c0, row) for row in rows if (c0 := row.numbers["c0"]) is not None]
        if not given:
            self._note(
                rows[0], f"{name}: no row gives its C0, so none of its {len(rows)} readings can be used"
            )
            return None
        usual, count = Counter(c0 for c0, _ in given).most_common(1)[0]
        for c0, row in given:
            if c0 != usual:
                self._note(
                    row,
                    f"{name}: C0 = {c0 / PICOFARAD:.9g} pF; expected {usual / PICOFARAD:.9g} pF as in {count} of "
                    "its other rows, since a series has one C0 for each cell. This row's C0 is not used",
                )
        return next(row for c0, row in given if c0 == usual)

    def _point(self, row: Row) -> IsothermPoint | None:
        numbers = row.numbers
        reading, capacitance = numbers.get("gauge_reading"), numbers["capacitance"]
        pressure = numbers.get("pressure", reading)
        if reading is None and "pressure" not in numbers:
            self._note(row, "the row has no pressure")
        if pressure is None or capacitance is None:
            return None
        return IsothermPoint(pressure, capacitance, row.source, numbers.get("temperature"), reading)

    def isotherms(self, table: Table) -> Iterator[Isotherm]:
        sides: dict[Labels, list[Row]] = defaultdict(list)
        for labels, row in self._labelled(table, "series"):
            sides[labels].append(row)
        for (sample, series, cell), rows in sides.items():
            first = self._row_with_c0(rows, f"{sample} series {series}, cell {cell}")
            points = tuple(point for row in rows if (point := self._point(row)))
            if first and points and (c0 := first.numbers["c0"]) is not None:
                yield Isotherm(sample, series, cell, c0, points, first.source)

    def _weights(self, row: Row, capacitances: list[float | None]) -> Iterator[float]:
        """A step whose weight is not positive loses its two readings."""
        for step in (1, 2):
            weight = row.numbers.get(f"weight_{step}")
            if weight is not None and weight <= 0:
                self._note(row, f"weight_{step} is {weight:g}, so C{step} and C{step + 2} are not used")
                capacitances[step - 1] = capacitances[step + 1] = weight = None
            yield weight or 1.0

    def expansions(self, table: Table) -> Iterator[Expansion]:
        for (sample, run, cell), row in self._labelled(table, "run"):
            if (c0 := row.numbers["c0"]) is not None:
                capacitances = [row.numbers[f"c{stage}"] for stage in STAGES]
                first, second = self._weights(row, capacitances)
                temperatures = tuple(row.numbers.get(f"t{stage}") for stage in STAGES)
                sources = (row.source,) * len(STAGES)
                yield Expansion(
                    sample,
                    run,
                    cell,
                    c0,
                    tuple(capacitances),
                    sources,
                    temperatures,
                    (first, second),
                    row.source,
                )

    def volume_ratios(self, table: Table) -> Iterator[VolumeRatioRun]:
        for row in table.rows:
            readings = [row.numbers.get(f"gauge_{point}") for point in RATIO_POINTS]
            given = [
                row.numbers.get(f"p_{point}", r) for point, r in zip(RATIO_POINTS, readings, strict=True)
            ]
            pressures, raw = (tuple(p for p in values if p is not None) for values in (given, readings))
            if len(pressures) == len(RATIO_POINTS):
                yield VolumeRatioRun(pressures, raw if len(raw) == len(pressures) else (), row.source)
            else:
                self._note(row, "an R_d run needs all four of its pressures")


def study_from_tables(path: Path) -> Study:
    described = load(StudyFile, path)
    assembler, named = _Assembler(path, described), described.tables
    tables, errors = [], []
    for file, columns in (
        (named.isotherms, ISOTHERM_COLUMNS),
        (named.expansions, EXPANSION_COLUMNS),
        (named.volume_ratios, VOLUME_RATIO_COLUMNS),
    ):
        try:
            tables.append(assembler.table(file, columns))
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    isotherms, expansions, ratios = tables
    calibration = read_calibration(assembler.beside(described.calibration)) if described.calibration else None
    return Study(
        title=described.title,
        measured=described.measured,
        simulated=described.simulated,
        gases=described.gases,
        temperature=described.temperature,
        isotherms=tuple(assembler.isotherms(isotherms)),
        expansions=tuple(assembler.expansions(expansions)),
        volume_ratios=tuple(assembler.volume_ratios(ratios)),
        pure_samples=described.pure_samples,
        readings=described.readings,
        cells=described.cells,
        pure=described.pure,
        theory=described.theory,
        classic=described.classic,
        gauge_identity=described.gauge,
        calibration=calibration,
        pressure_unit=isotherms.units.get("pressure") or isotherms.units.get("gauge_reading") or "kPa",
        findings=tuple(assembler.findings),
    )
