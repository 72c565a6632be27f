"""The search for the samples and runs that measure one quantity best in a given bench time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.core.errors import InputError
from virialab.core.units import in_words
from virialab.procedures.engine.schedule import campaign_seconds
from virialab.procedures.planning.limits import highest_density, sample_problems

# Starting densities, as shares of a sample's highest safe one.
_LEVELS = (1.0, 0.8, 0.6, 0.4)
# Each sample keeps an isotherm and two unlike expansions, so that a further term would show.
_FEWEST_RUNS = (1, 1, 0, 1, 0)
_MOST_ISOTHERMS = 100
# One more composition than a mixing rule needs, and far enough apart for it to be a check.
_FIRST_COMPOSITIONS, _LEAST_SPACING = (0.0, 1.0, 0.35, 0.65), 0.1
# A cylinder's true x is not its nominal one, and the guard goes by the true one.
_DENSITY_MARGIN = 0.97
# The runs are shared out in about this many portions, however long the campaign.
_PORTIONS = 30


@dataclass(frozen=True)
class _Allotment:
    """`runs` counts a cylinder's isotherms, then its expansions from each level."""

    cylinder: Sample
    runs: tuple[int, ...] = _FEWEST_RUNS


_Design = tuple[_Allotment, ...]


def _swapped(design: _Design, index: int, allotment: _Allotment) -> _Design:
    return (*design[:index], allotment, *design[index + 1 :])


def _new_cylinders(campaign: Campaign) -> Iterator[Sample]:
    """Both pure gases, and mixtures every 5 %, where the campaign has nothing like them."""
    names = {sample.name for sample in campaign.samples}
    for percent in range(0, 101, 5):
        x, pure = percent / 100, percent in (0, 100)
        name = campaign.gases[int(x)] if pure else f"M{percent:02}"
        nearest = min(campaign.samples, key=lambda sample: abs(sample.x - x))
        if name not in names and abs(nearest.x - x) > (0 if pure else 0.03):
            yield nearest.model_copy(update={"name": name, "x": x})


class DesignSearch:
    """`uncertainty` gives the target's for some samples, or infinity if they cannot measure it."""

    def __init__(
        self, campaign: Campaign, bench: Bench, seconds: float, uncertainty: Callable[[list[Sample]], float]
    ) -> None:
        self._campaign, self._bench, self._budget = campaign, bench, seconds
        self._variance = cache(lambda design: uncertainty(self._samples(design)) ** 2)
        self._highest_density = cache(self._find_highest_density)

    def _find_highest_density(self, cylinder: Sample) -> float:
        return _DENSITY_MARGIN * highest_density(self._campaign, cylinder, self._bench)

    def _sample(self, allotment: _Allotment) -> Sample:
        (isotherms, *expansions), highest = allotment.runs, self._highest_density(allotment.cylinder)
        densities = tuple(
            10.0 * math.floor(level * highest / 10)
            for level, count in zip(_LEVELS, expansions, strict=True)
            for _ in range(count)
        )
        return allotment.cylinder.model_copy(update={"isotherms": isotherms, "densities": densities})

    def _samples(self, design: _Design) -> list[Sample]:
        return sorted(map(self._sample, design), key=lambda sample: sample.x)

    def campaign(self, design: _Design) -> Campaign:
        samples, ratio = self._samples(design), self._campaign.volume_ratio
        if ratio.sample not in [sample.name for sample in samples]:
            ratio = ratio.model_copy(update={"sample": None})
        known = self._campaign.cylinders
        cylinders = {sample.name: known[sample.name] for sample in samples if sample.name in known}
        return self._campaign.model_copy(
            update={"samples": tuple(samples), "volume_ratio": ratio, "cylinders": cylinders}
        )

    def _seconds(self, design: _Design) -> float:
        return campaign_seconds(self.campaign(design))

    def _is_usable(self, cylinder: Sample) -> bool:
        return not any(sample_problems(self.campaign((_Allotment(cylinder),)), self._bench))

    def _additions(self, design: _Design, count: int) -> Iterator[_Design]:
        for index, allotment in enumerate(design):
            for kind in range(len(allotment.runs)):
                runs = tuple(n + count * (k == kind) for k, n in enumerate(allotment.runs))
                if runs[0] <= _MOST_ISOTHERMS:
                    yield _swapped(design, index, replace(allotment, runs=runs))

    def _share_out_runs(self, cylinders: Sequence[Sample]) -> _Design:
        """From the fewest runs, add whichever buy the most variance an hour, until the time is spent."""
        design = tuple(map(_Allotment, cylinders))
        spent = self._seconds(design)
        if spent > self._budget:
            raise InputError(f"--time: the shortest sound campaign takes {in_words(spent)}")
        one_run = min(map(self._seconds, self._additions(design, 1))) - spent
        portion = math.ceil((self._budget - spent) / one_run / _PORTIONS)
        while portion:
            before, costs = (
                self._variance(design),
                {d: self._seconds(d) for d in self._additions(design, portion)},
            )
            if affordable := [each for each, seconds in costs.items() if seconds <= self._budget]:
                design = max(affordable, key=lambda d: (before - self._variance(d)) / (costs[d] - spent))
                spent = costs[design]
            else:
                portion //= 2
        return design

    def _exchange_cylinders(self, design: _Design, shelf: Sequence[Sample]) -> _Design:
        """Replace one cylinder at a time by a better one from the shelf, until none is."""
        while True:
            before = design
            for index, allotment in enumerate(before):
                others = [each.cylinder.x for n, each in enumerate(design) if n != index]
                spaced = (c for c in shelf if all(abs(c.x - x) > 0.999 * _LEAST_SPACING for x in others))
                trials = [_swapped(design, index, replace(allotment, cylinder=each)) for each in spaced]
                design = min([design, *trials], key=self._variance)
            if design == before:
                return design

    def with_same_samples(self) -> Campaign:
        return self.campaign(self._share_out_runs(self._campaign.samples))

    def with_best_samples(self, new_cylinders: bool) -> Campaign:
        shelf = [*self._campaign.samples, *(_new_cylinders(self._campaign) if new_cylinders else ())]
        shelf = left = [cylinder for cylinder in shelf if self._is_usable(cylinder)]
        design: _Design = ()
        for x in _FIRST_COMPOSITIONS[: len(shelf)]:
            design += (_Allotment(min(left, key=lambda cylinder: abs(cylinder.x - x))),)
            left = [cylinder for cylinder in left if cylinder != design[-1].cylinder]
        rounds = []
        for _ in range(2):  # the best compositions depend a little on how the runs are shared
            cylinders = [allotment.cylinder for allotment in self._exchange_cylinders(design, shelf)]
            rounds.append(design := self._share_out_runs(cylinders))
        return self.campaign(min(rounds, key=self._variance))
