"""Steps with round times and no procedure, for testing how they are scheduled."""

from dataclasses import dataclass, replace
from functools import cache

from benches import short_configuration

from virialab.config.conditions import StepConditions
from virialab.config.operator import OperatorHours
from virialab.procedures.step import ByHandShares, Fill, GasStep, Sharing, Step

GIVEN = cache(short_configuration)
HOUR, BAR = 3600, 1e5


def conditions(hours=None, kelvin=None, **keeps):
    operator = hours and OperatorHours(hours=hours, timezone="UTC", **keeps)
    return replace(StepConditions.of(GIVEN().campaign, kelvin), operator=operator)


class _Idle:
    slower_by_hand = ByHandShares(bridge=0.5, gauge=0.25)

    def planned(self, *_):
        raise NotImplementedError

    perform = check_fill = expected = planned

    @property
    def own_seconds(self):
        return self.hours * HOUR


@dataclass(frozen=True)
class BenchWork(_Idle, Step):
    kind = "work"
    hours: float = 2
    attended: bool = False

    needs_a_person_throughout = property(lambda self: self.attended)


@dataclass(frozen=True)
class Measurement(_Idle, GasStep):
    kind = "fill"
    bar: float = 10
    hours: float = 2
    at_compressor: float = 0
    shares: Sharing = Sharing.SAME_SIDE_OF_GAUGE_RATING
    frees: bool = True
    first_pump_down_seconds, seconds_spared = 300, 450

    sharing = property(lambda self: self.shares)
    frees_regulator = property(lambda self: self.frees)

    def fill(self, bench):
        return Fill(self.bar * BAR, self.at_compressor)


def measurement(under, number=1, sample="Ar", **fields):
    return Measurement(under, "", GIVEN().campaign.sample(sample), number=number, **fields)
