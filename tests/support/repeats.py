"""One campaign, repeated on simulated benches whose systematic errors are drawn from their stated uncertainties."""

import random
import tempfile
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from benches import read_json
from scipy.stats import t as student

from virialab.analysis.physics.literature import literature_value
from virialab.analysis.reduction import METHODS, reduce
from virialab.analysis.rigorous.influences import effects
from virialab.config.assumptions import PureValues
from virialab.config.fields import Estimate
from virialab.measuring.running import run_campaign
from virialab.records.log.progress import read_progress
from virialab.records.log.study import study_without_readings
from virialab.reducing.reprocessing import prepare_study


def with_drawn_errors(configuration, seed):
    chance, bench = random.Random(f"systematic {seed}"), configuration.bench
    true = configuration.simulation
    cells = {
        name: chance.gauss(stated.value, stated.u)
        for name in ("dilation", "compressibility")
        if (stated := getattr(bench.cells, name))
    }
    cells |= {
        "stray_capacitance": chance.gauss(0, effects.U_STRAY_SHARE * true.cells.vacuum_capacitance_a),
        "gas_head": chance.gauss(0, effects.AS_STATED["gas_head"][1]),
        "bridge_nonlinearity": chance.gauss(0, effects.AS_STATED["bridge_nonlinearity"][1]),
    }
    # No vacuum is negative, so those are folded, which keeps their mean square.
    vacuums = {
        name: abs(chance.gauss(0, bench.vacuum.at_zero.u)) for name in ("pump_floor", "left_between_stages")
    }
    drawn = {
        "plumbing": true.plumbing.model_copy(update=vacuums),
        "cells": true.cells.model_copy(update=cells),
        "bath": true.bath.model_copy(update={"offset": chance.gauss(0, bench.readings.u_temperature)}),
        "tester": true.tester.drawn(bench.piston, chance),
    }
    campaign = configuration.campaign
    study, literature = study_without_readings(campaign, bench), {}
    for gas in campaign.gases:
        if gas not in study.pure_samples.values():
            stated = {name: literature_value(study, gas, name) for name in PureValues.model_fields}
            literature[gas] = PureValues(
                **{n: Estimate(chance.gauss(q.value, q.u), q.u) for n, q in stated.items()}
            )
    # These two are slow to simulate, so the bench is known to have neither.
    absent = bench.cells.model_copy(update=dict.fromkeys(("dead_volume", "adsorption"), Estimate(0.0)))
    changes = {
        "bench": bench.model_copy(update={"cells": absent}),
        "simulation": true.model_copy(update=drawn),
        "campaign": campaign.model_copy(update={"pure": literature}),
    }
    return configuration.model_copy(update=changes)


class Outcome(NamedTuple):
    """By method and place in results.json: the error, the stated u and its degrees of freedom."""

    errors: dict
    findings: tuple
    seconds: float


def outcome(configuration, seed, methods=METHODS):
    configuration = with_drawn_errors(configuration, seed).with_seed(seed)
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder) / "run"
        run_campaign(configuration, run, certificate=False)
        study, truth, progress = prepare_study(run), read_json(run / "truth.json"), read_progress(run)
    errors = {}
    for method in methods:
        for place, found in reduce(study, method).by_place().items():
            section = truth["samples"][place[1]] if place[0] == "samples" else truth.get(place[0], {})
            if found.u and place[-1] in section:
                errors[method, place] = found.value - section[place[-1]]["value"], found.u, found.dof or 1000
    seconds = (progress.last_time - datetime.fromisoformat(progress.header["time"])).total_seconds()
    return Outcome(errors, study.findings, seconds)


def columns(outcomes, method, place):
    """The errors, the stated uncertainties and the degrees of freedom."""
    return np.array([each.errors[method, place] for each in outcomes]).T


def coverage(outcomes, method, place):
    """The share of campaigns whose 95 % interval holds the truth."""
    errors, u, dof = columns(outcomes, method, place)
    return float(np.mean(np.abs(errors) <= student.ppf(0.975, dof) * u))


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
