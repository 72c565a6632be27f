"""Lennard-Jones theory of B_p, B_ind and the orientation terms of B_eps_12, in Gaussian units."""

import math
from dataclasses import dataclass
from functools import cached_property

from virialab.config.gases import Molecule
from virialab.core.units import AVOGADRO, BOLTZMANN, CM3

BOLTZMANN_ERG = BOLTZMANN * 1e7
# Each term of B_eps_12 as a coefficient and the power of Θ that it multiplies.
Terms = dict[str, tuple[float, int]]


def h_function(n: int, y: float) -> float:
    """Buckingham and Pople's H_n(y), for n > 3."""
    total, log_y = 0.0, math.log(y)
    for p in range(100_000):
        term = math.exp(math.lgamma((6 * p + n - 3) / 12) + p * log_y - math.lgamma(p + 1))
        total += term
        if term < 1e-17 * total:
            break
    return math.pow(y, (27 - n) / 6) * total


@dataclass(frozen=True)
class Pair:
    """Molecule `first` is the spherical one. Results are in powers of cm³/mol."""

    first: Molecule
    second: Molecule
    temperature: float

    @cached_property
    def diameter(self) -> float:
        return 100 * (self.first.diameter + self.second.diameter) / 2

    @cached_property
    def well_depth(self) -> float:
        return BOLTZMANN_ERG * math.sqrt(self.first.well_depth * self.second.well_depth)

    @cached_property
    def y(self) -> float:
        return 2 * math.sqrt(self.well_depth / (BOLTZMANN_ERG * self.temperature))

    @property
    def polarizabilities(self) -> tuple[float, float]:
        return self.first.polarizability / CM3, self.second.polarizability / CM3

    def h(self, n: int) -> float:
        return h_function(n, self.y)

    def b_p(self) -> float:
        return 2 / 3 * math.pi * AVOGADRO * self.diameter**3 * (self.h(12) - self.h(6) / 2) / self.y**2

    def b_ind(self) -> float:
        a_i, a_j = self.polarizabilities
        unlike = 8 * (math.pi * AVOGADRO) ** 2 * a_i * a_j * (a_i + a_j) * self.h(6) / self.y**4
        return unlike / (9 * self.diameter**3) / (2 if self.first == self.second else 1)

    def orientation_terms(self, *, as_printed: bool = False) -> Terms:
        """As direct integration gives them, or as the thesis prints them: ΔB(αΘ) and ΔB(κ) differ."""
        (a_i, a_j), linear = self.polarizabilities, self.second
        r, depth, y, h = self.diameter, self.well_depth, self.y, self.h
        q = (math.pi * AVOGADRO * a_i) ** 2
        dipole = (as_printed and linear.printed_dipole_debye) or linear.dipole_debye
        tau = (dipole * 1e-18) ** 2 / (depth * r**3)
        main = 4 * q * h(8) / (9 * BOLTZMANN_ERG * self.temperature * r**5 * y**4)
        induction = 123 / 1260 if as_printed else 47 / 840
        reinduced = 8 / 45 * q * a_j * h(11) / (y**2 * depth * r**8)
        # The quadrupole polarises the spherical molecule, so its own anisotropy acts only on what comes back.
        kappa = linear.anisotropy
        anisotropic = 4 / 5 * kappa**2 * main if as_printed else 2 / 7 * kappa * reinduced
        return {
            "B(R)": (main, 2),
            "B(αμ)": (2 * q * tau * ((a_i + 2 * a_j) * h(6) / y**2 + a_i * tau * h(9) / 10) / (27 * a_i), 0),
            "ΔB(αΘ)": (induction * q * a_i * h(16) / (depth**2 * r**13), 4),
            "ΔB(αα)": (reinduced, 2),
            "ΔB(κ)": (anisotropic, 2),
            "ΔB(anis)": (8 / 315 * q * linear.shape * (h(14) - 5 / 6 * h(8) / y**2) / (depth * r**5), 2),
        }


def terms_at(terms: Terms, theta: float) -> dict[str, float]:
    return {name: coefficient * theta**power for name, (coefficient, power) in terms.items()}


def solve_quadrupole(terms: Terms, b_orientation: float) -> tuple[float, float]:
    """|Θ| for which the terms add up to `b_orientation`, and its derivative by that sum.

    Raises ValueError if the dipole's term alone exceeds the sum, or no moment reaches it.
    """
    constant, square, fourth = (sum(c for c, n in terms.values() if n == power) for power in (0, 2, 4))
    left = b_orientation - constant
    if left <= 0:
        raise ValueError(f"B_eps_12 - B_ind = {b_orientation:.3g} leaves nothing for a quadrupole moment")
    discriminant = square**2 + 4 * fourth * left
    if not (discriminant > 0 and (divisor := square + math.sqrt(discriminant)) > 0):
        raise ValueError(
            f"B_eps_12 - B_ind = {b_orientation:.3g} is more than any quadrupole moment explains"
        )
    theta = math.sqrt(2 * left / divisor)
    return theta, 1 / (2 * square * theta + 4 * fourth * theta**3)
