"""A campaign on the calendar: which step comes next, when a person is needed, and when it should end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.core.hours import ALWAYS, Hours
from virialab.procedures.engine.agenda import Demand, Slot, agenda, in_best_sequence
from virialab.procedures.engine.demands import demands, works_alone
from virialab.procedures.engine.schedule import Step, schedule
from virialab.procedures.engine.station import Station

_START_UP = Demand("the start", block=-1, seconds=1000.0, attended=600.0)
# Keeps the first few steps from swinging the estimate of the others.
_PRIOR_SECONDS = 12 * 3600.0
_CALLS_LOGGED = 3


@dataclass(frozen=True)
class Call:
    """A stretch for which a person is needed at the bench. Its times are in the operator's zone."""

    begins: datetime
    ends: datetime
    step: str
    work: str

    def as_json(self) -> dict[str, str]:
        return vars(self) | {"begins": self.begins.isoformat(), "ends": self.ends.isoformat()}


@dataclass(frozen=True)
class Calendar:
    """When a campaign should begin and end, and each call to the bench."""

    begins: datetime
    ends: datetime
    calls: list[Call]

    @property
    def seconds(self) -> float:
        return self.ends.timestamp() - self.begins.timestamp()

    def as_json(self) -> dict[str, Any]:
        times = {"begins": self.begins.isoformat(), "ends": self.ends.isoformat(), "seconds": self.seconds}
        return times | {"calls": [call.as_json() for call in self.calls]}


def work_in_words(slot: Slot) -> str:
    throughout = slot.demand.attended >= slot.demand.seconds / 2
    words = {
        "gas": "connect its cylinder",
        "regulator": "set the regulator",
        "work": "work the bench" if throughout else "work the compressor",
    }
    return ", ".join(words[need] for need in slot.needs)


def _calendar(slots: Sequence[Slot], hours: Hours, now: float) -> Calendar:
    def local(moment: float) -> datetime:
        return hours.local(round(moment)).astimezone(hours.zone)

    calls = [
        Call(local(slot.begins), local(slot.begins + slot.attended), slot.demand.step, work_in_words(slot))
        for slot in slots
        if slot.attended
    ]
    return Calendar(local(now), local(slots[-1].ends if slots else now), calls)


def forecast(campaign: Campaign, bench: Bench, begins: datetime) -> Calendar:
    """For a run started at `begins`. With no [operator] hours, someone is taken to be there always."""
    keeps, now = campaign.operator, begins.timestamp()
    hours, left = keeps.week if keeps else ALWAYS, [_START_UP, *demands(schedule(campaign), campaign, bench)]
    if keeps and not keeps.keep_order:
        left = in_best_sequence(left, hours, now)
    return _calendar(agenda(left, hours, now, reorder=keeps is not None), hours, now)


class Diary:
    """Chooses each next step afresh, from the time of day and from how the bench stands."""

    def __init__(self, station: Station) -> None:
        self._station, self.keeps = station, station.campaign.operator
        self.steps: dict[str, Step] = {step.id: step for step in schedule(station.campaign)}
        self.hours = self.keeps.week if self.keeps else ALWAYS
        self.works_alone = works_alone(station.bench)
        self._is_dated = bool(self.keeps or station.bench.notify)
        steps = list(self.steps.values())
        self._demands = (
            demands(steps, station.campaign, station.bench)
            if self._is_dated
            else [Demand(step.id, number, step.seconds) for number, step in enumerate(steps)]
        )
        self._block: int | None = None
        self._planned = self._taken = _PRIOR_SECONDS

    @property
    def now(self) -> float:
        return self._station.clock.utc().timestamp()

    def has_gas(self, demand: Demand) -> bool:
        step, gas = self.steps[demand.step], self._station.gas.identified
        is_at_temperature = step.temperature in (None, self._station.campaign.temperature)
        return is_at_temperature and gas is not None and gas.sample == step.arguments.get("sample")

    def _left(self) -> list[Demand]:
        """Those of the cylinder in use come first, even if an earlier step was asked for again."""
        left = [demand for demand in self._demands if self._station.recorder.progress.is_left(demand.step)]
        return sorted(left, key=lambda demand: demand.block != self._block)

    def next_slot(self) -> Slot | None:
        """It logs the agenda that it belongs to."""
        left, now, station = self._left(), self.now, self._station
        if not left or not self._is_dated:
            return Slot(left[0], now, now + left[0].seconds, 0.0, ()) if left else None
        if self.keeps and not self.keeps.keep_order and left[0].block != self._block:
            unplaced = {demand.step: demand for demand in self._demands}
            best = in_best_sequence(self._paced(left), self.hours, now)
            left = [replace(unplaced.pop(each.step), block=each.block) for each in best]
            self._demands = [*unplaced.values(), *left]
        slots = agenda(
            self._paced(left),
            self.hours,
            now,
            regulator=station.guard.regulator,
            has_gas=self.has_gas(left[0]),
            reorder=self.keeps is not None,
        )
        calendar = _calendar(slots, self.hours, now)
        station.recorder.write(
            "agenda",
            next=slots[0].demand.step,
            calls=[call.as_json() for call in calendar.calls[:_CALLS_LOGGED]],
            ends=calendar.ends.isoformat(),
            reordered=self.keeps is not None,
        )
        return slots[0]

    def _paced(self, left: list[Demand]) -> list[Demand]:
        pace = round(self._taken / self._planned, 2)
        return [replace(each, seconds=pace * each.seconds, attended=pace * each.attended) for each in left]

    def without_a_person(self) -> Slot | None:
        """A step that can be done as the bench stands, for when nobody comes."""
        for demand in self._left():
            if (
                self.has_gas(demand)
                and not demand.attended
                and demand.regulator == self._station.guard.regulator
            ):
                return Slot(demand, self.now, self.now + demand.seconds, 0.0, ())
        return None

    def begin(self, slot: Slot) -> None:
        self._block = slot.demand.block

    def done(self, slot: Slot, seconds: float) -> None:
        """Learn the bench's pace. A step that took far longer than planned was held up, and teaches nothing."""
        if slot.demand.gas_change and seconds < 1.5 * (paced := slot.ends - slot.begins):
            self._planned += paced * self._planned / self._taken
            self._taken += seconds
