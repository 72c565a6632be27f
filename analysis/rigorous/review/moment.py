"""The quadrupole moment as an interval, and the forward test of the accepted moment.

Θ goes as the root of B_eps_12 − B_ind, so a value with a symmetric u misleads once that difference is poorly known.
"""

import math
from collections.abc import Iterator

from scipy.special import stdtrit

from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.physics.literature import Published, published_moments
from virialab.analysis.physics.molecular import Pair, Terms, solve_quadrupole
from virialab.analysis.quadrupole import (
    LARGEST_MOMENT,
    USUAL_MOMENT,
    is_beyond_any_moment,
    model_error,
    probe_pair,
)
from virialab.analysis.results import UNITS, Aside
from virialab.analysis.rigorous.review.diagnostics import Section
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import LITERATURE, Uncertain, linearised
from virialab.config.fields import Estimate
from virialab.core.rounding import with_uncertainty
from virialab.records.study import Study

COVERAGE = 0.95
# Of the classical B_ind.
_SHARES_OF_B_IND = (0.0, 0.25, 0.5, 0.75, 1.0)
_SHOWN_IN = 1e-26


def _moment(terms: Terms, orientation: float) -> float:
    """Return |Θ|, which is 0 where nothing is left for it."""
    try:
        return solve_quadrupole(terms, orientation)[0]
    except ValueError:
        return 0.0


def _interval(terms: Terms, orientation: Uncertain, model_share: float) -> dict[str, float]:
    """Return the moments whose predictions agree with `orientation`. A prediction has the relative u `model_share`."""
    k = float(stdtrit(orientation.dof, (1 + COVERAGE) / 2))
    # The roots in P of (P − measured)² = k² (u² + model_share² P²).
    leading = max(1 - (k * model_share) ** 2, 0.1)
    half = k * math.sqrt(leading * orientation.u**2 + (model_share * orientation.value) ** 2)
    low, high = (_moment(terms, (orientation.value + sign * half) / leading) for sign in (-1, 1))
    return {"value": _moment(terms, orientation.value), "low": low, "high": high}


def interval_from_square(moment: Uncertain) -> Section:
    """Return the interval of a moment whose square was fitted."""
    half = 2 * float(stdtrit(moment.dof, (1 + COVERAGE) / 2)) * moment.value * moment.u
    low, high = (math.sqrt(max(moment.value**2 + sign * half, 0.0)) for sign in (-1, 1))
    return {
        "unit": UNITS["quadrupole"],
        "coverage": COVERAGE,
        "value": moment.value,
        "low": low,
        "high": high,
    }


def _is_possible(moment: Published) -> bool:
    return abs(moment.value) + (moment.u or 0.0) <= LARGEST_MOMENT


def impossible_moments(study: Study) -> Iterator[str]:
    """Yield a note on each stated moment that no molecule has, as when it is in another unit."""
    for gas in study.gases:
        if not all(map(_is_possible, published_moments(gas, study.constants))):
            yield (
                f"constants.{gas}.quadrupole is not tested against B_eps_12, since with its u it exceeds "
                f"{LARGEST_MOMENT:g} esu cm2. Check its unit: 1 buckingham is 1e-26 esu cm2."
            )


def exceeds_any_moment(whole: StudyFit) -> bool:
    """Whether a study that has the theory and a B_eps_12 found that too large for it."""
    left = whole.rules["B_eps"].coefficients["B_eps_12"] - whole.b_ind
    return whole.quadrupole is None and is_beyond_any_moment(probe_pair(whole.study), left.value)


def _forward_test(whole: StudyFit, pair: Pair, measured: Uncertain, model: Uncertain) -> Section | None:
    """Return what the accepted moment predicts. `model` is 1, with the errors of the molecular constants."""
    moments = (
        moment for gas in whole.study.gases for moment in published_moments(gas, whole.study.constants)
    )
    if not (accepted := next((moment for moment in moments if moment.u and _is_possible(moment)), None)):
        return None
    error = Uncertain.stated(Estimate(0.0, 1.0), LITERATURE, "quadrupole")
    below, middle, above = (b_orientation(pair, accepted.value + n * (accepted.u or 0.0)) for n in (-1, 0, 1))
    orientation = linearised(middle, [((above - below) / 2, error), (middle, model)])
    predicted, unit = orientation + whole.b_ind, UNITS["B_eps_12"]
    gap = measured - predicted
    return {
        "moment": {
            "value": accepted.value,
            "u": accepted.u,
            "unit": UNITS["quadrupole"],
            "source": accepted.source,
        },
        "without_B_ind": orientation.quantity(unit).as_json(),
        "B_eps_12": predicted.quantity(unit).as_json(),
        "gap_over_u": gap.value / gap.u,
    }


def moment_interval(whole: StudyFit) -> Section | None:
    """Return the section `quadrupole_interval` of results.json, if the study has the theory and a B_eps_12."""
    if not (whole.terms and "B_eps" in whole.rules) or exceeds_any_moment(whole):
        return None
    pair, measured = probe_pair(whole.study), whole.rules["B_eps"].coefficients["B_eps_12"]
    model = linearised(1.0, [(1 / b_orientation(pair, USUAL_MOMENT), model_error(pair, USUAL_MOMENT))])
    forward = _forward_test(whole, pair, measured, model)
    return {
        "unit": UNITS["quadrupole"],
        "coverage": COVERAGE,
        **_interval(whole.terms, measured - whole.b_ind, model.u),
        "by_B_ind": [
            {"B_ind": b_ind, **_interval(whole.terms, measured - Uncertain(b_ind), model.u)}
            for b_ind in (share * pair.b_ind() for share in _SHARES_OF_B_IND)
        ],
        **({"forward_test": forward} if forward else {}),
    }


def _span(interval: Section) -> str:
    return f"{interval['low'] / _SHOWN_IN:.1f} to {interval['high'] / _SHOWN_IN:.1f}"


def interval_notes(interval: Section) -> Iterator[str]:
    """Yield the interval, its dependence on B_ind and the forward test, in words.

    The tables give the interval too, so only a failed test is more than an aside.
    """
    cases = [f"{_span(case)} if B_ind is {case['B_ind']:.1f}" for case in interval.get("by_B_ind", [])[::2]]
    which, dependence = ("|Θ|", f" It is {', '.join(cases)}.") if cases else ("|Θ| of all temperatures", "")
    yield Aside(
        f"The {100 * COVERAGE:.0f} % interval of {which} is {_span(interval)}, in 1e-26 esu cm2. Quote that, since Θ "
        f"goes as a square root and its u holds only near its value.{dependence}"
    )
    if forward := interval.get("forward_test"):
        moment, predicted, ratio = forward["moment"], forward["B_eps_12"], forward["gap_over_u"]
        yield (str if abs(ratio) > 2 else Aside)(
            f"The accepted |Θ|, {with_uncertainty(moment['value'], moment['u'])} esu cm2 from {moment['source']}, "
            f"predicts B_eps_12 = {with_uncertainty(predicted['value'], predicted['u'])} cm6/mol2. "
            f"The measured value is {abs(ratio):.1f} u {'above' if ratio > 0 else 'below'} that."
        )
