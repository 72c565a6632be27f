"""The quadrupole moment that a study's B_eps_12 implies."""

from virialab.analysis.physics.literature import molecule
from virialab.analysis.physics.molecular import Pair, solve_quadrupole, terms_at
from virialab.analysis.quantity import derived
from virialab.analysis.results import UNITS, Quantity, Results
from virialab.config.fields import Estimate
from virialab.records.study import Study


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
