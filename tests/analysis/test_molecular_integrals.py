"""Each term of B_eps_12 against quadrature over the pair's distance and angle, from the fields as vectors."""

import numpy as np
import pytest
from scipy.constants import Avogadro, Boltzmann

from virialab.analysis.physics.molecular import Pair, terms_at
from virialab.config.gases import shipped_gases

THETA = 3.4e-26
AXIS = np.array([0.0, 0.0, 1.0])


def nodes(count, low, high):
    points, weights = np.polynomial.legendre.leggauss(count)
    return (high + low + (high - low) * points) / 2, (high - low) * weights / 2


def dot(first, second):
    return (first * second).sum(axis=-1)


class Geometry:
    """The linear molecule lies along z at the origin. Arrays are (distance, angle), in Gaussian units."""

    def __init__(self, sphere, rod, temperature):
        self.kt = Boltzmann * 1e7 * temperature
        self.a_sphere, self.a_rod = sphere.polarizability * 1e6, rod.polarizability * 1e6
        diameter = 50 * (sphere.diameter + rod.diameter)
        depth = Boltzmann * 1e7 * np.sqrt(sphere.well_depth * rod.well_depth)
        closeness, by_closeness = (each[:, None] for each in nodes(400, 0, 2))  # R0/R reaches to infinity
        self.cos, by_cos = nodes(12, -1, 1)
        self.r = diameter / closeness
        self.volume = 2 * np.pi * self.r**2 * diameter / closeness**2 * by_closeness * by_cos
        self.energy = 4 * depth * (closeness**12 - closeness**6)
        self.direction = np.stack([np.sqrt(1 - self.cos**2), 0 * self.cos, self.cos], axis=-1)

    def integral(self, values):
        return float(np.sum(values * np.exp(-self.energy / self.kt) * self.volume))

    def b_orientation(self, mean_square_moment):
        return 4 * np.pi * Avogadro**2 / (9 * self.kt) * self.integral(mean_square_moment)

    def dipole_field(self, moment):
        """At either molecule, of a dipole at the other."""
        return (3 * dot(moment, self.direction)[..., None] * self.direction - moment) / self.r[..., None] ** 3

    def quadrupole_field(self):
        """Less the gradient of Θ (3z² − R²)/(2R⁵), by the complex-step method."""
        step = 1e-30
        places = (self.r[..., None] * self.direction)[..., None, :] + 1j * step * np.eye(3)
        square = dot(places, places)
        return -THETA * ((3 * places[..., 2] ** 2 - square) / (2 * square**2.5)).imag / step


@pytest.fixture(params=[("Ar", "N2O", 303.25), ("Ar", "CO2", 323.0), ("He", "N2O", 250.0)], ids=str)
def case(request):
    *names, temperature = request.param
    sphere, rod = (shipped_gases()[name].molecule for name in names)
    return Pair(sphere, rod, temperature), Geometry(sphere, rod, temperature)


def test_the_terms_of_the_quadrupole(case):
    pair, at = case
    field = at.quadrupole_field()
    induced = at.a_sphere * field
    square, returned = dot(induced, induced), at.dipole_field(induced)
    anisotropic = at.a_rod * pair.second.anisotropy * (3 * np.outer(AXIS, AXIS) - np.eye(3))
    squares = {
        "B(R)": square,
        "ΔB(αΘ)": square * at.a_sphere * dot(field, field) / (2 * at.kt),
        "ΔB(αα)": 2 * dot(induced, at.a_rod * returned),
        "ΔB(κ)": 2 * dot(induced, returned @ anisotropic),
        "ΔB(anis)": -square * at.energy * pair.second.shape * (3 * at.cos**2 - 1) / at.kt,
    }
    found = terms_at(pair.orientation_terms(), THETA)
    assert found.keys() == squares.keys() | {"B(αμ)"}
    for name, values in squares.items():
        assert found[name] == pytest.approx(at.b_orientation(values), rel=1e-8), name


def test_the_term_of_the_dipole(case):
    pair, at = case
    permanent = pair.second.dipole_debye * 1e-18 * AXIS
    field = at.dipole_field(permanent)
    induced = at.a_sphere * field
    first_order = 2 * dot(permanent, induced)
    second_order = dot(induced, induced) + 2 * dot(permanent, at.a_rod * at.dipole_field(induced))
    attraction = at.a_sphere * dot(field, field) / (2 * at.kt)
    # The first order vanishes over all angles, except where the attraction weights it.
    expected = at.b_orientation(second_order + first_order * attraction)
    assert terms_at(pair.orientation_terms(), THETA)["B(αμ)"] == pytest.approx(expected, rel=1e-8)


def test_induction(case):
    pair, at = case
    echo = sum(dot(axis, at.dipole_field(at.dipole_field(axis))) for axis in np.eye(3)) / 3
    gain = at.a_sphere * at.a_rod * (at.a_sphere + at.a_rod) * echo
    assert pair.b_ind() == pytest.approx(4 * np.pi * Avogadro**2 / 3 * at.integral(gain), rel=1e-8)


def test_the_pressure_virial(case):
    pair, at = case
    core = 4 / 3 * np.pi * (pair.diameter / 2) ** 3
    mayer = np.sum(-np.expm1(-at.energy / at.kt) * at.volume)
    assert pair.b_p() == pytest.approx(Avogadro / 2 * (core + mayer), rel=1e-8)
