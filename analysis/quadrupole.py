"""The quadrupole moment that a study's B_eps_12 implies: by the thesis's series, or from the whole integral."""

from dataclasses import replace

from virialab.analysis.physics.induced_dipoles import b_orientation, whole_terms
from virialab.analysis.physics.literature import molecule
from virialab.analysis.physics.molecular import Pair, Terms, solve_quadrupole, terms_at
from virialab.analysis.quantity import derived
from virialab.analysis.results import UNITS, Quantity, Results
from virialab.analysis.uncertain import Uncertain, linearised
from virialab.config.fields import Estimate
from virialab.records.study import Study

MOLECULES = "molecular constants"
# As a share of the classical B_ind, which is known to be too large. Launier took none of it, Bose and Cole a quarter
# for CO2 with argon, and argon's own B_eps is 87 % of its classical value. So any share from 0 to 1 is as likely.
_B_IND = Estimate(0.5, 12**-0.5)
# Our estimates. Diameters and depths from viscosity and from B_p differ by about this much, and in the same direction
# for both molecules.
_RELATIVE_DOUBTS = {"diameter": 0.03, "well_depth": 0.1, "polarizability": 0.01, "dipole_debye": 0.02}
_DOUBTS_OF_THE_LINEAR = {"anisotropy": 0.03, "shape": 0.05}
# In esu cm². It is where the search for a moment starts.
USUAL_MOMENT = 3e-26
# No small molecule's is larger. Not far beyond it, induction overcomes repulsion and the integral has no meaning.
LARGEST_MOMENT = 2e-25


def probe_pair(study: Study) -> Pair:
    """The study's gases, the spherical one first. Raises ValueError unless both are known and one is linear."""
    known = {gas: found for gas in study.gases if (found := molecule(study, gas))}
    if lacking := [gas for gas in study.gases if gas not in known]:
        raise ValueError(
            f"it needs the molecular constants of {' and '.join(lacking)}, under theory.molecules"
        )
    spherical, linear = sorted(known.values(), key=lambda m: m.linear)
    if spherical.linear or not linear.linear:
        raise ValueError("the theory needs one spherical and one linear molecule")
    return Pair(spherical, linear, study.temperature.value)


def add_classic_quadrupole(results: Results, study: Study) -> None:
    """Set the moment and its terms as the thesis finds them, or note why there is none."""
    cross, b_ind = results.mixture.get("B_eps_12"), study.theory.B_ind or Estimate(0.0)
    try:
        if cross is None:
            raise ValueError("it needs B_eps_12")
        terms = probe_pair(study).orientation_terms(as_printed=True)
        theta, slope = solve_quadrupole(terms, cross.value - b_ind.value)
    except ValueError as reason:
        results.notes.append(f"No quadrupole moment: {reason}.")
        return
    results.quadrupole = derived(
        theta, UNITS["quadrupole"], [(slope, cross - Quantity(b_ind.value, b_ind.u, cross.unit))]
    )
    results.quadrupole_terms = {"B_ind": b_ind.value} | terms_at(terms, theta)
    results.notes.append(
        f"The quadrupole moment takes B_ind = {b_ind.value:.3g} ± {b_ind.u:.2g} cm6/mol2; "
        "its uncertainty leaves out that of the molecular model."
    )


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


def is_beyond_any_moment(pair: Pair, orientation: float) -> bool:
    """Whether B_eps_12 − B_ind is more than the largest moment would give."""
    return orientation > sum(terms_at(whole_terms(pair, USUAL_MOMENT), LARGEST_MOMENT).values())


def solve_moment(pair: Pair, orientation: Uncertain) -> tuple[Uncertain, Terms, Uncertain]:
    """|Θ| from B_eps_12 − B_ind; the terms that add up to that; and the factor, 1, by which the model may be off.

    Raises ValueError if nothing is left for a moment, or more than any explains.
    """
    if is_beyond_any_moment(pair, orientation.value):
        raise ValueError("no quadrupole moment is that large")
    theta = USUAL_MOMENT
    for _ in range(3):
        terms = whole_terms(pair, max(theta, USUAL_MOMENT / 30))
        theta, slope = solve_quadrupole(terms, orientation.value)
    factor = linearised(1.0, [(-slope / theta, model_error(pair, theta))])
    return linearised(theta, [(slope, orientation), (theta, factor)]), terms, factor
