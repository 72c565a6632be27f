import re
from datetime import timedelta

import pytest
from benches import read_json, records, sample, short_configuration
from week import MONDAY, WEEKDAYS, calendar_days, highest_pressure

from virialab import BenchFault, check_campaign, reduce, run_campaign
from virialab.config.configuration import Configuration, demo_configuration
from virialab.config.loading import validate
from virialab.measuring.checking import calendar_of
from virialab.procedures.engine.station import Station
from virialab.procedures.sequencing.next_step import StepChooser
from virialab.records.log.file import moment
from virialab.records.log.observing import Immediate
from virialab.sim.operator import SimulatedOperator
from virialab.terminal.calendar import calendar_lines

DENSITIES = (6.0, 5.2, 3.4, 2.2)


def configuration(hour=12, densities=DENSITIES, simulation=None, **keeps):
    campaign = {
        "samples": [sample("Ar", 0, densities)],
        "calibration": None,
        "volume_ratio": {"runs": 0},
        "isotherm": {"points": 4},
        "operator": WEEKDAYS | keeps,
    }
    start = {"start": {"time": MONDAY + timedelta(hours=hour - 9)}}
    return short_configuration(campaign, simulation=start | (simulation or {}))


def waits_with_gas(run, found):
    """An observer that lists how long each prompt waited, with the pressure as it ended."""
    asked = []

    def observe(record, progress):
        if record["kind"] == "prompt":
            asked.append(record)
        elif record["kind"] in ("answer", "withdrawn") and highest_pressure(run) > 2e5:
            found.append((moment(record) - moment(asked[-1])).total_seconds())

    return Immediate(observe)


@pytest.mark.parametrize("one_setting", [False, True])
def test_people_work_by_day_and_the_bench_by_night(tmp_path, monkeypatch, one_setting):
    given, waits, settings, read = configuration(one_setting=one_setting), [], [], Station.read_pressure

    def spy(station, role=None, point=0):
        settings.extend([station.guard.regulator] * (role == "point"))
        return read(station, role, point)

    monkeypatch.setattr(Station, "read_pressure", spy)
    run_campaign(given, tmp_path, observers=[waits_with_gas(tmp_path, waits)])
    assert all(
        9 <= moment(answer).hour + moment(answer).minute / 60 < 18.2 for answer in records(tmp_path, "answer")
    )
    assert max(waits) < 600
    assert any(moment(step).hour < 6 for step in records(tmp_path, "step"))
    assert (max(settings) > 14e5) == one_setting
    assert calendar_of(given).seconds / 86400 == pytest.approx(calendar_days(tmp_path), rel=0.1)
    assert sum(p["action"] == "set_regulator" for p in records(tmp_path, "prompt")) <= 4 - 2 * one_setting

    # Each expansion keeps its own density, in whatever order it was done.
    first = [
        r
        for r in records(tmp_path, "reading")
        if (r.get("role"), r.get("point"), r.get("cell")) == ("stage", 1, "A")
    ]
    for reading in first:
        f = (reading["value"] - 99.99e-12) / (reading["value"] + 2 * 99.99e-12)
        assert f / 4.14e-3 == pytest.approx(DENSITIES[int(reading["step"][-1]) - 1], rel=0.04)
    found, true = reduce(tmp_path).samples["Ar"], read_json(tmp_path / "truth.json")["samples"]["Ar"]
    assert found["B_eps"].value == pytest.approx(true["B_eps"]["value"], abs=4 * found["B_eps"].u)


def test_gas_does_not_wait_for_someone_who_has_left(tmp_path):
    run_campaign(configuration(9, (6.0,)), tmp_path / "usual")
    logged = records(tmp_path / "usual")
    stroke = next(
        record for record in logged if record["kind"] == "prompt" and record["action"] == "compress"
    )
    leaves = {"at": f"{(moment(stroke) - moment(logged[0])).total_seconds() - 1} s", "duration": "30 h"}
    run, waits = tmp_path / "left", []
    run_campaign(
        configuration(9, (6.0,), {"absences": [leaves]}), run, observers=[waits_with_gas(run, waits)]
    )
    assert 1800 < max(waits) < 2000
    assert [r["action"] for r in records(run, "withdrawn")] == ["compress"]
    assert [r["status"] for r in records(run, "step") if r["step"] == "expansion Ar 1"][1::2] == [
        "abandoned",
        "done",
    ]


def test_the_gauge_stays_shut_to_a_high_regulator_whose_valve_sticks(tmp_path):
    run_campaign(configuration(9, (3.4,), one_setting=True), tmp_path / "usual")
    logged = records(tmp_path / "usual")
    opened = next(r for r in logged if r["kind"] == "step" and r["procedure"] == "isotherm")["seq"]
    shut = [
        r for r in logged[opened:] if r["kind"] == "valve" and (r["valve"], r["open"]) == ("supply", False)
    ]
    high = next(r for r in logged if r["kind"] == "prompt" and r["details"].get("pressure", 0) > 14e5)
    at = (moment(next(r for r in shut if r["seq"] > high["seq"])) - moment(logged[0])).total_seconds() - 10
    faults = [{"kind": "stuck_valve", "valve": "supply", "at": f"{at} s"}]
    with pytest.raises(BenchFault):
        run_campaign(configuration(9, (3.4,), {"faults": faults}, one_setting=True), tmp_path / "stuck")
    assert read_json(tmp_path / "stuck" / "sim-state.json")["state"]["peak_pressure"]["gauge"] < 13.8e5


def test_a_gas_far_from_ideal_is_bled_to_its_target_and_no_further(tmp_path):
    campaign = {
        "samples": [sample("N2O", 1, (2.4,))],
        "calibration": None,
        "volume_ratio": {"runs": 0},
        "isotherm": {"points": 3},
        "operator": {"hours": "daily 0-24", "one_setting": True},
    }
    run_campaign(short_configuration(campaign), tmp_path)
    top = max(
        r["value"]
        for r in records(tmp_path, "reading")
        if r.get("role") == "point" and r["quantity"] == "pressure"
    )
    assert top == pytest.approx(190 * 6894.76, rel=0.06)


def demo_calendar(**keeps):
    tables = demo_configuration().model_dump(mode="json")
    tables["campaign"]["operator"] = WEEKDAYS | keeps
    tables["simulation"]["start"]["time"] = MONDAY
    calendar = calendar_of(validate(Configuration, tables, "test"))
    return calendar.seconds / 86400, sum("cylinder" in call.work for call in calendar.calls)


def test_a_cylinder_is_connected_twice_where_that_fills_another_night():
    (days, changes), (days_in_order, changes_in_order) = demo_calendar(), demo_calendar(keep_order=True)
    assert days < 14 < days_in_order
    assert changes_in_order == 8 and changes in (9, 10)


def test_a_bench_read_by_hand_gets_the_time_that_its_readings_take(tmp_path):
    by_hand = {role: {"link": "manual"} for role in ("bridge", "gauge", "bath", "valves")}
    campaign = {
        "samples": [sample("Ar", 0, (6.0, 4.0))],
        "calibration": None,
        "volume_ratio": {"runs": 0},
        "operator": WEEKDAYS,
    }
    configuration = short_configuration(
        campaign, by_hand | {"operator": "simulated"}, {"start": {"time": MONDAY}}
    )
    run_campaign(configuration, tmp_path, certificate=False)
    assert calendar_of(configuration).seconds / 86400 == pytest.approx(calendar_days(tmp_path), rel=0.1)
    steps = [moment(record).date() for record in records(tmp_path, "step")]
    assert steps[::2] == steps[1::2]  # no step, and so no gas, waits for the morning
    times = re.findall(r"\d\d:\d\d", calendar_lines(calendar_of(configuration))[2])
    assert times == sorted(set(times))  # calls that overlap are shown as one


def test_check_warns_of_calls_that_no_stay_can_hold():
    def warnings(hours):
        campaign = {"samples": [sample("Ar", 0, (6.0,))], "operator": {"hours": hours}}
        return " ".join(check_campaign(short_configuration(campaign)).warnings)

    assert "longer than any stay" in warnings("Mon-Fri 09:00-09:30")
    assert "longer than any stay" not in warnings("Mon-Fri 09:00-18:00")


def test_patience_with_a_call_that_is_made_early_runs_from_its_planned_time(tmp_path, monkeypatch):
    choose, perform, waits = StepChooser.next_slot, SimulatedOperator.perform, []

    def two_hours_early(chooser):
        slot = choose(chooser)
        if slot and not waits and "work" in slot.needs and chooser.without_a_person():
            waits.append(None)
            return slot._replace(begins=slot.begins + 7200, ends=slot.ends + 7200)
        return slot

    def never_comes(operator, task):
        clock = operator._world.clock
        if waits == [None] and task.action == "attend":
            asked = clock.now()
            while True:
                clock.sleep(60)
                waits[0] = clock.now() - asked
                task.elsewhere()  # which takes the prompt back in the end
        return perform(operator, task)

    monkeypatch.setattr(StepChooser, "next_slot", two_hours_early)
    monkeypatch.setattr(SimulatedOperator, "perform", never_comes)
    run_campaign(configuration(hour=9, patience="20 min", one_setting=True), tmp_path)
    assert waits == [pytest.approx(7200 + 1200, abs=300)]
