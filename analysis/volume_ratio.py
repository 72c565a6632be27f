"""δ, the difference between the cells' volumes, from R_d runs."""

import math
from statistics import fmean, stdev

from virialab.config.assumptions import CellProperties
from virialab.config.fields import Estimate
from virialab.records.study import Study, VolumeRatioRun


def run_delta(run: VolumeRatioRun) -> float:
    """δ = (V_A − V_B)/(V_A + V_B), from one run."""
    p_a, p_ab, p_b, p_ba = run.pressures
    ratio = p_a * p_ba / (p_b * p_ab)
    return (1 - ratio) / (1 + ratio)


def u_run_delta(run: VolumeRatioRun, u_pressure: float) -> float:
    """What the gauge's noise gives the δ of one run."""
    return u_pressure / 2 * math.hypot(*(1 / p for p in run.pressures))


def volume_delta(study: Study, cells: CellProperties | None = None) -> Estimate:
    """δ of `cells`, or of the study's own: the mean of their R_d runs, and without any, as stated."""
    cells = cells or study.cells
    runs = [run for run in study.volume_ratios if study.setup_of(run).cells == cells]
    if not runs:
        return cells.delta
    deltas = [run_delta(run) for run in runs]
    from_noise = u_run_delta(runs[0], study.setup_of(runs[0]).readings.u_pressure)
    scatter = stdev(deltas) if len(deltas) > 1 else 0.0
    return Estimate(fmean(deltas), max(from_noise, scatter) / math.sqrt(len(deltas)))


def density_ratio(delta: Estimate) -> Estimate:
    """R_d, the fall in density over two expansions."""
    return Estimate((1 - delta.value**2) / 4, delta.u * math.hypot(delta.value, delta.u / math.sqrt(2)) / 2)
