"""Campaigns at several temperatures, with Burnett runs or more stages, and runs that are added to."""

import pytest
from bench_family import harmed, on_bench
from benches import read_json, records, sample, short_configuration, short_tables

import virialab
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.config.extension import extended
from virialab.config.loading import validate
from virialab.core.errors import Interrupted
from virialab.measuring.extending import extend_campaign
from virialab.measuring.rehearsing import rehearse
from virialab.procedures.fill import connect_gas, fill
from virialab.procedures.sequencing.schedule import schedule
from virialab.records.log.observing import Immediate

QUICK = {"window": 3, "interval": "6 min", "readings": 1}
ARGON = {
    "gases": ["Ar"],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "settling": QUICK,
    "isotherm": {"points": 4},
}
GOOD_GAUGE = {"truth": {"B_eps_12": None, "cylinders": None}, "gauge": {"nonlinearity": []}}
BURNETT = ARGON | {"samples": [sample("Ar", 0, (), 0, burnett=["100 bar"])]}


def campaign(**changes):
    return validate(Campaign, short_tables(changes)["campaign"], "test")


def assert_true(results, run, *names):
    truth = read_json(run / "truth.json")
    for part, true in zip(results.parts, truth.get("temperatures", [truth]), strict=True):
        for each, found in part.samples.items():
            for name in found.keys() & set(names):
                assert found[name].value == pytest.approx(
                    true["samples"][each][name]["value"], abs=3.5 * found[name].u
                )


@pytest.mark.parametrize(
    ("listed", "order"),
    [(("60", "10", "30"), [283.15, 303.15, 333.15]), (("-20", "20", "0"), [293.15, 273.15, 253.15])],
)
def test_the_bath_sweeps_once_from_the_end_nearer_the_room(listed, order):
    steps = schedule(campaign(temperature=None, temperatures=[f"{each} degC" for each in listed]))
    assert [step.temperature for step in steps if step.kind == "bath"] == pytest.approx(order)
    assert (
        [step.kind for step in steps].count("calibration")
        == 1
        == [step.kind for step in steps].count("volume_ratio")
    )


def test_a_temperature_at_which_a_sample_would_condense_is_refused_by_name():
    configuration = short_configuration(
        {
            **ARGON,
            "gases": ["N2O"],
            "samples": [sample("N2O", 0, (3.0,), 0)],
            "temperature": None,
            "temperatures": ["0 degC", "30 degC"],
        },
        simulation=GOOD_GAUGE,
    )
    with pytest.raises(virialab.InputError, match=r"densities\[1\] at 273.15 K: The guard refuses"):
        rehearse(configuration.campaign, configuration.bench)


def test_the_guard_refuses_another_temperature_while_a_cell_holds_gas(tmp_path):
    configuration = short_configuration(ARGON | {"samples": [sample("Ar", 0, (), 1)]}, simulation=GOOD_GAUGE)
    with virialab.open_station(configuration, tmp_path / "run") as station:
        connect_gas(station, configuration.campaign.samples[0])
        fill(station, 5e5)
        with pytest.raises(virialab.GuardRefusal, match="may hold gas"):
            station.follow(StepConditions.of(configuration.campaign, 250.0))


def test_a_finished_run_is_extended_to_another_temperature_and_more_stages(tmp_path):
    run, first = (
        tmp_path / "run",
        ARGON | {"samples": [sample("Ar", 0, (5.0,), 1)], "expansion": {"stages": 3}},
    )
    virialab.run_campaign(short_configuration(first, simulation=GOOD_GAUGE), run)
    before = (run / "log.jsonl").read_bytes()
    more = campaign(
        **first | {"temperature": None, "temperatures": ["303.25 K", "330 K"], "expansion": {"stages": 6}}
    )
    extend_campaign(run, more)
    assert (run / "log.jsonl").read_bytes().startswith(before)
    status, study = virialab.run_status(run), virialab.load_study(run)
    assert status["steps_done"] == status["steps"] == 8
    assert [
        (len(side.capacitances), study.setup_of(side).temperature.value) for side in study.expansions[::2]
    ] == [
        (3, 303.25),
        (6, 330),
    ]
    shown = {}
    for record in records(run):
        if record.get("quantity") == "capacitance":
            shown[record["cell"]] = record["value"]
        elif record["kind"] == "setpoint":
            assert shown == pytest.approx({"A": 99.98914e-12, "B": 100.24332e-12}, rel=1e-5, abs=0)
    assert_true(virialab.reduce(run), run, "A_eps", "B_eps", "B_p")
    with pytest.raises(virialab.InputError, match="adds nothing"):
        extend_campaign(run, more)
    virialab.export(run, tmp_path / "tables")
    assert [
        part.kelvin for part in virialab.reprocess(tmp_path / "tables", tmp_path / "out").temperatures
    ] == [303.25, 330]
    overview = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "report-330.00K.html" in overview and "SIMULATED: not a measurement" in overview


def test_an_extension_that_was_cut_short_is_not_added_again(tmp_path):
    def stop(record, progress):
        if record.get("sample") == "spare":
            raise Interrupted("Stopped.")

    virialab.run_campaign(short_configuration(ARGON | {"samples": [sample("Ar", 0, ())]}), tmp_path)
    two = {"temperature": None, "temperatures": ["310 K", "330 K"], "samples": [sample("spare", 0, ())]}
    with pytest.raises(Interrupted):
        extend_campaign(tmp_path, campaign(**ARGON | two), observers=[Immediate(stop)])
    with pytest.raises(virialab.InputError, match="already, but not all done"):
        extend_campaign(tmp_path, campaign(**ARGON | two))


def test_an_edited_campaign_adds_what_is_new_and_any_other_is_added_whole():
    run = campaign()

    def added(given):
        return [
            step.id
            for step in schedule(extended(run, given, "more.toml"))[len(schedule(run)) :]
            if step.sample
        ]

    edited = [*short_tables()["campaign"]["samples"][1:], sample("Ar", 0, (6.5, 5.0, 3.5, 5.0), 2)]
    assert added(campaign(samples=edited)) == ["isotherm Ar 2", "expansion Ar 4"]
    only = campaign(samples=[sample("M33", 0.33, (5.0,)), sample("M9", 0.9, ())], volume_ratio=None)
    assert added(only) == ["isotherm M33 2", "expansion M33 4", "isotherm M9 1"]
    for changes, said in (
        ({"samples": [sample("M33", 0.5)]}, "another name"),
        ({"temperature": "303.9 K"}, "apart"),
    ):
        with pytest.raises(virialab.InputError, match=said):
            added(campaign(**changes))


def test_the_edited_original_is_still_the_run_s_own_after_a_file_of_further_samples():
    own, warnings = short_tables()["campaign"]["samples"], []
    run = extended(campaign(), campaign(samples=[sample("M9", 0.9)], volume_ratio=None), "more.toml")

    def added(given):
        after = extended(run, given, "campaign.toml", warnings.append)
        return [step.id for step in schedule(after)[len(schedule(run)) :] if step.sample]

    assert added(campaign(samples=[*own, sample("M8", 0.8, ())])) == ["isotherm M8 1"]
    assert added(campaign()) == warnings == []
    repeats = [entry | {"densities": []} for entry in own]
    assert len(added(campaign(samples=repeats, volume_ratio=None))) == len(own)


@pytest.mark.parametrize("bridge", [True, False])
def test_a_burnett_run_recovers_the_truth_with_or_without_a_bridge(bridge, tmp_path):
    configuration = on_bench("full-range gauge", BURNETT, GOOD_GAUGE)
    if not bridge:
        tables = configuration.model_dump(mode="json")
        del tables["bench"]["bridge"], tables["bench"]["apparatus"]["vacuum_capacitance"]
        configuration = validate(type(configuration), tables, "test")
        with pytest.raises(virialab.InputError, match=r"an isotherm .* needs a bridge"):
            rehearse(campaign(**ARGON, samples=[sample("Ar", 0, ())]), configuration.bench)
    virialab.run_campaign(configuration, run := tmp_path / "run")
    results = virialab.reduce(run)
    assert ("A_eps" in results.samples["Ar"]) == bridge and "B_p" in results.samples["Ar"]
    assert_true(results, run, "A_eps", "B_eps", "B_p")
    assert (
        harmed(read_json(run / "sim-state.json")["state"]["peak_pressure"], configuration.bench.limits) == []
    )
    virialab.export(run, tmp_path / "tables")
    again = virialab.reprocess(tmp_path / "tables", tmp_path / "out").samples["Ar"]["B_p"]
    assert (again.value, again.u) == pytest.approx(
        (results.samples["Ar"]["B_p"].value, results.samples["Ar"]["B_p"].u)
    )
    assert "Burnett runs</h2>" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_burnett_run_beyond_the_gauge_is_refused():
    configuration = short_configuration(BURNETT, simulation=GOOD_GAUGE)
    with pytest.raises(virialab.InputError, match=r"burnett\[1\]: .* gauge's rating"):
        rehearse(configuration.campaign, configuration.bench)
