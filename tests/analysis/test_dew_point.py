import math

import CoolProp
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.gases import Gas, constants_of


def coolprop_dew(gases, x, temperature):
    state = CoolProp.AbstractState("HEOS", "&".join(constants_of(gas).fluid for gas in gases))
    state.set_mole_fractions([1 - x, x])
    state.update(CoolProp.QT_INPUTS, 1, temperature)
    return state.p()


@pytest.mark.parametrize(
    ("gases", "x", "temperature"),
    [
        (("CO2", "C2H6"), 0.33, 260.0),  # an azeotrope
        (("CH4", "C3H8"), 0.3, 290.0),  # retrograde, with two dew points
        (("N2", "CO2"), 0.8, 270.0),
        (("He", "C3H8"), 0.5, 280.0),
        (("H2", "C3H8"), 0.3, 280.0),
        (("Ar", "H2O"), 0.01, 300.0),
    ],
)
def test_dew_pressures_agree_with_coolprop(gases, x, temperature):
    expected = coolprop_dew(gases, x, temperature)
    assert ExpectedGas(gases, x, temperature).dew_pressure == pytest.approx(expected, rel=2e-3)
    assert ExpectedGas(gases[::-1], 1 - x, temperature).dew_pressure == pytest.approx(expected, rel=2e-3)


def test_a_mixture_condenses_although_neither_gas_alone_would():
    gas = ExpectedGas(("CO2", "N2O"), 0.5, 273.15)
    assert gas.condensation_density(1.0) < 3000
    # The two are so alike that their solution is nearly ideal.
    ideal = 2 / sum(1 / PropsSI("P", "T", 273.15, "Q", 1, name) for name in gas.gases)
    assert gas.dew_pressure == pytest.approx(ideal, rel=0.01)
    assert all(ExpectedGas((name,), 0, 273.15).condensation_density(1.0) > 1500 for name in gas.gases)


def test_the_1980_mixture_stops_condensing_near_290_k():
    gas = ExpectedGas(("Ar", "N2O"), 0.6575, 303.25)
    assert gas.dew_pressure == gas.at(292.0).dew_pressure == math.inf
    assert gas.at(280.0).dew_pressure < gas.at(289.5).dew_pressure < 120e5


GASES = ("He", "H2", "Ar", "CH4", "Kr", "Xe", "CO2", "N2O", "C2H6", "SF6", "C3H8", "NH3", "methanol", "air")


@given(
    st.lists(st.sampled_from(GASES), min_size=2, max_size=2, unique=True),
    st.one_of(st.floats(0, 1), st.sampled_from((1e-9, 1 - 1e-9))),
    st.one_of(st.floats(240, 340), st.sampled_from((289.73, 304.12, 305.32, 309.5, 318.72))),
)
def test_any_pair_is_a_stable_gas_up_to_its_dew_point(gases, x, temperature):
    gas = ExpectedGas(tuple(gases), x, temperature)
    assert gas.dew_pressure > 0
    if math.isfinite(gas.dew_pressure) and gas.dew_pressure < 1e9:
        limit = gas.condensation_density(0.9)
        assert 0 < gas.pressure(limit / 2) < gas.pressure(limit) <= 0.9001 * gas.dew_pressure


def test_a_triple_point_matters_only_if_there_is_enough_to_freeze():
    assert ExpectedGas(("Ar", "CO2"), 0.0, 200.0).dew_pressure == math.inf
    assert ExpectedGas(("Ar", "CO2"), 1e-4, 200.0).dew_pressure == math.inf
    with pytest.raises(ValueError, match=r"200\.00 K is below the triple point of CO2"):
        _ = ExpectedGas(("Ar", "CO2"), 0.1, 200.0).dew_pressure


@pytest.mark.parametrize("with_factor", [True, False])
@pytest.mark.parametrize("fluid", ["CO2", "SF6", "Xenon", "R23", "Ammonia"])
def test_an_estimate_from_the_critical_point_condenses_early_and_gives_the_pressure(fluid, with_factor):
    stated = {
        "critical_temperature": f"{PropsSI('Tcrit', fluid)} K",
        "critical_pressure": f"{PropsSI('pcrit', fluid)} Pa",
        "acentric_factor": PropsSI("acentric", fluid) if with_factor else None,
    }
    constants = {"X": Gas.model_validate(stated)}
    gas = ExpectedGas(("Ar", "X"), 1.0, 280.0, constants)
    assert gas.approximate and not ExpectedGas(("Ar", "X"), 0.0, 280.0, constants).approximate
    assert 0.5 < gas.dew_pressure / PropsSI("P", "T", 280, "Q", 1, fluid) < 1
    density = gas.condensation_density(0.9)
    assert gas.pressure(density) == pytest.approx(PropsSI("P", "T", 280, "Dmolar", density, fluid), rel=0.06)
