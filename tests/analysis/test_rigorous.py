import math
from dataclasses import replace

import numpy as np
import pytest
from benches import THESIS
from exact_readings import (
    DELTA,
    TEMPERATURE,
    ExactGas,
    exact_study,
    pure_study,
    without_d_eps,
    without_drifts,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.config.assumptions import PureValues, Theory
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.config.gases import shipped_gases
from virialab.reducing.reprocessing import prepare_study

CO2_AR, B_EPS = ("Ar", "CO2"), (1.5, 14.3, 58.0)


def assert_unbiased(found, true):
    assert found["A_eps"].value == pytest.approx(true["A_eps"], rel=20e-6)
    assert found["B_eps"].value == pytest.approx(true["B_eps"], abs=0.01)
    assert found["B_p"].value == pytest.approx(true["B_p"], abs=0.1)


def mixture(x):
    b_eps = B_EPS[0] * (1 - x) ** 2 + B_EPS[1] * x * (1 - x) + B_EPS[2] * x**2
    return ExactGas(CO2_AR, (4.14 * (1 - x) + 7.35 * x, b_eps, -70 - 2000 * x**3), x)


@pytest.fixture(scope="module")
def mixed():
    pure = {gas: ExactGas((gas,), mixture(x).dielectric) for x, gas in enumerate(CO2_AR)}
    return exact_study(CO2_AR, pure | {f"M{x}": mixture(x) for x in (0.2, 0.45, 0.7)})


def noisy(study, seed, expansions=1.0):
    """With the stated random errors, and `expansions` times as much on the expansions' capacitances."""
    random, stated = np.random.default_rng(seed), study.readings

    def off(value, u):
        return value + u * random.standard_normal()

    isotherms = []
    for sides in zip(study.isotherms[::2], study.isotherms[1::2], strict=True):
        zero = off(0, stated.u_pressure)
        pressures = [off(point.pressure + zero, stated.u_pressure) for point in sides[0].points]
        for side in sides:
            points = (
                replace(point, pressure=pressure, capacitance=off(point.capacitance, stated.u_capacitance))
                for point, pressure in zip(side.points, pressures, strict=True)
            )
            isotherms.append(replace(side, c0=off(side.c0, stated.u_capacitance), points=tuple(points)))
    runs = (
        replace(
            side,
            c0=off(side.c0, stated.u_capacitance),
            capacitances=tuple(off(c, expansions * stated.u_capacitance) for c in side.capacitances),
        )
        for side in study.expansions
    )
    return replace(study, isotherms=tuple(isotherms), expansions=tuple(runs))


@pytest.mark.parametrize("gas", shipped_gases())
def test_noise_free_readings_from_coolprop_give_no_bias(gas):
    study, true = pure_study(gas)
    results = reduce(study)
    assert results.method == "rigorous" and not results.mixture
    assert_unbiased(results.samples[gas], true)


@settings(max_examples=12)
@given(st.floats(4.0, 4.3), st.floats(-3, 6), st.floats(-300, 100))
def test_any_dielectric_virials_are_recovered(a_eps, b_eps, c_eps):
    gas = ExactGas(("Ar",), (a_eps, b_eps, c_eps))
    assert_unbiased(reduce(exact_study(("Ar",), {"Ar": gas})).samples["Ar"], gas.truth)


def test_each_reading_has_its_own_temperature():
    study, true = pure_study("N2")
    temperatures = [TEMPERATURE + 0.03 * step for step in range(10)]
    drifting = replace(study, isotherms=tuple(ExactGas.pure("N2").isotherm("N2", temperatures=temperatures)))
    assert_unbiased(reduce(drifting).samples["N2"], true)


def test_another_pair_gives_its_cross_coefficients_and_quadrupole(mixed):
    results = reduce(mixed)
    assert [results.mixture[f"B_eps_{n}"].value for n in (11, 12, 22)] == pytest.approx(B_EPS, abs=0.01)
    assert results.samples["M0.45"]["x"].value == pytest.approx(0.45, abs=1e-5)
    # Bose and Cole found 4.32e-26 esu cm² from this B_eps_12, 20 K higher.
    assert results.quadrupole.value == pytest.approx(4.3e-26, rel=0.08)
    assert sum(results.quadrupole_terms.values()) == pytest.approx(results.mixture["B_eps_12"].value)


def test_b_ind_is_an_input_with_its_own_uncertainty(mixed):
    sure, unsure = (reduce(replace(mixed, theory=Theory(B_ind=Estimate(2.0, u)))).quadrupole for u in (0, 1))
    assert sure.value == unsure.value > reduce(mixed).quadrupole.value
    assert unsure.u / math.hypot(sure.u, unsure.budget["B_ind"]) == pytest.approx(1)


def test_a_measured_pure_gas_takes_precedence_over_the_literature(mixed):
    misled = replace(mixed, pure={"Ar": PureValues(A_eps=Estimate(4.0, 1e-6), B_eps=Estimate(0.7, 1e-3))})
    for found, unmoved in zip(reduce(misled).mixture.values(), reduce(mixed).mixture.values(), strict=True):
        assert found.value == pytest.approx(unmoved.value, abs=1e-3 * unmoved.u)  # the fit's own tolerance
    kinds = ("isotherms", "expansions")
    unmeasured = replace(mixed, **{k: tuple(s for s in getattr(mixed, k) if s.sample != "Ar") for k in kinds})
    assert "literature values" in reduce(unmeasured).mixture["B_eps_12"].budget


def test_budgets_add_up_and_the_covariance_agrees(mixed):
    results = reduce(mixed)
    covariance, quantities = results.extras["covariance"], results.by_place()
    matrix = np.array(covariance["matrix"])
    for place, variance in zip(covariance["quantities"], np.diag(matrix), strict=True):
        found = quantities[tuple(place)]
        assert [math.hypot(*found.budget.values()), math.sqrt(variance)] == pytest.approx(
            [found.u] * 2, 1e-9, 0
        )
    budget = results.samples["CO2"]["B_eps"].budget
    assert {"bridge", "gauge calibration", "temperature", "delta", "swelling", "shrinking"} <= budget.keys()
    first, second = (covariance["quantities"].index(["samples", gas, "A_eps"]) for gas in CO2_AR)
    assert matrix[first, second] > 0.5 * math.sqrt(matrix[first, first] * matrix[second, second])


@pytest.mark.parametrize(
    ("name", "source", "step"),
    [("dilation", "swelling", 0.4e-11), ("compressibility", "shrinking", 1e-12)],
)
def test_a_budget_line_is_what_moving_that_input_does(name, source, step):
    study, _ = pure_study("CH4")
    moved = study.cells.model_copy(update={name: Estimate(getattr(study.cells, name).value + step, step)})
    before, after = (reduce(each).samples["CH4"]["B_eps"] for each in (study, replace(study, cells=moved)))
    assert abs(after.value - before.value) == pytest.approx(before.budget[source], rel=0.02)


def test_shared_errors_do_not_average_away():
    few, many = (
        reduce(without_drifts(pure_study("Ar", series=n)[0])).samples["Ar"]["A_eps"].budget for n in (1, 9)
    )
    assert many["gauge calibration"] == pytest.approx(few["gauge calibration"], rel=0.01)
    assert many["bridge"] == pytest.approx(few["bridge"] / 3, rel=0.1)


def test_excess_scatter_widens_the_uncertainty_and_is_reported():
    study, true = pure_study("Ar", densities=np.linspace(3, 7, 12).tolist())
    calm, rough = (reduce(noisy(without_d_eps(study), 1, factor)) for factor in (1, 20))
    assert not any("scatter more" in note for note in calm.notes)
    assert any("expansions scatter more" in note for note in rough.notes)
    fit, b_eps = rough.extras["fits"]["samples"]["Ar"]["expansions"], rough.samples["Ar"]["B_eps"]
    assert fit["chi2"] > 50 * fit["dof"] and 10 < fit["widening"] < 30
    assert b_eps.budget["scatter"] > b_eps.budget["bridge"] and abs(b_eps.value - true["B_eps"]) < 3 * b_eps.u


def test_a_further_term_is_fitted_and_reported():
    gas = ExactGas(("CO2",), (7.35, 58.0, -3000.0, 5e5))
    results = reduce(exact_study(("CO2",), {"CO2": gas}, densities=np.linspace(1, 4, 12).tolist()))
    assert any("D_eps is fitted freely" in note for note in results.notes)
    assert_unbiased(results.samples["CO2"], gas.truth)


def test_isotherms_alone_give_a_eps_and_m():
    study, true = pure_study("N2O")
    results = reduce(replace(study, expansions=()))
    found = results.samples["N2O"]
    assert found.keys() == {"A_eps", "m"} and any("need an expansion" in note for note in results.notes)
    assert found["A_eps"].value == pytest.approx(true["A_eps"], rel=20e-6)
    assert found["m"].value == pytest.approx(
        true["B_eps"] - true["A_eps"] * true["B_p"], abs=found["m"].u / 2
    )


def test_one_expansion_leaves_undetermined_what_it_cannot_give():
    study, true = pure_study("Ar", densities=[0.2])
    results = reduce(study)
    assert "C_eps" not in results.samples["Ar"] and any("C_eps" in note for note in results.notes)
    assert abs(results.samples["Ar"]["A_eps"].value - true["A_eps"]) < results.samples["Ar"]["A_eps"].u
    assert results.cells["delta"].value == DELTA


def test_monte_carlo_agrees_and_depends_on_its_seed_alone(mixed):
    study = noisy(mixed, 2)
    one, two = (monte_carlo(study, 600, seed=5, workers=workers) for workers in (1, 2))
    assert one == two and ("mixture", "B_eps_12") in one.checks
    assert all(check.agrees for check in one.checks.values())


def test_samples_that_disagree_with_the_mixing_rule_are_said_to():
    """The 1980 samples do, if they are all taken as emptied in one order."""
    results = reduce(replace(prepare_study(THESIS), drifts=Drifts(emptied_first="B")))
    rule = results.extras["fits"]["mixing"]["B_eps"]
    assert rule["chi2"] > 3 * rule["dof"] and rule["widening"] > 1
    assert any("B_eps departs from its mixing rule" in note for note in results.notes)
