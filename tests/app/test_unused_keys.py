"""Where the warnings of unused keys appear, and where they must not. test_every_setting.py tries each key."""

import pytest
from benches import THESIS, records, sample, short_configuration, short_tables, write_files

import virialab
from virialab.bench.omissions import unused_keys
from virialab.config.configuration import demo_configuration
from virialab.procedures.planning.reference_gases import reference_campaign
from virialab.reducing.preparing import prepare_study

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
