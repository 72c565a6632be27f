"""A cyclic expansion's equation: two expansions leave R_d of the gas.

A step is a ratio of stages: C1 with C3, C2 with C4, and so on. From the third, a step starts from the reading
on which the last but one ended, so their errors are correlated.
"""

from collections.abc import Iterator

from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import EXPANSIONS, CellStep, ReadingLabel
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.records.study import Expansion


def _entries(side: Expansion, temperature: float) -> Iterator[CellStep]:
    run = side.in_run(side.run)
    for stage, (before, after) in enumerate(zip(side.capacitances, side.capacitances[2:], strict=False)):
        if before is not None and after is not None and before > after > side.c0 > 0:
            kelvins = (side.temperatures[n] or temperature for n in (stage, stage + 2))
            label = ReadingLabel(run, side.cell, stage + 1, side.sources[stage].line)
            yield CellStep(
                label, stage, (before, after, side.c0, *kelvins, (-1.0) ** stage), follows=stage - 2
            )


def _misfit(values: Values, state: State, reference: Reference) -> Numbers:
    """n₃/(R_d n₁) − 1, without what the emptied cells brought: half of one's gas, and a quarter of the other's."""
    first, last = (
        ModelledGas(EXPANSIONS, state, reference, values[f"temperature_{when}"])
        for when in ("before", "after")
    )
    before, in_cell_before = first.amounts(values["before"], values["c0"])
    after, in_cell_after = last.amounts(values["after"], values["c0"])
    # Tubes and walls hold as much in either cell, which dilutes δ by a share that changes from stage to stage. The
    # stage between lies two thirds of the way in density.
    uneven = (
        values["kept"] * state.get("delta", 0.0) * (in_cell_before / before - in_cell_after / after) * 2 / 3
    )
    return (after - (1 - state["R_d"]) * last.residual) / (before * state["R_d"] * (1 + uneven)) - 1


MODEL = SeriesModel(
    EXPANSIONS,
    Expansion.kind,
    _entries,
    # `kept` is 1 where cell A keeps its gas first, and -1 where B does.
    fields=("before", "after", "c0", "temperature_before", "temperature_after", "kept"),
    misfit=_misfit,
    fitted=("B_eps", "C_eps"),
    densities=lambda values, a_eps: clausius_mossotti(values["before"], values["c0"]) / a_eps,
    group_title="run",
    abscissa=lambda values: {"f": clausius_mossotti(values["before"], values["c0"]).round(8)},
    residual_unit="ppm",
    residual_scale=1e6,
    capacitances=("before", "after"),
    shared_reading=("before", "after"),
)
