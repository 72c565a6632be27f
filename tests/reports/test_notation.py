import pytest
from hypothesis import given
from hypothesis import strategies as st
from markupsafe import Markup

from virialab.reports.notation import MOMENT_IN_SI, plus_minus, typeset


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (-33.7123, 0.334, "−33.71 ± 0.33"),
        (5623.0, 331.0, "5620 ± 330"),
        (-2.2e-12, 1e-12, "(−2.2 ± 1.0) × 10⁻¹²"),
    ],
)
def test_numbers_are_rounded_to_their_uncertainty(value, u, text):
    assert plus_minus(value, u) == text


def test_symbols_are_typeset_but_not_a_setting_or_a_sample():
    typed = typeset("B_eps_12 of B_pure in cm6/mol2; set theory.B_ind")
    assert typed == "B<sub>ε12</sub> of B_pure in cm⁶/mol²; set theory.B_ind"


@given(st.text("<>&\"'$^ab/", max_size=20))
def test_typesetting_lets_no_markup_through(text):
    assert "<" not in typeset(text)
    assert Markup(typeset(text)).unescape() == text


def test_the_moment_in_si_is_that_of_chetty_and_couling():
    assert pytest.approx(11.03, abs=0.02) == 3.31 * MOMENT_IN_SI
