"""Where the warnings of unused keys appear, and where they must not. test_every_setting.py tries each key."""

import pytest
from benches import THESIS, records, sample, short_configuration, short_tables, write_files
from typer.testing import CliRunner

import virialab
from virialab.bench.omissions import unused_keys
from virialab.calibrating import sources
from virialab.cli import app
from virialab.config.configuration import demo_configuration
from virialab.procedures.planning.reference_gases import reference_campaign
from virialab.reducing.preparing import prepare_study
from virialab.terminal.screen import wait_until_shown

_ONE_ISOTHERM = {
    "samples": [sample("Ar", densities=())],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "settling": {"window": 2, "readings": 1},
}


def _unused(warnings):
    return [warning.split(": ")[1] for warning in warnings if "is not used" in warning]


def _logged(run):
    return [record["message"] for record in records(run) if record.get("level") == "warning"]


def test_the_shipped_files_state_nothing_that_is_not_used():
    assert unused_keys(demo_configuration()) == []
    assert _unused(prepare_study(THESIS).notes) == []


@pytest.mark.parametrize(
    ("gases", "temperature"),
    [(["Xe"], "25 degC"), (["Ar", "CO2"], ["0 degC", "40 degC"]), (["SF6"], "0 degC")],
)
def test_nor_do_those_of_init(tmp_path, gases, temperature):
    virialab.write_starter_files(tmp_path, gases=gases, temperature=temperature)
    assert unused_keys(virialab.load_configuration(tmp_path)) == []


def test_nor_do_the_campaigns_that_calibrate_and_characterise_make_of_the_users():
    own = {"samples": [sample("Ar", burnett=["13 bar"])], "burnett": {"expansions": 5}, "pure": {"N2O": {}}}
    configuration = short_configuration(own | {"expansion": {"stages": 5}})
    campaign, bench = configuration.campaign, configuration.bench
    for derived in (campaign, campaign.without_samples(), reference_campaign(campaign, bench)):
        assert unused_keys(configuration.model_copy(update={"campaign": derived})) == []


def test_check_and_a_simulated_run_warn_once_and_an_extension_of_what_it_changes(tmp_path):
    idle = {"burnett": {"expansions": 5}}, {"gauge": {"serial": {"baud": 1200}}}
    tables, run = short_tables(_ONE_ISOTHERM | idle[0], idle[1]), tmp_path / "run"
    configuration = virialab.load_configuration(write_files(tmp_path / "lab", tables))
    expected = ["burnett.expansions", "gauge.serial.baud"]
    assert _unused(virialab.check_campaign(configuration).warnings) == expected
    virialab.run_campaign(configuration, run)
    assert _unused(_logged(run)) == expected

    more = tmp_path / "more.toml"
    more.write_text(
        'expansion.stages = 5\nsamples = [{ name = "M", x = 0.5, isotherms = 1 }]', encoding="utf-8"
    )
    virialab.extend_campaign(run, more)
    assert _unused(_logged(run)) == [*expected, "expansion.stages"]


@pytest.mark.parametrize(
    ("campaign", "keys"),
    [
        ({"samples": [sample("Ar", isotherms=0)]}, "isotherm.points"),
        ({"samples": [sample("Ar"), sample("M", 0.5, (), 0)]}, "samples[2]"),
        ({"volume_ratio": {"runs": 0, "pressure": "80 psi"}}, "volume_ratio.pressure"),
        ({"pure": {"Xe": {}}}, "pure.Xe"),
        ({"classic": {"mixture_weights": {"M3": 2}}}, "classic.mixture_weights.M3"),
        ({"calibration": {"decision_rule": "simple", "tolerance": None}}, "calibration.decision_rule"),
    ],
)
def test_a_key_that_other_keys_leave_idle_is_named(campaign, keys):
    assert _unused(unused_keys(short_configuration(campaign))) == [keys]


def _idle_flags(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return [line.split(":")[0] for line in done.stderr.splitlines() if "is not used" in line]


def test_a_seed_without_monte_carlo_trials_is_named():
    assert _idle_flags("compare", THESIS, "--seed", 0) == ["--seed"]
    assert _idle_flags("compare", THESIS) == []


def test_a_method_for_a_run_that_only_calibrates_is_named(tmp_path):
    tables = short_tables()
    tables["campaign"] = {"calibration": {"points": 5, "sequence": "sweep"}}
    lab, run = write_files(tmp_path / "lab", tables), tmp_path / "run"
    assert _idle_flags("run", lab, "--out", run, "--no-report", "--method", "classic") == ["--method"]
    assert _idle_flags("resume", run, "--no-report") == []


@pytest.mark.parametrize("is_simulated", [True, False])
def test_a_seed_for_calibrating_on_a_real_bench_is_named(is_simulated, tmp_path, monkeypatch, capsys):
    def stop_before_connecting(*_, **__):
        raise virialab.InputError("far enough")

    loaded = short_configuration().model_copy(update={} if is_simulated else {"simulation": None})
    monkeypatch.setattr(sources, "load_configuration", lambda _: loaded)
    monkeypatch.setattr("virialab.measuring.running.run_campaign", stop_before_connecting)
    with pytest.raises(virialab.InputError, match="far enough"):
        sources.calibrate_on_bench("lab", tmp_path, seed=3)
    wait_until_shown()
    assert ("--seed: is not used" in capsys.readouterr().err) != is_simulated
