"""A manual bench: few prompts, no less safety, and slips of the finger caught."""

from itertools import permutations

import pytest
from benches import read_json, records, sample, short_configuration
from week import prompts_by_step

from virialab import analyse_run, run_campaign
from virialab.config.plumbing import Plumbing, Valve, Volume
from virialab.sim.operator import SimulatedOperator

MANUAL = {role: {"link": "manual"} for role in ("bridge", "gauge", "bath", "valves", "tester")}
CAMPAIGN = {"samples": [sample("Ar", 0, (6.8, 3.0))], "calibration": None, "isotherm": {"points": 4}}


def run_by_hand(run, campaign=CAMPAIGN):
    run_campaign(short_configuration(campaign, MANUAL | {"operator": "simulated"}), run)


def assert_true_result(run):
    found, true = analyse_run(run, report=False).samples["Ar"], read_json(run / "truth.json")["samples"]["Ar"]
    for name in ("A_eps", "B_eps"):
        assert found[name].value == pytest.approx(true[name]["value"], abs=4 * found[name].u)


def test_an_expansion_takes_few_prompts_and_no_order_of_a_list_does_harm(tmp_path, monkeypatch):
    perform, exposed = SimulatedOperator.perform, []
    plumbing = Plumbing(tuple(Valve), 200e5, {})
    ratings = {Valve.GAUGE: 13.8e5, Valve.PUMP: 3e5, Valve.TESTER: 40e5}

    def trying_every_order(operator, task):
        moves = [part.details for part in task.parts if part.action == "move_valve"]
        apparatus = operator._world.apparatus()
        for order in permutations(moves) if 1 < len(moves) < 6 else ():
            opened = {Valve(name) for name in operator._world.state.open_valves}
            for move in order:
                (opened.add if move["open"] else opened.discard)(move["valve"])
                highest = max(map(apparatus.pressure, plumbing.group(Volume.LINE, frozenset(opened))))
                highest = 1e9 if Valve.SUPPLY in opened else highest
                exposed.append(any(highest > rating for valve, rating in ratings.items() if valve in opened))
        return perform(operator, task)

    monkeypatch.setattr(SimulatedOperator, "perform", trying_every_order)
    run_by_hand(tmp_path)
    counts = prompts_by_step(tmp_path)
    assert counts["expansion Ar 2"] < counts["expansion Ar 1"] <= 70
    assert len(exposed) > 100 and not any(exposed)
    assert records(tmp_path, "idle")[0]["text"].startswith("Nothing to do until")
    stage = [
        r
        for r in records(tmp_path, "reading")
        if (r.get("step"), r.get("role")) == ("expansion Ar 1", "stage")
    ]
    assert len(stage) == 4 * (1 + 2 * 3)  # no reading is spared
    assert_true_result(tmp_path)


def test_a_slip_is_read_back_whether_it_is_recorded_or_only_guards(tmp_path, monkeypatch):
    do, slips, meant = SimulatedOperator._do, [], {}

    def slipping(operator, task):
        answer = do(operator, task)
        if task.action == "confirm":
            return meant.pop(round(task.details["value"] * 1e12, 6), "")
        if task.action == "read_bridge" and float(answer) > 103:
            slips.append(answer)
            if len(slips) % 7 == 0:  # as if the cell were nearly empty
                wrong = round(float(answer) % 0.01 + 100.25, 6)
                meant[wrong] = answer
                return str(wrong)
        return answer

    monkeypatch.setattr(SimulatedOperator, "_do", slipping)
    run_by_hand(tmp_path, CAMPAIGN | {"samples": [sample("Ar", 0, (6.8, 5.0))]})
    assert len(slips) > 35 and not meant
    assert all(record["status"] != "spoilt" for record in records(tmp_path, "step"))
    assert_true_result(tmp_path)
