from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.core.hours import ALWAYS, Hours, parse_shifts

MONDAY = datetime(2026, 3, 2, tzinfo=UTC).timestamp()
SPLIT = Hours(parse_shifts("Mon-Thu 8-12, 13:00-17:30; sat 22:00-02:00"), UTC)


@given(st.integers(0, 14 * 1440))
def test_someone_is_there_exactly_in_their_shifts(minutes):
    day, hour = minutes // 1440 % 7, minutes % 1440 / 60
    there = (day < 4 and (8 <= hour < 12 or 13 <= hour < 17.5)) or (day, hour >= 22) == (5, True)
    now = MONDAY + 60 * minutes
    assert (SPLIT.next_visit(now) == now) == (there or (day == 6 and hour < 2))
    assert ALWAYS.next_visit(now, 3 * 86400) == now


def test_a_long_task_waits_for_a_shift_that_holds_it_or_for_the_longest():
    assert SPLIT.next_visit(MONDAY + 11 * 3600, 7200) == MONDAY + 13 * 3600
    assert SPLIT.next_visit(MONDAY, 86400) == MONDAY + 13 * 3600


def test_days_away_and_summer_time_are_kept():
    paris = Hours(
        parse_shifts("Mon-Fri 09:00-18:00"), ZoneInfo("Europe/Paris"), frozenset({date(2026, 3, 30)})
    )
    friday_night = datetime(2026, 3, 27, 20, tzinfo=UTC).timestamp()
    assert paris.next_visit(friday_night) == datetime(2026, 3, 31, 7, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text", ["", "Mon-Fri", "Mo 9-18", "Mon 9-25", "Mon 9:75-18", "Mon 9-9", "Mon 9-18 ish"]
)
def test_unreadable_hours_are_refused(text):
    with pytest.raises(ValueError):
        parse_shifts(text)
