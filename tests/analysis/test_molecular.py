import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from virialab.analysis.physics.molecular import Pair, h_function, solve_quadrupole
from virialab.config.gases import shipped_gases

ARGON, N2O = (shipped_gases()[name].molecule for name in ("Ar", "N2O"))
CROSS = Pair(ARGON, N2O, 303.25)


def test_h_functions_match_the_table():
    table = {6: 30.730, 8: 20.705, 9: 18.037, 11: 14.617, 12: 13.474, 14: 11.851, 16: 10.808}
    for n, value in table.items():
        assert h_function(n, 1.50135) == pytest.approx(value, abs=0.001)


@given(st.integers(6, 16), st.floats(0.3, 4))
def test_the_series_equals_the_integral(n, y):
    def integrand(r):
        return r ** (2 - n) * math.exp(-y * y * (r**-12 - r**-6))

    integral = quad(integrand, 0.4, 3, epsabs=0, limit=200)[0] + quad(integrand, 3, math.inf, epsabs=0)[0]
    assert h_function(n, y) == pytest.approx(12 * y**4 * integral, rel=1e-7)


def test_theory_matches_the_thesis():
    assert Pair(ARGON, ARGON, 303.25).b_p() == pytest.approx(-17.11, abs=0.01)
    assert CROSS.b_p() == pytest.approx(-49.78, abs=0.01)
    assert CROSS.b_ind() == pytest.approx(9.41, abs=0.01)
    terms = [coefficient for coefficient, _ in CROSS.orientation_terms(as_printed=True).values()]
    assert terms == pytest.approx([67.10e50, 1.324, 16.61e100, 4.88e50, 5.81e50, 0.350e50], rel=2e-3)


@given(st.floats(0.2e-26, 9e-26))
def test_solving_inverts_the_sum(theta):
    terms = CROSS.orientation_terms()
    total = sum(coefficient * theta**power for coefficient, power in terms.values())
    assert solve_quadrupole(terms, total)[0] / theta == pytest.approx(1, rel=1e-9)


def test_too_small_a_sum_has_no_moment():
    with pytest.raises(ValueError, match="leaves nothing"):
        solve_quadrupole(CROSS.orientation_terms(), 1.0)
