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


def test_the_longest_stay_is_not_missed_by_a_moment():
    arrived = MONDAY + 13 * 3600 + 0.001
    assert SPLIT.next_visit(arrived, 86400) == arrived


@pytest.mark.parametrize(
    "text", ["Mon-Fri 9-5", "09:00-05:30", "Mon 8-12, 1-5", "Mon 8:30-12; Tue 1:30-5:00"]
)
def test_hours_of_a_twelve_hour_clock_are_not_taken_for_night_shifts(text):
    with pytest.raises(ValueError, match="24-hour clock"):
        parse_shifts(text)


@pytest.mark.parametrize("text", ["22-6", "01:00-05:00", "6-14", "12:00-00:00", "0-8", "18:00-9:00"])
def test_night_and_early_shifts_are_kept(text):
    assert len(parse_shifts(text)) == 7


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
