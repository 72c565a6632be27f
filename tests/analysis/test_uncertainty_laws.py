"""The textbook laws of uncertainty, wherever the analysis uses one, against separate calculations."""

import math
from dataclasses import replace

import GTC
import numpy as np
import pytest
from benches import short_configuration
from exact_readings import HERE, pure_study
from scipy import stats

from virialab.analysis.calibration.budget import certify
from virialab.analysis.classic import _fit_through_samples
from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.study.mixing import MixingPoint, fit_mixing_rule
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.analysis.volume_ratio import volume_delta
from virialab.config.calibration import CalibrationPlan
from virialab.config.fields import Estimate
from virialab.procedures.planning.expected_calibration import expected_calibration
from virialab.records.calibration_run import CalibrationRun, Comparison
from virialab.records.log.study import study_without_readings
from virialab.records.study import Study, VolumeRatioRun


def test_the_mean_of_nine_readings_is_three_times_as_sure_as_one():
    configuration = short_configuration({"settling": {"readings": 9}})
    of_one, of_mean = (
        configuration.bench.readings,
        study_without_readings(configuration.campaign, configuration.bench).readings,
    )
    assert of_one.u_capacitance / of_mean.u_capacitance == pytest.approx(3)
    assert of_one.u_pressure / of_mean.u_pressure == pytest.approx(3)


def test_the_planner_expects_the_same_of_nine_readings_as_of_one_that_is_three_times_as_sure():
    def scatter(readings, u):
        given = short_configuration({"settling": {"readings": readings}}, {"readings": {"u_pressure": u}})
        return expected_calibration(given.campaign, given.bench).fit.scatter

    assert scatter(9, "90 Pa") == pytest.approx(scatter(1, "30 Pa"))


def r_d_study(deltas):
    runs = [VolumeRatioRun((8e5, 4e5 * (1 + delta), 8e5, 4e5 * (1 - delta)), (), HERE) for delta in deltas]
    return Study(("Ar",), Estimate(300.0), series=runs)


def test_delta_from_scattered_runs_has_their_standard_error():
    deltas = [0.001, 0.004, 0.002, 0.006, 0.003]
    found = volume_delta(r_d_study(deltas))
    assert (found.value, found.u) == pytest.approx((np.mean(deltas), stats.sem(deltas)))


def test_delta_from_runs_that_agree_has_the_gauges_noise_averaged():
    study, deltas = r_d_study([0.003] * 4), []
    for run in study.volume_ratios:
        a, ab, b, ba = (GTC.ureal(p, study.readings.u_pressure) for p in run.pressures)
        deltas.append((ab / a - ba / b) / (ab / a + ba / b))
    assert volume_delta(study).u == pytest.approx((sum(deltas) / 4).u, rel=1e-4)


def calibration_of(series, errors, zeros=None):
    """`errors[level][n]` is the gauge's error in the nth of `series`."""
    comparisons = [
        Comparison(1e5 * (level + 1) + error, number, level, HERE, reference=1e5 * (level + 1))
        for level, row in enumerate(errors)
        for number, error in zip(series, row, strict=True)
    ]
    plan = CalibrationPlan(degree=1)
    return certify(
        CalibrationRun("g", "2026-01-01", tuple(comparisons), plan, HERE, zeros or {}, mode="gauge")
    )


@pytest.mark.parametrize(("zeros", "variances"), [(None, 1 / 2), ({1: 3.0}, 1 / 2 + 1)])
def test_a_calibration_point_read_up_and_down_has_the_scatter_of_a_mean_of_two(zeros, variances):
    """The gap between the two is itself scatter, and must not count again. Both are less one noisy zero."""
    errors = np.random.default_rng(0).normal(0, 10, (12, 2))
    errors[5] = (-15, 15) if zeros is None else (-25, 25)
    calibration = calibration_of((1, 2), errors, zeros)
    of_mean = stats.t.ppf(stats.norm.cdf(2), calibration.fit.dof) * calibration.fit.scatter * variances**0.5
    of_gaps = 2 * np.ptp(errors, axis=1) / 12**0.5
    assert of_gaps.min() < of_mean < of_gaps.max()
    assert [p.U_measured for p in calibration.points] == pytest.approx(np.maximum(of_mean, of_gaps), rel=1e-4)


def test_a_calibration_point_whose_repeats_agree_has_the_standard_error_of_the_others():
    errors = np.random.default_rng(0).normal(0, 10, (12, 2))
    errors[0] = 3.0
    line = stats.linregress(np.repeat(np.arange(12), 2), errors.ravel())
    scatter = np.std(errors - line.slope * np.arange(12)[:, None], ddof=2)
    expected = stats.t.ppf(stats.norm.cdf(2), 22) * scatter / 2**0.5
    assert calibration_of((1, 3), errors).points[0].U_measured == pytest.approx(expected, rel=1e-3)


def classic_a_eps(series, scales=None):
    """With no error that the series share."""
    study = pure_study("Ar", series=series)[0]
    sides = [side for side in study.isotherms if side.cell == "A"]
    for number, scale in enumerate(scales or ()):
        points = tuple(replace(point, pressure=point.pressure / scale) for point in sides[number].points)
        sides[number] = replace(sides[number], points=points)
    readings = study.readings.model_copy(update={"u_pressure_scale": 0.0})
    study = replace(study, series=sides, readings=readings, temperature=Estimate(study.temperature.value))
    return reduce(study, "classic").samples["Ar"]["A_eps"]


def test_the_classic_mean_of_isotherms_has_their_standard_error():
    assert classic_a_eps(4).u == pytest.approx(classic_a_eps(1).u / 2)
    scales = np.array([0.998, 1.001, 1.003, 0.999])
    assert classic_a_eps(4, list(scales)).u == pytest.approx(stats.sem(classic_a_eps(1).value * scales))


@pytest.mark.parametrize(
    "parts", [[(1.0, 4), (1.0, 4)], [(0.3, 2), (1.1, 9), (0.8, math.inf)], [(5.0, 3), (1.0, 30)]]
)
def test_degrees_of_freedom_follow_welch_and_satterthwaite(parts):
    ours = Uncertain(
        0.0, {Influence(str(n), dof=dof): u * np.array([0.6, 0.8]) for n, (u, dof) in enumerate(parts)}
    )
    assert ours.quantity("1").dof == pytest.approx(sum(GTC.ureal(0, u, dof) for u, dof in parts).df)


# Three compositions. One error moves x and y together, as that of A_eps does, so its sign matters.
X, Y = np.array([0.1, 0.45, 0.9]), np.array([2.0, 14.0, 55.0])
X_SHIFT, Y_SHIFT = np.array([0.001, 0.004, -0.002]), np.array([0.05, 0.1, 0.2])


def parabola_shift():
    """What that error does to the coefficients of 1, x and x², by fitting again."""
    moved, still = (np.polyfit(X + size * X_SHIFT, Y + size * Y_SHIFT, 2)[::-1] for size in (1e-4, -1e-4))
    return (moved - still) / 2e-4


@pytest.mark.parametrize(("name", "factor"), [("B_eps", 1), ("B_p", 2)])
def test_an_error_in_composition_moves_the_mixing_rule_as_a_new_fit_would(name, factor):
    common = Influence("common")
    points = [
        MixingPoint(
            str(n),
            Uncertain(X[n], {common: X_SHIFT[n : n + 1]}),
            Uncertain(Y[n], {common: Y_SHIFT[n : n + 1], Influence("own", (str(n),)): np.array([0.01])}),
        )
        for n in range(3)
    ]
    found = [each.components[common][0] for each in fit_mixing_rule(name, points).coefficients.values()]
    c0, c1, c2 = parabola_shift()
    assert found == pytest.approx([c0, (2 * c0 + c1) / factor, c0 + c1 + c2], rel=1e-5)


def test_an_error_in_composition_moves_the_classic_rule_as_a_new_fit_would():
    common = GTC.ureal(0, 1)
    x, y = (
        [float(v) + float(s) * common for v, s in zip(*pair, strict=True)]
        for pair in ((X, X_SHIFT), (Y, Y_SHIFT))
    )
    found = [GTC.reporting.u_component(each, common) for each in _fit_through_samples(x, y, [1.0] * 3, 2)]
    assert found == pytest.approx(parabola_shift(), rel=1e-5)


@pytest.mark.parametrize(("chi2", "belief"), [(5.5, 0.0), (9.48773, 0.5), (15.0, 1.0)])
def test_a_samples_own_u_is_widened_only_by_a_misfit_beyond_chance(chi2, belief):
    """Seven samples leave 4 degrees of freedom, where chance passes 9.5 one time in twenty."""
    x = np.linspace(0, 1, 7)
    quartic = np.linalg.qr(np.vander(x, 5, increasing=True))[0][:, -1]
    points = [
        MixingPoint(
            str(n), Uncertain(x[n], {}), Uncertain(y, {Influence("bridge", (str(n),), 1000): np.ones(1)})
        )
        for n, y in enumerate(quartic * chi2**0.5)
    ]
    fit = fit_mixing_rule("B_p", points)
    assert fit.chi2 == pytest.approx(chi2) and fit.widening == pytest.approx((chi2 / 4) ** 0.5)
    added = max((excess.u**2 for excess in fit.sample_excesses.values()), default=0.0)
    assert added == pytest.approx(belief * (chi2 / 4 - 1), rel=1e-4)
