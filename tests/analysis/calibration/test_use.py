import datetime
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from benches import THESIS

from virialab.analysis.gauge_correction import calibrated, shared_pressure_errors
from virialab.analysis.reduction import reduce
from virialab.records.calibration import read_calibration
from virialab.records.sources import load_study


@pytest.fixture(scope="module")
def raw(short_run):
    return load_study(short_run)


@pytest.fixture(scope="module")
def issued(short_run):
    return read_calibration(short_run)


def test_the_reduction_uses_the_curve_of_the_certificate(raw, issued):
    study = calibrated(raw)
    assert (study.calibration.coefficients, study.findings) == (issued.coefficients, ())
    for point in issued.points:  # GTC's derivatives against the curve's finite differences
        for name in ("piston area", "masses", "gas head", "gravity"):
            assert point.budget[name] == pytest.approx(point.budget_measured[name], rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"gauge": "RUSKA,7250,77,1.0"}, "calibration-of-other-gauge"),
        ({"date": "2001-01-01", "due": "2002-01-01"}, "calibration-overdue"),
        ({"date": "2101-01-01", "due": "2102-01-01"}, "calibration-too-late"),
        ({"valid_range": (5e5, 13.2e5)}, "calibration-extrapolated"),
        ({"warnings": ("Structure.",)}, "calibration-warning"),
    ],
)
def test_doubtful_use_is_a_finding_once(raw, issued, changes, code):
    study = calibrated(calibrated(raw, issued.model_copy(update=changes)))
    assert [finding.code for finding in study.findings] == [code]


def test_the_due_date_is_held_against_the_measurements_not_today(raw, issued):
    old = issued.model_copy(update={"date": "2001-01-01", "due": "2002-01-01"})
    assert not calibrated(replace(raw, measured=(datetime.date(2002, 1, 1),) * 2), old).findings


def test_a_calibration_that_corrects_nothing_says_so(issued):
    codes = {finding.code for finding in calibrated(load_study(THESIS), issued).findings}
    assert codes >= {"calibration-unused", "calibration-simulated"}


def test_shared_errors_hold_the_reference_and_keep_their_columns(raw, issued):
    study = calibrated(raw, issued.model_copy(update={"u_structure": 5.0}))
    both = shared_pressure_errors(study, [5e5, 10e5])
    np.testing.assert_allclose(shared_pressure_errors(study, [10e5])[0], both[1], atol=1e-9)
    assert both[0] @ both[1] == pytest.approx(5e5 * 10e5 * 7.5e-5**2, rel=0.15)
    lacking = calibrated(raw, issued.model_copy(update={"includes_reference": False}))
    assert shared_pressure_errors(lacking, [10e5])[0, -1] == pytest.approx(150)


def test_the_calibrations_uncertainty_reaches_the_results_undiminished(raw, issued):
    before, after = (
        reduce(calibrated(raw, issued.model_copy(update={"u_drift": u}))).samples["Ar"]["A_eps"]
        for u in (0, 1e-3)
    )
    assert (after.u**2 - before.u**2) ** 0.5 / after.value == pytest.approx(1e-3, rel=0.02)


def test_correcting_a_run_loads_no_slow_library(short_run):
    code = (
        "import sys; from virialab.reducing.reprocessing import prepare_study; "
        "assert prepare_study(sys.argv[1]).calibration; assert not {'GTC', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, short_run], check=True)
