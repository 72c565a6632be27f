"""A prompt that no longer applies is withdrawn, and an order for safety reaches wherever people look."""

import pytest
from bench_family import harmed, on_bench
from benches import read_json, records, sample, short_configuration
from week import heard_at_once, on_cue

from virialab import Interrupted, run_campaign, run_status
from virialab.commands.status import status
from virialab.core.errors import BenchFault
from virialab.live.diagram import diagram
from virialab.live.following import Follower
from virialab.live.notices import notices
from virialab.notifying.messages import Notifier
from virialab.records.log.observing import Immediate
from virialab.records.requests import Request
from virialab.sim.operator import SimulatedOperator

CAMPAIGN = {
    "samples": [sample("Ar", 0, (4.5,), isotherms=0)],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "expansion": {"stages": 3},
    "settling": {"window": 3, "readings": 1},
}
BY_HAND = "1980, by hand with no vent"


def stop_at(**fields):
    def observe(record, progress):
        if fields.items() <= record.items():
            raise Interrupted("Stopped.")

    return Immediate(observe)


def listening():
    """A notifier's observer, and the headline and body of each message that it sends."""
    notifier, sent = Notifier("Ar"), []
    notifier.send = lambda tone, headline, body: sent.append((headline, body))
    return Immediate(notifier), sent


def pause_now_at(run, configuration, is_due):
    """Returns the records of the run from the pause's request on."""
    cue, posted = on_cue(run, ({}, Request("pause", now=True))), []

    def observe(record, progress):
        if not posted and record["kind"] == "prompt" and progress.current and is_due(record):
            posted.append(record)
            cue(record, progress)

    with heard_at_once(), pytest.raises(Interrupted):
        run_campaign(configuration, run, observers=[Immediate(observe), stop_at(kind="paused")])
    assert not harmed(read_json(run / "sim-state.json")["state"]["peak_pressure"], configuration.bench.limits)
    kinds = ("prompt", "answer", "withdrawn", "paused")
    requested = records(run, "steer")[0]["seq"]
    return [(r["kind"], r.get("action")) for r in records(run)[requested:] if r["kind"] in kinds]


def test_pause_now_takes_back_the_floating_of_the_piston_and_has_the_tester_vented(tmp_path):
    after = pause_now_at(
        tmp_path,
        short_configuration({"samples": [sample("Ar")]}),
        lambda prompt: prompt["action"] == "float_piston" and prompt["details"]["pressure"] > 10e5,
    )
    assert after[:3] == [
        ("withdrawn", "float_piston"),
        ("prompt", "lower_piston"),
        ("answer", "lower_piston"),
    ]
    assert ("paused", None) in after


@pytest.mark.parametrize(("turns_a_valve", "outcome"), [(False, "withdrawn"), (True, "answer")])
def test_pause_now_takes_back_a_reading_but_not_a_valve_move(tmp_path, turns_a_valve, outcome):
    def is_due(prompt):
        actions = {task["action"] for task in [prompt, *prompt["details"].get("parts", ())]}
        return "read_bridge" in actions and ("move_valve" in actions) == turns_a_valve

    after = pause_now_at(tmp_path, on_bench(BY_HAND, CAMPAIGN), is_due)
    assert after[0][0] == outcome and ("paused", None) in after


def test_the_order_to_shut_manual_valves_reaches_the_page_the_status_and_the_messages(
    tmp_path, monkeypatch, capsys
):
    perform = SimulatedOperator.perform

    def stop_at_the_supply(operator, task):
        return "stop" if "SHUT valve supply" in task.text else perform(operator, task)

    monkeypatch.setattr(SimulatedOperator, "perform", stop_at_the_supply)
    observer, sent = listening()
    with pytest.raises(Interrupted):
        run_campaign(on_bench(BY_HAND, CAMPAIGN), tmp_path, observers=[observer])
    order = records(tmp_path, "prompt")[-1]
    assert order["action"] == "shut_all" and records(tmp_path)[order["seq"] - 1]["kind"] == "withdrawn"
    assert run_status(tmp_path)["orders"] == [order["text"]] == [notices(Follower(tmp_path))[-1].text]
    assert sent[-2][1] == order["text"] and order["text"] in sent[-1][1]
    status(tmp_path)
    assert order["text"] in capsys.readouterr().out


def test_the_order_to_vent_the_tester_does_too(tmp_path):
    observer, sent = listening()
    stop = stop_at(kind="answer", action="float_piston")
    with pytest.raises(Interrupted):
        run_campaign(short_configuration({"samples": [sample("Ar")]}), tmp_path, observers=[observer, stop])
    (order,) = run_status(tmp_path)["orders"]
    assert "tester" in order and order in sent[-1][1] and notices(Follower(tmp_path))[-1].text == order


def test_a_gauge_valve_that_is_stuck_open_is_not_drawn_shut(tmp_path):
    stuck = {"faults": [{"kind": "stuck_valve", "valve": "gauge", "at": "10 min"}]}
    with pytest.raises(BenchFault, match="stuck open"):
        run_campaign(short_configuration(CAMPAIGN, None, stuck), tmp_path)
    drawn = diagram(Follower(tmp_path))
    assert drawn.valves("unknown") == ["gauge"] and drawn.may_have_stuck
