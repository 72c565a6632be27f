"""A Monte Carlo cross-check of the first-order uncertainties.

Each trial disturbs the raw readings and every input by its uncertainty, and solves the nonlinear equations
again. The weights stay those of the real fit, so that a trial's doubled scatter does not change them.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.molecular import solve_quadrupole
from virialab.analysis.results import Place
from virialab.analysis.rigorous.influences.inputs import from_literature
from virialab.analysis.rigorous.influences.random_errors import SHARED_ERRORS
from virialab.analysis.rigorous.influences.setups import by_step, gauge_errors
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.measurement.modelled_gas import Values
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.equations import Equations, misfit
from virialab.analysis.rigorous.sample.fit import SampleFit, measured_coefficients
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.rigorous.study.mixing import MixingFit, mixing_basis, pure_gas_shares
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.core.errors import InputError
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature

FEWEST_TRIALS, MOST_TRIALS = 100, 1_000_000
_READINGS_IN_A_BATCH = 100_000
_Samples = dict[str, dict[str, Array]]


class Draws:
    """Normal errors for a batch of trials. An influence keeps its errors, so whatever shares it stays correlated."""

    def __init__(self, generator: np.random.Generator, trials: int) -> None:
        self._generator, self.trials = generator, trials
        self._drawn: dict[Influence, Array] = {}

    def fresh(self, *shape: int) -> Array:
        return self._generator.standard_normal((self.trials, *shape))

    def shared(self, influence: Influence, size: int) -> Array:
        if influence not in self._drawn:
            self._drawn[influence] = self.fresh(size)
        return self._drawn[influence]

    def of(self, number: Uncertain) -> Array:
        errors = (self.shared(key, len(part)) @ part for key, part in number.components.items())
        return sum(errors, np.full(self.trials, number.value, dtype=float))


def _disturbed(study: Study, readings: Readings, draws: Draws) -> Values:
    """The readings, as they could have come out within their stated uncertainties."""
    model, values, blocks = MODELS[readings.kind], dict(readings.values), readings.blocks
    u_bridge, u_gauge, u_drift = (
        readings.stated(name, study.readings)
        for name in ("u_capacitance", "u_pressure", "u_temperature_drift")
    )

    def by_block(rows: int) -> Array:
        return draws.fresh(rows, int(blocks[-1]) + 1)[..., blocks]

    if "c0" in values:
        values["c0"] = values["c0"] + u_bridge * by_block(2)
    for name in model.capacitances:
        values[name] = values[name] + u_bridge * draws.fresh(2, len(blocks))
    for name in model.pressures:
        for influence, curve in gauge_errors(study, readings, name).items():
            values[name] = values[name] + (draws.shared(influence, curve.shape[1]) @ curve.T)[:, None]
        more = readings.scatter.variance(readings.values[name][0]) if readings.scatter else 0.0
        values[name] = values[name] + np.sqrt(u_gauge**2 + more) * draws.fresh(1, len(blocks))
    if model.pressures:
        zero, drift = u_gauge * by_block(1), u_drift * by_block(1)
        if model.bath_wanders:
            drift = drift + u_drift * draws.fresh(1, len(blocks))
        values |= {name: values[name] + zero for name in model.pressures}
        values |= {name: each + drift for name, each in values.items() if name.startswith("temperature")}
    if model.shared_reading:
        name, earlier_name = model.shared_reading
        for link in readings.links:
            own, earlier = values[name][..., link.steps], values[earlier_name][..., link.earlier]
            values[name][..., link.steps] = np.where(
                readings.is_shared(link, name, earlier_name), earlier, own
            )
    return values


def _excess_scatter(equations: Equations, factors: Array, draws: Draws) -> Array:
    """The scatter beyond what was stated. Its cause is unknown, so it is added to the equations."""
    own = np.sqrt(equations.variance * (factors - 1)[equations.errors]) * draws.fresh(len(equations.errors))
    shared = np.sqrt(factors - 1)[SHARED_ERRORS] * draws.fresh(len(equations.starts), len(SHARED_ERRORS))
    return np.asarray(own + (shared[:, equations.blocks] * equations.shared).sum(axis=-1))


def refit_sample(study: Study, fit: SampleFit, draws: Draws) -> dict[str, Array]:
    """The sample's coefficients in each trial; NaN where a trial has no solution."""
    solution = fit.solution
    state = {name: draws.of(number) for name, number in fit.inputs.items() if name not in fit.fitted}
    free = np.tile([fit.fitted[name].value for name in solution.free], (draws.trials, 1))
    problems = [
        (each, _disturbed(study, each.readings, draws), _excess_scatter(each, solution.factors[kind], draws))
        for kind, each in solution.equations.items()
    ]
    priors = {name: draws.of(prior) for name, prior in solution.priors.items()}
    for _ in range(30):
        state |= dict(zip(solution.free, free.T, strict=True))
        spread = {name: value[:, None, None] for name, value in state.items()}
        step = np.zeros_like(free)
        for name, drawn in priors.items():
            step += np.outer(drawn - state[name], solution.prior_response(name))
        for equations, values, excess in problems:
            kind = equations.readings.kind
            local = by_step(spread, equations.readings)
            residuals = equations.combined(misfit(kind, values, local, fit.reference)) + excess
            step += residuals @ solution.response(kind)
        free = free + step
        moving = (abs(step) > 1e-3 * solution.u).any(axis=1)
        if not moving.any():
            break
    free[moving] = np.nan
    return measured_coefficients(dict(zip(solution.free, free.T, strict=True)), state, solution.equations)


@dataclass(frozen=True)
class CrossCheck:
    """One result by the first-order law (`value`, `u`), and over the trials that had a solution."""

    value: float
    u: float
    mean: float
    deviation: float
    # The central 95 % of those trials.
    interval: tuple[float, float]
    solved: int
    # Whether nearly all were solved, with a mean within 0.1 u and a deviation within 5 %, chance allowed for.
    agrees: bool


@dataclass(frozen=True)
class MonteCarlo:
    """The cross-check of each uncertain result, by its place in results.json."""

    trials: int
    seed: int
    checks: dict[Place, CrossCheck]

    def as_json(self) -> dict[str, Any]:
        checks = [{"quantity": list(place), **asdict(check)} for place, check in self.checks.items()]
        return {"trials": self.trials, "seed": self.seed, "checks": checks}


def _add_compositions(whole: StudyFit, samples: _Samples, draws: Draws) -> None:
    def pure(gas: str) -> Array:
        if shares := pure_gas_shares(whole.measured(gas, "A_eps")):
            return np.asarray(sum(share * samples[sample]["A_eps"] for sample, share in shares.items()))
        stated = from_literature(whole.study, gas, "A_eps")
        return draws.of(stated) if stated else np.full(draws.trials, np.nan)

    first, second = map(pure, whole.study.gases)
    for sample, found in samples.items():
        known = whole.compositions.get(sample)
        if known and known.measured:
            found["x"] = (found["A_eps"] - first) / (second - first)
            if known.certified:
                found["x"] += known.certificate_weight * (draws.of(known.certified) - found["x"])
                found["x"] += draws.of(known.doubt(sample))
        elif x := whole.samples[sample].get("x"):
            found["x"] = draws.of(x)


def _refit_rule(name: str, rule: MixingFit, samples: _Samples, draws: Draws) -> dict[str, Array]:
    x, y = np.array(
        [
            (samples[point.name]["x"], samples[point.name][name] + draws.of(excess))
            if point.measured
            else (draws.of(point.x), draws.of(point.y + excess))
            for point, excess in zip(rule.points, rule.excesses, strict=True)
        ]
    ).transpose(1, 2, 0)
    basis = mixing_basis(name, x)
    weighted = basis.mT @ rule.weights
    return dict(
        zip(
            rule.coefficients,
            np.linalg.solve(weighted @ basis, weighted @ y[..., None])[..., 0].T,
            strict=True,
        )
    )


def _quadrupoles(whole: StudyFit, orientation: Array) -> Array:
    moments = np.full(len(orientation), np.nan)
    for trial, left in enumerate(orientation.tolist()):
        with suppress(ValueError):
            moments[trial] = solve_quadrupole(whole.terms, left)[0]
    return moments


def _run_batch(whole: StudyFit, draws: Draws) -> dict[Place, Array]:
    """NaN marks a trial with no solution."""
    found: dict[Place, Array] = {}
    with np.errstate(all="ignore"):
        samples = {sample: refit_sample(whole.study, whole.fits[sample], draws) for sample in whole.samples}
        if len(whole.study.gases) == 2:
            _add_compositions(whole, samples, draws)
        for name, rule in whole.rules.items():
            found |= {("mixture", n): each for n, each in _refit_rule(name, rule, samples, draws).items()}
            for sample, excess in rule.sample_excesses.items():
                samples[sample][name] += draws.of(excess)
        if whole.quadrupole:
            found["quadrupole",] = _quadrupoles(whole, found["mixture", "B_eps_12"] - draws.of(whole.b_ind))
            found["quadrupole",] *= draws.of(whole.model_factor)
    return found | {
        ("samples", s, name): each for s, numbers in samples.items() for name, each in numbers.items()
    }


def _cross_check(number: Uncertain, solved: Array, trials: int) -> CrossCheck:
    mean, deviation, u = float(solved.mean()), float(solved.std(ddof=1)), number.u
    chance = 4 / math.sqrt(len(solved))
    agrees = (
        len(solved) >= 0.99 * trials
        and abs(mean - number.value) <= (0.1 + chance) * u
        and abs(deviation - u) <= (0.05 + chance / math.sqrt(2)) * u
    )
    low, high = np.quantile(solved, (0.025, 0.975)).tolist()
    return CrossCheck(number.value, u, mean, deviation, (low, high), len(solved), agrees)


def monte_carlo(study: Study, trials: int, seed: int = 0, *, workers: int | None = None) -> MonteCarlo:
    """Check every uncertain result of the rigorous reduction, on all cores unless `workers` says otherwise.

    The outcome depends on `seed`, and not on the number of workers.
    """
    if not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise InputError(f"--monte-carlo: give from {FEWEST_TRIALS} to {MOST_TRIALS:,} trials, not {trials}")
    if seed < 0:
        raise InputError(f"--seed: {seed} is negative")
    study, *others = by_temperature(study)
    if others:
        raise InputError("--monte-carlo: checks one temperature at a time, and these readings are at several")
    whole = StudyFit(study)
    largest = max(
        (each.present.size for kinds in whole.readings.values() for each in kinds.values()), default=1
    )
    size = min(max(_READINGS_IN_A_BATCH // largest, 1), 500)

    def run(start: int) -> dict[Place, Array]:
        return _run_batch(whole, Draws(np.random.default_rng([seed, start]), min(size, trials - start)))

    # Threads are enough, since numpy releases the interpreter while it works on a batch.
    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        batches = list(pool.map(run, range(0, trials, size)))
    checks = {}
    for place, number in whole.results().items():
        outcomes = np.concatenate([batch[place] for batch in batches])
        if number.u and len(solved := outcomes[np.isfinite(outcomes)]) > 1:
            checks[place] = _cross_check(number, solved, trials)
    return MonteCarlo(trials, seed, checks)
