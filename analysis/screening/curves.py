"""Many small least-squares curves at once, each fitted without the points that do not belong on it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.fitting import Array
from virialab.analysis.screening.suspicions import DOUBTFUL_BEYOND

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_MEDIAN_OF_NORMAL = 0.6745
_MOST_DROPPED = 0.35
_MOST_ROUNDS = 30
_LONG_CURVE = 40


def numbered(keys: Iterable[Hashable]) -> Indices:
    """The same number, from 0, for equal keys."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)


def medians(group: Indices, values: Array, count: int) -> Array:
    """The median of each of `count` groups, ignoring NaN."""
    known = ~np.isnan(values)
    group, values = group[known], values[known]
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    sizes = np.bincount(group, minlength=count)
    starts = np.cumsum(sizes) - sizes
    return np.where(
        sizes > 0, (ordered[starts + (sizes - 1) // 2] + ordered[starts + sizes // 2]) / 2, np.nan
    )


def maxima(group: Indices, values: Array, count: int) -> Array:
    """The largest value of each of `count` groups, ignoring NaN; 0 at the least."""
    largest = np.zeros(count)
    np.fmax.at(largest, group, values)
    return largest


@dataclass(frozen=True)
class Curves:
    """A fitted curve for each group, and how far each point lies from its own."""

    coefficients: Array
    covariance: Array
    # For each point: its distance from the curve through the others, and that distance's standard deviation.
    distance: Array
    spread: Array
    on_curve: Mask
    # How many times the stated uncertainties the points scatter; at least 1.
    scatter: float

    @property
    def score(self) -> Array:
        return np.abs(self.distance) / self.spread


@dataclass(frozen=True)
class Points:
    """Points in groups, for a curve each. `design` is scaled so that no coefficient should be much above 1.

    That weak prior keeps a curve with few points determined, and lets high powers in only as needed.
    """

    group: Indices
    count: int
    design: Array
    y: Array
    u: Array

    def _sum(self, values: Array) -> Array:
        total = np.zeros((self.count, *values.shape[1:]))
        np.add.at(total, self.group, values)
        return total

    def _fit(self, used: Mask, scatter: float) -> Curves:
        variance = (scatter * self.u) ** 2
        weighted = self.design * (used / variance)[:, None]
        normal = self._sum(weighted[:, :, None] * self.design[:, None, :]) + np.eye(self.design.shape[1])
        size = np.sqrt(np.einsum("gii->gi", normal))
        size = size[:, :, None] * size[:, None, :]
        covariance = np.linalg.inv(normal / size + 1e-14 * np.eye(self.design.shape[1])) / size
        coefficients = np.zeros((self.count, self.design.shape[1]))
        residuals = self.y
        for _ in range(2):  # the second pass recovers the digits that normal equations lose
            gradient = self._sum(weighted * residuals[:, None]) - coefficients
            coefficients = coefficients + np.einsum("gij,gj->gi", covariance, gradient)
            residuals = self.y - np.einsum("ni,ni->n", self.design, coefficients[self.group])
        leverage = np.einsum("ni,nij,nj->n", self.design, covariance[self.group], self.design) / variance
        gain = np.where(used, 1 / (1 - leverage).clip(min=1e-9), 1 + leverage)
        distance = np.where(used, residuals * gain, residuals)
        return Curves(coefficients, covariance, distance, np.sqrt(variance * gain), used, scatter)

    def _fit_without_outliers(self, scatter: float) -> Curves:
        sizes = np.bincount(self.group, minlength=self.count)
        curves = self._fit(np.ones(len(self.y), dtype=bool), scatter)
        for _ in range(_MOST_ROUNDS):
            score = np.where(curves.on_curve, curves.score, 0.0)
            dropped = np.bincount(self.group, ~curves.on_curve, self.count)
            # One outlier drags its neighbours' scores up, so a short curve loses only its worst point a round.
            worst = maxima(self.group, score, self.count) * np.where(sizes > _LONG_CURVE, 0.7, 1.0)
            may_drop = dropped + 1 <= np.maximum(_MOST_DROPPED * sizes, 1)
            drop = (score > DOUBTFUL_BEYOND) & (score >= worst[self.group]) & may_drop[self.group]
            if not drop.any():
                break
            curves = self._fit(curves.on_curve & ~drop, scatter)
        for _ in range(3):
            cleared = ~curves.on_curve & (curves.score < DOUBTFUL_BEYOND)
            if cleared.any():
                curves = self._fit(curves.on_curve | cleared, scatter)
        return curves

    def fit(self) -> Curves:
        """The scatter is estimated from all the groups together, so that each can be judged against it."""
        curves = self._fit_without_outliers(1.0)
        for _ in range(5):
            scores = curves.score[curves.on_curve]
            excess = float(np.median(scores)) / _MEDIAN_OF_NORMAL if len(scores) > 3 else 1.0
            if not excess > 1.1:
                break
            curves = self._fit_without_outliers(curves.scatter * excess)
        return curves
