"""One sample's readings of every kind, fitted together."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from virialab.analysis.credence import Expectation, fade_in
from virialab.analysis.fitting import Array
from virialab.analysis.physics.literature import NotKnown
from virialab.analysis.rigorous.influences.cylinders import FOURTH_TERM, expected_d_eps, usual_d_eps
from virialab.analysis.rigorous.influences.drifts import DRIFTS, IMBALANCE, drift_inputs
from virialab.analysis.rigorous.influences.inputs import HIGHER_TERMS, expected_coefficients, plausible_range
from virialab.analysis.rigorous.kinds import MODELS, can_give, gives_density
from virialab.analysis.rigorous.measurement.expectations import Reference, reference_for
from virialab.analysis.rigorous.measurement.readings import EXPANSIONS, ISOTHERMS, Readings
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.rigorous.sample.least_squares import Factors, Solution
from virialab.analysis.rigorous.sample.propagation import propagate
from virialab.analysis.rigorous.sample.surprises import SmallTerm, find_surprises, loosened_priors
from virialab.analysis.rigorous.sample.systematic_weights import UnsharedErrors
from virialab.analysis.rigorous.sample.widening import Widening, widen
from virialab.analysis.uncertain import Uncertain
from virialab.records.study import Study

_FIRST_TO_HOLD = ("tail", "C_eps", "C_p", "B_p", "B_eps")
# A coefficient is held if the readings do not narrow it within its plausible range, and is wholly free once they
# narrow it to this share of that.
_WHOLLY_FREE = 0.7
# Each further term, with the one it follows. Unless the readings show it to be larger than expected, D_eps is fitted
# with its prior, and D_p is left to the reference equation.
FURTHER_TERMS = {"D_eps": "C_eps", "D_p": "C_p"}
# In its usual sizes: how large D_eps is then taken to be, at most.
_REACH_OF_D_EPS = 10.0
# Several times the largest D_p of the shipped gases at room temperature, which is N2O's -2.5e5.
_LARGEST_FURTHER_TERM = 2e6
_MOST_STEPS = 50
_Number = TypeVar("_Number", Uncertain, Array)


class NoFit(Exception):
    """The readings fit no gas. The message says what went wrong."""


@dataclass(frozen=True)
class SampleFit:
    """One sample's fitted coefficients, and all that is needed to judge or repeat the fit."""

    reference: Reference
    # All that the model takes, at the values used for whatever was not fitted.
    inputs: dict[str, Uncertain]
    fitted: dict[str, Uncertain]
    solution: Solution
    widenings: dict[str, Widening]
    # With the readings' uncertainties as stated, which χ² refers to.
    unwidened: Solution
    # Further terms that the residuals ask for, but at a size that no gas has.
    implausible: list[str]
    # Small terms that are larger than expected, and so are fitted nearly freely.
    freed: list[str] = field(default_factory=list)
    # For each term that was surprising: what the readings alone give, less what was expected.
    departures: dict[str, Uncertain] = field(default_factory=dict)

    def rests_on_prior(self, name: str) -> bool:
        """Whether the readings narrow it too little from what was expected to count as measuring it."""
        prior = self.solution.priors.get(name)
        return bool(prior and not isinstance(prior, Expectation) and self.fitted[name].u > prior.u / 2)


def measured_coefficients(
    fitted: Mapping[str, _Number], held: Mapping[str, _Number], kinds: Iterable[str] = ()
) -> dict[str, _Number]:
    """Return the coefficients that readings of these kinds measure. Without B_eps, isotherms give m, not B_p."""
    if gives_density(kinds) or "B_eps" in fitted:
        return {name: fitted[name] for name in ("A_eps", "B_eps", "C_eps", "B_p", "C_p") if name in fitted}
    found = {"A_eps": fitted["A_eps"]} if "A_eps" in fitted else {}
    if "B_p" in fitted:
        found["m"] = held["B_eps"] - fitted["A_eps"] * fitted["B_p"]
    return found


class _Fitter:
    def __init__(
        self, study: Study, sample: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
    ) -> None:
        self.study, self.sample, self.readings = study, sample, readings
        a_eps = known["A_eps"].value if "A_eps" in known else None
        b_p = next((rough(readings[kind]) for kind in readings if (rough := MODELS[kind].rough_b_p)), None)
        try:
            self.reference = reference_for(study, sample, readings, a_eps, b_p)
        except NotKnown as reason:
            raise NoFit(str(reason)) from None
        further = [
            terms(study, sample, readings, self.reference, known)
            for kind in readings
            if (terms := MODELS[kind].terms)
        ]
        self.inputs = expected_coefficients(study, sample, self.reference) | dict(known)
        self.inputs |= drift_inputs(study, sample, readings, self.reference.coefficients["A_eps"])
        self.inputs |= {name: number for terms in further for name, number in terms.inputs.items()}
        self.state = {name: number.value for name, number in self.inputs.items()}
        self.state |= {name: value for terms in further for name, value in terms.start.items()}
        if can_give(readings, "A_eps"):
            self.state["A_eps"] = self.reference.coefficients["A_eps"]
        self.unshared = UnsharedErrors(study, readings, self.inputs)
        if not self._move_to(self.state):
            raise NoFit("no density of the expected gas gives some of the readings")
        self.priors = {name: prior for terms in further for name, prior in terms.priors.items()}
        self.free = self._determinable([name for terms in further for name in terms.free])
        self._carry_d_eps()
        self.drifts = [drift for drift in DRIFTS if drift.name in self.inputs]
        self.free += [drift.name for drift in self.drifts]
        self.priors |= {drift.name: self.inputs[drift.name] for drift in self.drifts}

    def _carry_d_eps(self) -> None:
        b_eps = self.state["B_eps"]
        if "B_eps" in self.free:
            b_eps += Solution(self.equations, self.free, priors=self.priors).step[self.free.index("B_eps")]
        self.usual_d_eps = usual_d_eps(self.reference, b_eps)
        prior = self.inputs["D_eps"] = expected_d_eps(self.study, self.sample, self.usual_d_eps)
        if prior.value and not self._move_to(self.state | {"D_eps": prior.value}):
            raise NoFit("with the stated D_eps, no density gives some of the readings")
        if prior.u and "C_eps" in self.free:
            self.free.append("D_eps")
            self.priors["D_eps"] = prior

    def _move_to(self, state: dict[str, float]) -> bool:
        """Linearise there, unless no density gives some reading."""
        equations = {
            kind: Equations(each, state, self.reference, self.study.readings)
            for kind, each in self.readings.items()
        }
        if not all(np.isfinite(each.residuals + each.variance).all() for each in equations.values()):
            return False
        self.unshared.weigh(equations)
        self.state, self.equations = state, equations
        return True

    def _determinable(self, more: list[str]) -> list[str]:
        wanted = dict.fromkeys([*(name for kind in self.readings for name in MODELS[kind].fitted), *more])
        free = [name for name in wanted if name != "tail" or self.inputs[name].u]
        solution = Solution(self.equations, free, priors=self.priors)
        for name in (name for name in _FIRST_TO_HOLD if name in free and name not in self.priors):
            u, expected = solution.u[free.index(name)], self.inputs[name]
            freedom = fade_in(u / plausible_range(self.reference, name), 1.0, _WHOLLY_FREE)
            if freedom == 1:
                continue
            if freedom:
                width = u * math.sqrt(freedom / (1 - freedom))
                self.priors[name] = Expectation(expected.value, expected.components, width)
            else:
                free.remove(name)
            if not free:
                raise NoFit("they are too few or too narrow to determine any coefficient")
            solution = Solution(self.equations, free, priors=self.priors)
        return free

    def _converge(self, factors: Factors | None = None) -> Solution:
        """Gauss-Newton steps, until they are a negligible share of the uncertainty."""
        for _ in range(_MOST_STEPS):
            solution = Solution(self.equations, self.free, factors, self.priors)
            if np.all(abs(solution.step) <= 1e-3 * solution.u):
                return solution
            for share in 0.5 ** np.arange(8):
                steps = zip(self.free, share * solution.step, strict=True)
                if self._move_to(self.state | {name: self.state[name] + step for name, step in steps}):
                    break
            else:
                raise NoFit("the fit heads for coefficients with which no density gives some of the readings")
        raise NoFit(f"the fit has not settled after {_MOST_STEPS} steps")

    def _propagate(self, solution: Solution, widenings: dict[str, Widening]) -> dict[str, Uncertain]:
        return propagate(self.study, self.sample, self.state, solution, widenings, self.inputs)

    def _small_terms(self) -> list[SmallTerm]:
        further = [
            SmallTerm(
                "D_eps", FOURTH_TERM, EXPANSIONS, _REACH_OF_D_EPS * self.usual_d_eps, _LARGEST_FURTHER_TERM
            ),
            SmallTerm("D_p", HIGHER_TERMS, ISOTHERMS, impossible=_LARGEST_FURTHER_TERM),
        ]
        return [
            *(term for term in further if FURTHER_TERMS[term.name] in self.free),
            *(
                SmallTerm(drift.name, drift.source, drift.kind)
                for drift in self.drifts
                if drift is not IMBALANCE
            ),
        ]

    def fit(self) -> SampleFit:
        unwidened = self._converge()
        surprises = find_surprises(self._small_terms(), self.inputs, unwidened, self._propagate)
        if looser := loosened_priors(surprises, self.inputs, self.sample):
            self.free = list(dict.fromkeys([*self.free, *looser]))
            self.priors |= looser
            unwidened = self._converge()
        widened, widenings = widen(self.equations, self.free, self.priors)
        solution = self._converge(widened.factors)
        fitted = self._propagate(solution, widenings)
        if not np.isfinite([[number.value, number.u] for number in fitted.values()]).all():
            raise NoFit("a coefficient or its uncertainty is not finite")
        return SampleFit(
            self.reference,
            self.inputs,
            fitted,
            solution,
            widenings,
            unwidened,
            implausible=[surprise.term.name for surprise in surprises if surprise.is_implausible],
            departures={surprise.term.name: surprise.departure for surprise in surprises},
            freed=[
                term.name
                for term, gap, *_ in surprises
                if term.name in looser and looser[term.name].width > abs(gap) / 3
            ],
        )


def fit_sample(
    study: Study, sample: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
) -> SampleFit:
    """Fit one sample, or raise NoFit. `known` holds the bench's inputs, and may replace an expected coefficient."""
    with np.errstate(all="ignore"):
        try:
            return _Fitter(study, sample, readings, known).fit()
        except np.linalg.LinAlgError:
            raise NoFit("they cannot tell the coefficients apart") from None
