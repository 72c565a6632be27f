import tomllib

import pytest
import tomli_w
from benches import THESIS, read_json, sample, short_configuration
from typer.testing import CliRunner

from virialab.analysis.reduction import METHODS, reduce
from virialab.cli import app
from virialab.config import gases
from virialab.config.fields import Estimate
from virialab.measuring.planning import predict
from virialab.measuring.running import run_campaign
from virialab.publishing.exporting import export
from virialab.reducing.reprocessing import prepare_study

OWN = {"A_eps": {"value": 9.1, "u": 0.1}, "critical_temperature": "234 K", "critical_pressure": "44.6 bar"}


def command(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def test_every_command_takes_tables_of_an_unknown_gas(short_run, tmp_path):
    name = "<b>gas $x_$"
    export(short_run, tmp_path / "tables")
    path = tmp_path / "tables" / "study.toml"
    study = tomllib.loads(path.read_text(encoding="utf-8"))
    del study["constants"]
    study |= {"gases": ["Ar", name], "pure_samples": {"N2O": name}}
    path.write_text(
        tomli_w.dumps({k: v for k, v in study.items() if k not in ("pure", "theory")}), encoding="utf-8"
    )

    command("reprocess", path, "--out", tmp_path / "out", "--strict")
    found, true = read_json(tmp_path / "out" / "results.json"), read_json(short_run / "truth.json")
    assert len(found["mixture"]) == 6
    for key, each in found["mixture"].items():
        assert each["value"] == pytest.approx(true["mixture"][key]["value"], abs=3 * each["u"])
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;gas" in page and "<b>gas" not in page
    command("figures", path, "--out", tmp_path / "figures", "--method", "classic", "--format", "svg")
    command("compare", path)
    command("export", path, "--out", tmp_path / "again")
    assert reduce(prepare_study(tmp_path / "again")).mixture["B_eps_12"].value == pytest.approx(
        found["mixture"]["B_eps_12"]["value"]
    )


def test_a_misspelt_gas_is_a_finding_until_it_is_declared(tmp_path):
    export(THESIS, tmp_path)
    path = tmp_path / "study.toml"
    study = tomllib.loads(path.read_text(encoding="utf-8"))
    study = {key: value for key, value in study.items() if key not in ("pure", "theory", "constants")}

    def questions(**more):
        path.write_text(tomli_w.dumps(study | {"gases": ["argon", "N20"]} | more), encoding="utf-8")
        return [each.message for each in prepare_study(path).findings if each.file == "study.toml"]

    assert "Did you mean N2O?" in questions()[0]
    assert prepare_study(path).pure_gas("argon") == "Ar"
    assert not questions(constants={"N20": {}})


def test_a_run_and_its_export_outlive_a_change_of_the_shipped_constants(short_run, tmp_path, monkeypatch):
    export(short_run, tmp_path)

    def outcomes():
        return [reduce(prepare_study(s), m).quadrupole for s in (short_run, tmp_path) for m in METHODS]

    before, argon = outcomes(), gases.shipped_gases()["Ar"]
    changes = {"A_eps": Estimate(5.0, 0.1), "molecule": gases.constants_of("Kr").molecule}
    monkeypatch.setitem(gases.shipped_gases(), "Ar", argon.model_copy(update=changes))
    assert gases.constants_of("Ar").A_eps.value == 5.0
    assert outcomes() == before


def pure_campaign(gas, densities):
    campaign = {"gases": [gas], "samples": [sample("S", 0, densities)], "pure": None}
    campaign |= {"constants": {gas: OWN}, "isotherm": {"highest": "170 psi"}} if gas == "NF3" else {}
    return short_configuration(campaign, simulation={"truth": None})


@pytest.mark.parametrize(
    ("gas", "top"), [("Kr", 5), ("xenon", 3), ("H2", 4), ("O2", 5), ("C2H6", 1.2), ("SF6", 0.7), ("NF3", 3)]
)
def test_a_campaign_runs_on_the_simulator_to_the_truth(gas, top, tmp_path):
    configuration = pure_campaign(gas, (top, 0.8 * top, 0.6 * top))
    run_campaign(configuration, tmp_path / "run", certificate=False)
    found = reduce(prepare_study(tmp_path / "run")).samples["S"]
    true, forecast = (
        read_json(tmp_path / "run" / "truth.json")["samples"]["S"],
        predict(configuration).forecasts,
    )
    for name in ("B_eps", "B_p"):
        assert found[name].value == pytest.approx(true[name]["value"], abs=3 * found[name].u)
        assert 0.4 < forecast["samples", "S", name].expected.u / found[name].u < 2.5


@pytest.mark.parametrize("gas", ["Kr-C2H6", "n-butane", "n-butane-R134a", "air"])
def test_gas_virial_takes_any_listed_fluid(gas, tmp_path):
    shown = command("gas", "virial", "--gas", gas, "--temperature", "300 K", "--plot", tmp_path / "b.svg")
    assert "reference" in shown
