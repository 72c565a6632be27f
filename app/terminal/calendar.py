"""A campaign's calendar on the terminal."""

from datetime import datetime
from itertools import groupby

from virialab.core.units import in_words
from virialab.procedures.sequencing.calendar import Calendar

_NO_BREAK = 60.0


def calendar_in_words(calendar: Calendar) -> str:
    return (
        f"Calendar time: {in_words(calendar.seconds)} within the operator's hours, from "
        f"{calendar.begins:%a %d %b %H:%M} to {calendar.ends:%a %d %b %H:%M}."
    )


def stays_of(calendar: Calendar) -> list[tuple[datetime, datetime]]:
    """Calls with no time to leave between them are one."""
    stays: list[tuple[datetime, datetime]] = []
    for call in calendar.calls:
        is_joined = stays and call.begins.timestamp() - stays[-1][1].timestamp() < _NO_BREAK
        stays.append((stays.pop()[0] if is_joined else call.begins, call.ends))
    return stays


def calendar_lines(calendar: Calendar) -> list[str]:
    """With a line for each day on which someone is needed."""
    first, stays = calendar.calls[0], stays_of(calendar)
    total = sum(ends.timestamp() - begins.timestamp() for begins, ends in stays)
    days = [
        f"  {day:%a %d %b}  " + ", ".join(f"{begins:%H:%M}-{ends:%H:%M}" for begins, ends in of_day)
        for day, of_day in groupby(stays, key=lambda stay: stay[0].date())
    ]
    needed = f"The operator is next needed {first.begins:%a %d %b %H:%M}, and {len(stays)} times in all"
    return [calendar_in_words(calendar), f"{needed}, for {in_words(total)}:", *days]
