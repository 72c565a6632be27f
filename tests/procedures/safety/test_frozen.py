"""A sensor that repeats its last reading is named, and a steady one is left in peace."""

import json
import math
import random

import pytest
from benches import records, sample, short_configuration

from virialab.core.errors import BenchFault, InputError
from virialab.measuring.running import run_campaign
from virialab.procedures.safety.frozen import FrozenSensors
from virialab.records.log.file import moment

BRIEF = {"samples": [sample("Ar", 0, [5.0], isotherms=1)], "calibration": None, "volume_ratio": {"runs": 0}}
BENCH = short_configuration().bench
PT100 = {"resistance": "100 ohm", "iec60751": {}}
EVERY_SENSOR = {
    "thermometer": {"link": "simulated", "model": "IsotechMilliK", "certificate": PT100},
    "line_transducer": {"link": "simulated", "model": "Digiquartz"},
}


def alarms(values, conditions=None, interval=10.0):
    """The positions of the readings that raise an alarm."""
    sensors = FrozenSensors(BENCH)
    return [
        n
        for n, value in enumerate(values)
        if sensors.note("pressure", value, "", conditions[n] if conditions else None, n * interval)
    ]


def noisy(count, digits_of_noise, seed=0):
    chance = random.Random(seed)
    return [round(chance.gauss(1e5, digits_of_noise)) for _ in range(count)]


@pytest.mark.parametrize("digits_of_noise", [0, 0.1, 0.3, 0.6, 1, 2, 5, 50])
def test_a_working_sensor_raises_no_alarm_however_coarse(digits_of_noise):
    assert [alarms(noisy(4000, digits_of_noise, seed)) for seed in range(3)] == [[]] * 3


def test_a_noisy_sensor_is_caught_within_a_dozen_readings_and_believed_once_it_moves():
    working = noisy(100, 15)
    caught = alarms([*working, *[working[-1]] * 30, *noisy(20, 15, seed=1), *[5.0] * 30])
    assert (
        102 < caught[0] < 112 and 129 in caught and not set(caught) & set(range(130, 153)) and 179 in caught
    )


def test_steadiness_that_has_another_cause_raises_no_alarm():
    working = noisy(100, 15)
    assert not alarms([*range(100), *[99] * 200]), "a quiet gauge that has come to rest"
    assert not alarms([*working, *[0] * 200]), "a gauge that shows every vacuum as zero"
    assert not alarms([*working, *[7] * 200], ["gas"] * 100 + ["vacuum"] * 200), (
        "noise that comes from the gas"
    )
    assert not alarms([*working, *[7] * 20], interval=0.1), "readings that are asked for too quickly"
    assert not alarms([round(0.5 + 0.6 * math.sin(n / 300) + 0.1 * (-1) ** n) + 1 for n in range(4000)])


def stopped_by(run, faults, bench=None, **simulation):
    with pytest.raises(BenchFault) as stop:
        run_campaign(
            short_configuration(BRIEF, bench, {"faults": faults, **simulation}), run, certificate=False
        )
    assert records(run, "end")[-1]["safe"]
    return records(run, "end")[-1]["reason"], str(stop.value)


@pytest.mark.parametrize("role", ["thermometer", "line_transducer"])
def test_a_sensor_that_trips_no_other_check_stops_the_run_when_it_freezes(tmp_path, role):
    reason, _ = stopped_by(
        tmp_path / "run", [{"kind": "frozen", "instrument": role, "at": "4 h"}], EVERY_SENSOR
    )
    assert f"The {role.replace('_', ' ')} is frozen" in reason and "valve" not in reason


@pytest.mark.parametrize("role", ["gauge", "bridge"])
@pytest.mark.parametrize("at", ["3 h", "4.5 h", "6 h"])
def test_a_frozen_gauge_or_bridge_is_named_and_no_valve_is_blamed(tmp_path, role, at):
    reason, _ = stopped_by(tmp_path / "run", [{"kind": "frozen", "instrument": role, "at": at}])
    assert f"The {role} is frozen" in reason and "stuck" not in reason
    steps = records(tmp_path / "run", "step")
    assert not [step for step in steps if step["status"] == "spoilt" and "stuck" in step["reason"]]


@pytest.mark.parametrize("role", ["gauge", "bridge", "bath"])
def test_a_sensor_that_never_changed_is_named_first(tmp_path, role):
    reason, _ = stopped_by(tmp_path / "run", [{"kind": "frozen", "instrument": role}])
    assert reason.startswith(f"The {role}") and "the same reading" in reason.partition(". ")[0]


def test_a_bridge_that_froze_on_a_vacuum_does_not_hide_the_gas_of_the_next_fill(tmp_path):
    run_campaign(short_configuration(BRIEF), tmp_path / "sound", certificate=False)
    start = moment(records(tmp_path / "sound", "start")[0])
    settings = [p for p in records(tmp_path / "sound", "prompt") if p["action"] == "set_regulator"]
    for n, setting in enumerate(settings):
        run, seconds = tmp_path / str(n), (moment(setting) - start).total_seconds() + 30
        stopped_by(run, [{"kind": "frozen", "instrument": "bridge", "at": f"{seconds} s"}])
        truth = json.loads((run / "sim-state.json").read_text(encoding="utf-8"))["state"]["pressure"]
        listed = " ".join(records(run, "end")[-1]["holds_gas"])
        assert all(f"cell {cell}, at an unknown pressure" in listed for cell in "AB"), truth
    assert min(truth["A"], truth["B"]) > 50e5


@pytest.mark.parametrize(("role", "part"), [("gauge", "the gauge"), ("bridge", "cell A")])
def test_a_sensor_that_never_changed_is_not_believed_about_the_gas(tmp_path, role, part):
    stopped_by(tmp_path, [{"kind": "frozen", "instrument": role}])
    assert f"{part}, at an unknown pressure" in records(tmp_path, "end")[-1]["holds_gas"]


@pytest.mark.parametrize("valve", ["gauge", "A", "vent"])
@pytest.mark.parametrize("is_quiet", [False, True])
def test_a_stuck_valve_is_not_blamed_on_a_sensor(tmp_path, valve, is_quiet):
    fault = {"kind": "stuck_valve", "valve": valve, "at": "3 h"}
    reason, _ = stopped_by(tmp_path / "run", [fault], imperfections=not is_quiet)
    assert "stuck" in reason and "frozen" not in reason and (is_quiet or "the same reading" not in reason)


@pytest.mark.parametrize(("cell_b", "is_named"), [("100.24 pF", True), ("100 pF", False)])
def test_one_reading_for_both_cells_is_suspect_only_if_they_differ(cell_b, is_named):
    apparatus = {"vacuum_capacitance": {"A": "100 pF", "B": cell_b}}
    sensors, fault = (
        FrozenSensors(short_configuration(bench={"apparatus": apparatus}).bench),
        BenchFault("No."),
    )
    for cell in "AB":
        sensors.consult("capacitance")
        sensors.note("capacitance", 1e-10, "", (cell,), 0.0)
    sensors.explain(fault)
    assert (str(fault) != "No.") == is_named


@pytest.mark.parametrize("target", [{}, {"instrument": "valves"}])
def test_the_simulator_freezes_only_a_named_sensor(target):
    with pytest.raises(InputError, match="frozen"):
        short_configuration(simulation={"faults": [{"kind": "frozen", **target}]})
