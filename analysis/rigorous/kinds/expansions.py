"""A cyclic expansion's equation: two expansions leave R_d of the gas.

A step is a ratio of stages: C1 with C3, C2 with C4, and so on. From the third, a step starts from the reading
on which the last but one ended, so their errors are correlated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.rigorous.influences.drifts import (
    C0_DRIFT,
    FRACTIONATION,
    IMBALANCE,
    LOSS,
    USUAL_DURATION,
    drifted,
    laid_out,
    rate_fields,
    rates,
)
from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.kinds.mole_balance import balance_parts
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import EXPANSIONS, CellStep, ReadingLabel, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.records.study import Expansion, Setup

_SIGNS = {"A": 1.0, "B": -1.0}
_STAGES_IN_A_STEP = 2.0


def _timing(side: Expansion) -> tuple[float, list[float]]:
    """Return the duration, and when each stage was read as a share of it. With no times, they are evenly spaced."""
    count, times = len(side.capacitances), [time or 0.0 for time in side.elapsed]
    if side.is_timed and max(times) > 0:
        duration = side.course.duration or max(times) * (count + 1) / count
        return duration, [time / duration for time in times]
    return side.course.duration or USUAL_DURATION, [(stage + 1) / (count + 1) for stage in range(count)]


def _entries(side: Expansion, temperature: float) -> Iterator[CellStep]:
    run, (duration, moments) = side.in_run(side.run), _timing(side)
    course = _SIGNS.get(side.cell, 0.0), duration, *rates(side.course, C0_DRIFT, LOSS)
    for stage in range(len(side.capacitances) - 2):
        before, between, after = side.capacitances[stage : stage + 3]
        if before is not None and after is not None and before > after > side.c0 > 0:
            kelvins = (side.temperatures[n] or temperature for n in (stage, stage + 2))
            middle = between if between and before > between > after else 0.0
            values = (
                before,
                after,
                side.c0,
                *kelvins,
                (-1.0) ** stage,
                middle,
                *moments[stage : stage + 3 : 2],
            )
            label = ReadingLabel(run, side.cell, stage + 1, side.sources[stage].line)
            yield CellStep(label, stage, (*values, *course), follows=stage - 2)


def _drift_parts(readings: Readings, usual: Setup) -> dict[str, Array]:
    values, found = readings.values, {"kept": readings.values["kept"].copy()}
    for setup, steps in readings.steps_by_setup(usual):
        found["kept"][:, steps] *= -1.0 if setup.drifts.emptied_first == "A" else 1.0
    for at in ("before", "after"):
        moment = values[f"moment_{at}"]
        found |= laid_out(C0_DRIFT, at, readings, usual, (moment - 0.5) * values["duration"], moment)
    seconds = (values["moment_after"] - values["moment_before"]) * values["duration"]
    for drift in (LOSS, FRACTIONATION):
        found |= laid_out(drift, "step", readings, usual, seconds, _STAGES_IN_A_STEP)
    return found | balance_parts(replace(readings, values=values | found), usual)


def _misfit(values: Values, state: State, reference: Reference) -> Numbers:
    """n₃/(R_d n₁) − 1, without what the emptied cells brought: half of one's gas, and a quarter of the other's."""
    first, last = (
        ModelledGas(EXPANSIONS, state, reference, values[f"temperature_{when}"])
        for when in ("before", "after")
    )
    c0_before, c0_after = (values["c0"] + drifted(C0_DRIFT, at, values, state) for at in ("before", "after"))
    before, in_cell_before = first.amounts(values["before"], c0_before)
    after, in_cell_after = last.amounts(values["after"], c0_after)
    # Tubes and walls hold as much in either cell, which dilutes δ by a share that changes from stage to stage. The
    # stage between lies two thirds of the way in density.
    uneven = (
        values["kept"] * state.get("delta", 0.0) * (in_cell_before / before - in_cell_after / after) * 2 / 3
    )
    lost, fall_of_x, imbalance = (
        drifted(drift, "step", values, state) for drift in (LOSS, FRACTIONATION, IMBALANCE)
    )
    # The imbalance was read in f, which rises a little faster than the density at the two stages that it is of.
    imbalance = imbalance / (1 + 0.75 * before * state["B_eps"] / state["A_eps"])
    left = (
        state["R_d"]
        * (1 + uneven)
        * np.exp(imbalance - lost - fall_of_x * state.get("fractionation_lever", 0.0))
    )
    return (after - (1 - state["R_d"]) * last.residual) / (before * left) - 1


MODEL = SeriesModel(
    EXPANSIONS,
    Expansion.kind,
    _entries,
    # `kept` is 1 where cell A keeps its gas first, and -1 where B does. `cell` is 1 for A and -1 for B.
    # `between` is the stage between, or 0 if that was not read.
    fields=(
        "before",
        "after",
        "c0",
        "temperature_before",
        "temperature_after",
        "kept",
        "between",
        "moment_before",
        "moment_after",
        "cell",
        "duration",
        *rate_fields(C0_DRIFT, LOSS),
    ),
    misfit=_misfit,
    fitted=("B_eps", "C_eps"),
    densities=lambda values, a_eps: clausius_mossotti(values["before"], values["c0"]) / a_eps,
    group_title="run",
    abscissa=lambda values: {"f": clausius_mossotti(values["before"], values["c0"]).round(8)},
    residual_unit="ppm",
    residual_scale=1e6,
    capacitances=("before", "after"),
    shared_reading=("before", "after"),
    drift_parts=_drift_parts,
)
