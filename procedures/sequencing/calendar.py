"""A campaign in dates: when a person is needed, and when it should end."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.core.hours import ALWAYS, Hours
from virialab.core.units import in_words
from virialab.procedures.sequencing.attendance import demands
from virialab.procedures.sequencing.ordering import Demand, Slot, in_best_sequence, placed
from virialab.procedures.sequencing.schedule import schedule
from virialab.records.log.kinds import LoggedCall

_START_UP = Demand("the start", block=-1, seconds=1000.0, attended=600.0)


@dataclass(frozen=True)
class Call:
    """A stretch for which a person is needed at the bench. Its times are in the operator's zone."""

    begins: datetime
    ends: datetime
    step: str
    work: str

    @property
    def seconds(self) -> float:
        return self.ends.timestamp() - self.begins.timestamp()

    def as_json(self) -> LoggedCall:
        return LoggedCall(
            begins=self.begins.isoformat(), ends=self.ends.isoformat(), step=self.step, work=self.work
        )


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


def calendar_of_slots(slots: Sequence[Slot], hours: Hours, now: float) -> Calendar:
    def local(moment: float) -> datetime:
        return hours.local(round(moment)).astimezone(hours.zone)

    calls = [
        Call(local(slot.begins), local(slot.begins + slot.attended), slot.demand.step, work_in_words(slot))
        for slot in slots
        if slot.attended
    ]
    return Calendar(local(now), local(slots[-1].ends if slots else now), calls)


def forecast(campaign: Campaign, bench: Bench, begins: datetime) -> Calendar:
    """Return the calendar of a run started at `begins`. With no [operator] hours, someone is always there."""
    operator, now = campaign.operator, begins.timestamp()
    hours, left = operator.week if operator else ALWAYS, [_START_UP, *demands(schedule(campaign), bench)]
    if operator and not operator.keep_order:
        left = in_best_sequence(left, hours, now)
    return calendar_of_slots(placed(left, hours, now, reorder=operator is not None), hours, now)


def overruns(calendar: Calendar | None, campaign: Campaign) -> list[str]:
    """Return a warning if a call outlasts the hours in which it begins."""
    if calendar is None or campaign.operator is None:
        return []
    hours = campaign.operator.week
    late = [
        call
        for call in calendar.calls
        if call.ends.timestamp() > next(hours.visits(call.begins.timestamp()))[1] + 1
    ]
    if not late:
        return []
    longest = max(late, key=lambda call: call.seconds)
    return [
        f"{len(late)} of the calls to the bench are longer than any stay in operator.hours, such as {longest.step}, at "
        f"{in_words(longest.seconds)}. Unless someone stays on, such a step is put off or waits with its gas, and the "
        "calendar will not hold."
    ]
