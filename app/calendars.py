"""A campaign's calendar, for an operator who keeps hours."""

import math
from typing import TYPE_CHECKING

from virialab.bench.wiring import starting_time
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration
from virialab.core.errors import InputError
from virialab.core.units import in_words
from virialab.procedures.engine.diary import Calendar, forecast
from virialab.procedures.engine.schedule import campaign_seconds

if TYPE_CHECKING:
    from virialab.planning import Plan

_BISECTIONS = 4


def calendar_of(configuration: Configuration, campaign: Campaign | None = None) -> Calendar | None:
    """For a run started now, of `campaign` if one is given. None where it has no [operator] hours."""
    campaign = campaign or configuration.campaign
    return (
        forecast(campaign, configuration.bench, starting_time(configuration)) if campaign.operator else None
    )


def overruns(calendar: Calendar | None, campaign: Campaign) -> list[str]:
    """A warning, if a call outlasts the hours in which it begins."""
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
    longest = max(late, key=lambda call: call.ends.timestamp() - call.begins.timestamp())
    return [
        f"{len(late)} of the calls to the bench are longer than any stay in operator.hours, such as {longest.step}, at "
        f"{in_words(longest.ends.timestamp() - longest.begins.timestamp())}. Unless someone stays on, such a step is "
        "put off or waits with its gas, and the calendar will not hold."
    ]


def improve_by_the_calendar(
    configuration: Configuration, target: str, seconds: float | None = None, *, new_cylinders: bool = True
) -> "Plan":
    """Like `planning.improve`, but `seconds` is calendar time within the operator's hours.

    It bisects on the bench time, since nights and weekends make the calendar jump.
    """
    from virialab.planning import improve  # slow to import

    def lasts(campaign: Campaign) -> float:
        return forecast(campaign, configuration.bench, begins).seconds

    begins, present = starting_time(configuration), configuration.campaign
    seconds = lasts(present) if seconds is None else seconds
    fits, too_long, best, shortest = 0.0, seconds, None, math.inf
    bench_time = seconds * campaign_seconds(present) / lasts(present)
    for _ in range(_BISECTIONS):
        try:
            plan = improve(configuration, target, bench_time, new_cylinders=new_cylinders)
        except InputError as error:
            if "shortest" not in str(error):
                raise
            fits = bench_time  # too little for any campaign
        else:
            shortest = min(shortest, taken := lasts(plan.campaign))
            best, fits, too_long = (
                (plan, bench_time, too_long) if taken <= seconds else (best, fits, bench_time)
            )
        bench_time = (fits + too_long) / 2
    if best is None:
        found = f"; the shortest found takes {in_words(shortest)}" if math.isfinite(shortest) else ""
        raise InputError(
            f"--time: no sound campaign fits in {in_words(seconds)} of the operator's hours{found}"
        )
    return best
