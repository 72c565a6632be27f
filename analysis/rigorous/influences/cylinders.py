"""The inputs that belong to one sample: its impurities, how it sticks to the walls, and its D_eps."""

import math
from contextlib import suppress
from functools import cache

import numpy as np

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.rigorous.influences.effects import ADSORPTION
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.uncertain import Influence, Uncertain, linearised
from virialab.config.cylinders import Cylinder, Impurity
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.records.study import Study

IMPURITIES, FOURTH_TERM = "impurities", "D_eps"
# The u of what a certificate leaves out: about that of a gas of grade 5.0.
U_UNSTATED = {"H2O": 1e-6, "air": 5e-6}
_PARTS_OF_AIR = {"N2", "O2"}
# A wall is half covered at _WALL_PRESSURE exp(−_BINDING A_eps/T): a heat of 9 kJ/mol for argon and 17 for N2O.
_WALL_PRESSURE, _BINDING, _LOWEST_HALF_COVERAGE = 1e9, 250.0, 1e4


def cylinder_of(study: Study, sample: str) -> Cylinder:
    return study.cylinders.get(sample) or Cylinder()


def impurities_of(cylinder: Cylinder) -> dict[str, Impurity]:
    """Those that are stated, and those that any cylinder could hold."""
    listed = {*cylinder.impurities, *["air"] * bool(_PARTS_OF_AIR & {*cylinder.impurities})}
    assumed = {gas: Impurity(value=0.0, u=u) for gas, u in U_UNSTATED.items() if gas not in listed}
    return cylinder.impurities | assumed


@cache
def _cross_b_p(gas: str, impurity: str, temperature: float) -> float | None:
    """By an estimated mixing rule. None if either has no reference equation."""
    with suppress(ValueError, RuntimeError):
        if gas == impurity:
            return ExpectedGas((gas,), 0.0, temperature).b_p
        first, middle, second = (ExpectedGas((gas, impurity), x, temperature).b_p for x in (0.0, 0.5, 1.0))
        return 2 * middle - (first + second) / 2
    return None


def _impurity_terms(
    study: Study, sample: str, reference: Reference, gas: str, impurity: Impurity
) -> dict[str, Estimate]:
    """What each mole fraction of an impurity adds to a coefficient. Its cross terms are rough."""
    known, own, temperature = constants_of(gas), reference.coefficients, reference.temperature
    a_eps = impurity.A_eps or known.a_eps_at(temperature)
    u_a_eps = known.A_eps.u if known.A_eps and not impurity.A_eps else 0.02 * a_eps
    # This gives 15 for N2O with argon, and 18 for CO2 with argon; 10.5 and 14.3 were measured.
    b_eps = 2 * math.sqrt(max(own["B_eps"] * (known.B_eps.value if known.B_eps else 0.0), 0.0))
    hosts = [pure] if (pure := study.pure_gas(sample)) else study.gases
    # A mixing rule takes water's hydrogen bonds for an attraction to any gas. Without them it is much like argon.
    like = "Ar" if gas == "H2O" else gas
    # Where there is none of it, the cross term counts for too little to be worth loading an equation.
    crosses = [
        b for host in hosts if impurity.value and (b := _cross_b_p(host, like, temperature)) is not None
    ]
    b_p = float(np.mean(crosses)) if crosses else own["B_p"] / 2
    cross = impurity.B_p_12 or Estimate(b_p, 10 + abs(b_p) / 2)
    return {
        "impurity": Estimate(1.0),
        "impurity_A_eps": Estimate(a_eps, u_a_eps),
        "impurity_B_eps": impurity.B_eps_12 or Estimate(b_eps, b_eps / 2 + own["A_eps"] * a_eps / 4),
        "impurity_B_p": Estimate(2 * cross.value, 2 * cross.u),
    }


def cylinder_inputs(study: Study, sample: str, reference: Reference) -> dict[str, Uncertain]:
    """By their names in the measurement equation."""
    cylinder = cylinder_of(study, sample)
    found: dict[str, Uncertain] = {}
    for gas, impurity in impurities_of(cylinder).items():
        share = Uncertain.stated(Estimate(impurity.value, impurity.u), IMPURITIES, sample, gas)
        for name, term in _impurity_terms(study, sample, reference, gas, impurity).items():
            added = share * Uncertain.stated(term, IMPURITIES, gas, name) if impurity.value else None
            found[name] = found.get(name, Uncertain(0.0)) + (added or linearised(0.0, [(term.value, share)]))
    usual = _WALL_PRESSURE * math.exp(-_BINDING * reference.coefficients["A_eps"] / reference.temperature)
    half = cylinder.half_coverage or max(usual, _LOWEST_HALF_COVERAGE)
    logarithm = Estimate(math.log(half), 0.0 if cylinder.half_coverage else 0.7)  # within a factor of two
    return found | {"log_half_coverage": Uncertain.stated(logarithm, ADSORPTION, "half coverage")}


def usual_d_eps(reference: Reference, b_eps: float) -> float:
    """Return the usual size of D_eps, about half of C²/B. `b_eps` is the sample's own, roughly.

    C/B is a volume that grows with the molecule, so that stands in for it, and a B_eps near zero does no harm.
    """
    volume = 20 + 4 * reference.coefficients["A_eps"]  # 37 for argon and 53 for N2O, whose C/B are 41 and 51
    return max(abs(reference.coefficients["C_eps"]), abs(b_eps) * volume) * volume / 2


def expected_d_eps(study: Study, sample: str, usual_size: float) -> Uncertain:
    """Return D_eps as stated, or else zero within its usual size.

    Half of the variance is common to all samples, as neighbouring compositions have much the same D_eps.
    """
    if stated := cylinder_of(study, sample).D_eps:
        return Uncertain.stated(stated, FOURTH_TERM, sample)
    half = np.array([usual_size / math.sqrt(2)])
    return Uncertain(0.0, {Influence(FOURTH_TERM): half, Influence(FOURTH_TERM, (sample,)): half})
