from dataclasses import replace

import pytest
from CoolProp.CoolProp import PropsSI
from disguises import GASES, NAME, disguised, with_noise
from exact_readings import ExactGas, exact_study

from virialab.analysis.reduction import METHODS, reduce
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.analysis.screening import screen
from virialab.config.gases import constants_of


def gaps(found, true, names=("A_eps", "B_eps", "C_eps", "B_p")):
    return [abs(found[name].value - true[name]) / found[name].u for name in names]


@pytest.mark.parametrize("gas", GASES)
def test_a_disguised_gas_is_found_without_bias(gas):
    study, true = disguised(gas)
    assert not screen(with_noise(study, 1)).findings
    results = reduce(study)
    assert max(gaps(results.samples[NAME], true)) < 0.7
    assert any("no reference equation" in note for note in results.notes)


@pytest.mark.parametrize("gas", ["C2H6", "SF6"])
def test_terms_beyond_c_p_are_in_its_uncertainty(gas):
    study, _ = disguised(gas)
    precise = study.readings.model_copy(update={"u_pressure": 1.0, "u_capacitance": 1e-18})
    found = reduce(replace(study, readings=precise)).samples[NAME]["C_p"]
    true = 1e12 * PropsSI("Cvirial", "T", 303.25, "Dmolar", 1e-3, constants_of(gas).fluid)
    assert found.value == pytest.approx(true, abs=found.u)


def test_a_polar_gas_a_little_off_temperature_has_that_in_its_uncertainty():
    (a_eps, *higher), densities = GASES["CHF3"]
    warm = ExactGas(("CHF3",), (a_eps * (1 - 0.85 * 0.5 / 303.25), *higher))
    study = exact_study((NAME,), {NAME: warm}, densities)
    sides = tuple(warm.isotherm(NAME, temperatures=[303.75] * 10))
    found = reduce(replace(study, isotherms=sides, expansions=())).samples[NAME]["A_eps"]
    assert abs(found.value - a_eps) < 2 * found.u and found.u < 0.002 * a_eps


def test_monte_carlo_agrees():
    checks = monte_carlo(with_noise(disguised("CO2")[0], 2), 400, workers=1).checks
    assert len(checks) >= 4 and all(check.agrees for check in checks.values())


@pytest.mark.parametrize("method", METHODS)
def test_expansions_alone_give_nothing_and_say_why(method):
    results = reduce(replace(disguised("Ar")[0], isotherms=()), method)
    assert not results.samples
    assert any("no result" in note and "isotherm" in note for note in results.notes)


def test_expansions_borrow_the_a_eps_of_another_sample():
    study, true = disguised("CH4")
    study = replace(study, expansions=tuple(replace(side, sample="second") for side in study.expansions))
    assert max(gaps(reduce(study).samples["second"], true, ("B_eps", "C_eps"))) < 0.7


def mixtures(*fractions):
    def at(x):
        b_eps = 1.5 * (1 - x) ** 2 + 14 * x * (1 - x) + 60 * x**2
        return ExactGas(("Ar", "CO2"), (4.140686 * (1 - x) + 7.35 * x, b_eps, -3000 * x**3), x)

    samples = {{0: "Ar", 1: NAME}.get(x, f"M{x}"): at(x) for x in fractions}
    return exact_study(("Ar", NAME), samples, GASES["CO2"][1])


def test_cross_coefficients_with_an_unknown_partner():
    results = reduce(mixtures(0, 0.3, 0.6, 1))
    cross = results.mixture["B_eps_12"]
    assert cross.value == pytest.approx(14, abs=0.5 * cross.u) and cross.u < 2
    assert results.samples["M0.3"]["x"].value == pytest.approx(0.3, abs=1e-4)
    assert results.quadrupole is None and any("theory.molecules" in note for note in results.notes)


@pytest.mark.parametrize("method", METHODS)
def test_no_composition_is_invented_without_the_pure_gas(method):
    study = mixtures(0, 0.3, 0.6)
    results = reduce(study, method)
    assert "x" not in results.samples["M0.3"] and "B_eps" in results.samples["M0.3"] and not results.mixture
    assert any(f"needs the A_eps of {NAME}" in note for note in results.notes)
    assert ("samples", "M0.3", "B_eps") in monte_carlo(study, 100, workers=1).checks
