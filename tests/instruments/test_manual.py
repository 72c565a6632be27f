import pytest
from benches import read_json, records, sample, short_configuration, short_tables, virialab, write_files
from hypothesis import given
from hypothesis import strategies as st
from wires import Typist

from virialab.core.errors import InstrumentError
from virialab.instruments.typed_numbers import ask_number, parse_typed
from virialab.measuring.running import run_campaign
from virialab.reducing.reprocessing import analyse_run

ROLES = ("bridge", "gauge", "bath", "valves", "tester")
CAMPAIGN = {"samples": [sample("M33", 0.33, (4.5, 3))], "settling": {"readings": 1}}


def ask(*typed):
    typist = Typist(*typed)
    return ask_number(typist, "read", "Type it.", "psi", "Pa", 0, 14e5), typist.prompts


@given(st.floats(0, 200))
def test_a_decimal_comma_is_a_decimal_point(psi):
    text = f"{psi:.4f}"
    assert parse_typed(text.replace(".", ","), "psi", "Pa") == parse_typed(text, "psi", "Pa")


def test_slips_are_refused_with_their_cause_and_a_value_can_be_corrected():
    reading, prompts = ask("1o5", "1.234,5", "1055", "150,5", "105,5", "")
    assert reading == (pytest.approx(105.5 * 6894.757), "105,5")
    assert "'o5' is not a unit" in prompts[1] and "not a number" in prompts[2]
    assert "1055 psi is not between" in prompts[3] and prompts[4].startswith("150.5 psi: press Enter")
    assert ask("7 bar", "")[0].value == 7e5


def test_asking_is_bounded():
    with pytest.raises(InstrumentError, match="No plausible value"):
        ask()


@pytest.mark.parametrize("manual", [ROLES, ("bridge", "bath"), ("valves",)])
def test_a_manual_or_mixed_bench_finds_the_truth(tmp_path, manual):
    bench = {role: {"link": "manual"} for role in manual} | {"operator": "simulated"}
    run_campaign(short_configuration(CAMPAIGN, bench), tmp_path)
    found = analyse_run(tmp_path, report=False).samples["M33"]
    true = read_json(tmp_path / "truth.json")["samples"]["M33"]
    for name in ("A_eps", "B_eps", "B_p"):
        assert found[name].value == pytest.approx(true[name]["value"], abs=4 * found[name].u)
    assert len(records(tmp_path, "prompt")) == len(records(tmp_path, "answer")) > 100


def test_the_console_prompts_and_a_closed_input_stops_safely(tmp_path):
    campaign = write_files(tmp_path, short_tables(CAMPAIGN, {"bath": {"link": "manual"}}))
    done = virialab("run", campaign, "--out", tmp_path / "run", input="220\n22,05\n\n")
    assert "[simulated bench, showing 22" in done.stdout and "not between" in done.stdout
    assert done.returncode == 1 and "input has closed. Every valve is shut." in done.stderr
    assert records(tmp_path / "run", "reading")[0]["value"] == pytest.approx(295.2)
