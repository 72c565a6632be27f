import csv
from dataclasses import replace

import numpy as np
import pytest
from benches import THESIS, read_json, sample, short_configuration
from CoolProp.CoolProp import PropsSI

from virialab.analysis.curves.points import expansion_points
from virialab.analysis.reduction import reduce
from virialab.config.assumptions import Theory
from virialab.config.fields import Estimate
from virialab.measuring.running import run_campaign
from virialab.records.sources import load_study
from virialab.reducing.reprocessing import analyse_run

NAMES = ("x", "A_eps", "B_eps", "C_eps", "B_p")
TOLERANCES = (0.0002, 0.0002, 0.03, 5, 0.2)
PUBLISHED = {
    "M08": (0.0843, 4.4915, 2.19, -144.4, -22.4),
    "M16": (0.1598, 4.8066, 3.04, -204.6, -27.4),
    "M22": (0.2225, 5.0684, 3.67, -189.8, -30.9),
    "M33": (0.3267, 5.5036, 5.67, -218, -42.1),
    "M46": (0.4591, 6.0561, 9.78, -542.1, -55.6),
    "M66": (0.6575, 6.8842, 16.65, -860, -83.5),
}


@pytest.fixture(scope="module")
def thesis():
    return load_study(THESIS)


def test_every_sample_matches_the_thesis(thesis):
    results = reduce(thesis, "classic")
    for name, row in PUBLISHED.items():
        for quantity, published, tolerance in zip(NAMES, row, TOLERANCES, strict=True):
            found = results.samples[name][quantity]
            assert found.value == pytest.approx(published, abs=tolerance), (name, quantity)
            assert found.u > 0


def test_the_cross_coefficients_and_the_moment_match_the_thesis(thesis):
    results = reduce(thesis, "classic")
    published = {
        "B_eps_12": (10.48, 0.05),
        "B_eps_11": (0.88, 0.05),
        "B_p_12": (-56.8, 0.3),
        "B_p_11": (-12.5, 0.3),
    }
    for name, (value, tolerance) in published.items():
        assert results.mixture[name].value == pytest.approx(value, abs=tolerance)
    assert results.quadrupole.value == pytest.approx(3.38e-26, abs=0.02e-26)
    with_b_ind = reduce(replace(thesis, theory=Theory(B_ind=Estimate(2.1))), "classic")
    assert with_b_ind.quadrupole.value == pytest.approx(2.98e-26, abs=0.02e-26)


def test_mean_f_matches_the_published_points(thesis):
    with (THESIS / "published-expansion-points.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            points = {(p.run, p.step): p for p in expansion_points(thesis, row["sample"], 0.25)}
            published = float(row["f"].replace("0.89072", "0.892072"))  # the print drops a digit
            assert points[row["run"], int(row["step"])].f == pytest.approx(published, abs=1e-7)


def test_isotherms_alone_give_a_eps_and_say_what_is_missing(thesis):
    results = reduce(replace(thesis, expansions=()), "classic")
    assert set(results.samples["M33"]) == {"x", "A_eps", "m"}
    assert not results.mixture and results.quadrupole is None
    assert any("No cross coefficients" in note for note in results.notes)


def _pure_run(folder, gas, densities, simulation):
    campaign = {"gases": [gas], "samples": [sample(gas, 0, densities)], "isotherm": {"points": 10}}
    run_campaign(short_configuration(campaign, simulation=simulation), folder)
    results = analyse_run(folder, method="classic", report=False)
    assert "mixture" not in read_json(folder / "results.json")
    truth = read_json(folder / "truth.json")["samples"][gas]
    return {name: q.value for name, q in results.samples[gas].items()}, {
        n: q["value"] for n, q in truth.items()
    }


def test_a_flawless_bench_leaves_only_the_methods_own_bias(tmp_path):
    found, true = _pure_run(tmp_path, "Ar", (7, 6, 5, 4, 3), {"imperfections": False})
    # The bias in A_eps, some +50 ppm, depends on the pressures: take it from CoolProp at the same ones.
    pressures = np.array([point.pressure for point in load_study(tmp_path).isotherms[0].points])
    ideal = pressures / (8.314462618e6 * 303.25)
    density = ideal / PropsSI("Z", "T", 303.25, "P", pressures, "Argon") * 303.25 / 303.25433  # T90/T
    f = np.polyval([true["C_eps"], true["B_eps"], true["A_eps"], 0], density)
    assert found["A_eps"] == pytest.approx(np.polyfit(ideal, f / ideal, 1)[1], rel=1e-6)
    assert found["B_eps"] == pytest.approx(true["B_eps"], abs=0.005)
    assert found["B_p"] == pytest.approx(-14.1, abs=0.06)


def test_steel_cells_bias_argon_as_tabulated(tmp_path):
    quiet = {
        "bridge": {"noise": "0 pF", "resolution": "0 pF"},
        "bath": dict.fromkeys(("ripple", "drift", "offset"), "0 K"),
        "gauge": {"nonlinearity": [], "noise": "0 Pa", "hysteresis": "0 Pa", "zero_drift": "0 Pa/day"},
        "tester": {"scale_error": 0},
        "cells": {"compressibility": "-2e-12 1/Pa"},
    }
    found, true = _pure_run(tmp_path, "Ar", (7, 6, 5, 4, 3), quiet)
    assert (found["A_eps"] / true["A_eps"] - 1) * 1e6 == pytest.approx(-357, abs=10)
    assert found["B_eps"] - true["B_eps"] == pytest.approx(1.52 - 1.70, abs=0.015)
