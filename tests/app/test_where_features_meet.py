"""Faults that arose only where two features met, each as a user would see it."""

import gzip
import math
import re
import shutil
import tomllib
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from bench_family import on_bench
from benches import records, sample, short_configuration, short_tables, write_files
from CoolProp.CoolProp import PropsSI
from scipy.special import chdtrc
from typer.testing import CliRunner
from watching import Replay
from week import MONDAY, heard_at_once, on_cue

import virialab
from virialab.bench.locks import hold_run
from virialab.cli import app
from virialab.core.rounding import with_uncertainty
from virialab.live.diagram import diagram
from virialab.live.view import LiveView
from virialab.records.log.file import LogReader
from virialab.records.merging import merged

ONE_GAS = {"truth": {"B_eps_12": None, "cylinders": None}, "start": {"time": MONDAY}}
ARGON = {"gases": ["Ar"], "volume_ratio": {"runs": 1}}
TWO = {"temperature": None, "temperatures": ["25 degC", "50 degC"]}
OWN_DENSITIES = [
    sample("Ar", 0, (6.5, 5, 4), temperatures=["25 degC"]),
    sample("Ar", 0, (3.5, 2), temperatures=["50 degC"]),
]
BURNETT = sample("Ar", 0, (), 0, burnett=["13 bar", "11 bar", "9 bar"])


def argon(**changes):
    return short_configuration(ARGON | changes, simulation=ONE_GAS)


CAMPAIGNS = {
    "Burnett runs": lambda: argon(samples=[BURNETT], volume_ratio={"runs": 0}),
    "3 stages": lambda: argon(samples=[sample("Ar", 0, (7, 5, 4))], expansion={"stages": 3}),
    "6 stages": lambda: argon(samples=[sample("Ar", 0, (7, 5, 4))], expansion={"stages": 6}),
    "one cell": lambda: on_bench("single cell"),
    "two temperatures": lambda: argon(**TWO, samples=[sample("Ar", 0, (5, 3.5))]),
    "densities by temperature": lambda: argon(**TWO, samples=OWN_DENSITIES),
}


@pytest.fixture(scope="module")
def run_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meeting")

    def run(name):
        if not (folder / name).exists():
            virialab.run_campaign(CAMPAIGNS[name](), folder / name, certificate=False)
        return folder / name

    return run


def command(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return " ".join(done.stdout.split())


def seconds_between(first, last):
    return (datetime.fromisoformat(last) - datetime.fromisoformat(first)).total_seconds()


@pytest.mark.parametrize("release", ["this", "0.2"])
def test_the_live_page_s_pressure_is_that_of_the_second_temperature(release, run_of, tmp_path):
    source = run_of("two temperatures") if release == "this" else tmp_path
    if release == "0.2":
        stored = Path(__file__).parents[1] / "samples" / "release-0.2" / "log.jsonl.gz"
        (source / "log.jsonl").write_bytes(gzip.decompress(stored.read_bytes()))
    replay = Replay(source, tmp_path / "run").until(step="expansion Ar 4", role="vacuum", cell="A")
    empty = replay.records[replay.played - 1]["value"]
    full = replay.until(role="stage", cell="A").records[replay.played - 1]["value"]
    density = (full - empty) / (full + 2 * empty) / 4.14e-6
    with hold_run(replay.run):
        shown = diagram(LiveView(replay.run).follower).pressures["A"]
    assert shown.pascal == pytest.approx(PropsSI("P", "T", 323.15, "Dmolar", density, "Argon"), rel=0.01)


@pytest.mark.parametrize("name", ["two temperatures", "Burnett runs"])
def test_the_live_page_shows_every_result(name, run_of):
    view = LiveView(run_of(name))
    view.sections()
    view.results.wait()
    page = view.sections()["results"].replace("−", "-")
    pressure_virials = [q for place, q in virialab.reduce(run_of(name)).by_place().items() if "B_p" in place]
    assert len(pressure_virials) == 1 + (name == "two temperatures")
    assert all(with_uncertainty(b_p.value, b_p.u) in page for b_p in pressure_virials)


def test_the_live_results_follow_a_step_that_measures_the_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("virialab.live.results._REST", 0.0)
    run, cue = (
        tmp_path / "whole",
        ({"step": "expansion Ar 1", "status": "done"}, ("redo", "volume ratio Ar 1")),
    )
    with heard_at_once():
        configuration = argon(samples=[sample("Ar", 0, (5,))], calibration=None)
        virialab.run_campaign(configuration, run, observers=[on_cue(run, cue)], certificate=False)
    replay, shown = Replay(run, tmp_path / "run").until(action="redo"), []
    view = LiveView(replay.run)
    for last in ({"attempt": 2}, {"kind": "end"}):
        replay.until(**last)
        view.sections()
        view.results.wait()
        shown.append(view.results.outcome.results.samples["Ar"]["B_eps"].value)
    assert shown[0] != shown[1] == virialab.reduce(run).samples["Ar"]["B_eps"].value


@pytest.fixture(scope="module")
def steered(tmp_path_factory):
    """With no working hours. During the first expansion the last is skipped, and then the isotherm asked for again."""
    run = tmp_path_factory.mktemp("steered") / "run"
    cue = (
        {"step": "expansion Ar 1", "status": "started"},
        ("skip", "expansion Ar 3"),
        ("redo", "isotherm Ar 1"),
    )
    with heard_at_once():
        configuration = argon(samples=[sample("Ar", 0, (5, 4, 3))], calibration=None)
        virialab.run_campaign(configuration, run, observers=[on_cue(run, cue)], certificate=False)
    return run


def standing(replay):
    with hold_run(replay.run):
        return virialab.run_status(replay.run), LiveView(replay.run).sections()["progress"]


def test_a_skipped_step_is_not_drawn_as_done(steered):
    plan = {step["id"]: step["seconds"] for step in records(steered, "start")[0]["plan"] if step["sample"]}
    done = re.findall(r'<i style="width: ([\d.]+)%', LiveView(steered).sections()["progress"])[-1]
    assert float(done) / 100 == pytest.approx(1 - plan["expansion Ar 3"] / sum(plan.values()), abs=0.001)


def test_a_waiting_redo_is_named(steered, tmp_path):
    replay = Replay(steered, tmp_path / "run").until(action="redo").until(kind="reading")
    assert "isotherm Ar 1" in standing(replay)[1] and "isotherm Ar 1" in command("status", replay.run)


def test_the_expected_end_follows_each_request_at_once(steered, tmp_path):
    replay = Replay(steered, tmp_path / "run").until(step="expansion Ar 1", status="started")
    plan = {step["id"]: step["seconds"] for step in replay.records[0]["plan"]}
    ends = [standing(replay)[0]["expected_end"]]
    for action in ("skip", "redo"):
        replay.until(action=action)
        if replay.records[replay.played]["kind"] == "agenda":
            replay.until(kind="agenda")
        ends.append(standing(replay)[0]["expected_end"])
    assert all(ends)
    assert seconds_between(ends[1], ends[0]) == pytest.approx(plan["expansion Ar 3"], rel=0.1)
    assert seconds_between(ends[1], ends[2]) == pytest.approx(plan["isotherm Ar 1"], rel=0.1)
    assert abs(seconds_between(ends[2], replay.records[-1]["time"])) < 3600


def test_the_next_call_is_foretold_without_working_hours(run_of, tmp_path):
    replay = Replay(run_of("3 stages"), tmp_path / "run").until(step="isotherm Ar 1", role="point")
    status, page = standing(replay)
    assert status["next_call"]["step"] == "expansion Ar 1" and "expansion Ar 1" in page
    asked = replay.until(action="set_regulator").records[replay.played - 1]["time"]
    assert abs(seconds_between(status["next_call"]["begins"], asked)) < 1800


CALIBRATION = {"samples": [], "volume_ratio": None, "calibration": {"sequence": "B", "points": 5}}


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_calibration_that_is_started_again_keeps_no_cycle(is_killed, tmp_path):
    run, copy = tmp_path / "run", tmp_path / "killed"
    redo = on_cue(run, ({"cycle_ends": 2}, ("redo", "calibration 1")))
    kill = type(redo)(lambda record, _: record["kind"] == "steer" and shutil.copytree(run, copy))
    with heard_at_once():
        virialab.run_campaign(argon(**CALIBRATION), run, observers=[redo, kill], certificate=False)
    if is_killed:
        virialab.resume_campaign(run := copy, certificate=False)
    repeated = [note["series"] for note in records(run, "note") if "series" in note and note["attempt"] == 2]
    assert repeated == [1] * 5 + [2] * 5 + [3] * 5


def test_a_request_at_a_step_s_last_prompt_takes_effect(tmp_path):
    configuration, first, run = argon(**CALIBRATION), tmp_path / "first", tmp_path / "run"
    virialab.run_campaign(configuration, first, certificate=False)
    done = records(first, "step")[-1]["seq"]
    last = [prompt for prompt in records(first, "prompt") if prompt["seq"] < done][-1]
    cue = {"kind": "prompt", "time": datetime.fromisoformat(last["time"])}, ("redo", "calibration 1")
    with heard_at_once():
        virialab.run_campaign(configuration, run, observers=[on_cue(run, cue)], certificate=False)
    assert len(records(run, "steer")) == 1
    ended = [step["status"] for step in records(run, "step") if step["step"] == "calibration 1"][1::2]
    assert ended == ["abandoned", "done"]


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_the_forecast_is_what_a_simulated_run_gives(name, run_of):
    plan, results = virialab.predict(CAMPAIGNS[name]()), virialab.reduce(run_of(name))
    # A forecast supposes no excess scatter. So few readings show some by chance, and must show no more than that.
    fits = [fit for part in results.parts for fit in part.extras["fits"]["samples"].values()]
    assert fits and all(chdtrc(fit["dof"], fit["chi2"]) > 0.01 for fit in fits)
    assert {place: forecast.expected.u for place, forecast in plan.forecasts.items()} == pytest.approx(
        {
            place: math.sqrt(q.u**2 - q.budget.get("scatter", 0.0) ** 2)
            for place, q in results.by_place().items()
        },
        rel=0.15,
    )
    first, *_, last = records(run_of(name))
    assert plan.seconds == pytest.approx(seconds_between(first["time"], last["time"]), rel=0.1)


def test_a_sample_is_expanded_from_its_own_densities_at_each_temperature(run_of):
    study, starts = virialab.load_study(run_of("densities by temperature")), {298: [], 323: []}
    for expansion in (one for one in study.expansions if one.cell == "A"):
        full, empty = expansion.states()[0].capacitance, 99.98914e-12
        starts[round(study.setup_of(expansion).temperature.value)].append(
            (full - empty) / (full + 2 * empty) / 4.14e-3
        )
    assert starts == {298: pytest.approx([6.5, 5, 4], rel=0.06), 323: pytest.approx([3.5, 2], rel=0.06)}


@pytest.mark.parametrize(
    "samples",
    [[sample("Ar", 0, (3,), burnett=["12 bar"])], OWN_DENSITIES],
    ids=["listed once", "listed twice"],
)
def test_a_proposal_for_several_temperatures_passes_the_check(samples, tmp_path):
    campaign = write_files(tmp_path, short_tables(ARGON | TWO | {"samples": samples}, simulation=ONE_GAS))
    said = command(
        "plan", campaign, "--target", "B_eps", "--time", "1.8 day", "--out", tmp_path / "better.toml"
    )
    assert all(f"proposed, {kelvin} K" in said for kelvin in (298.15, 323.15)) and "At 323.15 K" in said
    assert ("Burnett" in said) == ("burnett" in samples[0])
    better = virialab.load_configuration(tmp_path / "better.toml")
    assert virialab.check_campaign(better).seconds <= 1.8 * 86400
    cold, warm = (max(entry.densities) for entry in better.campaign.samples)
    assert warm / cold == pytest.approx(298.15 / 323.15, abs=0.03)  # each fills the cells to their rating


THREE = ["--temperature", "280 K", "--temperature", "300 K", "--temperature", "290 K"]


def test_init_gives_each_temperature_the_densities_that_it_allows(tmp_path):
    command("init", tmp_path, "--gas", "CO2", *THREE)
    configuration = virialab.load_configuration(tmp_path)
    assert configuration.campaign.every_temperature == [280, 290, 300]
    densest = {one.temperatures[0]: max(one.densities) for one in configuration.campaign.samples}
    assert densest[280] < densest[290]
    assert all(top < PropsSI("Dmolar", "T", kelvin, "Q", 1, "CO2") for kelvin, top in densest.items())
    assert len([step for step in virialab.check_campaign(configuration).steps if step.kind == "bath"]) == 3


def test_the_tables_that_init_writes_take_readings_at_each_temperature(tmp_path):
    command("init", tmp_path, "--gas", "Ar", "--tables", *THREE)
    settings = (tmp_path / "study.toml").read_text(encoding="utf-8")
    assert [one["value"] for one in tomllib.loads(settings).get("temperatures", ())] == [280, 300, 290]
    (tmp_path / "study.toml").write_text(
        settings.replace('expansions = "expansions.csv"', ""), encoding="utf-8"
    )
    with (tmp_path / "isotherms.csv").open("a", encoding="utf-8") as table:
        for kelvin in (280, 290, 300):
            for kilopascal in range(300, 1400, 200):
                f = 4.14e-6 * PropsSI("Dmolar", "T", kelvin, "P", 1e3 * kilopascal, "Argon")
                print(
                    f"Ar,{kelvin},A,{kilopascal},{100 * (1 + 2 * f) / (1 - f):.6f},100,{kelvin}", file=table
                )
    a_eps = {part.kelvin: part.samples["Ar"]["A_eps"].value for part in virialab.reduce(tmp_path).parts}
    assert a_eps == pytest.approx(dict.fromkeys((280, 290, 300), 4.14), abs=0.005)


def test_a_note_of_only_some_merged_sources_names_them(run_of):
    study = virialab.load_study(run_of("3 stages"))
    notes = {"may": ("Own.", "Of two.", "Of all."), "june": ("Of two.", "Of all."), "july": ("Of all.",)}
    whole = merged({name: replace(study, notes=own) for name, own in notes.items()})
    assert whole.notes[:3] == ("may: Own.", "may, june: Of two.", "Of all.")


def test_a_log_is_read_from_a_path_that_is_given_as_text(run_of):
    assert list(LogReader(str(run_of("3 stages")))) == list(LogReader(run_of("3 stages")))


def test_a_refused_extension_names_what_it_would_add_and_no_key_of_another_file(run_of, tmp_path):
    run = shutil.copytree(run_of("3 stages"), tmp_path / "run")
    (more := tmp_path / "more.toml").write_text(
        'samples = [{ name = "Ar", densities = ["7 mol/L", "5 mol/L", "4 mol/L", "20 mol/L"] }]', "utf-8"
    )
    before = records(run)
    with pytest.raises(
        virialab.InputError, match=r"^the expansion of Ar that is added at 303\.25 K: .*20 mol"
    ):
        virialab.extend_campaign(run, more)
    assert records(run) == before


def test_a_finding_about_a_step_stands_only_at_that_step_s_temperature(tmp_path):
    run, more = tmp_path / "run", tmp_path / "more.toml"
    redo = (
        {"step": "expansion Ar 1", "status": "started"},
        ("redo", "isotherm Ar 1"),
        ("redo", "volume ratio Ar 1"),
    )
    skip = {"step": "isotherm Ar 2", "status": "started"}, ("skip", "expansion Ar 6")
    more.write_text(
        'temperature = "50 degC"\nsamples = [{ name = "Ar", densities = ["5 mol/L", "4 mol/L", "3 mol/L"] }]',
        "utf-8",
    )
    with heard_at_once():
        first = argon(samples=[sample("Ar", 0, (5, 4, 3))], settling={"window": 2, "readings": 1})
        virialab.run_campaign(first, run, observers=[on_cue(run, redo)], certificate=False)
        virialab.extend_campaign(run, more, observers=[on_cue(run, skip)], certificate=False)
    results = virialab.reduce(run)
    cold, warm = ([one.code for one in results.alone(n).findings if "step" in one.code] for n in (0, 1))
    assert (cold, warm) == (["step-replaced"] * 2, ["step-replaced", "step-skipped"])
