"""Drift on one standard, its rate, and interpolation between calibrations."""

import datetime
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from benches import read_json, short_configuration, virialab

import virialab as api
from virialab.analysis.calibration.budget import certify
from virialab.analysis.calibration.drift import with_drift
from virialab.analysis.calibration.evaluation import fit_calibration
from virialab.analysis.calibration.history import trend_of
from virialab.analysis.calibration.interpolation import interpolate
from virialab.analysis.calibration.loads import plan_loads
from virialab.analysis.calibration.sharing import shared_effects, split_errors
from virialab.analysis.calibration.uncertainty import correction, curve_errors, errors_in_use
from virialab.config.calibration import CalibrationPlan
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.calibration_run import CalibrationRun, Comparison
from virialab.records.findings import Source
from virialab.reducing.reprocessing import prepare_study

PISTON = short_configuration().bench.piston
LOADS = plan_loads(CalibrationPlan(), PISTON)
TOP = 13e5


def taken(date, ppm, seed=0, piston=PISTON, previous=None, loads=LOADS, **plan):
    """Sequence B of a gauge that reads `ppm` low, with 15 Pa of noise."""
    chance, source = np.random.default_rng([seed, int(date[:4])]), Source("t", 1)
    comparisons = tuple(
        Comparison(
            load.pressure * (1 - 1e-6 * ppm) + chance.normal(0, 15), series, level, source, load=load.names
        )
        for series in (1, 2, 3)
        for level, load in enumerate(loads)
    )
    zeros = {series: chance.normal(0, 15) for series in (1, 2, 3)}
    return CalibrationRun("g", date, comparisons, CalibrationPlan(**plan), source, zeros, piston, previous)


def drifts(ppm, seed, piston=PISTON):
    previous = fit_calibration(taken("2020-01-01", 0, seed))
    later = fit_calibration(taken("2021-01-01", ppm, seed, piston, previous))
    return any("drifted" in warning for warning in later.warnings)


def test_a_drift_on_one_piston_is_found_and_a_steady_gauge_left_alone():
    assert sum(drifts(150, seed) for seed in range(40)) >= 38
    assert sum(drifts(0, seed) for seed in range(40)) <= 2


def test_another_piston_cancels_nothing():
    assert not drifts(150, 0, PISTON.model_copy(update={"name": "another"}))


def test_the_split_errors_add_up_to_the_whole():
    calibration, readings = fit_calibration(taken("2020-01-01", 0)), [2e5, 7e5, TOP]
    own, shared = split_errors(calibration, readings)
    parts, whole = np.column_stack([own, *shared.values()]), errors_in_use(calibration, readings)
    np.testing.assert_allclose(parts @ parts.T, whole @ whole.T, rtol=1e-6)
    assert np.linalg.norm(own[-1]) < 20 < 90 < np.linalg.norm(whole[-1])


def test_a_format_1_calibration_shares_its_piston_with_a_new_one():
    old = read_calibration(Path(__file__).parents[2] / "samples" / "calibration-format-1.json")
    new = fit_calibration(taken("2100-01-01", 0)).model_copy(update={"gauge": old.gauge})
    area = next(key for key in shared_effects(old) if key.startswith("piston area"))
    assert sum(shared_effects(old)[area]) == pytest.approx(sum(new.shared[area]), rel=0.02)
    assert with_drift(new, old).points[-1].U_drift < 0.4 * new.points[-1].U


def test_a_new_calibration_shares_each_standard_with_a_stored_one_however_its_certificate_is_worded(
    monkeypatch,
):
    stored = read_calibration(Path(__file__).parents[2] / "samples" / "calibration-format-2.json")
    monkeypatch.setattr(
        "virialab.analysis.calibration.statements.traceability", lambda run: {"Kolben": "neu"}
    )
    new = fit_calibration(taken("2100-01-01", 0))
    assert new.traceability == {"Kolben": "neu"}
    assert new.shared.keys() == stored.shared.keys() and len(new.shared) == 5


def yearly(seed, rate=40, **plan):
    return [fit_calibration(taken(f"{2020 + n}-01-01", rate * n, seed, **plan)) for n in range(4)]


def test_the_rate_of_drift_is_covered_by_its_u():
    trends = [trend_of(yearly(seed)) for seed in range(25)]
    errors = np.array([(trend.rate - 40e-6 * trend.reading) / trend.U for trend in trends])
    assert np.mean(abs(errors) <= 1) >= 0.9 and np.std(errors) > 0.2


def test_the_interval_ends_before_the_gauge_could_leave_its_tolerance():
    trend = trend_of(yearly(0, tolerance="450 Pa"))
    room = 450 - 120e-6 * TOP - 2 * 75e-6 * TOP
    assert 0.5 < trend.interval / 365.25 / (room / (40e-6 * TOP)) < 1.1 and "tolerance" in trend.limited_by
    assert trend_of(yearly(0, tolerance="1 bar")).interval == 2 * 1096


def test_each_certificate_carries_the_history_on():
    latest = None
    for n in range(3):
        latest = certify(taken(f"{2020 + n}-01-01", 40 * n, previous=latest))
    assert [date[:4] for date, _, _ in latest.trend.corrections] == ["2020", "2021", "2022"]


def test_an_interpolated_curve_lies_between_and_keeps_the_pistons_error_whole():
    before = fit_calibration(taken("2020-01-01", 0, degree=1))
    after = fit_calibration(taken("2020-12-26", 400, loads=LOADS[:-2], degree=3))
    found, at = interpolate([after, before], datetime.date(2020, 3, 31)), 10e5
    first, last = correction(before, at)[0], correction(after, at)[0]
    assert correction(found, at)[0] == pytest.approx(0.75 * first + 0.25 * last)
    expected = np.hypot(75e-6 * at, (0.25 * 0.75) ** 0.5 * (last - first))
    assert np.linalg.norm(curve_errors(found, at)) == pytest.approx(expected, rel=0.01)
    assert found.valid_range[1] == after.valid_range[1]
    with pytest.raises(InputError, match="not between"):
        interpolate([before, after], datetime.date(2021, 1, 1))


def test_a_run_is_corrected_between_two_calibrations(short_run, tmp_path):
    issued, study = read_json(short_run / "calibration.json"), prepare_study(short_run)
    middle = study.measured[0] + (study.measured[1] - study.measured[0]) / 2
    for name, days in (("before.json", -100), ("after.json", 100)):
        moved = [issued["coefficients"][0] + days, *issued["coefficients"][1:]]
        dated = {"date": str(middle + datetime.timedelta(days)), "coefficients": moved}
        (tmp_path / name).write_text(json.dumps(issued | dated), encoding="utf-8")
    files = [tmp_path / "after.json", tmp_path / "before.json"]
    done = virialab("history", *files, "--interpolate", short_run, "--out", tmp_path)
    assert done.returncode == 0 and "Interval supported" in done.stdout
    assert api.gauge_history(files).trend.rate == pytest.approx(365.25)
    between = prepare_study(short_run, calibration=tmp_path)
    assert between.calibration.coefficients == pytest.approx(issued["coefficients"]) and not between.findings


def test_an_interpolated_calibration_is_no_part_of_a_history():
    first, second, *_ = yearly(0)
    between = interpolate([first, second], datetime.date(2020, 7, 1))
    with pytest.raises(InputError, match="2020-07-01 was interpolated"):
        fit_calibration(taken("2022-01-01", 0, previous=between))


def test_a_gauge_that_is_out_of_tolerance_has_the_interval_of_its_curve():
    """Such a gauge is used with its correction, which does not expire at once."""
    trend = trend_of(yearly(0, tolerance="100 Pa"))
    assert trend.interval == trend_of(yearly(0)).interval > 100 and "curve's U" in trend.limited_by


def test_a_rate_says_if_it_rests_on_the_day_of_an_evaluation():
    undated = fit_calibration(replace(taken("2020-01-01", 0), dated=False))
    assert "2020-01-01 is only the day" in certify(taken("2021-01-01", 40, previous=undated)).trend.limited_by
    assert "only the day" not in trend_of(yearly(0)).limited_by
