"""Expansions as arrays: how well the cells agree, and the curve on which a sample's densities halve."""

from collections import Counter, defaultdict
from collections.abc import Set

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti, filled_capacitance
from virialab.analysis.screening.curves import Indices, Mask, Points, medians, numbered
from virialab.analysis.screening.suspicions import DOUBTFUL_BEYOND, EXPANSION, ReadingId
from virialab.records.study import Study

# Arrays have room for this many stages at least, so that each of the first two has a partner.
STAGES = 4
# Shutting valve AB pushes gas from one cell to the other, by up to 0.08 % on the 1980 apparatus. A difference
# beyond the first figure is never taken for that; the second is always allowed.
_LARGEST_MISMATCH, _LEAST_MISMATCH = 5e-3, 2e-5
# The mismatch has long tails, so the allowance is a multiple of what nine runs in ten stay within.
_MISMATCH_MARGIN = 4.0
_FEWEST_FOR_A_HABIT, _FEWEST_FOR_ONE_STAGE = 4, 10
# f_i − 4 f_(i+2) in powers of f_i from the first: the sizes that δ, B_ε, C_ε and the rest can give them.
_HALVING_TERMS = np.array([2e-3, 1.0, 10.0, 100.0])
# Relative: what the bath and the valves add to the bridge's noise.
_UNSTEADINESS = 3e-5


def mean_known(values: Array, axis: int) -> Array:
    """The mean along an axis, ignoring NaN."""
    return np.asarray(np.nansum(values, axis=axis) / np.sum(~np.isnan(values), axis=axis))


def partner(stage: int) -> int:
    """The stage two before this one, or for the first two, the stage two after."""
    return stage + 2 if stage < 2 else stage - 2


def _usual_limit(sizes: Array) -> float:
    """What nine in ten stay within. The largest never counts, as it is the one on trial."""
    ordered = np.sort(sizes[sizes < _LARGEST_MISMATCH])
    return float(ordered[-2 - len(ordered) // 10]) if len(ordered) > 1 else _LARGEST_MISMATCH / 10


class Runs:
    """A study's expansions: `f[run, cell, stage]`, NaN where there is no reading.

    `owner[run, cell]` is the side's number in the study, or −1 for a missing cell.
    """

    def __init__(self, study: Study, left_out: Set[ReadingId]) -> None:
        sides = study.expansions
        c0 = np.array([side.c0 for side in sides] + [np.nan])
        self.stages = max([STAGES, *(len(side.capacitances) for side in sides)])
        values = np.full((len(sides) + 1, self.stages), np.nan)
        for owner, side in enumerate(sides):
            values[owner, : len(side.capacitances)] = np.array(side.capacitances, dtype=float)
        for kind, owner, stage in left_out:
            if kind == EXPANSION:
                values[owner, stage] = np.nan
        members = defaultdict(list)
        for owner in np.flatnonzero(~np.isnan(values).all(axis=1)).tolist():
            members[sides[owner].sample, sides[owner].run].append(owner)
        pairs = []
        for owners in members.values():
            if len(owners) == len(Counter(sides[owner].cell for owner in owners)) == 2:
                pairs.append(sorted(owners, key=lambda owner: sides[owner].cell))
            else:
                pairs += [[owner, -1] for owner in owners]
        self.owner: Indices = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        self.sample = numbered(sides[first].sample for first, _ in pairs)
        self.last_stage: Indices = np.array(
            [len(sides[first].capacitances) - 1 for first, _ in pairs], dtype=np.intp
        )
        self.c0 = c0[self.owner]
        self.f: Array = clausius_mossotti(values, c0[:, None])[self.owner]
        self.u_f = study.readings.u_capacitance / (3 * mean_known(self.c0, 1))

    def capacitance(self, run: int, cell: int, f: float) -> float:
        return float(filled_capacitance(f, self.c0[run, cell]))

    def mismatch(self) -> tuple[Array, Array]:
        """The first cell's f less the second's, beyond what is usual for the sample; and its tolerance."""
        size = np.min(self.f, axis=1)
        relative = (self.f[:, 0] - self.f[:, 1]) / size
        for stage in range(self.stages):
            modest = np.where(np.abs(relative[:, stage]) < _LARGEST_MISMATCH, relative[:, stage], np.nan)
            habitual = np.bincount(self.sample, ~np.isnan(modest)) >= _FEWEST_FOR_A_HABIT
            relative[:, stage] -= np.where(habitual, medians(self.sample, modest, len(habitual)), 0)[
                self.sample
            ]
        sizes = np.abs(relative)
        enough = np.sum(sizes < _LARGEST_MISMATCH, axis=0) >= _FEWEST_FOR_ONE_STAGE
        limits = np.array(
            [_usual_limit(sizes[:, n] if enough[n] else sizes.ravel()) for n in range(self.stages)]
        )
        allowed = (_MISMATCH_MARGIN * limits).clip(_LEAST_MISMATCH, _LARGEST_MISMATCH)
        # Two readings and two values of C0, each with its noise.
        return relative * size, np.hypot(allowed * size, 2 * 2 * DOUBTFUL_BEYOND * self.u_f[:, None])


class Halving:
    """f_i − 4 f_(i+2) against f_i for each sample, from `f[run, stage]`. Arrays are `[run, step]`."""

    def __init__(self, runs: Runs, f: Array) -> None:
        self._sample = runs.sample
        excess = f[:, :-2] - 4 * f[:, 2:]
        known = ~np.isnan(excess)
        self._u = np.hypot(5 * runs.u_f[:, None], _UNSTEADINESS * np.nan_to_num(f[:, :-2]))
        group = np.broadcast_to(runs.sample[:, None], known.shape)[known]
        points = Points(
            group, runs.sample.max() + 1, self._design(f[:, :-2][known]), excess[known], self._u[known]
        )
        self._curves = points.fit()
        self.distance, self.spread = np.full(known.shape, np.nan), np.full(known.shape, np.nan)
        self.distance[known], self.spread[known] = self._curves.distance, self._curves.spread
        self.score = np.abs(self.distance) / self.spread
        self.outvoted: Mask = np.zeros_like(known)
        self.outvoted[known] = ~self._curves.on_curve & (np.bincount(group, self._curves.on_curve)[group] > 3)

    @staticmethod
    def _design(f: Array) -> Array:
        return np.asarray(f[:, None] ** np.arange(1, len(_HALVING_TERMS) + 1) * _HALVING_TERMS)

    def predict(self, run: int, stage: int, other: float) -> tuple[float, float]:
        """The f of a stage and its standard deviation, given the f of its `partner`."""
        sample = self._sample[run]
        before = 4 * other if stage < 2 else other
        for _ in range(4):
            (design,) = self._design(np.array([before]))
            excess = float(design @ self._curves.coefficients[sample])
            before = 4 * other + excess if stage < 2 else other
        noise = self._curves.scatter * np.hypot(
            self._u[run, min(stage, partner(stage))], _UNSTEADINESS * before
        )
        spread = float(np.sqrt(design @ self._curves.covariance[sample] @ design + noise**2))
        return (before, spread) if stage < 2 else ((before - excess) / 4, spread / 4)
