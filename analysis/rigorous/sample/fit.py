"""One sample's readings of every kind, fitted together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import stdtr

from virialab.analysis.fitting import Array
from virialab.analysis.physics.literature import NotKnown
from virialab.analysis.rigorous.influences.cylinders import expected_d_eps
from virialab.analysis.rigorous.influences.inputs import expected_coefficients, plausible_range
from virialab.analysis.rigorous.kinds import MODELS, can_give, gives_density
from virialab.analysis.rigorous.measurement.expectations import Reference, reference_for
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.equations import Equations
from virialab.analysis.rigorous.sample.least_squares import Factors, Solution
from virialab.analysis.rigorous.sample.propagation import propagate
from virialab.analysis.rigorous.sample.systematic_weights import UnsharedErrors
from virialab.analysis.rigorous.sample.widening import Widening, widen
from virialab.analysis.uncertain import Uncertain
from virialab.records.study import Study

_FIRST_TO_HOLD = ("tail", "C_eps", "C_p", "B_p", "B_eps")
# Each further term, with the one it follows. It is set free if chance would take it so far from what was expected
# this rarely. Short of that, D_eps is fitted with its prior, and D_p is left to the reference equation.
FURTHER_TERMS = {"D_eps": "C_eps", "D_p": "C_p"}
_FURTHER_TERM_CHANCE = 0.001
_NORMAL_LIMIT = 3.29  # of that chance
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

    def rests_on_prior(self, name: str) -> bool:
        """Whether the readings narrow it too little from what was expected to count as measuring it."""
        return name in self.solution.priors and self.fitted[name].u > self.solution.priors[name].u / 2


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

    def _carry_d_eps(self) -> None:
        b_eps = self.state["B_eps"]
        if "B_eps" in self.free:
            b_eps += Solution(self.equations, self.free, priors=self.priors).step[self.free.index("B_eps")]
        prior = self.inputs["D_eps"] = expected_d_eps(self.study, self.sample, self.reference, b_eps)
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
        for name in _FIRST_TO_HOLD:
            if name in free and solution.u[free.index(name)] > plausible_range(self.reference, name):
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

    def _significant(self, term: str) -> Uncertain | None:
        """The further term as the readings alone give it, if that is not what was expected."""
        if FURTHER_TERMS[term] not in self.free:
            return None
        free = [*(name for name in self.free if name != term), term]
        priors = {name: prior for name, prior in self.priors.items() if name != term}
        extended, expected = Solution(self.equations, free, priors=priors), self.inputs[term]
        departure = self.state[term] + extended.step[-1] - expected.value
        if extended.is_singular or abs(departure) < _NORMAL_LIMIT * np.hypot(extended.u[-1], expected.u):
            return None
        widened, widenings = widen(self.equations, free, priors)
        found = self._propagate(widened, widenings)[term]
        # A prior that fights the readings distorts the fit, whatever the cause.
        u = np.hypot(widened.u[-1] if term in self.priors else found.u, expected.u)
        chance = 2 * stdtr(found.dof, -abs(found.value - expected.value) / u)
        return found if chance < _FURTHER_TERM_CHANCE else None

    def fit(self) -> SampleFit:
        unwidened, implausible = self._converge(), []
        for term in FURTHER_TERMS:
            found = self._significant(term)
            if found and abs(found.value) - 2 * found.u > _LARGEST_FURTHER_TERM:
                implausible.append(term)
            elif found:
                self.free = list(dict.fromkeys([*self.free, term]))
                self.priors.pop(term, None)
                unwidened = self._converge()
        widened, widenings = widen(self.equations, self.free, self.priors)
        solution = self._converge(widened.factors)
        fitted = self._propagate(solution, widenings)
        if not np.isfinite([[number.value, number.u] for number in fitted.values()]).all():
            raise NoFit("a coefficient or its uncertainty is not finite")
        return SampleFit(self.reference, self.inputs, fitted, solution, widenings, unwidened, implausible)


def fit_sample(
    study: Study, sample: str, readings: dict[str, Readings], known: Mapping[str, Uncertain]
) -> SampleFit:
    """Fit one sample, or raise NoFit. `known` holds the bench's inputs, and may replace an expected coefficient."""
    with np.errstate(all="ignore"):
        try:
            return _Fitter(study, sample, readings, known).fit()
        except np.linalg.LinAlgError:
            raise NoFit("they cannot tell the coefficients apart") from None
