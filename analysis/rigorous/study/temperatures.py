"""What the change with temperature gives: a dipole moment from A_eps, and Θ together with B_ind from B_eps_12."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import add

import numpy as np

from virialab.analysis.excess_variance import is_surprising, paule_mandel
from virialab.analysis.fitting import Array, LinearFit
from virialab.analysis.results import UNITS, Place
from virialab.analysis.rigorous.influences.random_errors import apart, is_of_readings
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import Influence, Uncertain, excess_errors, fit_numbers, linearised
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.core.units import AVOGADRO, BOLTZMANN

# Debye's law is A_eps = a + _DEBYE μ²/T, with μ in debye and A_eps in cm³/mol.
_DEBYE = 4 * math.pi * AVOGADRO * 1e-36 / (9 * BOLTZMANN * 1e7)
_B_IND = "B_ind"


@dataclass
class Dependence:
    """Its results by their places in results.json. `free` has Θ and B_ind from the dependence alone."""

    numbers: dict[Place, Uncertain] = field(default_factory=dict)
    free: dict[str, Uncertain] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def at_its_temperature(number: Uncertain, fit: StudyFit) -> Uncertain:
    return apart(number, f"{fit.study.temperature.value} K")


def _fit_widened(
    basis: Array, numbers: list[Uncertain], weighed: list[Uncertain], what: str, notes: list[str]
) -> list[Uncertain]:
    """Fit a law to the numbers. If they depart from it, each gets a further error, until they no longer do."""
    count, dof = len(numbers), len(numbers) - basis.shape[1]

    def fitted(variance: float) -> tuple[list[Uncertain], LinearFit]:
        errors = excess_errors(np.full(count, variance), dof, what)
        return fit_numbers(basis, list(map(add, numbers, errors)), list(map(add, weighed, errors)))

    if is_surprising(chi2 := fitted(0.0)[1].chi2, dof):
        notes.append(f"{what} (χ² = {chi2:.1f} on {dof} degrees of freedom), so the uncertainty is widened.")
    start = 0.02 * min(number.u for number in weighed)
    return fitted(paule_mandel(lambda variance: fitted(variance)[1].chi2, dof, start, step=1.1))[0]


def _add_dipole(found: Dependence, gas: str, fits: Sequence[StudyFit], debye: Uncertain | None) -> None:
    """`debye` is the term in 1/T of A_eps, if one fit of all temperatures has given it."""
    measured = [(fit, a_eps) for fit in fits if fit.measured(gas, "A_eps") and (a_eps := fit.pure_a_eps(gas))]
    if len(measured) < 2:
        return
    kelvins = np.array([fit.study.temperature.value for fit, _ in measured])
    drift = constants_of(gas, fits[0].study.constants).A_eps_slope
    numbers = [
        at_its_temperature(a, fit) - Uncertain(drift * fit.study.temperature.value) for fit, a in measured
    ]
    basis, what = np.column_stack([kelvins**0, _DEBYE / kelvins]), f"A_eps of {gas} departs from Debye's law"
    square = (
        debye / Uncertain(_DEBYE) if debye else _fit_widened(basis, numbers, numbers, what, found.notes)[1]
    )
    if square.value > 4 * square.u:
        moment = math.sqrt(square.value)
        found.numbers["dipoles", gas] = linearised(moment, [(0.5 / moment, square)])
        checked = " Two temperatures fix the law exactly, so nothing checks it." * (len(measured) == 2)
        found.notes.append(
            f"The dipole moment of {gas} is from Debye's law, A_eps = a + b/T. A change of the polarizability with "
            f"temperature counts as part of it, unless constants.{gas}.A_eps_slope states that.{checked}"
        )
    else:
        bound = math.sqrt(max(square.value, 0.0) + 2 * square.u)
        found.notes.append(
            f"No dipole moment of {gas}: its A_eps does not fall clearly with temperature "
            f"(μ² = {square.quantity('D²')}), so μ is below {bound:.2g} D."
        )


def _only(number: Uncertain, kept: set[Influence]) -> Uncertain:
    return Uncertain(number.value, {key: part for key, part in number.components.items() if key in kept})


def _separation(free: Uncertain, stated: Uncertain) -> list[str]:
    disagree = abs(free.value - stated.value) > 3 * math.hypot(free.u, stated.u)
    opening = (
        "Θ and B_ind are both fitted to B_eps_12(T), with B_ind changing as in classical theory"
        if free.u < stated.u
        else "The data cannot separate Θ from B_ind"
    )
    return [
        f"{opening}: alone, B_eps_12(T) gives B_ind = {free.quantity(UNITS[_B_IND])}. "
        f"The Θ of all temperatures also rests on B_ind = {stated.value:.3g} ± {stated.u:.2g}.",
        *["Those two values disagree, so B_eps_12(T) does not follow the theory; distrust that Θ."]
        * disagree,
    ]


def _add_quadrupole(found: Dependence, fits: Sequence[StudyFit]) -> None:
    """Θ² is nearly linear in B_ind, whose error z, in units of its stated u, is the same at every temperature."""
    moments = [(fit, fit.quadrupole) for fit in fits if fit.quadrupole]
    if len(moments) < 2:
        found.notes += ["Θ and B_ind cannot be separated: fewer than two temperatures give Θ."] * len(moments)
        for fit, moment in moments:
            found.numbers["quadrupole",] = at_its_temperature(moment, fit)
        return
    unit = moments[0][1].value
    squares, weighed, levers = [], [], []
    for fit, moment in moments:
        square = at_its_temperature(moment * moment / Uncertain(unit**2), fit)
        of_b_ind = {key for key in square.components if key.source == _B_IND}
        levers.append(sum(float(square.components[key][0]) for key in of_b_ind))
        squares.append(_only(square, square.components.keys() - of_b_ind))
        # The molecular model's error scales all alike. As a weight it would drag their mean down.
        measured = fit.rules["B_eps"].coefficients["B_eps_12"].components.keys()
        weighed.append(
            _only(squares[-1], {key for key in square.components if key in measured or is_of_readings(key)})
        )
    b_ind = min(moments, key=lambda pair: abs(pair[0].study.temperature.value - REFERENCE_TEMPERATURE))[
        0
    ].b_ind
    basis, what = np.column_stack([np.ones(len(levers)), -np.array(levers)]), "Θ changes with temperature"

    def solved(square: Uncertain, z: Uncertain) -> dict[str, Uncertain]:
        both = {_B_IND: linearised(b_ind.value + b_ind.u * z.value, [(b_ind.u, z)])}
        if square.value > 0:
            root = math.sqrt(square.value)
            both["quadrupole"] = linearised(unit * root, [(0.5 * unit / root, square)])
        return both

    if not b_ind.u:
        results = solved(_fit_widened(basis[:, :1], squares, weighed, what, found.notes)[0], Uncertain(0.0))
    else:
        pair = _fit_widened(basis, squares, weighed, what, found.notes)
        found.free = solved(*pair)
        # The statement of B_ind is one more reading, which counts for less as the dependence says more.
        stated, three = Uncertain(0.0, {Influence(_B_IND): np.ones(1)}), np.vstack([np.eye(2), [0, 1]])
        results = solved(*fit_numbers(three, [*pair, stated], [*_weighed(pair, weighed), stated])[0])
        found.notes += _separation(found.free[_B_IND], b_ind)
    found.numbers |= {(name,): number for name, number in results.items()}


def _weighed(numbers: list[Uncertain], like: list[Uncertain]) -> list[Uncertain]:
    """The numbers with only scatter, and the errors that those of `like` have."""
    kept = {key for each in like for key in each.components}
    return [_only(each, kept | set(filter(is_of_readings, each.components))) for each in numbers]


def fit_dependence(fits: Sequence[StudyFit], debye: Mapping[str, Uncertain] | None = None) -> Dependence:
    """From the fits of a study's temperatures, and any gas's term in 1/T that is known already."""
    found = Dependence()
    for gas in fits[0].study.gases:
        _add_dipole(found, gas, fits, (debye or {}).get(gas))
    _add_quadrupole(found, fits)
    return found
