import pytest
from benches import sample, short_configuration, short_tables, write_files

from virialab.config.configuration import Configuration, demo_configuration, load_configuration
from virialab.core.errors import InputError
from virialab.measuring.running import run_campaign


def test_a_configuration_survives_the_log():
    configuration = demo_configuration()
    restored = Configuration.model_validate(configuration.model_dump(mode="json"))
    assert restored.model_dump() == configuration.model_dump()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"campaign": {"temperatur": "3 K"}}, r"campaign.toml: temperatur: unknown key"),
        ({"campaign": {"temperature": 303}}, r"temperature: '303' has no unit"),
        ({"campaign": {"temperature": "600 K"}}, r"temperature: .*the bath's range"),
        ({"campaign": {"gases": ["Ar", "N20"]}}, r"unknown gas 'N20'. Did you mean N2O"),
        ({"campaign": {"format": 2}}, r"format: .*upgrade"),
        ({"campaign": {"isotherm": {"highest": "20 bar"}}}, r"isotherm.highest: .*gauge's rating"),
        ({"campaign": {"isotherm": {"lowest": "1 bar"}}}, r"isotherm.lowest"),
        ({"campaign": {"samples": [sample("Ar", 0, [9])]}}, r"samples\[1\].densities\[1\].*rating"),
        ({"campaign": {"samples": [sample("N2O", 1, [1, 4.5])]}}, r"densities\[2\].*saturation"),
        ({"campaign": {"samples": [sample("M", 1.2)]}}, r"samples\[1\].x"),
        ({"campaign": {"samples": [sample("M", 0.2), sample("M", 0.3)]}}, r"used twice"),
        ({"bench": {"tester": None}}, r"calibration: bench.toml has no \[tester\]"),
        ({"bench": {"gauge": {"model": "Fluke7341"}}}, r"gauge.model"),
        ({"bench": {"valves": {"selector": 101}}}, r"bench.toml: valves: .*different relays"),
        ({"bench": {"valves": {"link": "visa", "address": "GPIB0::9::INSTR"}}}, r"cannot be guarded"),
        ({"simulation": {"cells": {"volume": "3 kg"}}}, r"sim.toml: cells.volume"),
    ],
)
def test_a_bad_configuration_is_refused_before_anything_happens(tmp_path, changes, message):
    path = write_files(tmp_path, short_tables(**changes))
    with pytest.raises(InputError, match=message):
        run_campaign(load_configuration(path), tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_keyword_may_be_in_any_letter_case():
    bench = {"format": "1", "operator": "Console", "bath": {"link": " SIMULATED"}}
    found = short_configuration({"calibration": {"sequence": "b"}, "title": "Manual"}, bench)
    assert (found.bench.operator, found.bench.bath.link) == ("console", "simulated")
    assert (found.campaign.calibration.sequence, found.campaign.title) == ("B", "Manual")
