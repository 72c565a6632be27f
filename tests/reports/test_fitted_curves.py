"""What is plotted must be what was fitted, and what the thesis plotted."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from benches import THESIS
from exact_readings import COMPRESSIBILITY, TEMPERATURE, pure_study

from virialab.analysis.curves.mixing import LITERATURE, NOT_FITTED, cross_line, mixing_fit
from virialab.analysis.curves.series import expansion_fit, gauge_fit, isotherm_fit
from virialab.analysis.reduction import METHODS, reduce
from virialab.records.calibration import Calibration
from virialab.reducing.reprocessing import prepare_study


@pytest.fixture(scope="module")
def thesis():
    study = prepare_study(THESIS)
    return study, {method: reduce(study, method) for method in METHODS}


def off_the_curve(fit):
    exact = np.polynomial.Polynomial.fit(fit.curve_x, fit.curve_y, 4)
    return fit.y - exact(fit.x)


@pytest.mark.parametrize("method", METHODS)
def test_each_residual_is_the_points_distance_from_the_drawn_curve(thesis, method):
    study, results = thesis[0], thesis[1][method]
    fits = [
        plot(study, results, sample) for plot in (isotherm_fit, expansion_fit) for sample in study.samples
    ]
    fits += [
        mixing_fit(study, results, "B_p"),
        mixing_fit(study, results, "B_eps"),
        cross_line(study, results),
    ]
    for fit in fits:
        assert (fit.u > 0).all()
        assert abs(off_the_curve(fit) - fit.residuals).max() < 0.02 * abs(fit.residuals).max()


@pytest.mark.parametrize("method", METHODS)
def test_the_line_meets_the_axis_at_the_reported_cross_coefficient(thesis, method):
    study, results = thesis[0], thesis[1][method]
    line, cross = cross_line(study, results), results.mixture["B_eps_12"]
    assert (line.curve_x[0], line.curve_y[0]) == (0, pytest.approx(cross.value, rel=1e-9))
    if method == "classic":
        assert line.curve_y[0] == pytest.approx(10.48, abs=0.05)
        assert (line.kinds[0], line.kinds[-1]) == (NOT_FITTED, LITERATURE)
    else:
        assert line.curve_u[0] == pytest.approx(cross.u)


def test_the_classic_plot_shows_the_expansion_points_that_the_thesis_printed(thesis):
    with (THESIS / "published-expansion-points.csv").open(encoding="utf-8") as file:
        printed = sorted(
            (float(r["f"]), float(r["delta_f"])) for r in csv.DictReader(file) if r["sample"] == "M66"
        )
    fit = expansion_fit(thesis[0], thesis[1]["classic"], "M66")
    assert np.array(sorted(zip(fit.x, fit.y, strict=True))) == pytest.approx(np.array(printed), abs=3e-7)


def test_the_rigorous_curve_reaches_the_true_intercept_of_noise_free_readings():
    study, true = pure_study("N2O")
    fit = isotherm_fit(study, reduce(study), "N2O")
    shrinking = COMPRESSIBILITY * 8.314462618e6 * TEMPERATURE / 3
    assert (fit.curve_x[0], fit.curve_y[0]) == (0, pytest.approx(true["A_eps"] + shrinking, rel=3e-5))


def test_a_calibration_without_points_still_has_its_curve_and_band(thesis):
    bare = Calibration(
        gauge="G",
        date="2020-01-01",
        valid_range=(0, 1e6),
        scale=1e6,
        coefficients=(10, 100),
        covariance=((9, 0), (0, 16)),
    )
    fit = gauge_fit(replace(thesis[0], calibration=bare))
    assert not len(fit.x)
    assert (fit.curve_y[-1], fit.curve_u[-1]) == pytest.approx((110, 5))
