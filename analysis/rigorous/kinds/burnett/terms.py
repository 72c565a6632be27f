"""What Burnett runs add to a sample's fit: their fillings, the cell constant, and the virial series' higher terms.

Small residuals do not show that a series is long enough, since a term that is left out passes into B_p and N. So
no order is chosen. The terms from C_p on are all fitted, each held within the size that it could have.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from virialab.analysis.burnett_curve import BurnettCurve, fit_curve, pressure_reach
from virialab.analysis.fitting import Array
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.rigorous.influences.effects import DEAD_VOLUME
from virialab.analysis.rigorous.kinds.base import FurtherTerms
from virialab.analysis.rigorous.kinds.burnett.equations import (
    BURNETT_CAPACITANCES,
    BURNETT_PRESSURES,
    constant_name,
    filling_name,
)
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import HIGHER_TERMS
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.measurement.relations import ideal_density
from virialab.analysis.uncertain import TRUNCATION, Uncertain
from virialab.config.assumptions import CellProperties
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.core.errors import InputError
from virialab.core.units import CM3
from virialab.records.series.burnett import BurnettRun
from virialab.records.study import Setup, Study

# Each is an unknown, so memory grows as their square.
MOST_RUNS = 200
# Of a cell's volume. A Burnett apparatus is built with its gauge's diaphragm in the bath.
_U_LINE_SHARE = 0.003
# For a gas with no equation, in cm³/mol. `expectations` has the evidence for it.
_COVOLUME = 50.0


class Cells(NamedTuple):
    """What has one cell constant. `build` tells apart cells that are described alike, but whose readings differ."""

    stated: CellProperties
    build: int


def _cells_of(setup: Setup, builds: Mapping[str, int]) -> Cells:
    return Cells(setup.cells, builds.get(setup.run, 0))


def distinct_cells(study: Study, builds: Mapping[str, int]) -> list[Cells]:
    """Return the different cells of the Burnett runs. `builds` are by merged run."""
    found: list[Cells] = []
    for run in study.of_kind(BurnettRun.kind):
        if (cells := _cells_of(study.setup_of(run), builds)) not in found:
            found.append(cells)
    return found


def _curves(pressures: Readings) -> Iterator[BurnettCurve]:
    """Of each run in turn. The level is the rough density of its first step."""
    values = {name: each[0] for name, each in pressures.values.items()}
    for run in np.unique(values["run"]):
        steps, pressure, kelvin = (
            values[name][values["run"] == run] for name in ("step", "pressure", "temperature")
        )
        ideal = ideal_density(pressure, kelvin)
        yield fit_curve(steps, ideal, np.hypot(100 / pressure, 1e-4), pressure_reach(steps, ideal))


def numbered(
    study: Study, sample: str, readings: dict[str, Readings], builds: Mapping[str, int]
) -> dict[str, Readings]:
    """The readings, with each Burnett step told the number of its run and of its cells, and counted from 0."""
    firsts: dict[str, int] = {}
    for label in readings[BURNETT_PRESSURES].labels:
        firsts[label.group] = min(firsts.get(label.group, label.step), label.step)
    if len(firsts) > MOST_RUNS:
        raise InputError(
            f"a sample may have {MOST_RUNS} Burnett runs at one temperature, and one has {len(firsts)}"
        )
    numbers, every_cells, found = (
        {group: n for n, group in enumerate(firsts)},
        distinct_cells(study, builds),
        dict(readings),
    )
    for kind in {BURNETT_PRESSURES, BURNETT_CAPACITANCES} & readings.keys():
        each = readings[kind]
        counts = each.present.sum(axis=0)
        groups = [each.labels[index].group for index in np.cumsum(counts) - counts]
        added = {
            "run": np.array([numbers[group] for group in groups], dtype=float),
            "step": each.values["step"][0] - [firsts[group] for group in groups],
            "cells": sum(
                every_cells.index(_cells_of(s, builds)) * steps
                for s, steps in each.steps_by_setup(study.setup)
            ),
        }
        found[kind] = replace(
            each, values=each.values | {n: np.tile(v, (2, 1)) * 1.0 for n, v in added.items()}
        )
    densest = np.array([curve.level for curve in _curves(found[BURNETT_PRESSURES])])

    def densities(a_eps: float) -> Array:
        return densest

    return found | {
        kind: replace(found[kind], densities=densities) for kind in found if "run" in found[kind].values
    }


def rough_b_p(pressures: Readings) -> float:
    """Return the B_p that the densest run shows on its own."""
    curve = max(_curves(pressures), key=lambda each: each.level)
    return curve.slope / curve.level


def _beyond_c_p(gas: ExpectedGas, density: float) -> float:
    """The D_p that stands for all of its equation's terms beyond C_p, at this density."""
    return (gas.compressibility(density / CM3) - 1 - gas.b_p * density - gas.c_p * density**2) / density**3


def expected_terms(study: Study, sample: str, reference: Reference, b_p: float) -> dict[str, Uncertain]:
    """C_p and the terms beyond it. Where the gas is identified, those are departures from its reference equation.

    The term in d^k of Z is of the order of b^k, for a molecular volume b. For hard spheres, √C is such a b.
    """
    names = (pure,) if (pure := study.pure_gas(sample)) else study.gases
    size = abs(b_p) + _COVOLUME
    expected = {"C_p": Estimate(reference.coefficients["C_p"], size**2), "D_p": Estimate(0.0, size**3)}
    if all(constants_of(name, study.constants).fluid for name in names):
        gases = [ExpectedGas((name,), 0.0, study.temperature.value, study.constants) for name in names]
        size = max(*(math.sqrt(abs(gas.c_p)) for gas in gases), 0.7 * abs(b_p))
        # A mixture's C_p lies about between those of its gases.
        c_p = expected["C_p"].value if reference.is_identified else fmean(gas.c_p for gas in gases)
        # As elsewhere, an equation's fourth virial coefficient may be 100 % off. One near zero is no better known.
        d_p = max(abs(_beyond_c_p(gas, 0.1 / size)) for gas in gases)
        expected = {"C_p": Estimate(c_p, size**2 / 2), "D_p": Estimate(0.0, math.hypot(d_p, size**3 / 4))}
    expected |= {name: Estimate(0.0, size**power / 2) for power, name in enumerate(HIGHER_TERMS, 4)}
    return {name: Uncertain.stated(each, TRUNCATION, sample, name) for name, each in expected.items()}


def _line_share(cells: CellProperties) -> Uncertain:
    given = cells.line_volume
    share = (
        Estimate(given.value / cells.volume, given.u / cells.volume)
        if given
        else Estimate(0.0, _U_LINE_SHARE)
    )
    return Uncertain.stated(share, DEAD_VOLUME, "line", repr(share))


def burnett_terms(
    study: Study,
    sample: str,
    readings: dict[str, Readings],
    reference: Reference,
    known: Mapping[str, Uncertain],
) -> FurtherTerms:
    """Return what Burnett runs add to a sample's fit.

    A cell constant is fitted unless it is `known`. A B_p or C_p that is known, as helium's, becomes a prior.
    """
    pressures = readings[BURNETT_PRESSURES]
    curves, b_p = list(_curves(pressures)), rough_b_p(pressures)
    start = {filling_name(run): curve.level for run, curve in enumerate(curves)}
    inputs = {}
    for cells in np.unique(pressures.values["cells"]).astype(int).tolist():
        runs = np.unique(pressures.values["run"][pressures.values["cells"] == cells]).astype(int)
        if (name := constant_name(cells)) not in known:
            start[name] = float(np.median([curves[run].constant for run in runs]))
    for setup, _ in pressures.steps_by_setup(study.setup):
        number = study.setups.index(setup)
        inputs[f"line_share@{number}" if number else "line_share"] = _line_share(setup.cells)
    priors = expected_terms(study, sample, reference, b_p)
    priors |= {name: known[name] for name in ("B_p", "C_p") if name in known}
    inputs = {
        "line_share": _line_share(study.cells),
        **inputs,
        **priors,
        "tail": Uncertain(float(reference.is_identified)),
    }
    free = [*start, *priors, *["B_eps"] * (ISOTHERMS in readings)]
    return FurtherTerms(inputs, free, start | {"B_p": b_p}, priors)
