"""A campaign's calendar on the terminal."""

from itertools import groupby

from virialab.core.units import in_words
from virialab.procedures.engine.diary import Calendar


def calendar_in_words(calendar: Calendar) -> str:
    return (
        f"Calendar time: {in_words(calendar.seconds)} within the operator's hours, from "
        f"{calendar.begins:%a %d %b %H:%M} to {calendar.ends:%a %d %b %H:%M}."
    )


def calendar_lines(calendar: Calendar) -> list[str]:
    """With a line for each day on which someone is needed."""
    calls, first = calendar.calls, calendar.calls[0]
    total = sum((call.ends - call.begins).total_seconds() for call in calls)
    days = [
        f"  {day:%a %d %b}  " + ", ".join(f"{call.begins:%H:%M}-{call.ends:%H:%M}" for call in of_day)
        for day, of_day in groupby(calls, key=lambda call: call.begins.date())
    ]
    needed = f"The operator is next needed {first.begins:%a %d %b %H:%M}, and {len(calls)} times in all"
    return [calendar_in_words(calendar), f"{needed}, for {in_words(total)}:", *days]
