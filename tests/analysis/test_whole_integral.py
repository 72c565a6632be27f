import pytest

from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.physics.molecular import Pair, terms_at
from virialab.analysis.quadrupole import solve_moment
from virialab.analysis.uncertain import Uncertain
from virialab.config.gases import constants_of


def with_argon(gas, kelvin, **changes):
    return Pair(constants_of("Ar").molecule, constants_of(gas).molecule.model_copy(update=changes), kelvin)


def test_check_values():
    thesis = with_argon("N2O", 303.25, dipole_debye=0.18)
    assert b_orientation(thesis, 3.31e-26) == pytest.approx(10.72, abs=0.005)
    assert b_orientation(with_argon("CO2", 322.85), 4.29e-26) == pytest.approx(10.97, abs=0.006)
    moments = [solve_moment(pair, Uncertain(10.48))[0].value for pair in (thesis, with_argon("N2O", 303.25))]
    assert [1e26 * each for each in moments] == pytest.approx([3.26, 3.36], abs=0.005)


def test_weakly_polarisable_molecules_leave_the_leading_term():
    pair = with_argon("CO2", 300.0, polarizability=1e-34, anisotropy=0.0)
    assert b_orientation(pair, 1e-27) == pytest.approx(
        terms_at(pair.orientation_terms(), 1e-27)["B(R)"], rel=1e-4
    )


@pytest.mark.parametrize("theta", [0.5e-26, 3e-26, 8e-26])
def test_the_moment_is_recovered_with_the_diameters_in_its_budget(theta):
    pair = with_argon("CO2", 250.0)
    found, terms, _ = solve_moment(pair, Uncertain(target := b_orientation(pair, theta)))
    assert found.value / theta == pytest.approx(1, rel=1e-4)
    assert sum(terms_at(terms, found.value).values()) == pytest.approx(target)
    assert 0.08 < found.u / theta < 0.12
