"""One description of the apparatus drives the guard, the procedures and the simulator."""

import pytest
from bench_family import BENCHES, harmed, on_bench
from benches import read_json, records, sample, short_configuration

from virialab.core.errors import InputError
from virialab.measuring.checking import check_campaign
from virialab.measuring.running import run_campaign
from virialab.reducing.reprocessing import analyse_run


@pytest.mark.parametrize("name", BENCHES)
def test_each_bench_measures_the_truth_and_is_left_empty(tmp_path, name):
    configuration = on_bench(name)
    run_campaign(configuration, tmp_path, certificate=False)
    found = analyse_run(tmp_path, report=False).samples["Ar"]
    true = read_json(tmp_path / "truth.json")["samples"]["Ar"]
    true["m"] = {"value": true["B_eps"]["value"] - true["A_eps"]["value"] * true["B_p"]["value"]}
    for key in ("A_eps", "m") if name == "single cell" else ("A_eps", "B_eps", "B_p"):
        assert abs(found[key].value - true[key]["value"]) < 3 * found[key].u
    assert found["A_eps"].u < 0.002

    state, plumbing = read_json(tmp_path / "sim-state.json")["state"], configuration.bench.plumbing
    assert harmed(state["peak_pressure"], configuration.bench.limits) == []
    assert state["open_valves"] == []
    assert max(state["pressure"][volume] for volume in plumbing.volumes) < 1.1e5
    assert (records(tmp_path)[-1]["safe"], records(tmp_path)[-1]["holds_gas"]) == (True, [])
    asked = {
        task["details"]["valve"] for task in records(tmp_path, "prompt") if task["action"] == "move_valve"
    }
    assert asked <= plumbing.by_hand and bool(asked) == bool(plumbing.by_hand)


@pytest.mark.parametrize(
    ("name", "campaign", "complaint"),
    [
        ("no compressor or tester", {"calibration": None}, r"densities\[1\]: .* needs a compressor"),
        ("no compressor or tester", {}, r"calibration: bench.toml has no \[tester\]"),
        ("single cell", {}, "a cyclic expansion needs cell B and valve AB"),
        ("single cell", {}, r"R_d run \(set volume_ratio.runs = 0"),
    ],
)
def test_check_names_the_part_that_is_missing(name, campaign, complaint):
    argon = {"samples": [sample("Ar", 0, [6.5])]}
    with pytest.raises(InputError, match=complaint):
        check_campaign(short_configuration(argon | campaign, BENCHES[name]))


def test_a_tester_without_its_valve_cannot_calibrate():
    bench = {"valves": {"channels": {"tester": None}}}
    with pytest.raises(InputError, match=r"calibration needs a tester, .* lists no tester"):
        check_campaign(short_configuration({"samples": [sample("Ar", 0, [])]}, bench))


@pytest.mark.parametrize(
    ("bench", "complaint"),
    [
        ({"valves": {"channels": {"pump": None}}}, "channels lacks pump"),
        ({"valves": {"channels": {"B": None}}}, "lists AB, .* but not B"),
        ({"valves": {"channels": {"gauge": None}}}, "only a gauge that bears the cells' rating"),
        ({"valves": {"channels": {"vent": "by hand"}}}, 'vent.*101 to 320, or "manual"'),
        ({"valves": {"channels": {"vent": "manual"}, "inverted": ["vent"]}}, "inverted names vent"),
        ({"valves": {"channels": {"vent": 110}}}, "different relays"),
        ({"apparatus": {"vacuum_capacitance": {"B": None}}}, "vacuum_capacitance.B is required"),
        ({"apparatus": {"in_bath": ["A"]}}, "in_bath lacks cell B"),
    ],
)
def test_parts_that_do_not_fit_together_are_refused(bench, complaint):
    with pytest.raises(InputError, match=complaint):
        short_configuration(bench=bench)


def test_the_bridges_leads_may_be_moved_by_hand(tmp_path):
    campaign = {"samples": [sample("Ar", 0, [])], "calibration": None, "volume_ratio": {"runs": 0}}
    run_campaign(short_configuration(campaign, {"valves": {"selector": "manual"}}), tmp_path)
    assert "select_cell" in {task["action"] for task in records(tmp_path, "prompt")}
    vacuum = {
        each["cell"]: each["value"] for each in records(tmp_path, "reading") if each.get("role") == "vacuum"
    }
    assert vacuum == pytest.approx({"A": 99.98914e-12, "B": 100.24332e-12}, rel=1e-6, abs=0)
