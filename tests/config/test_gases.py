import csv
import re
import tomllib
from pathlib import Path

import pytest
import teqp
from benches import sample, short_configuration

from virialab.config.campaign import Campaign
from virialab.config.gas_names import any_gas, known_gas, listed_fluids, suggestion
from virialab.config.gases import constants_of
from virialab.config.loading import validate
from virialab.core.errors import InputError


def campaign(gas, **more):
    table = {"gases": [gas], "temperature": "300 K", "samples": [sample("S")]}
    return validate(Campaign, table | more, "campaign.toml")


def test_every_fluid_of_teqps_is_listed_and_answers_to_its_names_in_any_case():
    files = {path.stem for path in Path(teqp.get_datapath(), "dev", "fluids").glob("*.json")}
    assert {row["fluid"] for row in listed_fluids().values()} == files
    for name, row in listed_fluids().items():
        for spelling in (name, row["fluid"], *row.get("names", ())):
            assert known_gas(spelling.upper()) == known_gas(spelling.lower()) == name
        assert constants_of(name).has_equation


@pytest.mark.parametrize(
    ("written", "name"),
    [("Co", "CO"), ("sulphur hexafluoride", "SF6"), ("CO₂", "CO2"), ("R-23", "CHF3"), ("c2h2f4", "R134a")],
)
def test_names_as_people_write_them(written, name):
    assert any_gas(written) == name


def test_a_formula_of_two_fluids_names_neither():
    with pytest.raises(InputError, match=r"gases\[1\]: 'c4h10' is the formula of isobutane and n-butane"):
        campaign("c4h10")


def test_a_slip_is_questioned_and_another_gas_is_not():
    for slip, meant in {"N20": "N2O", "C02": "CO2", "agron": "Ar", "Kripton": "Kr"}.items():
        assert meant in suggestion(slip)
    assert not any(map(suggestion, ("NF3", "gas X", "SiH4", "mystery")))


@pytest.mark.parametrize(("gas", "keys"), [("CO", 1), ("my gas", 4)])
def test_the_error_shows_exactly_what_a_bench_needs(gas, keys):
    with pytest.raises(InputError, match="the guard needs") as refusal:
        campaign(gas)
    values = iter(("5", "0.5", "234", "44.6", "0.12"))
    text = re.sub("…", lambda _: next(values), str(refusal.value).partition("campaign.toml:\n")[2])
    tables = tomllib.loads(text)
    assert len(tables["constants"][gas]) == keys
    assert campaign(gas, **tables).constants[gas].A_eps.value == 5


def test_the_manuals_example_is_enough_for_a_bench():
    page = (Path(__file__).parents[2] / "docs" / "gases.md").read_text(encoding="utf-8")
    shown = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert campaign("Ar", **shown, samples=[sample("S", 0.5)]).constants["my gas"].has_equation


def test_an_a_eps_under_pure_also_serves_the_guard():
    assert campaign("CO", pure={"co": {"A_eps": {"value": 5, "u": 0.1}}}).constants["CO"].a_eps_at(300) == 5


def test_stated_constants_lie_over_the_shipped_ones():
    argon = campaign("argon", constants={"AR": {"B_eps": {"value": 1.2, "u": 0.1}}}).constants["Ar"]
    assert (argon.B_eps.value, argon.A_eps) == (1.2, constants_of("Ar").A_eps)
    assert argon.source.startswith("B_eps: as stated by the user; others: A: Gaiser")


def test_stored_constants_take_nothing_from_the_shipped_ones():
    stored = campaign("Ar").model_dump(mode="json", exclude_none=True)
    del stored["constants"]["Ar"]["C_eps"]
    assert Campaign.model_validate(stored).constants["Ar"].C_eps is None


def test_constants_follow_a_change_of_gases():
    original = short_configuration().campaign
    assert list(original.model_copy(update={"gases": ("Kr", "N2O")}).constants) == ["Kr", "N2O"]
    assert list(Campaign.model_validate(campaign("Ar").model_dump() | {"gases": ["Xe"]}).constants) == ["Xe"]
    assert "constants" not in original.model_dump(exclude_unset=True)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"constants": {"Kr": {}}}, "constants.Kr: not one of the gases"),
        ({"pure": {"Agr": {}}}, "pure.Agr: unknown gas"),
        ({"constants": {"Ar": {"critical_temperature": "150 K"}}}, "give both"),
        ({"constants": {"Ar": {"A_eps": {"value": 4e-6, "u": 0}}}}, "cm³/mol"),
    ],
)
def test_constants_that_cannot_be_meant_are_refused(more, message):
    with pytest.raises(InputError, match=message):
        campaign("Ar", **more)


def test_the_shipped_values_agree_with_harvey_and_lemmon(shared_data):
    with (shared_data / "public" / "eps_harvey_lemmon_2005.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            gas, kelvin = constants_of(known_gas(row["fluid"])), 330.0
            a0, a1, debye, b0, b1 = (float(row[key]) for key in ("a0", "a1", "A_mu", "b0", "b1"))
            tolerance = 1e-5 if "Harvey & Lemmon" in gas.source else 3e-3
            expected = a0 + a1 * (kelvin / 273.16 - 1) + debye / kelvin
            assert gas.a_eps_at(kelvin) == pytest.approx(expected, rel=2 * tolerance)
            if "Harvey & Lemmon" in gas.source:
                assert gas.B_eps.value == pytest.approx(b0 + b1 * (273.16 / 303.25 - 1), abs=gas.B_eps.u)
