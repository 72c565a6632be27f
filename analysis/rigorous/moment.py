"""The quadrupole moment from the whole integral, with B_ind and the molecular constants in its budget."""

from dataclasses import replace

from virialab.analysis.physics.induced_dipoles import b_orientation, whole_terms
from virialab.analysis.physics.molecular import Pair, Terms, solve_quadrupole
from virialab.analysis.rigorous.uncertain import Uncertain, linearised
from virialab.config.fields import Estimate
from virialab.records.study import Study

MOLECULES = "molecular constants"
# As shares of the classical B_ind, which is known to be too large. Bose and Cole used 2.4 for CO2 with argon, and
# Launier tried 2.1 for N2O with argon: each is about a quarter of it.
_B_IND = Estimate(0.25, 0.2)
# Our estimates. Diameters and depths from viscosity and from B_p differ by about this much, and in the same direction
# for both molecules.
_RELATIVE_DOUBTS = {"diameter": 0.03, "well_depth": 0.1, "polarizability": 0.01, "dipole_debye": 0.02}
_DOUBTS_OF_THE_LINEAR = {"anisotropy": 0.03, "shape": 0.05}
# In esu cm². It is where the search for a moment starts.
USUAL_MOMENT = 3e-26


def induction_term(study: Study, pair: Pair) -> Uncertain:
    """B_ind, as stated or as the literature supports."""
    usual = Estimate(_B_IND.value * pair.b_ind(), _B_IND.u * pair.b_ind())
    return Uncertain.stated(study.theory.B_ind or usual, "B_ind")


def _moved(pair: Pair, name: str, sign: float) -> Pair:
    """The pair with one kind of constant off by `sign` times its uncertainty."""
    if name in _DOUBTS_OF_THE_LINEAR:
        value = getattr(pair.second, name) + sign * _DOUBTS_OF_THE_LINEAR[name]
        return replace(pair, second=pair.second.model_copy(update={name: value}))
    first, second = (
        each.model_copy(update={name: getattr(each, name) * (1 + sign * _RELATIVE_DOUBTS[name])})
        for each in (pair.first, pair.second)
    )
    return replace(pair, first=first, second=second)


def model_error(pair: Pair, theta: float) -> Uncertain:
    """Zero, with the errors that the molecular constants give the orientation part of B_eps_12."""
    error = Uncertain(0.0)
    for name in _RELATIVE_DOUBTS | _DOUBTS_OF_THE_LINEAR:
        above, below = (b_orientation(_moved(pair, name, sign), theta) for sign in (0.5, -0.5))
        error += linearised(0.0, [(above - below, Uncertain.stated(Estimate(0.0, 1.0), MOLECULES, name))])
    return error


def solve_moment(pair: Pair, orientation: Uncertain) -> tuple[Uncertain, Terms, Uncertain]:
    """|Θ| from B_eps_12 − B_ind; the terms that add up to that; and the factor, 1, by which the model may be off.

    Raises ValueError if nothing is left for a moment.
    """
    theta = USUAL_MOMENT
    for _ in range(3):
        terms = whole_terms(pair, max(theta, USUAL_MOMENT / 30))
        theta, slope = solve_quadrupole(terms, orientation.value)
    factor = linearised(1.0, [(-slope / theta, model_error(pair, theta))])
    return linearised(theta, [(slope, orientation), (theta, factor)]), terms, factor
