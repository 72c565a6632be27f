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
from virialab.analysis.rigorous.inputs import from_literature
from virialab.analysis.rigorous.mixing import MixingFit, mixing_basis, pure_gas_shares
from virialab.analysis.rigorous.study_fit import StudyFit
from virialab.analysis.rigorous.trials import Draws, refit_sample
from virialab.analysis.rigorous.uncertain import Uncertain
from virialab.core.errors import InputError
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature

FEWEST_TRIALS, MOST_TRIALS = 100, 1_000_000
_READINGS_IN_A_BATCH = 100_000
_Samples = dict[str, dict[str, Array]]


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
