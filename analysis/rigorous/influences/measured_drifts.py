"""The rates at which C0 and the gauge's zero drifted and the cells leaked, from the series that read them.

One series measures its rate no better than it reads anything else, so correcting each by its own would add much
noise. Each takes the mean rate of its run, and departs from that as far as the series are shown to differ.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from virialab.analysis.credence import credence_of_chi2
from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.influences.drifts import (
    C0_DRIFT,
    FRACTIONATION,
    LOSS,
    USUAL_DURATION,
    ZERO_DRIFT,
    Drift,
)
from virialab.config.fields import Estimate
from virialab.records.series.isotherm import UNIT_C0
from virialab.records.study import Expansion, Isotherm, Series, Setup, Study

# The series are half believed to differ in their rates where chance would part them so far this rarely.
_CHANCE = 0.005
# Relative. A hold measures a leak during a part of each stage, and mostly of the first. And a leak across AB, which
# both cells would show, does no harm while AB is open.
_U_OF_ANY_LEAK, _U_OF_A_SHARED_LEAK = 0.1, 0.4


class Pool(NamedTuple):
    """The series that measure one rate. The gauge's zero has no `cell`."""

    run: str
    drift: str
    cell: str


@dataclass(frozen=True)
class PooledRate:
    """A drift's rate in SI a second: its mean, the χ² about that, and the best value for each series."""

    series: list[Series]
    mean: Estimate
    chi2: float
    # As each series alone measured it, and as all do together.
    own: Array
    u_own: Array
    best: list[Estimate]


def _leak(side: Expansion, u_capacitance: float) -> Estimate | None:
    """Return the share of its gas that a cell lost each second while it was held."""
    drift, weighted, weights = (side.course.c0_change or 0.0) / (side.course.duration or math.inf), 0.0, 0.0
    for capacitance, hold in zip(side.capacitances, side.holds, strict=False):
        if capacitance and hold and hold.seconds > 0 and capacitance > side.c0:
            # The change of capacitance, were all the gas lost at that rate.
            lever = hold.seconds * (capacitance - side.c0) * (capacitance + 2 * side.c0) / (3 * side.c0)
            weighted += lever * (capacitance + drift * hold.seconds - hold.capacitance)
            weights += lever**2
    return Estimate(weighted / weights, u_capacitance * math.sqrt(2 / weights)) if weights else None


def _own_rates(side: Any, setup: Setup) -> Iterator[tuple[Pool, Estimate]]:
    course, noise = side.course, setup.readings
    duration = course.duration or USUAL_DURATION
    if course.c0_change is not None:
        rate = Estimate(course.c0_change / duration, math.sqrt(2) * noise.u_capacitance / duration)
        yield Pool(setup.run, C0_DRIFT.name, side.cell), rate
    if course.zeros:
        rate = Estimate(
            (course.zeros[1] - course.zeros[0]) / duration, math.sqrt(2) * noise.u_pressure / duration
        )
        yield Pool(setup.run, ZERO_DRIFT.name, ""), rate
    if isinstance(side, Expansion) and side.is_timed and (leak := _leak(side, noise.u_capacitance)):
        yield Pool(setup.run, LOSS.name, side.cell), leak


def _name_of(side: Series) -> tuple[str, ...]:
    """Return what is the same for both cells' sides of a series, within its run."""
    return side.kind, *(label for key, label in side.labels.items() if key != "cell")


def _pooled(members: Sequence[tuple[Series, Estimate]], repeats: int) -> PooledRate:
    """Pool by a model of random effects (DerSimonian and Laird)."""
    series = [side for side, _ in members]
    own, variances = np.array([(rate.value, rate.u**2) for _, rate in members]).T
    weights, dof = 1 / variances, len(own) - 1
    chi2 = float(weights @ (own - weights @ own / weights.sum()) ** 2)
    spread = 0.0
    if belief := credence_of_chi2(chi2, dof, _CHANCE):
        spread = belief * (chi2 - dof) / (weights.sum() - weights @ weights / weights.sum())
    weights = 1 / (variances + spread)
    mean = Estimate(float(weights @ own / weights.sum()), float(repeats * weights.sum()) ** -0.5)
    trust, counts = spread * weights, Counter(side.labels["sample"] for side in series)
    # The fit takes the doubt as common to all series, whereas a series' own part averages within its sample.
    # A rate that differs between series is no steadier within one, which two readings cannot follow.
    own_doubt = np.sqrt((trust * variances + spread / 2) / [counts[side.labels["sample"]] for side in series])
    best = map(Estimate, mean.value + trust * (own - mean.value), np.hypot((1 - trust) * mean.u, own_doubt))
    return PooledRate(series, mean, chi2, own, np.sqrt(variances), list(best))


def pooled_rates(series: Sequence[Series], usual: Setup, repeats: int = 1) -> dict[Pool, PooledRate]:
    """Return each rate that the series measure. `repeats` is how many times as many there will be, for a forecast."""
    members = defaultdict[Pool, dict[tuple[str, ...], tuple[Series, Estimate]]](dict)
    for side in (side for side in series if hasattr(side, "course")):
        for pool, rate in _own_rates(side, side.setup or usual):
            members[pool].setdefault(_name_of(side), (side, rate))
    return {pool: _pooled(list(by_name.values()), repeats) for pool, by_name in members.items()}


def _loss(leaks: Sequence[Estimate]) -> Estimate:
    """Return the rate at which an expansion loses gas, from each cell's leak."""
    mean, noise = (
        sum(leak.value for leak in leaks) / len(leaks),
        math.hypot(*(leak.u for leak in leaks)) / len(leaks),
    )
    shared = max(min(leak.value for leak in leaks), 0.0) if len(leaks) > 1 else 2 * mean
    return Estimate(mean, math.hypot(noise, _U_OF_ANY_LEAK * mean, _U_OF_A_SHARED_LEAK * shared))


def with_rates(series: Sequence[Series], usual: Setup, repeats: int = 1) -> list[Series]:
    """Return the series, each with the best rate of every drift that it measured."""
    best = defaultdict[tuple[str, tuple[str, ...]], dict[tuple[str, str], Estimate]](dict)
    for pool, pooled in pooled_rates(series, usual, repeats).items():
        for side, rate in zip(pooled.series, pooled.best, strict=True):
            best[pool.run, _name_of(side)][pool.drift, pool.cell] = rate

    def judged(side: Any) -> Any:
        if not (hasattr(side, "course") and (own := best.get(((side.setup or usual).run, _name_of(side))))):
            return side
        rates = {drift: rate for (drift, cell), rate in own.items() if cell in (side.cell, "")}
        if leaks := [rate for (drift, _), rate in own.items() if drift == LOSS.name]:
            rates[LOSS.name] = _loss(leaks)
        if isinstance(side, Expansion) and not side.is_timed:
            rates.pop(LOSS.name, None)
        return replace(side, course=replace(side.course, rates=rates))

    return list(map(judged, series))


def _is_open_to(drift: Drift, side: Series, study: Study) -> bool:
    """Whether the fit takes this drift of a series from what was stated."""
    if isinstance(side, Expansion):
        is_subject = drift is not ZERO_DRIFT and not (drift is FRACTIONATION and study.pure_gas(side.sample))
    elif isinstance(side, Isotherm):
        is_subject = drift in (C0_DRIFT, ZERO_DRIFT) and side.c0 != UNIT_C0
    else:
        return False
    return is_subject and drift.name not in side.course.rates


def idle_statements(study: Study) -> list[str]:
    """Return the keys of [drifts] whose stated size no series takes, since each measured its own or has none."""
    idle = []
    for drift in (C0_DRIFT, ZERO_DRIFT, LOSS, FRACTIONATION):
        stating = [side for side in study.series if getattr((side.setup or study).drifts, drift.name)]
        if stating and not any(_is_open_to(drift, side, study) for side in with_rates(stating, study.setup)):
            idle.append(drift.name)
    return idle
