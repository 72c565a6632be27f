"""A calibration by hand, and one in two passes with an adjustment between them."""

import gzip
import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest
from benches import merged, read_json, records, sample, short_configuration, short_tables, write_files
from gauges import BY_HAND

import virialab
from virialab.analysis.calibration.loads import masses_moved, plan_loads
from virialab.config.calibration import CalibrationPlan
from virialab.core.errors import BenchFault, InputError, Interrupted
from virialab.core.tasks import Task
from virialab.core.units import PSI
from virialab.live.questions import question
from virialab.records.calibration import read_calibration
from virialab.records.log.calibration import read_calibration_run
from virialab.records.log.progress import read_progress
from virialab.records.requests import Request, post
from virialab.reducing.reprocessing import prepare_study
from virialab.sim.operator import SimulatedOperator

PLAN = {"sequence": "C", "points": 5, "lowest": "40 psi", "highest": "170 psi"}
STAND = merged(BY_HAND, {"gauge": {"mode": "gauge", "unit": "psi"}, "piston": {"mode": "gauge"}})
HIGH = {"gauge": {"nonlinearity": ["0.6 psi"]}}


def stand(folder, plan=None, bench=None, simulation=HIGH, **campaign):
    tables = {
        "campaign": {"calibration": PLAN | (plan or {}), **campaign},
        "bench": merged(merged({"piston": short_tables()["bench"]["piston"]}, STAND), bench or {}),
        "simulation": simulation,
    }
    return virialab.load_configuration(write_files(folder, tables))


def calibrated(folder, *changes, **more):
    virialab.run_campaign(stand(folder, *changes, **more), folder / "run", certificate=False)
    return read_calibration(folder / "run")


def asked(run, action):
    return [prompt for prompt in records(run, "prompt") if prompt["action"] == action]


@contextmanager
def meddling(action, number, change):
    """The simulated operator's answer to the task of that action and number goes through `change`."""
    do, seen = SimulatedOperator._do, []

    def meddled(self, task):
        answer = do(self, task)
        if task.action == action and self._world.settings.imperfections:  # and so is no rehearsal
            seen.append(answer)
            return change(answer) if len(seen) == number else seen[-1]
        return answer

    with patch.object(SimulatedOperator, "_do", meddled):
        yield


def stop(answer):
    raise Interrupted("Stopped.")


@pytest.mark.parametrize(
    ("bench", "mode"),
    [({}, "gauge"), ({"gauge": {"mode": "absolute"}}, "absolute")],
    ids=["gauge", "absolute"],
)
def test_five_points_up_and_down_take_few_prompts_in_the_gauges_terms(tmp_path, bench, mode):
    calibration = calibrated(tmp_path, {}, bench, report={"laboratory": "Lab 7"})
    prompts = records(tmp_path / "run", "prompt")
    assert len(prompts) <= 35 and not any(re.search(r"\d bar", prompt["text"]) for prompt in prompts)
    top = asked(tmp_path / "run", "float_piston")[2]["text"]
    target, limit = (float(number) for number in re.findall(rf"([\d.]+) psi {mode}", top))
    assert target == pytest.approx(calibration.points[-1].reference / PSI, abs=0.1)
    assert 0 <= 200 - 100600 / PSI * (mode == "gauge") - limit < 0.15
    assert (calibration.unit, calibration.laboratory, len(calibration.readings)) == ("psi", "Lab 7", 10)
    barometers = [r for r in records(tmp_path / "run", "reading") if r["quantity"] == "barometer"]
    assert len(barometers) == (1 if mode == "gauge" else 13)


def test_one_prompt_a_point_gives_the_same_budget_as_one_for_each_task(tmp_path):
    (tmp_path / "few").mkdir(), (tmp_path / "many").mkdir()
    few = calibrated(tmp_path / "few")
    with patch.object(SimulatedOperator, "takes_checklists", False):
        many = calibrated(tmp_path / "many")
    assert [point.U_measured for point in few.points] == pytest.approx(
        [p.U_measured for p in many.points], rel=0.1
    )
    assert all(abs(a.correction - b.correction) < 40 for a, b in zip(few.points, many.points, strict=True))


@pytest.mark.parametrize(
    ("action", "number", "slip", "bench"),
    [("read_gauge", 18, 0.09, {}), ("read_barometer", 6, 0.9, {"gauge": {"mode": "absolute"}})],
)
def test_a_mistyped_number_is_read_back(tmp_path, action, number, slip, bench):
    typed = []

    def mistyped(answer):
        typed.append(float(answer) + slip)
        return str(typed[0])

    with meddling(action, number, mistyped):
        calibrated(tmp_path, {}, bench)
    assert any(prompt["text"].count(f"{typed[0]:.10g} ") for prompt in asked(tmp_path / "run", "confirm"))


def test_readings_under_a_piston_that_sank_are_taken_again(tmp_path):
    with meddling("read_piston", 5, lambda answer: "0"):
        calibration = calibrated(tmp_path)
    assert len(asked(tmp_path / "run", "float_piston")) == 14 and len(calibration.readings) == 10


def test_readings_typed_before_the_wait_is_over_are_taken_again(tmp_path):
    hurried = {"wait": (0.0, lambda world, details: None)}
    with patch.dict("virialab.sim.operator._TASKS", hurried):
        calibrated(tmp_path, {"dwell": "10 min", "preloads": 0})
    assert len(asked(tmp_path / "run", "float_piston")) == 20


@pytest.mark.parametrize("points", [5, ["40 psi", "165 psi", "170 psi"]], ids=["even", "crowded"])
def test_a_wrong_area_shows_by_hand_before_the_top_load(tmp_path, points):
    plan = {"points": points} | ({} if points == 5 else {"lowest": "10 psi", "highest": "190 psi"})
    with pytest.raises(BenchFault, match=r"reads [\d.]+ psi where"):
        calibrated(tmp_path, plan, simulation={"tester": {"scale_error": 0.09}})
    assert read_json(tmp_path / "run" / "sim-state.json")["state"]["peak_pressure"]["gauge"] < 10e5


def test_the_guard_sees_a_load_that_is_asked_for_in_a_form(tmp_path):
    with (
        virialab.open_station(stand(tmp_path), tmp_path / "run") as station,
        pytest.raises(virialab.GuardRefusal),
    ):
        station.work_tester_and_read(Task("float_piston", "Float it.", {"pressure": 14e5}))


def test_the_live_page_has_a_field_for_each_number_of_a_form(tmp_path):
    calibrated(tmp_path)
    form = question(asked(tmp_path / "run", "float_piston")[-1], read_progress(tmp_path / "run"))
    assert [label.partition(",")[0] for label in form["fields"]] == ["Gauge"] * 3 + ["Piston"]


def test_few_masses_move_and_the_points_stay_near():
    piston, plan = short_configuration().bench.piston, CalibrationPlan(points=9)
    plain, sparing = plan_loads(plan, piston), plan_loads(plan, piston, few_moves=True)
    assert masses_moved([load.names for load in sparing]) < 0.7 * masses_moved([load.names for load in plain])
    assert [load.pressure for load in sparing] == pytest.approx(plan.targets, abs=1.9 * PSI)


def test_points_may_be_listed(tmp_path):
    listed = {
        "points": ["150 psi", "0 psi", "25 psi", "50 psi", "7 bar"],
        "lowest": "10 psi",
        "highest": "190 psi",
    }
    references = [point.reference / PSI for point in calibrated(tmp_path, listed).points]
    assert references == pytest.approx([25, 50, 101.5, 150], abs=0.4)
    with pytest.raises(InputError, match="not both"):
        stand(tmp_path, {"points": listed["points"]})


def assert_found_high_and_left_right(calibration):
    as_found, as_left = (state.points[-1] for state in calibration.states.values())
    assert as_found.correction == pytest.approx(-0.6 * as_found.reference / 200, abs=as_found.U_measured)
    assert as_left.correction == pytest.approx(0, abs=as_left.U_measured)


@pytest.mark.parametrize("is_killed", [False, True])
@pytest.mark.parametrize(
    ("action", "number", "adjustments", "comparisons"),
    [
        ("float_piston", 6, 2, 22),  # as found
        ("adjust_gauge", 2, 4, 20),
        ("float_piston", 18, 2, 20),  # the preload as left
        ("float_piston", 27, 2, 27),  # falling as left
    ],
)
def test_two_passes_outlive_an_interruption(tmp_path, action, number, adjustments, comparisons, is_killed):
    run = tmp_path / "run"

    def copy_and_stop(answer):
        shutil.copytree(run, tmp_path / "killed", ignore=shutil.ignore_patterns("*.lock"))
        stop(answer)

    with meddling(action, number, copy_and_stop), pytest.raises(Interrupted):
        calibrated(tmp_path, {"passes": 2, "tolerance": "0.1 %FS"})
    run = tmp_path / "killed" if is_killed else run
    assert not (run / "calibration.json").exists()
    partial = read_calibration_run(run)
    assert partial.warnings and bool(partial.as_found) == (number == 27)
    virialab.resume_campaign(run, certificate=False)
    assert_found_high_and_left_right(calibration := read_calibration(run))
    assert (calibration.as_found.passed, calibration.passed) == (False, True)
    assert len(asked(run, "adjust_gauge")) == adjustments
    assert sum("comparison" in note for note in records(run, "note")) == comparisons
    again = virialab.calibrate(run / "calibration-points.csv", tmp_path / "table", certificate=False)
    assert_found_high_and_left_right(again)


def test_a_redo_adjusts_again_and_the_pass_as_found_cannot_be_repeated(tmp_path):
    run = tmp_path / "run"
    with meddling("float_piston", 27, stop), pytest.raises(Interrupted):
        calibrated(tmp_path, {"passes": 2})
    before = read_calibration_run(run)
    steps = {step.id: step for step in virialab.check_campaign(stand(tmp_path, {"passes": 2})).steps}
    assert steps["calibration 1"].cannot_redo and steps["calibration 2"].cannot_skip

    def redo(answer):
        post(run, Request("redo", "calibration 2", "", False, "Ada", "terminal"))
        return answer

    with meddling("float_piston", 6, redo), patch("virialab.procedures.engine.steering.POLL_SECONDS", 0.0):
        virialab.resume_campaign(run, certificate=False)
    after = read_calibration_run(run)
    assert after.as_found.comparisons == before.as_found.comparisons and len(after.comparisons) == 10
    assert len(asked(run, "adjust_gauge")) == 4
    assert min(taken.source.line for taken in after.comparisons) > asked(run, "adjust_gauge")[-1]["seq"]


def test_a_campaign_uses_the_correction_as_left(tmp_path):
    campaign = {"samples": [sample("Ar", 0, ())], "calibration": {"points": 5, "passes": 2}}
    virialab.run_campaign(short_configuration(campaign, simulation=HIGH), tmp_path, certificate=False)
    study = prepare_study(tmp_path)
    assert_found_high_and_left_right(read_calibration(tmp_path))
    assert study.calibration.coefficients == read_calibration(tmp_path).coefficients
    assert all(abs(point.pressure - point.gauge_reading) < 200 for point in study.isotherms[0].points)


def test_a_calibration_interrupted_under_release_0_2_resumes_with_its_cycle(tmp_path):
    run = shutil.copytree(Path(__file__).parents[1] / "samples" / "release-0.2-calibration", tmp_path / "run")
    (run / "log.jsonl").write_bytes(gzip.decompress((run / "log.jsonl.gz").read_bytes()))
    kept = read_calibration_run(run).comparisons[:10]
    virialab.resume_campaign(run, certificate=False)
    assert read_calibration_run(run).comparisons[:10] == kept
    assert len(read_calibration(run).readings) == 15 and not read_calibration(run).warnings


def test_the_rooms_conditions_are_not_read_back_as_the_gauges(tmp_path):
    calibrated(tmp_path)
    of_room = [p["text"] for p in asked(tmp_path / "run", "confirm") if p["details"]["unit"] != "psi"]
    assert of_room and not any("gauge" in text for text in of_room)
