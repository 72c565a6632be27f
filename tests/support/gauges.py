"""Calibrations of random simulated gauges, held against the truth."""

import random
import shutil
from typing import NamedTuple

import numpy as np
from benches import short_configuration

from virialab.analysis.calibration.budget import certify
from virialab.core.clock import SimulatedClock
from virialab.core.units import PSI
from virialab.procedures.calibration import calibrate_gauge
from virialab.records.log.calibration import read_calibration_run
from virialab.session import open_station
from virialab.sim.world import World

# The demo's tester hides most of a gauge's flaws; with this one they dominate.
FINE_PISTON = {"area": {"value": 196.1187, "u": 0.001, "unit": "mm2"}}
SWEEP = {"sequence": "sweep", "points": 37}
# The plan, the changes to the piston, and the largest ripple in Pa.
CASES = {
    "B": ({}, {}, 0),
    "B, 5 ppm piston": ({}, FINE_PISTON, 0),
    "B, 5 ppm piston, rippled gauge": ({}, FINE_PISTON, 150),
    "C, 5 ppm piston, gauge mode": (
        {"sequence": "C", "points": 7, "lowest": "20 psi"},
        FINE_PISTON | {"mode": "gauge"},
        0,
    ),
    "sweep, 5 ppm piston, hysteresis stated": (SWEEP | {"hysteresis": "60 Pa"}, FINE_PISTON, 0),
    "sweep, 5 ppm piston, hysteresis not stated": (SWEEP, FINE_PISTON, 0),
}


def calibration_only(plan=None, piston=None, simulation=None, bench=None):
    campaign = {"samples": [], "calibration": {"sequence": "B", "points": 13, **(plan or {})}}
    return short_configuration(campaign, {"piston": piston or {}, **(bench or {})}, simulation)


def random_bench(case, seed):
    plan, piston, ripple = CASES[case]
    chance, configuration = random.Random(f"{case} {seed}"), calibration_only(plan, piston).with_seed(seed)
    simulation = configuration.simulation
    flaws = {
        "nonlinearity": tuple(chance.gauss(0, size * PSI) for size in (1, 1, 0.2, 0.05)),
        "ripple": chance.uniform(0, ripple),
        "ripple_period": chance.uniform(30, 90) * PSI,
        "hysteresis": chance.uniform(0, 60),
        "zero": chance.gauss(0, 100),
        "zero_drift": chance.gauss(0, 20) / 86400,
        "noise": chance.uniform(5, 40),
    }
    drawn = {
        "gauge": simulation.gauge.model_copy(update=flaws),
        "tester": simulation.tester.drawn(configuration.bench.piston, chance),
    }
    return configuration.model_copy(update={"simulation": simulation.model_copy(update=drawn)})


def true_corrections(configuration, readings):
    """What takes each zero-corrected reading to the true pressure, midway between rising and falling."""
    error = World(configuration.simulation, configuration.campaign, SimulatedClock()).sensors().gauge_error
    pressures = np.array(readings)
    for _ in range(8):
        pressures = readings - np.array([error(pressure) - error(0.0) for pressure in pressures])
    return pressures - readings


class Coverage(NamedTuple):
    covered: float
    # U over the U that would have covered exactly 95 %.
    width: float

    @classmethod
    def of(cls, errors_over_u):
        ratios = np.abs(errors_over_u)
        return cls(float(np.mean(ratios <= 1)), 1 / float(np.quantile(ratios, 0.95)))


def coverage(case, seeds, folder):
    """Of the curve, of the measured points, and the share of calibrations with a warning."""
    of_curve, of_points, warned = [], [], []
    for seed in seeds:
        configuration, run = random_bench(case, seed), folder / str(seed)
        with open_station(configuration, run) as station:
            calibrate_gauge(station)
        calibration = certify(read_calibration_run(run))
        shutil.rmtree(run)
        true = true_corrections(configuration, [point.reading for point in calibration.points])
        for point, correction in zip(calibration.points, true, strict=True):
            of_curve.append((point.fitted - correction) / point.U)
            of_points.append((point.correction - correction) / point.U_measured)
        warned.append(bool(calibration.warnings))
    return Coverage.of(of_curve), Coverage.of(of_points), np.mean(warned)
