"""A Burnett run's equations: each expansion leaves 1/N of the gas, which the gauge, and any bridge, then reads.

The amount of a run's filling is an unknown of the fit. So each reading has an equation of its own, and the
pressures and the capacitances of one step share the gas but no error.
"""

from collections.abc import Iterator

import numpy as np

from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import CellStep, ReadingLabel
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.records.series.burnett import BurnettRun

BURNETT_PRESSURES, BURNETT_CAPACITANCES = "burnett_pressures", "burnett_capacitances"


def filling_name(run: int) -> str:
    """Of the amount in a cell at a run's first step, per cm³."""
    return f"filling {run}"


def constant_name(cells: int) -> str:
    """Of the cell constant of a study's first cells, which are number 0, or of others."""
    return f"N_{cells + 1}" if cells else "N"


def pressure_entries(run: BurnettRun, temperature: float) -> Iterator[CellStep]:
    for point in run.points:
        if point.pressure > 0:
            label = ReadingLabel(run.in_run(run.run), "", point.step, point.source.line)
            yield CellStep(label, point.step, (point.pressure, point.temperature or temperature, point.step))


def capacitance_entries(run: BurnettRun, temperature: float) -> Iterator[CellStep]:
    for point in run.points:
        for cell, capacitance in point.capacitances.items():
            if point.pressure > 0 and capacitance > run.c0[cell] > 0:
                values = (
                    point.pressure,
                    point.temperature or temperature,
                    point.step,
                    capacitance,
                    run.c0[cell],
                )
                yield CellStep(
                    ReadingLabel(run.in_run(run.run), cell, point.step, point.source.line), point.step, values
                )


def _density(gas: ModelledGas, values: Values, state: State) -> Numbers:
    """At each step. `values` has the fields that `terms.numbered` adds."""
    runs, cells, steps = (np.real(values[name]).astype(int) for name in ("run", "cells", "step"))
    held = sum(np.where(runs == run, state[filling_name(run)], 0.0) for run in np.unique(runs).tolist())
    constant = sum(np.where(cells == n, state[constant_name(n)], 0.0) for n in np.unique(cells).tolist())
    for step in range(1, int(steps.max()) + 1):
        left = gas.residual + (held - gas.residual) / constant
        held = np.where(steps >= step, left - gas.surplus_in_line(left) / constant, held)
    density = held
    for _ in range(3):  # each pass gains three digits
        density = density * held / gas.amount_at(density, values["pressure"])
    return density


def pressure_abscissa(values: Values) -> dict[str, Numbers]:
    """Runs on several cells also say which, counted as in `constant_name`."""
    several = {"cells": values["cells"].astype(int)} if np.ptp(values["cells"]) else {}
    return {"pressure": values["pressure"].round(1), **several}


def pressure_misfit(values: Values, state: State, reference: Reference) -> Numbers:
    gas = ModelledGas(BURNETT_PRESSURES, state, reference, values["temperature"])
    return gas.gauge_pressure(_density(gas, values, state)) - values["pressure"]


def capacitance_misfit(values: Values, state: State, reference: Reference) -> Numbers:
    gas = ModelledGas(BURNETT_CAPACITANCES, state, reference, values["temperature"])
    expected = gas.capacitance(_density(gas, values, state), values["c0"], values["pressure"])
    return expected - values["capacitance"]
