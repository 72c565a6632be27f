"""δ, the difference between the cells' volumes, from R_d runs."""

import math
from statistics import fmean, stdev

from virialab.config.fields import Estimate
from virialab.records.study import Study, VolumeRatioRun


def run_delta(run: VolumeRatioRun) -> float:
    p_a, p_ab, p_b, p_ba = run.pressures
    ratio = p_a * p_ba / (p_b * p_ab)
    return (1 - ratio) / (1 + ratio)


def volume_delta(study: Study) -> Estimate:
    """Measured where the study has R_d runs, and otherwise as stated."""
    runs = study.volume_ratios
    if not runs:
        return study.cells.delta
    deltas = [run_delta(run) for run in runs]
    from_noise = study.readings.u_pressure / 2 * math.hypot(*(1 / p for p in runs[0].pressures))
    scatter = stdev(deltas) if len(deltas) > 1 else 0.0
    return Estimate(fmean(deltas), max(from_noise, scatter) / math.sqrt(len(deltas)))


def density_ratio(delta: Estimate) -> Estimate:
    """R_d, the fall in density over two expansions."""
    return Estimate((1 - delta.value**2) / 4, delta.u * math.hypot(delta.value, delta.u / math.sqrt(2)) / 2)
