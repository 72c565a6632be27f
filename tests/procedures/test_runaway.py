"""A bath that runs away is noticed under empty cells too."""

from datetime import timedelta

import pytest
from benches import records, sample, short_configuration
from week import MONDAY, WEEKDAYS

from virialab import BenchFault, run_campaign, run_status
from virialab.records.log.ending import BEHIND_A_STUCK_VALVE
from virialab.records.log.file import moment

ARGON = {"samples": [sample("Ar", 0, (), 1)], "isotherm": {"points": 3}, "volume_ratio": {"runs": 0}}


def with_drift(kelvin, hours, campaign, **fault):
    faults = [{"kind": "bath_drift", "offset": f"{kelvin} K", "at": f"{hours} h", **fault}]
    start = {"time": MONDAY + timedelta(hours=8.5)}
    return short_configuration(ARGON | campaign, simulation={"faults": faults, "start": start})


def hours_in(run, record):
    return (moment(record) - moment(records(run, "start")[0])).total_seconds() / 3600


def alarms(run):
    return [event for event in records(run, "event") if event["level"] == "alarm"]


@pytest.mark.parametrize(
    ("hours", "campaign"),
    [(0.6, {}), (2.6, {}), (8, {"operator": WEEKDAYS})],
    ids=["while it settles", "during the calibration", "while the run waits for the morning"],
)
def test_a_bath_that_heats_on_under_empty_cells_stops_the_run_within_the_hour(tmp_path, hours, campaign):
    with pytest.raises(BenchFault):
        run_campaign(with_drift(70, hours, campaign), tmp_path, certificate=False)
    status = run_status(tmp_path)
    assert hours < hours_in(tmp_path, records(tmp_path, "end")[0]) < hours + 0.5
    assert status["safe"] and status["orders"]
    assert BEHIND_A_STUCK_VALVE not in status["holds_gas"]
    assert not any(reading.get("role") == "point" for reading in records(tmp_path, "reading"))


@pytest.mark.parametrize("kelvin", [6, -15])
def test_a_lesser_or_a_cold_excursion_raises_one_alarm_and_the_run_goes_on(tmp_path, kelvin):
    given = with_drift(kelvin, 5, {"operator": WEEKDAYS}, duration="3 h")
    run_campaign(given, tmp_path, certificate=False)
    [alarm] = alarms(tmp_path)
    assert 5 < hours_in(tmp_path, alarm) < 6


def test_a_bath_on_its_way_to_another_temperature_raises_none(tmp_path):
    sweep = {"temperature": None, "temperatures": ["5 degC", "80 degC"], "calibration": None}
    run_campaign(short_configuration(ARGON | sweep), tmp_path)
    assert not alarms(tmp_path)
