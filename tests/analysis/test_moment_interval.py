"""The quadrupole moment's interval, and the forward test."""

from dataclasses import replace

import pytest
from benches import THESIS
from scipy.stats import t as student

from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.quadrupole import model_error, probe_pair
from virialab.analysis.reduction import reduce
from virialab.config.assumptions import Theory
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.reducing.reprocessing import prepare_study


@pytest.fixture(scope="module")
def thesis():
    return prepare_study(THESIS)


def test_each_end_predicts_a_b_eps_12_that_just_agrees(thesis):
    results, pair = reduce(replace(thesis, theory=Theory(B_ind=Estimate(2.0, 0.0)))), probe_pair(thesis)
    interval, measured = results.extras["quadrupole_interval"], results.mixture["B_eps_12"]
    assert interval["value"] == pytest.approx(results.quadrupole.value, rel=1e-3, abs=0)
    for end, sign in (("low", -1), ("high", 1)):
        gap = 2.0 + b_orientation(pair, interval[end]) - measured.value
        u = (measured.u**2 + model_error(pair, interval[end]).u ** 2) ** 0.5
        assert gap / u == pytest.approx(sign * student.ppf(0.975, measured.dof), rel=0.1)
    highs = [case["high"] for case in interval["by_B_ind"]]
    assert highs == sorted(highs, reverse=True) and interval["by_B_ind"][-1]["B_ind"] == pytest.approx(
        9.41, abs=0.05
    )


def test_where_nothing_is_left_there_is_still_a_bound_and_a_forward_test(thesis):
    results = reduce(replace(thesis, theory=Theory(B_ind=Estimate(13.0, 1.0))))
    interval = results.extras["quadrupole_interval"]
    assert results.quadrupole is None and interval["low"] == 0 < interval["high"] < 3e-26
    forward = interval["forward_test"]
    assert forward["B_eps_12"]["value"] == pytest.approx(10.23 + 13, abs=0.05) and forward["gap_over_u"] < -3


def test_a_b_eps_12_beyond_any_moment_gives_none_and_no_interval(thesis):
    results = reduce(replace(thesis, theory=Theory(B_ind=Estimate(-1e5, 1.0))))
    assert results.quadrupole is None and "quadrupole_interval" not in results.extras
    assert any("more than any molecule's" in note for note in results.notes)


def test_a_moment_in_another_unit_is_noted_and_not_tested(thesis):
    in_buckingham = constants_of("N2O").model_copy(update={"quadrupole": Estimate(3.31, 0.12)})
    results = reduce(replace(thesis, constants={"N2O": in_buckingham}))
    assert "forward_test" not in results.extras["quadrupole_interval"]
    assert any("constants.N2O.quadrupole" in note for note in results.notes)
