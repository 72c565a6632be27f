"""The orientation part of B_eps_12 for a spherical and a linear molecule, by quadrature and with no series.

Units are Gaussian. The linear molecule's dipole and quadrupole polarise the spherical one, whose field polarises the
linear one in turn; the two induced dipoles are solved together.
"""

import math
from functools import cache

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.molecular import BOLTZMANN_ERG, Pair, Terms, terms_at
from virialab.core.units import AVOGADRO

DEBYE = 1e-18
# In diameters. Repulsion keeps molecules out of here, where point dipoles would polarise each other without end.
_CLOSEST = 0.72
_EXACT_AT = np.array([0.0, 0.7, 1.0])


@cache
def _nodes() -> tuple[Array, Array, Array]:
    """Diameter over distance, as a column; cos θ, as a row; and weights that also average over the angle."""
    (near, by_near), (cosines, by_cosine) = (np.polynomial.legendre.leggauss(count) for count in (48, 20))
    return (near[:, None] + 1) / (2 * _CLOSEST), cosines, np.outer(by_near / (2 * _CLOSEST), by_cosine / 2)


def b_orientation(pair: Pair, theta: float) -> float:
    """In cm⁶/mol², with no factor 2, for the quadrupole moment `theta` in esu cm²."""
    (spherical, mean), linear, (near, cos, weights) = pair.polarizabilities, pair.second, _nodes()
    r, sin, mu = pair.diameter / near, np.sqrt(1 - cos**2), linear.dipole_debye * DEBYE

    def vectors(along: Array, across: Array) -> Array:
        """As columns, with their parts along and across the line between the molecules."""
        return np.stack(np.broadcast_arrays(along, across), axis=-1)[..., None]

    axis = vectors(cos, -sin)
    field = vectors(
        2 * mu * cos / r**3 + 1.5 * theta * (3 * cos**2 - 1) / r**4,
        mu * sin / r**3 + 3 * theta * sin * cos / r**4,
    )
    coupling = np.diag([2.0, -1.0]) / r[..., None, None] ** 3
    tensor = mean * ((1 - linear.anisotropy) * np.eye(2) + 3 * linear.anisotropy * axis @ axis.mT)
    first = np.linalg.solve(np.eye(2) / spherical - coupling @ tensor @ coupling, field)
    both = first + tensor @ coupling @ first

    lennard_jones = 4 * pair.well_depth * (near**12 - near**6)
    energy = lennard_jones * (1 + linear.shape * (3 * cos**2 - 1)) - (first * field).sum(axis=(-2, -1)) / 2
    thermal = BOLTZMANN_ERG * pair.temperature
    gained = (both * (both + 2 * mu * axis)).sum(axis=(-2, -1)) * np.exp(-energy / thermal)
    volume = 4 * math.pi * r**4 / pair.diameter
    return float(4 * math.pi * AVOGADRO**2 / (9 * thermal) * (weights * volume * gained).sum())


def whole_terms(pair: Pair, near: float) -> Terms:
    """The six terms, and what the integral has beyond them, as a polynomial in Θ that is exact at Θ = `near`."""
    series = pair.orientation_terms()
    beyond = [b_orientation(pair, t) - sum(terms_at(series, t).values()) for t in (near * _EXACT_AT).tolist()]
    constant, square, fourth = np.linalg.solve(np.vander(_EXACT_AT**2, increasing=True), beyond).tolist()
    return series | {
        "beyond (μ)": (constant, 0),
        "beyond (Θ²)": (square / near**2, 2),
        "beyond (Θ⁴)": (fourth / near**4, 4),
    }
