"""Readings in the coordinates that the thesis plots and fits, in powers of cm³/mol."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti as clausius_mossotti
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.study import Expansion, Isotherm, Study


def isotherm_points(series: Isotherm, temperature: float) -> tuple[Array, Array]:
    """p/RT and f RT/p. `temperature` serves the points that have none of their own."""
    ideal = np.array(
        [p.pressure * CM3 / (GAS_CONSTANT * (p.temperature or temperature)) for p in series.points]
    )
    return ideal, np.array([clausius_mossotti(p.capacitance, series.c0) for p in series.points]) / ideal


@dataclass(frozen=True)
class ExpansionPoint:
    """One ratio of a run, C1:C3 or C2:C4, as the classic method fits it."""

    run: str
    step: int
    f: float
    delta_f: float
    # What the bridge's noise alone gives delta_f.
    u_delta_f: float
    weight: float


def expansion_points(study: Study, sample: str, density_ratio: float) -> list[ExpansionPoint]:
    """Δf = f_i − f_(i+2)/R_d, with each f averaged over the cells that have it.

    Like the 1980 method it takes four stages at most, and one pair of cells: the study's own.
    """
    runs: dict[str, list[Expansion]] = defaultdict(list)
    for side in study.expansions:
        if side.sample == sample and study.setup_of(side).cells == study.cells:
            runs[side.in_run(side.run)].append(side)
    points = []
    for run, sides in runs.items():
        u_f = study.setup_of(sides[0]).readings.u_capacitance / (3 * sides[0].c0)
        for step in (1, 2):
            before, after = (
                [
                    clausius_mossotti(c, side.c0)
                    for side in sides
                    if stage < len(side.capacitances) and (c := side.capacitances[stage]) is not None
                ]
                for stage in (step - 1, step + 1)
            )
            if before and after:
                f, gain = fmean(before), 1 / density_ratio
                u = u_f * (1 / len(before) + gain**2 / len(after) + (gain - 1) ** 2 / len(sides)) ** 0.5
                points.append(
                    ExpansionPoint(run, step, f, f - gain * fmean(after), u, sides[0].weights[step - 1])
                )
    return points
