"""A paper's tables of the measured points."""

from collections.abc import Sequence
from itertools import groupby

from virialab.analysis.curves.measured_points import MeasuredPoint
from virialab.config.fields import Estimate
from virialab.core.table import Column, Number, Symbolic, Table
from virialab.records.series import FORMATS
from virialab.reports.paper.tables import Paper, PaperTable

# By field of a point: its column in the CSV file, and its symbol, unit and that unit's size in the paper.
_QUANTITIES = {
    "temperature": ("temperature_K", "T", "K", 1.0),
    "pressure": ("pressure_Pa", "p", "kPa", 1e3),
    "permittivity": ("permittivity", "ε", "", 1.0),
    "density": ("density_mol_m3", "ρ", "mol/m³", 1.0),
}
_MODEL = (
    "The relative permittivity ε and the molar density ρ come from the whole fitted model, with its corrections for "
    "the apparatus; where two cells held the gas, they are the mean. ρ follows from ε by the fitted coefficients, or "
    "from p where there is no ε, so it is no independent measurement. The points share much of their uncertainty."
)
_COMBINED = " Those of ε and ρ are combined ones, which include the effects of those of T and p."


def _tables(
    paper: Paper, points: Sequence[MeasuredPoint], fields: list[str], note: str
) -> tuple[Table, Table]:
    titles = {one.series.kind: one.series.title for one in FORMATS}
    read = [name for name in fields if any(getattr(point, name) for point in points)]
    shown = Table(
        [Column.quantity(Symbolic(_QUANTITIES[n][1]), _QUANTITIES[n][2]) for n in read],
        note=f"{note} {paper.scale}",
    )
    columns = (title for name in fields for title in (_QUANTITIES[name][0], f"u_{_QUANTITIES[name][0]}"))
    plain = Table([*map(Column, ("sample", *columns, "kind", "series", "k", "data"))])
    for (sample, kind, series), members in groupby(
        points, key=lambda point: (point.sample, point.kind, point.series)
    ):
        shown.add(f"{sample}, {titles.get(kind, kind)} {series}", style="title")
        for point in members:
            numbers: dict[str, Estimate | None] = {name: getattr(point, name) for name in fields}
            sized = ((numbers[name], _QUANTITIES[name][3]) for name in read)
            shown.add(*(Number(n.value / size, n.u / size) if n else None for n, size in sized))
            pairs = ((n.value, n.u) if n else (None, None) for n in numbers.values())
            plain.add(sample, *(number for pair in pairs for number in pair), kind, series, 1, paper.data)
    return paper.expanded(shown), plain


def points_table(paper: Paper, points: Sequence[MeasuredPoint]) -> PaperTable:
    """Return the states whose pressure was read."""
    shown, plain = _tables(
        paper, [p for p in points if p.pressure], [*_QUANTITIES], _COMBINED.strip() + " " + _MODEL
    )
    return PaperTable([("The measured points.", shown)], plain)


def stages_table(paper: Paper, points: Sequence[MeasuredPoint]) -> PaperTable:
    """Return the states at which the gauge was shut off, as it is in a cyclic expansion."""
    fields = [name for name in _QUANTITIES if name != "pressure"]
    shown, plain = _tables(paper, [p for p in points if not p.pressure], fields, _MODEL)
    return PaperTable([("The stages of the expansions, at which no pressure was read.", shown)], plain)
