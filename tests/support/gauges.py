"""Calibrations of random simulated gauges, held against the truth."""

import datetime
import random
import shutil
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from benches import read_json, short_configuration
from scipy import stats

from virialab.analysis.calibration.budget import certify
from virialab.analysis.calibration.history import YEAR
from virialab.core.clock import SimulatedClock
from virialab.core.units import PSI
from virialab.measuring.session import open_station
from virialab.procedures.calibration import calibrate_gauge
from virialab.records.log.calibration import read_calibration_run
from virialab.sim.world import World

# The demo's tester hides most of a gauge's flaws; with this one they dominate.
FINE_PISTON = {"area": {"value": 196.1187, "u": 0.001, "unit": "mm2"}}
SWEEP = {"sequence": "sweep", "points": 37}
MEASURED = {"measure_at_zero": True, "u_at_zero": "2 Pa"}
BY_HAND = {"gauge": {"link": "manual"}, "tester": {"link": "manual"}, "operator": "simulated"}
# In Pa: what the pump leaves, and the u with which bench.toml states that.
RESIDUAL, U_RESIDUAL = 100.0, 10.0


class Case(NamedTuple):
    """The plan, the changes to the piston, and in Pa the largest ripple and the display's steps to draw from."""

    plan: dict
    piston: dict
    ripple: float = 0.0
    steps: tuple = (1.0, 10.0, 20.0, 50.0)
    bench: dict | None = None


CASES = {
    "B": ({}, {}, 0),
    "B, 5 ppm piston": ({}, FINE_PISTON, 0),
    "B, 5 ppm piston, residual measured": (MEASURED, FINE_PISTON, 0),
    "B, 5 ppm piston, coarse display": (MEASURED, FINE_PISTON, 0, (100.0, 200.0, 1000.0)),
    "B, 5 ppm piston, rippled gauge": ({}, FINE_PISTON, 150),
    "C, 5 ppm piston, gauge mode": (
        {"sequence": "C", "points": 7, "lowest": "20 psi"},
        FINE_PISTON | {"mode": "gauge"},
        0,
    ),
    "C, 5 ppm piston, gauge mode, by hand": Case(
        {"sequence": "C", "points": 5, "lowest": "20 psi"}, FINE_PISTON | {"mode": "gauge"}, bench=BY_HAND
    ),
    "sweep, 5 ppm piston, hysteresis stated": (SWEEP | {"hysteresis": "60 Pa"}, FINE_PISTON, 0),
    "sweep, 5 ppm piston, hysteresis not stated": (SWEEP, FINE_PISTON, 0),
}


def calibration_only(plan=None, piston=None, simulation=None, bench=None):
    campaign = {"samples": [], "calibration": {"sequence": "B", "points": 13, **(plan or {})}}
    campaign |= {"isotherm": None, "volume_ratio": None}
    return short_configuration(campaign, {"piston": piston or {}, **(bench or {})}, simulation)


def random_bench(case, seed):
    """The display's resolution is never stated, so it is inferred from the readings."""
    plan, piston, ripple, steps, links = Case(*CASES[case])
    chance = random.Random(f"{case} {seed}")
    bench = {"vacuum": {"at_zero": {"value": RESIDUAL, "u": U_RESIDUAL, "unit": "Pa"}}, **(links or {})}
    configuration = calibration_only(plan | {"resolution": None}, piston, bench=bench).with_seed(seed)
    simulation = configuration.simulation
    flaws = {
        "nonlinearity": tuple(chance.gauss(0, size * PSI) for size in (1, 1, 0.2, 0.05)),
        "ripple": chance.uniform(0, ripple),
        "ripple_period": chance.uniform(30, 90) * PSI,
        "hysteresis": chance.uniform(0, 60),
        "zero": chance.gauss(0, 100),
        "zero_drift": chance.gauss(0, 20) / 86400,
        "noise": chance.uniform(5, 40),
        "resolution": chance.choice(steps),
    }
    flaws["zero"] *= max(flaws["resolution"] / 100, 1.0)  # so that it may lie anywhere within a digit
    flaws["zero"] = float(np.clip(flaws["zero"], -2000, 2000))  # the bench refuses a gauge that is far from 0
    tester = simulation.tester.drawn(configuration.bench.piston, chance)
    drawn = {
        "gauge": simulation.gauge.model_copy(update=flaws),
        "tester": tester.model_copy(update={"vacuum_gauge_offset": chance.gauss(0, 2)}),
        "plumbing": simulation.plumbing.model_copy(update={"pump_floor": chance.gauss(RESIDUAL, U_RESIDUAL)}),
    }
    # A last digit that flickers is no glitch.
    settling = configuration.campaign.settling.model_copy(update={"pressure": max(50.0, flaws["resolution"])})
    campaign = configuration.campaign.model_copy(update={"settling": settling})
    return configuration.model_copy(
        update={"campaign": campaign, "simulation": simulation.model_copy(update=drawn)}
    )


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
    # The standard error of `covered`, from gauge to gauge: the points of one share most of their error.
    u: float

    @classmethod
    def of(cls, errors_over_u):
        """One row a gauge."""
        ratios = np.abs(errors_over_u)
        shares = np.mean(ratios <= 1, axis=1)
        return cls(float(shares.mean()), 1 / float(np.quantile(ratios, 0.95)), float(stats.sem(shares)))


def _take(configuration, run):
    with open_station(configuration, run) as station, station.checklists.in_use():
        calibrate_gauge(station)
    return read_calibration_run(run)


def calibrated_on(configuration, run):
    taken = _take(configuration, run)
    shutil.rmtree(run)
    return taken


def over_five_years(seed, folder, ppm=None):
    """Six yearly certificates of a gauge whose span drifts, and the true rate of its correction, as a share a year.

    At each visit it is adjusted or not, by the toss of a coin. The piston stays; the day's errors are drawn anew.
    """
    first, chance = random_bench("B", seed), random.Random(f"years {seed}")
    rate = 1e-6 * (chance.gauss(0, 60) if ppm is None else ppm)
    simulation, gauge = first.simulation, first.simulation.gauge
    span, certificates, day = gauge.nonlinearity[0], [], datetime.date(2020, 1, 1)
    for year in range(6):
        plan = {"sequence": "C", "points": 5, "preloads": 0, "degree": 3, "passes": chance.choice([1, 2])}
        drawn = simulation.tester.drawn(first.bench.piston, chance)
        of_the_day = {
            key: getattr(drawn, key) for key in ("thermometer_offset", "bell_jar_offset", "head_error")
        }
        now = {
            "gauge": gauge.model_copy(update={"nonlinearity": (span, *gauge.nonlinearity[1:3])}),
            "tester": simulation.tester.model_copy(update=of_the_day),
            "plumbing": simulation.plumbing.model_copy(
                update={"pump_floor": chance.gauss(RESIDUAL, U_RESIDUAL)}
            ),
            "seed": 10 * seed + year,
        }
        changes = {
            "simulation": simulation.model_copy(update=now),
            "campaign": first.campaign.model_copy(
                update={"calibration": first.campaign.calibration.model_copy(update=plan)}
            ),
        }
        taken, date = _take(first.model_copy(update=changes), run := folder / "run"), day.isoformat()
        as_found = taken.as_found and replace(taken.as_found, date=date)
        previous = certificates[-1] if certificates else None
        certificates.append(certify(replace(taken, date=date, as_found=as_found, previous=previous)))
        days, trim = chance.randint(330, 400), read_json(run / "sim-state.json")["state"]["gauge_span_trim"]
        span += (trim - rate * days / YEAR) * gauge.full_scale
        day += datetime.timedelta(days)
        shutil.rmtree(run)
    return certificates, rate


def drift_is_found(seed, drift, folder):
    """Whether the second of two calibrations on the demo's piston warns, the gauge's span having moved by `drift`."""
    first = random_bench("B", seed)
    gauge = first.simulation.gauge
    moved = (gauge.nonlinearity[0] + drift * gauge.full_scale, *gauge.nonlinearity[1:])
    later = {"gauge": gauge.model_copy(update={"nonlinearity": moved}), "seed": seed + 10**6}
    second = first.model_copy(update={"simulation": first.simulation.model_copy(update=later)})
    previous = certify(calibrated_on(first, folder / "first"))
    found = certify(replace(calibrated_on(second, folder / "second"), previous=previous, date="2100-01-01"))
    return any("drifted" in warning for warning in found.warnings)


def coverage(case, seeds, folder):
    """Of the curve, of the measured points, and the share of calibrations with a warning."""
    of_curve, of_points, warned = [], [], []
    for seed in seeds:
        configuration = random_bench(case, seed)
        calibration = certify(calibrated_on(configuration, folder / str(seed)))
        true = true_corrections(configuration, [point.reading for point in calibration.points])
        pairs = list(zip(calibration.points, true, strict=True))
        of_curve.append([(point.fitted - correction) / point.U for point, correction in pairs])
        of_points.append([(point.correction - correction) / point.U_measured for point, correction in pairs])
        warned.append(bool(calibration.warnings))
    return Coverage.of(of_curve), Coverage.of(of_points), np.mean(warned)
