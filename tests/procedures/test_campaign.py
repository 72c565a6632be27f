import pytest
from benches import read_json, records, sample, short_configuration

from virialab.analysis.volume_ratio import volume_delta
from virialab.core.errors import BenchFault
from virialab.measuring.running import run_campaign
from virialab.measuring.session import open_station
from virialab.procedures.expansion import run_expansion
from virialab.procedures.isotherm import run_isotherm
from virialab.reducing.reprocessing import analyse_run, prepare_study

ONE_SAMPLE = {
    "samples": [sample("M33", 0.33, [4.0], isotherms=0)],
    "calibration": None,
    "volume_ratio": {"runs": 0},
}


def test_the_same_seed_gives_the_same_readings(tmp_path):
    def readings(name, seed):
        run_campaign(short_configuration(ONE_SAMPLE).with_seed(seed), tmp_path / name)
        return [record["raw"] for record in records(tmp_path / name, "reading")]

    assert readings("a", 5) == readings("b", 5) != readings("c", 6)


def test_the_volume_ratio_finds_delta(short_run):
    delta = volume_delta(prepare_study(short_run))
    assert delta.value == pytest.approx(0.003, abs=3 * delta.u)
    assert delta.u < 1e-4


def test_a_finished_run_leaves_every_valve_shut_and_the_plan_was_near(short_run):
    state = read_json(short_run / "sim-state.json")["state"]
    assert state["open_valves"] == []
    assert state["peak_pressure"]["gauge"] < 13.79e5 < 150e5 < state["peak_pressure"]["A"]
    assert sum(step["seconds"] for step in records(short_run)[0]["plan"]) == pytest.approx(
        state["time"], rel=0.15
    )


@pytest.mark.parametrize(
    ("gases", "x", "temperature", "densities"),
    [
        (["He"], 0, "0 degC", (6, 3)),
        (["Ne", "N2"], 0.5, "-20 degC", (6, 3)),
        (["CH4"], 0, "80 degC", (5, 3)),
        (["Ar", "CO2"], 0.5, "50 degC", (5, 3)),
        (["CO2"], 0, "10 degC", (2, 1)),
        (["He", "N2O"], 1, "30 degC", (3, 2)),
    ],
)
def test_other_gases_and_temperatures(tmp_path, gases, x, temperature, densities):
    campaign = {"gases": gases, "temperature": temperature, "samples": [sample("S", x, densities)]}
    run_campaign(short_configuration(campaign), tmp_path)
    found = analyse_run(tmp_path, method="classic", report=False).samples["S"]
    true = read_json(tmp_path / "truth.json")["samples"]["S"]
    assert found["A_eps"].value == pytest.approx(true["A_eps"]["value"], rel=0.006)  # the classic bias
    assert found["B_eps"].value == pytest.approx(true["B_eps"]["value"], rel=0.03, abs=0.4)


def test_procedures_work_alone_and_their_log_can_be_reduced(tmp_path):
    configuration = short_configuration()
    argon = configuration.campaign.sample("Ar")
    with open_station(configuration, tmp_path) as station:
        run_expansion(station, argon, 6000.0)
        run_isotherm(station, argon)
    study = prepare_study(tmp_path)
    assert (len(study.isotherms), len(study.expansions)) == (2, 2)


def test_the_wrong_cylinder_is_noticed(tmp_path):
    configuration = short_configuration(ONE_SAMPLE, simulation={"truth": {"cylinders": {"M33": 0.66}}})
    with pytest.raises(BenchFault, match="wrong cylinder"):
        run_campaign(configuration, tmp_path)


def test_a_leak_across_ab_spoils_the_run_up_to_the_limit(tmp_path):
    with pytest.raises(BenchFault, match=r"spoilt 3 times.*across AB"):
        run_campaign(short_configuration(ONE_SAMPLE, simulation={"leaks": {"AB": "1e-5 cm3/s"}}), tmp_path)
    assert records(tmp_path)[-1]["status"] == "failed"
    assert read_json(tmp_path / "sim-state.json")["state"]["open_valves"] == []


def test_a_leak_to_the_room_fails_the_leak_check(tmp_path):
    with pytest.raises(BenchFault, match="apparatus leaks"):
        run_campaign(short_configuration(ONE_SAMPLE, simulation={"leaks": {"B": "1e-3 cm3/s"}}), tmp_path)
