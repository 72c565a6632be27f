"""The search for the samples and runs that measure one quantity best in a given bench time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Valve
from virialab.core.errors import InputError
from virialab.core.units import in_words
from virialab.procedures.planning.limits import highest_density, sample_problems
from virialab.procedures.sequencing.schedule import campaign_seconds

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


class TooLittleTime(InputError):
    """Not even the shortest sound campaign fits in the time that was given."""


# A sample's entries under [[samples]], which are several if it has its own densities at each temperature.
_Cylinder = tuple[Sample, ...]


@dataclass(frozen=True)
class _Allotment:
    """`runs` counts a cylinder's isotherms, then its expansions from each level, at each of its temperatures."""

    cylinder: _Cylinder
    runs: tuple[int, ...]


_Design = tuple[_Allotment, ...]


def _swapped(design: _Design, index: int, allotment: _Allotment) -> _Design:
    return (*design[:index], allotment, *design[index + 1 :])


def _own_cylinders(campaign: Campaign) -> list[_Cylinder]:
    names = dict.fromkeys(sample.name for sample in campaign.samples)
    return [tuple(sample for sample in campaign.samples if sample.name == name) for name in names]


def _new_cylinders(campaign: Campaign) -> Iterator[_Cylinder]:
    """Yield both pure gases, and mixtures every 5 %, where the campaign has nothing like them."""
    names = {sample.name for sample in campaign.samples}
    for percent in range(0, 101, 5):
        x, pure = percent / 100, percent in (0, 100)
        name = campaign.gases[int(x)] if pure else f"M{percent:02}"
        nearest = min(_own_cylinders(campaign), key=lambda cylinder: abs(cylinder[0].x - x))
        if name not in names and abs(nearest[0].x - x) > (0 if pure else 0.03):
            yield tuple(entry.model_copy(update={"name": name, "x": x}) for entry in nearest)


class DesignSearch:
    """Shares out a campaign's time among isotherms and cyclic expansions. Each sample keeps its Burnett runs.

    `uncertainty` gives the target's for some samples, or infinity if they cannot measure it.
    """

    def __init__(
        self, campaign: Campaign, bench: Bench, seconds: float, uncertainty: Callable[[list[Sample]], float]
    ) -> None:
        bench.plumbing.require_bridge("--target proposes isotherms and cyclic expansions, so it")
        self._campaign, self._bench, self._budget = campaign, bench, seconds
        self._fewest = _FEWEST_RUNS if Valve.AB in bench.plumbing.valves else _FEWEST_RUNS[:1]
        self._variance = cache(lambda design: uncertainty(self._samples(design)) ** 2)
        self._highest_density = cache(self._find_highest_density)
        self._entries = cache(self._find_entries)

    def _find_highest_density(self, entry: Sample, kelvin: float) -> float:
        return _DENSITY_MARGIN * highest_density(
            StepConditions.of(self._campaign, kelvin), entry, self._bench
        )

    def _find_entries(self, entry: Sample, runs: tuple[int, ...]) -> list[Sample]:
        """Return a sample with these runs. It is listed again for each temperature that allows other densities."""
        (isotherms, *expansions), kelvins = runs, defaultdict(list)
        for kelvin in filter(entry.is_measured_at, self._campaign.bath_order):
            densities = tuple(
                10.0 * math.floor(level * self._highest_density(entry, kelvin) / 10)
                for level, count in zip(_LEVELS, expansions, strict=False)
                for _ in range(count)
            )
            kelvins[densities].append(kelvin)
        return [
            entry.model_copy(
                update={"isotherms": isotherms, "densities": densities}
                | ({"temperatures": tuple(own)} if len(kelvins) > 1 else {})
            )
            for densities, own in kelvins.items()
        ]

    def _samples(self, design: _Design) -> list[Sample]:
        entries = (
            self._entries(entry, allotment.runs) for allotment in design for entry in allotment.cylinder
        )
        return sorted(chain(*entries), key=lambda sample: sample.x)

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

    def _is_usable(self, cylinder: _Cylinder) -> bool:
        try:
            alone = self.campaign((_Allotment(cylinder, self._fewest),))
        except ValueError:  # it would freeze
            return False
        return not any(sample_problems(alone, self._bench))

    def _additions(self, design: _Design, count: int) -> Iterator[_Design]:
        for index, allotment in enumerate(design):
            for kind in range(len(allotment.runs)):
                runs = tuple(n + count * (k == kind) for k, n in enumerate(allotment.runs))
                if runs[0] <= _MOST_ISOTHERMS:
                    yield _swapped(design, index, replace(allotment, runs=runs))

    def _share_out_runs(self, cylinders: Sequence[_Cylinder]) -> _Design:
        """From the fewest runs, add whichever buy the most variance an hour, until the time is spent."""
        design = tuple(_Allotment(cylinder, self._fewest) for cylinder in cylinders)
        spent = self._seconds(design)
        if spent > self._budget:
            raise TooLittleTime(f"--time: the shortest sound campaign takes {in_words(spent)}")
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

    def _exchange_cylinders(self, design: _Design, shelf: Sequence[_Cylinder]) -> _Design:
        """Replace one cylinder at a time by a better one from the shelf, until none is."""
        while True:
            before = design
            for index, allotment in enumerate(before):
                others = [each.cylinder[0].x for n, each in enumerate(design) if n != index]
                spaced = (c for c in shelf if all(abs(c[0].x - x) > 0.999 * _LEAST_SPACING for x in others))
                trials = [_swapped(design, index, replace(allotment, cylinder=each)) for each in spaced]
                design = min([design, *trials], key=self._variance)
            if design == before:
                return design

    def with_same_samples(self) -> Campaign:
        return self.campaign(self._share_out_runs(_own_cylinders(self._campaign)))

    def with_best_samples(self, new_cylinders: bool) -> Campaign:
        shelf = [*_own_cylinders(self._campaign), *(_new_cylinders(self._campaign) if new_cylinders else ())]
        shelf = left = [cylinder for cylinder in shelf if self._is_usable(cylinder)]
        design: _Design = ()
        for x in _FIRST_COMPOSITIONS[: len(shelf)]:
            design += (_Allotment(min(left, key=lambda cylinder: abs(cylinder[0].x - x)), self._fewest),)
            left = [cylinder for cylinder in left if cylinder != design[-1].cylinder]
        rounds = []
        for _ in range(2):  # the best compositions depend a little on how the runs are shared
            cylinders = [allotment.cylinder for allotment in self._exchange_cylinders(design, shelf)]
            rounds.append(design := self._share_out_runs(cylinders))
        return self.campaign(min(rounds, key=self._variance))
