import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from virialab.analysis.gas import enskog, salmon_valton
from virialab.analysis.gas.salmon_valton import PARAMETERS, LennardJones
from virialab.analysis.gas.states import fluid, gas_states
from virialab.analysis.gas.validity import OutsideRange
from virialab.analysis.gas.viscosity import MODELS, viscosity
from virialab.config.gases import shipped_gases
from virialab.core.errors import InputError
from virialab.core.units import AVOGADRO, BAR

pytestmark = pytest.mark.filterwarnings("ignore::virialab.analysis.gas.validity.OutsideRange")


@pytest.mark.parametrize(
    ("gas", "kelvin", "n", "printed"),
    [
        ("Ar", 250, 12.61525, 55.81729),
        ("Ar", 350, 2.09465, 28.88541),
        ("Ar", 450, 1.58520, 33.59797),
        ("N2", 250, 5.929602, 23.26801),
        ("N2", 444.44, 4.714139, 29.79029),
        ("N2", 500, 0.014673, 26.13574),
    ],
)
def test_the_dense_formula_gives_the_papers_intact_cells(gas, kelvin, n, printed):
    found = salmon_valton.dense_viscosity(PARAMETERS[gas], kelvin, n * 1e27 / AVOGADRO)
    assert found * 1e6 == pytest.approx(printed, rel=1e-4)


@pytest.mark.parametrize(
    ("gas", "kelvin", "bar", "dilute", "dense", "plain", "modified", "integral"),
    [
        ("Ar", 300, 1, 22.882, 22.913, 22.733, 22.752, None),
        ("Ar", 300, 100, 22.882, 26.490, 25.071, 26.080, 25.595),
        ("Ar", 200, 200, 15.684, 42.055, 68.163, 41.654, 31.803),
        ("N2", 300, 100, 17.809, 20.390, 19.827, 20.364, 20.125),
        ("N2", 500, 350, 26.124, 31.159, 31.804, 30.736, None),
    ],
)
def test_check_values(gas, kelvin, bar, dilute, dense, plain, modified, integral):
    states = gas_states(gas, kelvin, pressure=bar * BAR)
    expected = {"dilute": dilute, "dense": dense, "enskog": plain, "modified-enskog": modified}
    for model, value in (expected | ({"integral": integral} if integral else {})).items():
        assert viscosity(states, model) * 1e6 == pytest.approx(value, rel=4e-5), model


def test_the_integral_form_with_customary_parameters():
    states = gas_states("Ar", [300, 300, 200], pressure=[0, 100 * BAR, 200 * BAR])
    found = viscosity(states, "integral", potential=LennardJones(3.405e-10, 119.8))
    assert found * 1e6 == pytest.approx([18.978, 21.961, 34.561], rel=4e-5)


@pytest.mark.parametrize("gas", PARAMETERS)
def test_every_model_has_its_dilute_limit(gas):
    kelvin = np.array([250.0, 500.0])
    states, papers = (
        gas_states(gas, kelvin, density=0),
        salmon_valton.dilute_viscosity(PARAMETERS[gas], kelvin),
    )
    reference = PropsSI("V", "T", kelvin, "Dmolar", 1e-9, shipped_gases()[gas].fluid)
    for model in MODELS:
        assert viscosity(states, model) == pytest.approx(
            reference if "enskog" in model else papers, rel=1e-9, abs=0
        )


@given(st.sampled_from(list(shipped_gases())), st.floats(1.02, 1.9), st.floats(1e-3, 450))
def test_supercritical_densities_are_coolprops(gas, reduced, bar):
    name = shipped_gases()[gas].fluid
    kelvin = max(reduced * PropsSI("Tcrit", name), 15.0)
    states = gas_states(gas, kelvin, pressure=bar * BAR)
    # The equations' own gas constants differ from today's by up to 6 ppm, and more shows near a critical point.
    assert states.density == pytest.approx(PropsSI("Dmolar", "T", kelvin, "P", bar * BAR, name), rel=1e-4)
    assert gas_states(gas, kelvin, density=states.density).pressure == pytest.approx(bar * BAR, rel=1e-10)


@given(st.sampled_from(list(shipped_gases())), st.floats(0.01, 0.99))
def test_a_gas_ends_where_coolprop_says_it_condenses(gas, share):
    name = shipped_gases()[gas].fluid
    kelvin = fluid(gas).triple_point + share * (PropsSI("Tcrit", name) - fluid(gas).triple_point)
    pressure, density = (PropsSI(key, "T", kelvin, "Q", 1, name) for key in ("P", "Dmolar"))
    assert gas_states(gas, kelvin, pressure=0.9999 * pressure).density < density
    with pytest.raises(InputError, match="condenses"):
        gas_states(gas, kelvin, pressure=1.0001 * pressure)
    with pytest.raises(InputError, match="two-phase"):
        gas_states(gas, kelvin, density=1.001 * density)


@pytest.mark.parametrize(
    ("gas", "kelvin", "density", "model", "cause"),
    [
        ("Ar", 300, 39_200, "dense", "pole"),
        ("Ar", 300, 33_000, "integral", "pole"),
        ("Ar", 100, 35_000, "dense", "liquid"),
        ("Ar", 50, 1, "dense", "equation of Ar ends"),
        ("Ar", 300, -1, "dense", "zero or more"),
        ("Ar", np.nan, 1, "dense", "above zero"),
        ("Ar", 300, 1, "best", "not one of"),
        ("Xy", 300, 1, "dense", "unknown gas"),
        ("CO2", 320, 1, "dense", "Ar and N2 only"),
        ("CO2", 320, 1, "enskog", "--dilute-viscosity"),
    ],
)
def test_refusals_name_their_cause(gas, kelvin, density, model, cause):
    with pytest.raises(InputError, match=cause):
        viscosity(gas_states(gas, kelvin, density=density), model)


@pytest.mark.parametrize(
    ("kelvin", "bar", "model", "cause"),
    [
        (600, 10, "dense", "200 to 500 K"),
        (300, 501, "dense", "500 bar"),
        (300, 100, "dilute", "ignores the density"),
        (200, 200, "enskog", "0.4"),
        (200, 400, "modified-enskog", "0.6"),
    ],
)
def test_a_stretched_model_warns(kelvin, bar, model, cause):
    with pytest.warns(OutsideRange, match=cause):
        viscosity(gas_states("Ar", kelvin, pressure=bar * BAR), model)


def test_arrays_broadcast_and_agree_with_single_states():
    kelvin, density = np.array([[400.0], [250.0]]), np.array([0.0, 1e3, 5e3])
    for model in MODELS:
        grid = viscosity(gas_states("Ar", kelvin, density=density), model)
        assert grid.shape == (2, 3)
        assert grid[1, 2] == pytest.approx(
            viscosity(gas_states("Ar", 250, density=5e3), model), rel=1e-12, abs=0
        )
    assert enskog.enskog_viscosity(6.6334e-26, 2e-5, kelvin, density).shape == (2, 3)
