import csv

import numpy as np
import pytest
from benches import THESIS
from hypothesis import given
from hypothesis import strategies as st

from virialab.analysis.calibration.budget import certify
from virialab.analysis.calibration.evaluation import fit_calibration
from virialab.analysis.calibration.uncertainty import correction, curve_errors
from virialab.analysis.fitting import fit_powers
from virialab.config.calibration import CalibrationPlan
from virialab.core.errors import InputError
from virialab.core.units import BAR, PSI
from virialab.records.calibration_run import CalibrationRun, Comparison
from virialab.records.findings import Source
from virialab.records.tables.calibration import calibration_run_from_table

READINGS = np.linspace(1e5, 13e5, 25)


def run_of(readings, corrections, previous=None, gauge="g", date="2020-01-01", **plan):
    comparisons = tuple(
        Comparison(x, 0, level, Source("t.csv", level + 2), x + y)
        for level, (x, y) in enumerate(zip(readings, corrections, strict=True))
    )
    return CalibrationRun(
        gauge, date, comparisons, CalibrationPlan(**plan), Source("t.csv", 2), previous=previous
    )


def noise(seed):
    return np.random.default_rng(seed).normal(0, 10, len(READINGS))


@pytest.mark.parametrize(("name", "digits"), [("norris", 11), ("pontius", 10), ("noint1", 12), ("filip", 7)])
def test_nists_certified_values(shared_data, name, digits):
    x, y = np.loadtxt(shared_data / "public" / f"strd_{name}.csv", delimiter=",", skiprows=1, unpack=True)
    lines = (shared_data / "public" / "strd_certified.csv").read_text(encoding="utf-8").splitlines()
    powers, values, spreads, scatter = np.array([r[1:] for r in csv.reader(lines) if r[0] == name], float).T
    fit = fit_powers(x, y, powers.astype(int))
    np.testing.assert_allclose(fit.coefficients, values, rtol=10.0**-digits)
    np.testing.assert_allclose(np.sqrt(np.diag(fit.covariance)), spreads, rtol=10.0**-digits)
    assert fit.variance**0.5 == pytest.approx(scatter[0], rel=10.0**-digits)


def test_the_gums_thermometer(shared_data):
    path = shared_data / "public" / "gum_h3_thermometer.csv"
    t, b = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    calibration = fit_calibration(run_of(t - 20, b, degree=1))
    assert calibration.coefficients[0] == pytest.approx(-0.1712, abs=5e-5)
    assert calibration.coefficients[1] / calibration.scale == pytest.approx(0.00218, abs=5e-6)
    assert calibration.fit.scatter == pytest.approx(0.0035, abs=5e-5)
    assert correction(calibration, 10)[0] == pytest.approx(-0.1494, abs=5e-5)
    # GUM table G.2: t is 2.32 for 9 degrees of freedom at 95.45 %.
    assert 2 * np.linalg.norm(curve_errors(calibration, 10)) / 2.32 == pytest.approx(0.0041, abs=5e-5)
    covariance = fit_powers(t - 20, b, (0, 1)).covariance
    spreads = np.sqrt(np.diag(covariance))
    assert spreads == pytest.approx([0.0029, 0.00067], rel=0.01)
    assert covariance[0, 1] / spreads.prod() == pytest.approx(-0.930, abs=5e-4)


def test_the_worked_point_of_sequence_b(tmp_path):
    rows = [f"M{m},0,0,0" for m in (1, 2, 3)]
    for p in range(1, 9):
        rows += [f"M{m},{p}.0006,{p}.0{last},0.00289" for m, last in ((1, 2), (2, 3), (3, 2))]
    table = tmp_path / "b.csv"
    table.write_text("\n".join(["series,reference_bar,reading_bar,u_reference_bar", *rows]), encoding="utf-8")
    calibration = certify(calibration_run_from_table(table, CalibrationPlan(resolution="0.01 bar")))
    point = calibration.points[4]
    found = [point.reading, -point.correction, point.hysteresis, point.repeatability, point.U_measured]
    assert np.array(found) / BAR == pytest.approx([5.025, 0.0244, 0.010, 0, 0.0100], abs=5e-5)
    assert calibration.zero_deviation == 0


def test_the_thesis_capsules():
    first, second = (
        fit_calibration(calibration_run_from_table(THESIS / "gauge.csv", CalibrationPlan(), gauge=name))
        for name in ("capsule-1", "capsule-2")
    )
    assert second.fit.scatter / PSI == pytest.approx(0.010, abs=0.0005)
    assert not second.warnings and not second.u_structure and not second.includes_reference
    assert "structure" in first.warnings[0] and "100 psi to 120 psi" in first.warnings[0]
    assert np.mean([abs(point.correction - point.fitted) < point.U for point in first.points]) > 0.9
    # The factor that the reduction uses holds the same U as the certificate.
    spreads = np.linalg.norm(curve_errors(first, [point.reading for point in first.points]), axis=1)
    assert 2 * spreads == pytest.approx([point.U for point in first.points], rel=1e-6)


@given(st.lists(st.integers(-50, 50), min_size=2, max_size=6).filter(lambda terms: abs(terms[-1]) > 4))
def test_an_exact_polynomial_is_found_with_its_own_degree(terms):
    terms = 100.0 * np.array(terms)
    calibration = fit_calibration(run_of(READINGS, np.polyval(terms[::-1], READINGS / 13e5)))
    assert calibration.coefficients == pytest.approx(terms, abs=1e-4) and not calibration.warnings


def test_noise_seldom_raises_a_warning_and_a_slip_always_does():
    assert sum(bool(fit_calibration(run_of(READINGS, noise(seed))).warnings) for seed in range(100)) <= 3
    for line in (2, 14, 26):
        slipped = noise(line) + 500 * (np.arange(25) == line - 2)
        assert f"t.csv, line {line}" in fit_calibration(run_of(READINGS, slipped)).warnings[-1]


def test_too_few_points_are_refused():
    with pytest.raises(InputError, match="needs 5 different pressures"):
        fit_calibration(run_of(READINGS[:4], noise(0)[:4]))


def test_drift_is_shown_and_allowed_for():
    earlier = fit_calibration(run_of(READINGS[:20], noise(1)[:20], date="2019-01-01"))
    steady = fit_calibration(run_of(READINGS, noise(2), earlier, degree=1))
    assert not steady.u_drift and steady.points[0].U_drift > steady.points[0].U
    assert steady.points[-1].drift is None
    moved = fit_calibration(run_of(READINGS, noise(2) + 2e-4 * READINGS, earlier))
    assert moved.points[19].drift == pytest.approx(2e-4 * READINGS[19], abs=moved.points[19].U_drift)
    assert "has drifted since 2019-01-01" in moved.warnings[0] and moved.u_drift > 5e-5
    with pytest.raises(InputError, match="is of the gauge 'g', not 'h'"):
        fit_calibration(run_of(READINGS, noise(2), earlier, gauge="h"))


def test_a_point_passes_only_with_its_u_to_spare():
    corrections = 100 + noise(3)
    largest = corrections.max()
    assert certify(run_of(READINGS, corrections, tolerance=f"{largest + 1} Pa")).passed is False
    assert certify(run_of(READINGS, corrections, tolerance=f"{largest + 40} Pa")).passed is True
    assert certify(run_of(READINGS, corrections)).passed is None
