"""Burnett runs of an ExactGas, from CoolProp and the conservation of gas alone."""

import numpy as np
from exact_readings import DILATION, TEMPERATURE, VACUUM
from scipy.optimize import brentq

from virialab.config.fields import Estimate
from virialab.records.findings import Source
from virialab.records.series.burnett import BurnettPoint, BurnettRun
from virialab.records.study import Study

CONSTANT, ROOM = 1.52, 295.15


def burnett_run(
    gas, sample, run, density, steps=9, *, chance=None, bridge=False, line=0.0, kelvin=TEMPERATURE
):
    """From `density` in mol/L. `chance` adds the default noise; `line` is a share of cell A that is in the room."""

    def moles(d):
        return d * (1 + DILATION * gas.pressure(d, kelvin))

    def in_line(d):
        pressure = gas.pressure(d, kelvin)
        return line and line * brentq(lambda other: gas.pressure(other, ROOM) - pressure, d / 2, 2 * d)

    def noise(u):
        return chance.normal(0, u) if chance else 0.0

    densities, zero, points = [1000.0 * density], noise(34.5), []
    for _ in range(steps - 1):
        held = moles(densities[-1])
        densities.append(
            brentq(lambda d, n=held: CONSTANT * moles(d) + in_line(d) - n, held / 3, held, xtol=1e-12)
        )
    for step, d in enumerate(densities):
        pressure = gas.pressure(d, kelvin + noise(0.003)) + zero + noise(34.5)
        cells = {cell: gas.capacitance(cell, d, kelvin) + noise(1e-17) for cell in VACUUM if bridge}
        points.append(BurnettPoint(step, pressure, Source("exact", step + 2), capacitances=cells))
    return BurnettRun(sample, str(run), tuple(points), VACUUM if bridge else {})


def burnett_study(gases, runs, kelvin=TEMPERATURE, **more):
    return Study(gases, Estimate(kelvin, 0.012), series=tuple(runs), **more)


def noisy_study(gas, densities, seed):
    chance, name = np.random.default_rng(seed), gas.gases[0]
    runs = [burnett_run(gas, "S", run, density, chance=chance) for run, density in enumerate(densities)]
    return burnett_study(gas.gases if len(gas.gases) == 2 else (name,), runs)
