"""The effects of a real apparatus, on readings that CoolProp gives."""

from dataclasses import replace

import numpy as np
import pytest
from effect_cases import CASES, DENSITIES, stated
from exact_readings import without_drifts
from real_readings import RealApparatus, RealGas

import virialab
from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.config.assumptions import CellProperties, ReadingUncertainties, Vacuum
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.config.loading import validate
from virialab.core.errors import InputError


def pure(name="Ar", gas=None, **effects):
    return RealApparatus(**effects).study({name: gas or RealGas((name,))}, DENSITIES)


@pytest.fixture(scope="module")
def mixture():
    gases = {"Ar": 0.0, "M50": 0.5, "N2O": 1.0}
    samples = {name: RealGas(("Ar", "N2O"), x) for name, x in gases.items()}
    return RealApparatus().study(samples, DENSITIES | {"M50": (4500, 4000, 3400, 2800)}, isotherms=1)


@pytest.mark.parametrize("title", CASES)
def test_an_effect_that_is_stated_leaves_no_bias(title):
    assert max(map(abs, CASES[title].errors(is_stated=False).values())) > 0.3
    assert max(map(abs, CASES[title].errors(is_stated=True).values())) < 0.1


@pytest.mark.parametrize(
    ("key", "size", "source", "name"),
    [
        ("dead_volume", 0.3e-6, "dead volume", "B_eps"),
        ("stray_capacitance", 1e-14, "stray capacitance", "A_eps"),
        ("gas_head", 0.3, "gas head", "A_eps"),
        ("bridge_nonlinearity", 0.866e-6, "bridge linearity", "B_eps"),
    ],
)
def test_an_effect_of_its_default_size_moves_a_result_by_its_line_in_the_budget(key, size, source, name):
    ideal, real = (reduce(pure("N2O", **{key: each})).samples["N2O"][name] for each in (0.0, size))
    assert abs(real.value - ideal.value) == pytest.approx(ideal.budget[source], rel=0.05)


@pytest.mark.parametrize("share", [0.25, 0.5])
def test_a_d_eps_too_small_to_detect_is_covered(share):
    gas = RealGas(("N2O",), d_eps=share * 1656**2 / 32.35)
    exact = Vacuum(at_zero=stated(0, 0, "Pa"), between_stages=stated(0, 0, "Pa"))
    found = reduce(replace(pure("N2O", gas), vacuum=exact)).samples["N2O"]
    for name in ("B_eps", "C_eps"):
        assert abs(found[name].value - gas.truth[name]) < 1.2 * found[name].budget["D_eps"]


def test_each_input_is_listed_with_its_origin_and_the_limiting_one_is_explained():
    study = without_drifts(pure("N2O"))
    silent = reduce(study)
    assert silent.as_json()["assumptions"]["dead_volume"] == pytest.approx(
        {"value": 0, "u": 0.3, "unit": "cm3", "origin": "assumed"}
    )
    assert any("most limits B_eps" in note and "vacuum gauge" in note for note in silent.notes)
    assert any(each["source"] == "residual gas" for each in silent.extras["limits"])
    vacuum = Vacuum(at_zero=stated(0, 10, "Pa"), between_stages=stated(0, 10, "Pa"))
    told = reduce(replace(study, vacuum=vacuum))
    assert told.extras["assumptions"]["at_zero"]["origin"] == "stated"
    assert not any(each["source"] == "residual gas" for each in told.extras["limits"])


def test_condensation_in_a_stated_dead_volume_is_noted():
    def notes(celsius):
        cells = CellProperties(
            dead_volume=stated(0.5, 0.02, "cm3"), dead_temperature=stated(celsius, 0.5, "degC")
        )
        return [note for note in reduce(replace(pure("N2O"), cells=cells)).notes if "dew pressure" in note]

    assert notes(10) and not notes(22)


def test_a_default_is_not_written_out_as_if_stated():
    again = CellProperties.model_validate(CellProperties(volume="50 cm3").model_dump(mode="json"))
    assert again.is_stated("volume") and not again.is_stated("dilation")


def test_a_thermometer_that_is_off_is_a_finding():
    assert virialab.reduce(pure()).findings == []
    [finding] = (
        each
        for each in reduce(pure(warmer=-1.0)).findings
        if each.code == "pure-gas-disagrees" and "A_eps =" in each.message
    )
    assert "thermometer +1 K" in finding.message and not finding.excluded


def with_x(study, value, u):
    return replace(study, cylinders={"M50": Cylinder(x=Estimate(value, u))})


def test_a_certified_composition_enters_with_its_uncertainty(mixture):
    measured = reduce(mixture).samples["M50"]["x"]
    study = with_x(mixture, 0.5 + measured.u, measured.u)
    results = reduce(study)
    both = results.samples["M50"]["x"]
    assert (both.value - 0.5, both.u) == pytest.approx((measured.u / 2, measured.u / 2**0.5), rel=0.02)
    assert not results.findings
    assert monte_carlo(study, 300, workers=1).checks["samples", "M50", "x"].agrees


def test_a_composition_that_disagrees_is_a_finding_and_the_measured_one_stands(mixture):
    results = reduce(with_x(mixture, 0.51, 5e-5))
    assert [each.code for each in results.findings] == ["composition-not-as-certified"]
    assert results.samples["M50"]["x"].value == pytest.approx(0.5, abs=1e-5)


def test_a_certificate_gives_expansions_alone_their_b_eps(mixture):
    study = replace(mixture, isotherms=[each for each in mixture.isotherms if each.sample != "M50"])
    assert "M50" not in reduce(study).samples
    found = reduce(with_x(study, 0.5, 1e-4)).mixture["B_eps_12"]
    assert found.value == pytest.approx(10.48, abs=found.u / 10)


def test_a_borrowed_value_covers_the_other_laboratory():
    samples = {"Ar": RealGas(("Ar", "CO2"), 0.0), "M50": RealGas(("Ar", "CO2"), 0.5)}
    found = reduce(RealApparatus().study(samples, DENSITIES | {"M50": DENSITIES["CO2"]})).mixture["B_eps_12"]
    assert found.value == pytest.approx(10.48, abs=1.2 * found.u)  # the truth has Bose and Cole's 57.6


def test_an_uncalibrated_gauge_is_not_trusted_unless_its_accuracy_is_stated():
    def raw(point):
        share = point.pressure / 1.38e6
        reading = point.pressure * (1 + 0.0105 - 0.013 * share - 0.001 * share**2)
        return replace(point, pressure=reading, gauge_reading=reading)

    study, truth = pure(), RealGas(("Ar",)).truth
    study = replace(study, isotherms=[replace(s, points=tuple(map(raw, s.points))) for s in study.isotherms])
    found = virialab.reduce(study).samples["Ar"]
    assert all(0.5 < abs(found[name].value - truth[name]) / found[name].u < 2 for name in ("A_eps", "B_p"))
    trusted = virialab.reduce(replace(study, readings=ReadingUncertainties(u_pressure_scale=1.5e-4)))
    assert trusted.samples["Ar"]["A_eps"].u < found["A_eps"].u / 10


def test_the_two_vacuums_act_through_their_difference_as_the_budget_says():
    study, random = pure(), np.random.default_rng(0)
    u = reduce(study).samples["Ar"]["C_eps"].budget["residual gas"]
    draws = random.normal(0, 10, (3, 2))
    moved = [reduce(pure(between_stages=a, at_zero=b)).samples["Ar"]["C_eps"].value + 71 for a, b in draws]
    assert np.abs(moved) == pytest.approx(
        u * abs(draws[:, 0] - draws[:, 1]) / 200**0.5, rel=0.1, abs=0.05 * u
    )


@pytest.mark.parametrize(
    ("model", "table", "cause"),
    [
        (CellProperties, {"dead_volume": stated(0.5, 0.02, "L")}, "dead_volume must lie"),
        (CellProperties, {"dead_temperature": stated(21.5, 0.5, "K")}, "dead_temperature must lie"),
        (Vacuum, {"at_zero": stated(-1, 1, "Pa")}, "at_zero must lie"),
        (Cylinder, {"impurities": {"H2O": 0.2}}, "mole fractions"),
        (Cylinder, {"impurities": {"NH3": 1e-5}}, "A_eps is not shipped"),
        (Cylinder, {"x": stated(50, 0.1)}, "mole fraction"),
    ],
)
def test_a_setting_in_the_wrong_unit_is_refused(model, table, cause):
    with pytest.raises(InputError, match=cause):
        validate(model, table, "here")


def test_fractions_may_be_written_as_a_certificate_prints_them():
    table = {
        "x": {"value": 50.012, "u": 0.005, "unit": "mol %"},
        "impurities": {"water": "2 ppm", "N2": {"value": 300, "u": 50, "unit": "nmol/mol"}},
    }
    found = validate(Cylinder, table, "study.toml")
    numbers = [(each.value, each.u) for each in (found.x, *found.impurities.values())]
    assert np.allclose(numbers, [(0.50012, 5e-5), (2e-6, 2e-7), (3e-7, 5e-8)], rtol=1e-12, atol=0)
    assert Cylinder.model_validate(found.model_dump(mode="json")) == found
    cells = validate(CellProperties, {"bridge_nonlinearity": {"value": 1.5, "u": 1, "unit": "ppm"}}, "")
    assert cells.bridge_nonlinearity.value == pytest.approx(1.5e-6)


@pytest.mark.parametrize(
    ("impurities", "cause"),
    [
        ({"H2O": 1e-4, "water": 1e-4}, "H2O is listed twice"),
        ({"H2O": 200}, 'such as 2e-6 or "2 ppm"'),
        ({"H2O": "2 mg/kg"}, "is not a unit of a fraction"),
        ({"H2O": "< 2 ppm"}, 'such as 2e-6 or "2 ppm"'),
    ],
)
def test_an_impurity_that_could_be_misread_is_refused(impurities, cause):
    with pytest.raises(InputError, match=cause):
        validate(Cylinder, {"impurities": impurities}, "study.toml")


def test_a_stray_capacitance_as_large_as_the_cell_is_refused():
    study = pure()
    with pytest.raises(InputError, match="stray_capacitance is 100 pF"):
        reduce(replace(study, cells=CellProperties(stray_capacitance=Estimate(1e-10, 1e-12))))


def test_a_dead_volume_without_the_cells_volume_is_noted():
    study, dead = pure(), Estimate(5e-7, 2e-8)
    for more, is_noted in (({}, True), ({"volume": "100 cm3"}, False)):
        notes = reduce(replace(study, cells=CellProperties(dead_volume=dead, **more))).notes
        assert any("cells.volume is not" in note for note in notes) == is_noted


def test_strict_refuses_what_only_the_fit_finds():
    assert not virialab.reduce(pure(), strict=True).findings
    with pytest.raises(InputError, match=r"(?s)--strict refuses.*from the known value"):
        virialab.reduce(pure(warmer=1.0), strict=True)
