"""The hours of the week in which someone is at the bench."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from itertools import count

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EXAMPLE = 'write them like "Mon-Fri 09:00-18:00" or "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-12:00"'
_SPAN = r"(\d{1,2})(?::(\d\d))?\s*-\s*(\d{1,2})(?::(\d\d))?"
_DAY = 24 * 60
_LONGEST = 1000
# Seconds into the longest stay at which it still counts as whole.
_ARRIVING = 30.0
# "9-5" and "1-5" are far likelier to be afternoons than nights.
_MORNING, _AFTERNOON = 8 * 60, 13 * 60

# A weekday, Monday being 0, and the minutes from its midnight at which a shift begins and ends.
WorkShift = tuple[int, int, int]


def _weekday(name: str) -> int:
    for number, day in enumerate(DAYS):
        if len(name) >= 3 and day.startswith(name):
            return number
    raise ValueError(f"{name!r} is no day of the week; {_EXAMPLE}")


def _weekdays(text: str) -> Iterator[int]:
    for group in re.findall(r"[^\s,]+", re.sub(r"\s*-\s*", "-", text)) or ["mon-sun"]:
        first, dash, last = ("mon-sun" if group == "daily" else group).partition("-")
        begin, end = _weekday(first), _weekday(last if dash else first)
        yield from ((begin + step) % 7 for step in range((end - begin) % 7 + 1))


def _minutes(hour: str, minute: str) -> int:
    if int(minute or 0) > 59 or (minutes := 60 * int(hour) + int(minute or 0)) > _DAY:
        raise ValueError(f"{hour}:{minute or '00'} is no time of day")
    return minutes


def parse_shifts(text: str) -> tuple[WorkShift, ...]:
    """A shift that ends before it begins runs past midnight. Raises ValueError."""
    if len(text) > _LONGEST:
        raise ValueError(f"hours may have {_LONGEST} characters, and these have {len(text):,}; {_EXAMPLE}")
    groups = re.findall(rf"([a-z\s,;-]*)((?:{_SPAN}[\s,;]*)+)", plain := text.casefold().replace("–", "-"))
    if not groups or "".join(days + spans for days, spans, *_ in groups) != plain:
        raise ValueError(f"{text!r} cannot be read as hours; {_EXAMPLE}")
    shifts = []
    for days, spans, *_ in groups:
        for span in re.findall(_SPAN, spans):
            begin, end = _minutes(*span[:2]), _minutes(*span[2:])
            if begin % _DAY == end % _DAY and end <= begin:
                raise ValueError(f"{spans.strip()!r} holds a shift of no length")
            if begin < _AFTERNOON and (0 < end < begin or (len(span[2]) == 1 and 0 < end < _MORNING)):
                raise ValueError(f"{spans.strip(' ,;')!r} seems to mean the afternoon; use the 24-hour clock")
            shifts += [(day, begin, end + _DAY * (end < begin)) for day in _weekdays(days)]
    return tuple(sorted(shifts))


@dataclass(frozen=True)
class Hours:
    """Moments are POSIX timestamps. With no `zone`, the shifts are in this computer's local time."""

    shifts: tuple[WorkShift, ...]
    zone: tzinfo | None = None
    away: frozenset[date] = frozenset()

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.zone)

    def in_words(self, moment: float) -> str:
        return f"{self.local(moment):%a %d %b %H:%M}"

    def visits(self, moment: float) -> Iterator[tuple[float, float]]:
        """The beginning and end of each unbroken stay, from `moment` on. None lasts beyond a week."""
        begin = end = moment
        for day in count(self.local(moment).toordinal() - 1):
            for first, last in _shifts_of(self, day):
                if first > end or end - begin > 7 * 86400:
                    if end > begin:
                        yield begin, end
                    begin = max(first, end)
                end = max(end, last)

    def next_visit(self, moment: float, lasting: float = 0.0) -> float:
        """The earliest that someone can stay for `lasting` seconds, or else for as long as they ever do."""
        lasting = min(lasting, _longest_stay(self.shifts) - _ARRIVING)
        return next(begin for begin, end in self.visits(moment) if end - begin >= lasting)


@lru_cache(maxsize=4096)
def _shifts_of(hours: Hours, ordinal: int) -> list[tuple[float, float]]:
    day = date.fromordinal(ordinal)
    midnight = datetime.combine(day, time(), hours.zone)
    return [
        ((midnight + timedelta(minutes=begin)).timestamp(), (midnight + timedelta(minutes=end)).timestamp())
        for weekday, begin, end in hours.shifts
        if weekday == day.weekday() and day not in hours.away
    ]


@lru_cache
def _longest_stay(shifts: tuple[WorkShift, ...]) -> float:
    longest = begin = end = 0
    for week in (0, 7):
        for weekday, first, last in shifts:
            midnight = (week + weekday) * _DAY
            begin, end = (midnight + first if midnight + first > end else begin), max(end, midnight + last)
            longest = max(longest, end - begin)
    return 60.0 * min(longest, 6 * _DAY)


ALWAYS = Hours(parse_shifts("daily 00:00-24:00"))
