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


def run_by_hand(run, campaign=CAMPAIGN, simulation=None):
    run_campaign(short_configuration(campaign, MANUAL | {"operator": "simulated"}, simulation), run)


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


def _once(monkeypatch, fits, blunder):
    """The simulated operator makes one blunder, at the first task that fits. Returns the tasks from there on."""
    perform, since = SimulatedOperator.perform, []

    def tired(operator, task):
        if since or fits(task, operator._world):
            since.append(task)
        return blunder(perform, operator, task) if len(since) == 1 else perform(operator, task)

    monkeypatch.setattr(SimulatedOperator, "perform", tired)
    return since


ONE_EXPANSION = CAMPAIGN | {"samples": [sample("Ar", 0, (3.0,), isotherms=0)], "volume_ratio": {"runs": 0}}


def test_a_form_that_is_asked_again_starts_at_the_right_cell(tmp_path, monkeypatch):
    def leads_move_midway(task, world):
        actions = [part.action for part in task.parts if part.action in ("read_bridge", "select_cell")]
        return actions[:4] == ["read_bridge"] * 3 + ["select_cell"] and world.apparatus().pressure("A") > 5e6

    since = _once(monkeypatch, leads_move_midway, lambda perform, *given: perform(*given).rpartition(" ")[0])
    run_by_hand(tmp_path, ONE_EXPANSION)
    assert since[1].text.startswith("That was 6 numbers, not 7")
    of_a = [
        r["value"] for r in records(tmp_path, "reading") if (r.get("role"), r.get("cell")) == ("stage", "A")
    ]
    of_b = [
        r["value"] for r in records(tmp_path, "reading") if (r.get("role"), r.get("cell")) == ("stage", "B")
    ]
    assert of_b[0] - of_a[0] > 0.2e-12
    assert "Cell A: Balance the bridge" in since[0].text


def test_enter_alone_does_not_count_as_having_turned_the_valves_of_a_form(tmp_path, monkeypatch):
    def shuts_the_gauge(task, world):
        return task.typed and any(part.details == {"valve": "gauge", "open": False} for part in task.parts)

    since = _once(monkeypatch, shuts_the_gauge, lambda *_: "")
    run_by_hand(tmp_path, ONE_EXPANSION)
    assert since[1].text.startswith("Nothing was typed") and "SHUT valve gauge" in since[1].text
    assert read_json(tmp_path / "sim-state.json")["state"]["peak_pressure"]["gauge"] < 8e5


def test_the_numbers_of_a_form_may_have_commas_between_them(tmp_path, monkeypatch):
    since = _once(
        monkeypatch,
        lambda task, world: sum(part.typed for part in task.parts) > 2,
        lambda perform, *given: perform(*given).replace(".", ",").replace(" ", ", "),
    )
    run_by_hand(tmp_path, ONE_EXPANSION)
    assert since and not any("not a number" in task.text or "That was" in task.text for task in since)


def _ends_a_wait(task, world):
    full = world.apparatus().pressure("A") > 5e6 and "A" not in world.state.open_valves
    return full and task.typed and sum(part.typed for part in task.parts) <= 1


def _follows_the_vent(task, world):
    is_venting = "vent" in world.state.open_valves and world.apparatus().pressure("A") > 5e6
    return is_venting and task.action == "read_bridge"


@pytest.mark.parametrize("moment", [_ends_a_wait, _follows_the_vent])
def test_a_night_away_in_the_middle_of_a_wait_is_not_taken_for_a_fault(tmp_path, monkeypatch, moment):
    def next_morning(perform, operator, task):
        operator._world.clock.sleep(15 * 3600)
        return perform(operator, task)

    since = _once(monkeypatch, moment, next_morning)
    run_by_hand(tmp_path, ONE_EXPANSION, {"plumbing": {"vent_flow": "4 cm3/s"}})
    assert since and all(record["status"] != "spoilt" for record in records(tmp_path, "step"))
