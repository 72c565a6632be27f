import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.analysis.gas.condensation import AMAGAT, COVOLUME, clusters, default_a, default_b, second_virial
from virialab.analysis.gas.condensation_fit import MeasuredIsotherm, fit_condensation, measured_isotherm
from virialab.analysis.gas.validity import OutsideRange
from virialab.core.errors import InputError
from virialab.core.units import GAS_CONSTANT


@pytest.mark.parametrize(
    ("kelvin", "amagats", "a", "x", "z_p", "z"),
    [
        (14.37, 100, 445.4, 0.189764, 0.875347, 0.961920),
        (14.37, 360, 445.4, 0.500080, 0.633764, 0.937520),
        (89.85, 150, 2298.0, 0.066430, 0.938188, 1.084610),
        (273.15, 50, 2590.2, 0.019453, 0.981020, 1.027246),
    ],
)
def test_check_values(kelvin, amagats, a, x, z_p, z):
    found = clusters(amagats * AMAGAT, a * AMAGAT, default_b(kelvin))
    assert (found.x, found.z_p, found.z) == pytest.approx((x, z_p, z), abs=1e-6)
    assert default_a(kelvin) / AMAGAT == pytest.approx(a, rel=0.005)


@given(st.floats(1e-6, 1100), st.floats(100, 5000))
def test_equal_constants_have_a_closed_form(amagats, a):
    u = amagats / (a * (1 - 0.0009 * amagats))
    assert clusters(amagats * AMAGAT, a * AMAGAT, 0).z_p == pytest.approx(
        2 / (1 + math.sqrt(1 + 4 * u)), rel=1e-10
    )


@given(st.floats(1, 300), st.floats(400, 5000), st.floats(-1, 0.4))
def test_clusters_obey_mass_action_and_hold_every_atom(amagats, a, b):
    shares = clusters(amagats * AMAGAT, a * AMAGAT, b, sizes=400).shares
    assert shares.sum() == pytest.approx(1, abs=1e-9)
    n = np.arange(1, 5)
    concentrations = shares[:5] / np.arange(1, 6) * amagats / (1 - 0.0009 * amagats)
    constants = concentrations[:-1] * concentrations[0] / concentrations[1:]
    assert constants == pytest.approx(a * 10 ** (b / np.sqrt(n * (n + 1))), rel=1e-9)


def test_the_second_virial_coefficient_is_the_initial_slope():
    empty, thin = clusters([0, 1e-3], 500 * AMAGAT, 0.3).z
    assert empty == 1 and (thin - 1) / 1e-3 == pytest.approx(second_virial(500 * AMAGAT, 0.3), rel=1e-5)


def test_the_pole_and_saturation_are_refused_and_extrapolation_warns():
    with pytest.raises(InputError, match="pole"):
        clusters(1.0001 / COVOLUME, 500 * AMAGAT, 0.1)
    with pytest.raises(InputError, match="two-phase"):
        clusters(300 * AMAGAT, 50 * AMAGAT, 1.5)
    with pytest.warns(OutsideRange, match="extrapolated"):
        default_a(303.25)


def made_up(kelvin, a, b, noise=0.0, random=None):
    density = np.linspace(30, 360, 12) * AMAGAT
    z = clusters(density, a * AMAGAT, b).z * (1 + (noise * random.standard_normal(12) if noise else 0))
    return measured_isotherm(kelvin, z * density * GAS_CONSTANT * kelvin, density)


@pytest.mark.parametrize(("a", "b"), [(120, 0.8), (445, 0.29), (2600, -0.1)])
def test_the_fit_recovers_both_constants(a, b):
    fit = fit_condensation(made_up(20, a, b), fit_b=True)
    assert (fit.a.value, fit.b.value) == pytest.approx((a, b), rel=1e-6)


def test_the_stated_uncertainties_match_the_scatter_of_repeated_fits():
    random = np.random.default_rng(1)
    fits = [fit_condensation(made_up(20, 700, 0.2, 1e-3, random), fit_b=True) for _ in range(40)]
    for name in ("a", "b", "b_p"):
        found = [getattr(fit, name) for fit in fits]
        assert np.std([q.value for q in found]) == pytest.approx(np.mean([q.u for q in found]), rel=0.3)


def test_an_error_that_all_points_share_does_not_bias_a_fit_that_knows_of_it():
    true = made_up(20, 700, 0.21)
    scaled = MeasuredIsotherm(
        true.temperature, 1.005 * true.pressure, true.density, 1e-10 * np.eye(12) + 1e-4
    )
    fit = fit_condensation(scaled)
    assert abs(fit.a.value - 700) < fit.a.u < 0.1


def test_points_that_cannot_be_fitted_are_refused():
    density = np.array([1e3, 2e3, 3e3])
    ideal = density * GAS_CONSTANT * 20
    for isotherm, cause in [
        (measured_isotherm(20, 2 * ideal, density), "No positive A"),
        (measured_isotherm(20, ideal[0], density[[0, 0, 0]]), "different densities"),
        (measured_isotherm([20, 20, 30], ideal, density), "one isotherm"),
        (measured_isotherm(20, ideal, 20 * density), "pole"),
    ]:
        with pytest.raises(InputError, match=cause):
            fit_condensation(isotherm)
