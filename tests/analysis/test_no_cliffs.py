"""A small change of an input makes a small change of a result."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from benches import THESIS
from exact_readings import ExactGas, exact_study
from hypothesis import given
from hypothesis import strategies as st
from widening import largest_jump

from virialab.analysis.credence import loosened
from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.study.composition import Composition
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.mixing import MixingPoint, fit_mixing_rule
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.config.assumptions import Vacuum
from virialab.config.fields import Estimate
from virialab.reducing.reprocessing import prepare_study


def number(value, u, name):
    return Uncertain.stated(Estimate(value, u), name)


def largest_step(numbers):
    return max(abs(a.value - b.value) / min(a.u, b.u) for a, b in pairwise(numbers))


@pytest.fixture(scope="module")
def thesis():
    return prepare_study(THESIS)


@pytest.mark.parametrize("path", [("vacuum", "between_stages"), ("readings", "u_capacitance")])
def test_no_result_of_1980_jumps_as_a_u_is_widened(thesis, path):
    poor = replace(thesis, vacuum=Vacuum(between_stages=Estimate(0.0, 120.0)))
    assert largest_jump(poor, path, range(4))[0] < 0.2


def test_the_widening_of_1980_settles(thesis):
    for fit in StudyFit(thesis).fits.values():
        squares, dof = fit.solution.scatter("expansions")
        assert squares[1] == pytest.approx(dof[1], rel=0.02) and squares[0] < 1.02 * dof[0]


def test_a_further_term_is_set_free_by_degrees():
    gas = ExactGas(("CO2",), (7.35, 58.0, -3000.0, 3e5))
    study = exact_study(("CO2",), {"CO2": gas}, densities=(3.0, 2.6, 2.2, 1.8), series=1)
    noises = 1e-17 * 1.06 ** np.arange(30)  # three steps of 2 % each
    fits = [
        reduce(replace(study, readings=study.readings.model_copy(update={"u_capacitance": u})))
        for u in noises
    ]
    freed = [any("D_eps is fitted freely" in note for note in fit.notes) for fit in fits]
    assert freed[0] and not freed[-1]
    assert largest_step([fit.samples["CO2"]["B_eps"] for fit in fits]) < 3 * 0.2


def test_a_coefficient_is_held_by_degrees():
    gas = ExactGas(("Ar",), (4.14, 1.7, 400.0))
    study = exact_study(("Ar",), {"Ar": gas}, densities=(1.2, 0.8), series=0)
    fits = [
        reduce(replace(study, readings=study.readings.model_copy(update={"u_capacitance": u}))).samples["Ar"]
        for u in 3e-18 * 1.06 ** np.arange(30)
    ]
    assert "C_eps" in fits[0] and "C_eps" not in fits[-1]
    assert largest_step([fit["B_eps"] for fit in fits]) < 3 * 0.2


@given(st.floats(0.1, 3), st.floats(-9, 9), st.floats(0.1, 9), st.floats(0, 1))
def test_a_loosened_prior_gives_the_mean_and_variance_of_both_cases(u, gap, further, belief):
    """The readings alone are gap ± 1, and 0 ± u was expected."""
    shares = np.array([variance / (variance + 1) for variance in (u**2, u**2 + further**2)])
    weights = np.array([1 - belief, belief])
    mean = weights @ shares * gap
    prior = loosened(number(0, u, "expected"), gap, 1.0, further, belief, Influence("more"))
    share = prior.width**2 / (prior.width**2 + 1)
    assert share * gap == pytest.approx(mean)
    assert share**2 + ((1 - share) * prior.u) ** 2 == pytest.approx(
        weights @ (shares + (shares * gap - mean) ** 2)
    )


def rule_with(first, second):
    """Six samples on the rule 2 + 10 x, which gives its ends to about 0.3."""
    samples = [
        MixingPoint(f"{x}", Uncertain(x), number(2 + 10 * x, 0.2, f"{x}")) for x in np.linspace(0.1, 0.9, 6)
    ]
    ends = [
        MixingPoint(f"{x}", Uncertain(x), number(y, 0.05, f"{x}"), False)
        for x, y in enumerate((first, second))
    ]
    return fit_mixing_rule("B_eps", samples + ends).coefficients


def test_a_literature_value_counts_unless_it_is_itself_discrepant():
    found = rule_with(2.5, 15.0)
    assert found["B_eps_11"].value == pytest.approx(2.5, abs=0.03) and found["B_eps_11"].u < 0.05
    assert found["B_eps_22"].value == pytest.approx(12.0, abs=0.3)


def test_a_literature_value_is_given_up_by_degrees():
    ends = [rule_with(2 + gap, 12.0)["B_eps_11"] - Uncertain(2 + gap) for gap in 0.4 * 1.02 ** np.arange(80)]
    assert abs(ends[0].value) < 0.05 and ends[-1].value < -1.5 and largest_step(ends) < 0.2


def test_a_certificate_is_given_up_by_degrees():
    gaps = 1.5 * 1.02 ** np.arange(60)
    both = [Composition(number(gap, 1, "measured"), number(0, 0.2, "certified")) for gap in gaps]
    xs = [each.x + each.doubt("M") for each in both]
    assert xs[0].value < 0.1 and xs[-1].value == gaps[-1] and largest_step(xs) < 0.25


def test_todays_argon_counts_in_the_1980_mixing_rule(thesis):
    argon = thesis.pure["Ar"].model_copy(update={"B_eps": Estimate(1.71, 0.11)})
    results = reduce(replace(thesis, pure=thesis.pure | {"Ar": argon}))
    [point] = (p for p in results.extras["fits"]["mixing"]["B_eps"]["points"] if p["name"] == "Ar")
    assert point["excess"] < 0.11 and results.mixture["B_eps_11"].u < 0.12
