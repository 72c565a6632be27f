"""A pause is for working on the bench, so a run takes nothing on trust after one."""

from bench_family import harmed, on_bench
from benches import read_json, records, sample
from week import heard_at_once, highest_pressure, on_cue

from virialab import run_campaign
from virialab.config.plumbing import CELLS, Valve
from virialab.core.errors import Spoilt
from virialab.procedures import emptying
from virialab.procedures.sequencing import runner
from virialab.records.log.observing import Immediate
from virialab.records.requests import Request
from virialab.sim.world import World

CAMPAIGN = {
    "samples": [sample("Ar", 0, (4.5, 3.0), isotherms=0)],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "expansion": {"stages": 3},
    "settling": {"window": 3, "readings": 1},
}


def run_with_a_pause(run, monkeypatch, bench, meanwhile, cue=None):
    """Returns the actions that were asked for after the pause."""
    worlds, begin = [], World.__init__
    monkeypatch.setattr(
        World, "__init__", lambda world, *a, **k: (begin(world, *a, **k), worlds.append(world))[0]
    )
    cue = cue or ({"step": "expansion Ar 1", "status": "started"}, ("pause",))
    cues = on_cue(run, cue, ({"kind": "paused"}, ("continue",)))
    at_work = Immediate(lambda record, _: record["kind"] == "paused" and meanwhile(worlds[-1]))
    configuration = on_bench(bench, CAMPAIGN)
    with heard_at_once():
        run_campaign(configuration, run, observers=[at_work, cues], certificate=False)
    assert not [r for r in records(run, "event") if "observer" in r["message"]]
    assert not harmed(read_json(run / "sim-state.json")["state"]["peak_pressure"], configuration.bench.limits)
    assert all(record["status"] != "spoilt" for record in records(run, "step"))
    paused = records(run, "paused")[0]["seq"]
    return [record["action"] for record in records(run, "prompt") if record["seq"] > paused]


def test_a_valve_turned_by_hand_during_a_pause_is_asked_about(tmp_path, monkeypatch):
    def open_the_gauge(world):
        world.move_valve(Valve.GAUGE, True)
        world.state.selected_cell = "AB".replace(world.state.selected_cell, "")

    asked = run_with_a_pause(tmp_path, monkeypatch, "1980, by hand with no vent", open_the_gauge)
    assert asked[0] == "list_valves"


def test_helium_left_in_the_cells_during_a_pause_is_not_taken_for_the_sample(tmp_path, monkeypatch):
    def hunt_a_leak(world):
        state, apparatus = world.state, world.apparatus()
        for cell in CELLS:
            state.moles[cell], state.x[cell], state.strangers[cell] = 0.075, 0.0, {"He": 1.0}  # 19 bar
        apparatus._balanced.clear()
        assert apparatus.pressure("A") > 18e5

    assert run_with_a_pause(tmp_path, monkeypatch, "demo", hunt_a_leak)[0] == "check_line"


def test_a_bench_found_as_it_was_left_needs_only_its_regulator(tmp_path, monkeypatch):
    assert set(run_with_a_pause(tmp_path, monkeypatch, "demo", lambda world: None)) == {"set_regulator"}


def test_a_run_does_not_call_itself_paused_and_empty_while_the_cells_are_full(tmp_path, monkeypatch):
    bring_down, failures, found = emptying.bring_down, [Spoilt("The relays were reset.")], []

    def failing_once(station):
        if failures:
            raise failures.pop()
        bring_down(station)

    monkeypatch.setattr(runner, "rest", lambda station: station.shut_all_but())
    monkeypatch.setattr(emptying, "bring_down", failing_once)
    cue = {"action": "compress", "kind": "answer"}, Request("pause", now=True)
    run_with_a_pause(
        tmp_path, monkeypatch, "demo", lambda world: found.append(highest_pressure(tmp_path)), cue
    )
    assert found[0] < 2000
