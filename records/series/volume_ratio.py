"""The R_d run: four pressures that compare the volumes of the two cells."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from virialab.records.findings import Code, Source
from virialab.records.log.steps import FinishedStep
from virialab.records.series.base import Series, SeriesState
from virialab.records.series.formats import SeriesFormat, TableContext, gauge_zero, titled
from virialab.records.tables import InputColumn, InputTable
from virialab.records.tables.writing import TableValue

RATIO_POINTS = ("a", "ab", "b", "ba")
VOLUME_RATIO_COLUMNS = [
    *(InputColumn(f"p_{point}", "Pa", unless=f"gauge_{point}") for point in RATIO_POINTS),
    *(InputColumn(f"gauge_{point}", "Pa", required=False) for point in RATIO_POINTS),
]


@dataclass(frozen=True, slots=True)
class VolumeRatioRun(Series):
    """An R_d run: P_A, P_AB, P_B and P_BA, and the gauge readings they come from, if those are known."""

    kind: ClassVar[str] = "volume_ratio"
    title: ClassVar[str] = "R_d run"
    measures_sample: ClassVar[bool] = False

    pressures: tuple[float, ...]
    gauge_readings: tuple[float, ...]
    source: Source
    # Tables do not say which gas was used.
    sample: str = field(default="", compare=False)

    def states(self) -> list[SeriesState]:
        """One, since the four pressures are used or left out together."""
        return [SeriesState(0, self.source)]

    def without(self, positions: Set[int]) -> Self | None:
        return None if positions else self

    def raw_pressures(self) -> list[tuple[float, Source]]:
        return [(reading, self.source) for reading in self.gauge_readings]

    def stated_pressures(self) -> list[float]:
        return list(self.pressures) if self.gauge_readings else []

    def corrected(self, pressures: Mapping[float, float]) -> Self:
        return replace(self, pressures=tuple(pressures[raw] for raw in self.gauge_readings) or self.pressures)


def _from_log(step: FinishedStep) -> Iterator[VolumeRatioRun]:
    means = [step.mean("ratio", point, "pressure") for point in (1, 2, 3, 4)]
    pressures = tuple(mean - gauge_zero(step) for mean in means if mean is not None)
    if len(pressures) == len(RATIO_POINTS):
        yield VolumeRatioRun(pressures, pressures, step.source, step.sample)


def _from_table(table: InputTable, context: TableContext) -> Iterator[VolumeRatioRun]:
    for row in table.rows:
        readings = [row.numbers.get(f"gauge_{point}") for point in RATIO_POINTS]
        given = [row.numbers.get(f"p_{point}", r) for point, r in zip(RATIO_POINTS, readings, strict=True)]
        pressures, raw = (tuple(p for p in values if p is not None) for values in (given, readings))
        if len(pressures) == len(RATIO_POINTS):
            if 0 < len(raw) < len(pressures):
                message = "no calibration is applied to this run, as it gives only some of its gauge readings"
                context.flag(row, Code.PARTIAL_GAUGE_READINGS, message)
            yield VolumeRatioRun(pressures, raw if len(raw) == len(pressures) else (), row.source)
        else:
            context.leave_out(row, Code.NO_PRESSURE, "an R_d run needs all four of its pressures")


def _to_table(runs: Sequence[VolumeRatioRun], unit: str) -> list[dict[str, TableValue]]:
    def by_point(prefix: str, values: tuple[float, ...]) -> dict[str, float | None]:
        return {f"{prefix}_{point}": values[n] if values else None for n, point in enumerate(RATIO_POINTS)}

    return [
        titled(unit, **by_point("p", run.pressures), **by_point("gauge", run.gauge_readings)) for run in runs
    ]


def _decision_keys(run: VolumeRatioRun, number: int, line: int, position: int) -> dict[str, Any]:
    return {"volume_ratio": number + 1}


FORMAT = SeriesFormat(
    VolumeRatioRun, "volume_ratios", VOLUME_RATIO_COLUMNS, _from_log, _from_table, _to_table, _decision_keys
)
