from contextlib import suppress
from unittest.mock import patch

import pytest
from benches import read_json, records
from gauges import calibration_only, coverage, true_corrections

from virialab.core.errors import BenchFault, InputError
from virialab.instruments.drivers.fluke_pg7000 import FlukePG7000
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.records.calibration import read_calibration
from virialab.records.log.calibration import read_calibration_run


def calibrate(run, *arguments, **options):
    configuration = calibration_only(*arguments, **options)
    run_campaign(configuration, run, certificate=False)
    return configuration, read_calibration(run)


def assert_true_within_u(configuration, calibration):
    true = true_corrections(configuration, [point.reading for point in calibration.points])
    for point, correction in zip(calibration.points, true, strict=True):
        assert point.fitted == pytest.approx(correction, abs=point.U)


@pytest.mark.parametrize(
    ("plan", "series", "preloads", "known"),
    [
        ({"sequence": "A", "remount": True}, 6, 3, (True, True, True)),
        ({"sequence": "B"}, 3, 2, (True, True, False)),
        ({"sequence": "C"}, 2, 1, (True, False, False)),
        ({"sequence": "sweep"}, 1, 0, (False, False, False)),
    ],
    ids=str,
)
def test_each_sequence(tmp_path, plan, series, preloads, known):
    configuration, calibration = calibrate(tmp_path, plan | {"points": 9})
    taken = read_calibration_run(tmp_path)
    up = list(range(9))
    assert [c.level for c in taken.comparisons] == ((up + up[::-1]) * 3)[: 9 * series]
    assert sorted(taken.zeros) == list(range(1, series + 1))
    loads = [
        tuple(r["details"]["load"]) for r in records(tmp_path, "prompt") if r["action"] == "float_piston"
    ]
    assert loads.count(taken.comparisons[8].load) == preloads + series + 1  # the last proves the valve
    point = calibration.points[4]
    assert (
        tuple(x is not None for x in (point.hysteresis, point.repeatability, point.reproducibility)) == known
    )
    assert_true_within_u(configuration, calibration)
    state = read_json(tmp_path / "sim-state.json")["state"]
    assert state["pressure"]["tester"] < 1.1e5 and not state["open_valves"]


@pytest.mark.parametrize(
    ("mode", "link"), [("vacuum", "simulated"), ("gauge", "simulated"), ("gauge", "manual")]
)
def test_a_flawless_bench_needs_no_correction_in_either_mode(tmp_path, mode, link):
    bench = {"tester": {"link": link}, "operator": "simulated"}
    plan = {"lowest": "20 psi", "points": 5, "sequence": "C"}
    _, calibration = calibrate(tmp_path, plan, {"mode": mode}, {"imperfections": False}, bench)
    assert max(abs(point.correction) for point in calibration.points) < 0.5
    assert not records(tmp_path, "event")


def test_hysteresis_is_measured_and_the_zero_taken_off(tmp_path):
    gauge = {"hysteresis": "300 Pa", "zero": "900 Pa", "noise": "2 Pa"}
    configuration, calibration = calibrate(tmp_path, simulation={"gauge": gauge})
    assert calibration.points[6].hysteresis == pytest.approx(300, abs=10)
    assert calibration.hysteresis.value == pytest.approx(300, rel=0.1)
    assert_true_within_u(configuration, calibration)


def test_a_ripple_that_every_series_repeats_is_reported_at_once(tmp_path):
    configuration, calibration = calibrate(tmp_path, simulation={"gauge": {"ripple": "150 Pa"}})
    assert calibration.u_structure == pytest.approx(150 / 2**0.5, rel=0.3)
    assert "structure" in records(tmp_path, "event")[0]["message"]
    assert_true_within_u(configuration, calibration)


def test_u_covers_the_truth_of_random_gauges(tmp_path):
    curve, points, _ = coverage("B, 5 ppm piston", range(25), tmp_path)
    assert min(curve.covered, points.covered) >= 0.93 and max(curve.width, points.width) < 2


def test_a_piston_that_stops_floating_keeps_its_points_and_can_be_resumed(tmp_path):
    faults = [{"kind": "piston_stuck", "at": "2.2 h", "duration": "19 min"}]
    with pytest.raises(BenchFault, match=r"did not float at .* in 15 min"):
        calibrate(tmp_path, simulation={"faults": faults})
    partial = read_calibration_run(tmp_path)
    assert 5 < len(partial.comparisons) < 39 and "incomplete" in partial.warnings[0]
    assert "vent it" in records(tmp_path, "event")[-1]["message"]
    resume_campaign(tmp_path, certificate=False)
    assert len(read_calibration_run(tmp_path).comparisons) == 39 and not read_calibration(tmp_path).warnings


@pytest.mark.parametrize(("at", "cause"), [("0 h", "stuck shut"), ("1.8 h", "tester's valve is stuck open")])
def test_a_stuck_tester_valve_ends_the_run_before_any_high_pressure(tmp_path, at, cause):
    with pytest.raises(BenchFault, match=cause):
        calibrate(tmp_path, simulation={"faults": [{"kind": "stuck_valve", "valve": "tester", "at": at}]})
    assert read_json(tmp_path / "sim-state.json")["state"]["peak_pressure"]["gauge"] < 13.5e5


def test_a_wrong_area_shows_before_the_gauge_is_harmed(tmp_path):
    with pytest.raises(BenchFault, match="mode or area"):
        calibrate(tmp_path, simulation={"tester": {"scale_error": 0.058}})
    assert read_json(tmp_path / "sim-state.json")["state"]["peak_pressure"]["gauge"] < 8e5


@pytest.mark.parametrize(
    ("shown", "said"), [({"absolute": False}, "gauge mode"), ({"pressure": 1e5}, "shows 1 bar")]
)
def test_the_testers_terminal_is_a_second_opinion(tmp_path, shown, said):
    read = FlukePG7000.read_piston
    with (
        patch.object(FlukePG7000, "read_piston", lambda self: read(self)._replace(**shown)),
        suppress(BenchFault),
    ):
        calibrate(tmp_path, {"points": 5})
    end, event = records(tmp_path, "end")[0], records(tmp_path, "event")[0]
    assert said in end.get("reason", event["message"])
    assert end["status"] == ("failed" if "absolute" in shown else "finished")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"piston": {"mode": "gauge"}}, "no load gives 0.6895 bar"),
        ({"plan": {"highest": "199 psi"}}, "too near the rating"),
        ({"bench": {"piston": None}}, r"no \[piston\]"),
        ({"piston": {"latitude": 45}}, "either the local gravity"),
        ({"piston": {"area": {"unit": "m2"}}}, "area: its value and u must lie"),
        ({"plan": {"remount": True}}, "remount belongs"),
    ],
    ids=str,
)
def test_an_impossible_plan_is_refused_before_anything_moves(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(tmp_path / "run", **changes)
    assert not (tmp_path / "run").exists()
