"""Every feature meets every other, and what each shows is held against the simulator.

A feature joins with one level in FACTORS: changes to the settings, or a function that acts and checks. A check that
holds whatever the levels goes in `Trial`. The rows are a covering array, so each pair of levels is in one at least.
"""

from itertools import combinations, product

import pytest
from benches import read_json
from covering import covering_array
from pairing import COLD, WARM, Trial, assert_shown, assert_true, lab
from week import WEEKDAYS, highest_pressure

import virialab
from virialab.procedures.calibration import CalibrationStep
from virialab.procedures.sequencing.schedule import GAS_KINDS, schedule
from virialab.records.requests import Request, post

KINDS = {kind.kind: kind for kind in (*GAS_KINDS, CalibrationStep)} | {"two passes": CalibrationStep}
# The settings that ask for each kind. Some sample must still be measured if one of its steps is skipped.
ASKING_FOR = {
    "volume_ratio": {"campaign": {"volume_ratio": {"runs": 1}}},
    "isotherm": {"sample": {"isotherms": 2}},
    "expansion": {"sample": {"densities": ["5 mol/L"]}},
    "burnett": {
        "campaign": {"burnett": {"expansions": 3}},
        "sample": {"isotherms": 0, "burnett": ["12 bar", "9 bar"]},
    },
    "calibration": {
        "campaign": {"calibration": {"sequence": "B", "points": 5, "preloads": 0}},
        "bench": {"readings": {"u_pressure_scale": None}},
    },
}
ASKING_FOR["two passes"] = ASKING_FOR["calibration"] | {
    "campaign": {"calibration": {"sequence": "C", "points": 5, "preloads": 0, "passes": 2}},
    "simulation": {"gauge": {"nonlinearity": ["0.3 psi"]}},
}
BY_HAND = {role: {"link": "manual"} for role in ("bridge", "gauge", "bath", "valves", "tester")}


# Requests about the target. Each is accepted exactly where it can take effect.


def skip(trial):
    is_left, before = trial.target.id not in trial.witness.done, virialab.run_status(trial.run)
    is_possible = is_left and not trial.is_a_pass
    assert trial.ask("skip") == is_possible
    if is_possible:
        trial.skipped.add(trial.target.id)
    if is_possible and before["step"] != trial.target.id:
        spared = before["seconds_left"] - virialab.run_status(trial.run)["seconds_left"]
        assert 0.7 < spared / trial.target.own_seconds < 2  # by hand it would have taken longer


def redo(trial):
    is_done = trial.target.id in trial.witness.done
    is_possible = not trial.kind.cannot_redo if is_done else trial.witness.step.id == trial.target.id
    assert trial.ask("redo") == is_possible
    if is_possible:
        trial.asked_again_at = trial.witness.lines
        trial.to_redo |= {trial.target.id} & trial.witness.done.keys()


def pause(trial):
    def go_on(record):
        if record["kind"] == "paused":
            state = trial.witness.world.state
            assert not state.open_valves and max(state.pressure.values()) < 1.5e5
            assert trial.check_standing()["pause"] == "paused"
            post(trial.run, Request("continue"))
            trial.owed.remove("pause")

    assert trial.ask("pause", now=True)
    trial.owed.add("pause")
    trial.witness.at["record"].append(go_on)


# What follows a kill, which comes straight after the request.


def resume(trial):
    trial.owed.discard("pause")
    with trial.witness.session():
        virialab.resume_campaign(trial.run, certificate=False)


def empty_and_resume(trial):
    with trial.witness.session():
        assert not virialab.empty(trial.run).may_hold_gas
    assert highest_pressure(trial.run) < 1.5e5
    assert not read_json(trial.run / "sim-state.json")["state"]["open_valves"]
    trial.check_standing("interrupted" if trial.is_work_left else "finished")
    resume(trial)


# More readings for a finished run. Each returns the sources to reduce.


def extend(trial):
    """With a second cylinder, which gets the same steps at the run's temperatures."""
    more = lab(trial.folder / "more", *trial.changes, {"sample": {"name": "second"}})
    measured = [step for step in schedule(virialab.load_configuration(more).campaign) if step.sample]
    with trial.witness.session():
        virialab.extend_campaign(trial.run, more, certificate=False, on_steps=trial.steps.extend)
    added = [one for one in trial.witness.done.values() if one.step.sample == "second"]
    assert sorted(one.step.kind for one in added) == sorted(step.kind for step in measured)
    assert {one.kelvin for one in added} == {step.conditions.temperature for step in measured}
    trial.check_finished()
    return [trial.run]


def merge(trial):
    """With a plain run of the same kind, at the first temperature."""
    other = trial.folder / "other"
    settings = lab(trial.folder / "other lab", ASKING_FOR[trial.kind.kind], {"simulation": {"seed": 7}})
    virialab.run_campaign(settings, other, certificate=False)
    alone, both = virialab.reduce(trial.run), virialab.reduce([trial.run, other])
    assert len(both.parts) == len(alone.parts)
    assert both.parts[0].samples["Ar"]["A_eps"].value != alone.parts[0].samples["Ar"]["A_eps"].value
    return [trial.run, other]


# What is handed on.


def report(trial, sources, results):
    out = trial.folder / "report"
    virialab.reprocess(sources, out)
    pages = sorted(out.glob("report-*K.html")) or [out / "report.html"]
    for page, part in zip(pages, results.parts, strict=True):
        assert_shown(page.read_text(encoding="utf-8"), [part])
    assert values(virialab.load_results(out)) == pytest.approx(values(results), rel=1e-9)
    for part in results.parts:
        for name, a_eps in (
            (name, found["A_eps"]) for name, found in part.samples.items() if "A_eps" in found
        ):
            dilute = virialab.state(out, sample=name, temperature=part.kelvin, density=0.01).permittivity
            assert (dilute.value - 1) / 3e-8 == pytest.approx(a_eps.value, abs=3 * a_eps.u)


def export(trial, sources, results):
    """By `publish`, whose supplement is an export."""
    files = virialab.publish(sources, trial.folder / "paper").files
    listed = (trial.folder / "paper" / "coefficients.csv").read_text(encoding="utf-8")
    assert all(f",{value!r}," in listed for value in values(results).values() if value)
    again = virialab.reduce([file for file in files if file.name == "study.toml"])
    assert again.by_place().keys() == results.by_place().keys()
    for place, quantity in results.by_place().items():
        exported = again.by_place()[place]
        assert (exported.value, exported.u) == pytest.approx(
            (quantity.value, quantity.u), abs=1e-3 * quantity.u
        )


def values(results):
    return {place: quantity.value for place, quantity in results.by_place().items()}


SETTINGS = {
    "kind": {name: ASKING_FOR.get(name) for name in KINDS},
    "temperatures": {
        "one": {},
        "two": {"campaign": {"temperature": None, "temperatures": [f"{COLD} K", f"{WARM} K"]}},
    },
    "bench": {"relays": {}, "by hand": {"bench": BY_HAND | {"operator": "simulated"}}},
    "hours": {"always": {}, "weekdays": {"campaign": {"operator": WEEKDAYS}}},
}
FACTORS = SETTINGS | {
    # Which step of that kind the request is about.
    "target": {"first": 0, "last": -1},
    "request": {"skip": skip, "redo": redo, "pause": pause},
    # When the request comes, as seen from the target.
    "moment": {
        "before": lambda trial, act: trial.once("last moment", act),  # of the run's first step
        "during": lambda trial, act: trial.once("reading", act, trial.target),
        "at the last": lambda trial, act: trial.once("last moment", act, trial.target),
        "after": lambda trial, act: trial.once("done", act, trial.target),
        "at the end": Trial.at_the_end,
    },
    "kill": {"no kill": None, "resume": resume, "empty": empty_and_resume},
    "more": {"alone": lambda trial: [trial.run], "extend": extend, "merge": merge},
    "output": {"report": report, "export": export},
}
# Where three or more have been seen to go wrong together.
REQUIRED = [
    {"kind": "two passes", "target": "first", "request": "redo", "moment": "after", "kill": "resume"},
    {"kind": "two passes", "target": "last", "request": "redo", "moment": "at the last", "kill": "resume"},
    {"kind": "calibration", "request": "redo", "moment": "at the last", "kill": "resume"},
    {"kind": "isotherm", "request": "redo", "moment": "at the last", "kill": "no kill"},
    {
        "kind": "expansion",
        "temperatures": "two",
        "target": "first",
        "request": "redo",
        "moment": "at the end",
        "hours": "always",
        "kill": "no kill",
    },
    {
        "kind": "burnett",
        "temperatures": "two",
        "target": "first",
        "request": "redo",
        "moment": "at the end",
        "kill": "empty",
    },
    {"kind": "burnett", "request": "skip", "moment": "before", "kill": "no kill", "hours": "always"},
]
ROWS = covering_array(FACTORS, REQUIRED)


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_of_step_has_settings_that_ask_for_it(name, tmp_path):
    assert name in ASKING_FOR, f"add the settings that ask for a {name} step to ASKING_FOR in {__file__}"
    campaign = virialab.load_configuration(lab(tmp_path, ASKING_FOR[name])).campaign
    assert KINDS[name].kind in [step.kind for step in schedule(campaign)]


def test_every_pair_of_levels_is_in_some_row():
    for first, second in combinations(FACTORS, 2):
        assert {(row[first], row[second]) for row in ROWS} == set(product(FACTORS[first], FACTORS[second]))
    assert all(any(wanted.items() <= row.items() for row in ROWS) for wanted in REQUIRED)
    most, next_most = sorted(map(len, FACTORS.values()), reverse=True)[:2]
    assert len(ROWS) <= 1.3 * most * next_most


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(row.values()).replace(" ", "_"))
def test_features_together(row, tmp_path):
    assert row["kind"] in ASKING_FOR, f"add the settings that ask for it to ASKING_FOR in {__file__}"
    level = {factor: FACTORS[factor][name] for factor, name in row.items()}
    trial = Trial(tmp_path, KINDS[row["kind"]], [level[factor] for factor in SETTINGS], level["target"])

    def steer():
        level["request"](trial)
        trial.check_standing()
        trial.owed.remove("request")
        if level["kill"]:
            trial.foretold.clear()
            trial.witness.kill()

    trial.owed.add("request")
    level["moment"](trial, steer)
    with trial.witness.session():
        virialab.run_campaign(trial.campaign, trial.run, certificate=False)
    if level["kill"]:
        trial.check_standing("killed")
        level["kill"](trial)
    trial.check_finished()
    trial.check_plan()

    sources = level["more"](trial)
    results = virialab.reduce(sources)
    assert_true(results, trial.run)
    level["output"](trial, sources, results)
