import math

import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from virialab.analysis.gas.validity import OutsideRange
from virialab.analysis.gas.virial import lennard_jones_virials, reference_b_p
from virialab.config.gases import shipped_gases
from virialab.core.errors import InputError
from virialab.core.units import AVOGADRO


def test_the_thesis_values():
    cross = lennard_jones_virials("Ar", "N2O", 303.25)
    assert (cross.b_p, cross.b_ind) == pytest.approx((-49.78, 9.41), abs=0.01)
    assert lennard_jones_virials("Ar", "Ar", 303.25).b_p == pytest.approx(-17.11, abs=0.01)


@pytest.mark.parametrize("kelvin", [13.0, 90.0, 300.0, 5000.0])
def test_against_quadrature(kelvin):
    def mayer(r):
        return math.expm1(-4 * 124 / kelvin * (r**-12 - r**-6)) * r**2

    integral = quad(mayer, 1e-3, 3, points=[1, 1.12])[0] + quad(mayer, 3, math.inf)[0]
    expected = -2 * math.pi * AVOGADRO * 3.418e-8**3 * integral
    assert lennard_jones_virials("Ar", "Ar", [kelvin]).b_p == pytest.approx([expected], rel=1e-6)


@pytest.mark.parametrize("gas", shipped_gases())
def test_the_reference_is_coolprops(gas):
    expected = 1e6 * PropsSI("Bvirial", "T", 320, "Dmolar", 1e-6, shipped_gases()[gas].fluid)
    assert reference_b_p(gas, gas, 320) == pytest.approx(expected, rel=1e-5)


def test_a_cross_coefficient_says_whether_it_is_an_estimate(recwarn):
    mixed, argon, nitrogen = (
        1e6 * PropsSI("Bvirial", "T", 300, "Dmolar", 1e-6, name)
        for name in ("Argon[0.5]&Nitrogen[0.5]", "Argon", "Nitrogen")
    )
    assert reference_b_p("Ar", "N2", 300) == pytest.approx(2 * mixed - (argon + nitrogen) / 2, rel=1e-4)
    assert not recwarn
    with pytest.warns(OutsideRange, match="estimate"):
        reference_b_p("Ar", "N2O", 300)


def test_cold_helium_warns_and_absurd_cold_is_refused():
    with pytest.warns(OutsideRange, match="quantum"):
        lennard_jones_virials("He", "He", 20)
    with pytest.raises(InputError, match="well depth"):
        lennard_jones_virials("Ar", "Ar", 0.01)
