import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from benches import sample, short_configuration, virialab
from CoolProp.CoolProp import PropsSI
from typer.testing import CliRunner

from virialab.analysis.gas.condensation import AMAGAT
from virialab.cli import app
from virialab.core.errors import InputError
from virialab.gas.arguments import quantities
from virialab.gas.fitting import condensation_fit_table
from virialab.measuring.running import run_campaign

ARGON = ("viscosity", "--gas", "Ar", "--temperature", "300 K")


def gas(*arguments):
    return CliRunner().invoke(app, ["gas", *map(str, arguments)], catch_exceptions=False)


def test_a_single_state_as_a_user_asks_for_it():
    done = virialab("gas", *ARGON, "--pressure", "100 bar", "--json")
    assert done.returncode == 0 and done.stderr == ""
    assert json.loads(done.stdout)["viscosity"] == {
        "value": pytest.approx(26.490e-6, rel=4e-5),
        "unit": "Pa s",
    }


@pytest.mark.parametrize(
    ("texts", "unit", "expected"),
    [
        (["200..500 K"], "K", [200, 350, 500]),
        (["-10 .. 10 degC", "300 K"], "K", [263.15, 273.15, 283.15, 300]),
        (["1 bar..0.3 MPa"], "Pa", [1e5, 2e5, 3e5]),
        (["0..2e2 amagat"], "mol/m^3", [0, 100 * AMAGAT, 200 * AMAGAT]),
    ],
)
def test_ranges(texts, unit, expected):
    assert quantities("--x", texts, unit, 3, helium=True) == pytest.approx(expected)


def test_a_grid_gives_the_same_numbers_as_table_csv_and_json_and_a_plot(tmp_path):
    grid = (*ARGON, "--temperature", "600 K", "--pressure", "1..100 bar", "--points", 3, "--model", "all")
    shown = gas(*grid, "--csv", tmp_path / "v.csv", "--plot", tmp_path / "v.svg")
    assert all(value in shown.stdout for value in ("26.49", "22.882", "25.595", "25.071", "26.08"))
    assert "200 to 500 K" in shown.stderr and "3 of 6 states" in shown.stderr
    rows = list(csv.DictReader((tmp_path / "v.csv").read_text(encoding="utf-8").splitlines()))
    found = json.loads(gas(*grid, "--json").stdout)
    assert [float(row["viscosity_enskog_Pa*s"]) for row in rows] == found["viscosity_enskog"]["value"]
    assert [float(row["temperature_K"]) for row in rows] == [300] * 3 + [600] * 3 and found["warnings"]
    assert "Modified Enskog" in "".join(ElementTree.parse(tmp_path / "v.svg").getroot().itertext())


def test_another_gas_with_the_users_own_inputs():
    state = ("viscosity", "--gas", "CH4", "--temperature", "300 K", "--pressure", "50 bar", "--json")
    found = json.loads(gas(*state, "--model", "modified-enskog", "--dilute-viscosity", "11.2 µPa·s").stdout)

    # The model itself is 6 % above methane's viscosity here, so the check is its formula on CoolProp's derivatives.
    def methane(name):
        return PropsSI(name, "T", 300, "P", 5e6, "Methane")

    x = (methane("Bvirial") + 300 * methane("dBvirial_dT")) * methane("Dmolar")
    y = methane("d(P)/d(T)|Dmolar") / (methane("Dmolar") * methane("gas_constant")) - 1
    assert found["viscosity"]["value"] == pytest.approx(
        11.2e-6 * x / y * (1 + 0.8 * y + 0.7614 * y**2), rel=1e-5
    )
    assert "not known" in found["notes"][0] and "Ar and N2 only" in found["warnings"][0]


def test_condensation_and_virial(tmp_path):
    state = ("--temperature", "14.37 K", "--density", "360 amagat", "--A", "445.4 amagat")
    found = json.loads(gas("condensation", *state, "--json", "--plot", tmp_path / "z.pdf").stdout)
    assert (found["Z"]["value"], found["Z_reference"]["value"]) == pytest.approx(
        (0.937520, 0.947496), abs=1e-6
    )
    assert sum(found[f"share_{n}"]["value"] for n in (1, 2, 3, "more")) == pytest.approx(1)
    assert (tmp_path / "z.pdf").read_bytes().startswith(b"%PDF")
    help_text = " ".join(gas("condensation", "--help").stdout.split())
    assert "reconstruction" in help_text and "48 K" in help_text
    pair = gas("virial", "--gas", "Ar-N2O", "--temperature", "30.10 degC", "--plot", tmp_path / "b.svg")
    assert "Lennard-Jones Bind" in "".join(ElementTree.parse(tmp_path / "b.svg").getroot().itertext())
    assert "-49.78" in pair.stdout and "no factor 2" in pair.stdout and "estimate" in pair.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (ARGON, "either --pressure or --density"),
        ((*ARGON, "--pressure", "100"), "--pressure: '100' has no unit"),
        ((*ARGON, "--pressure", "1...5 bar"), "three dots"),
        ((*ARGON, "--pressure", "1e300 bar"), "far beyond"),
        ((*ARGON, "--density", "40 mol/L"), "pole"),
        ((*ARGON, "--density", "4 amagat"), "--density"),
        ((*ARGON, "--pressure", "1 bar", "--plot", "v.doc"), ".png, .svg or .pdf"),
        ((*ARGON, "--pressure", "1 bar", "--diameter", "3 angstrom"), "go together"),
        ((*ARGON, "--temperature", "1..2 K", "--pressure", "1..2 bar", "--points", 999), "fewer --points"),
        (("condensation", "--temperature", "4 K", "--density", "10 mol/L"), "two-phase"),
        (("condensation", "--temperature", "20 K", "--density", "1200 amagat"), "pole"),
        (("condensation", "--gas", "Ar"), "He only"),
        (("condensation", "--fit", "none.csv"), "no such file"),
        (("virial", "--gas", "Xy", "--temperature", "300 K"), "unknown gas"),
        (("virial", "--gas", "Ar"), "--temperature"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError) as refusal:
        gas(*arguments)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(("unit", "scale"), [("amagat", AMAGAT), ("mol/L", 1e3)])
def test_a_users_isotherm_is_fitted_without_its_bad_rows(tmp_path, unit, scale):
    atmospheres = np.arange(1, 21) * 3.0
    density = PropsSI("Dmolar", "T", 89.85, "P", atmospheres * 101325, "Helium") / scale
    lines = [f"pressure_atm,density_{unit}", *(f"{p},{d}" for p, d in zip(atmospheres, density, strict=True))]
    table = tmp_path / "$helium$.csv"
    table.write_text("\n".join([*lines, "oops,3", "0,0"]), encoding="utf-8")
    fit = ("condensation", "--fit", table, "--temperature", "89.85 K")
    found = json.loads(gas(*fit, "--json", "--plot", tmp_path / "fit.svg").stdout)
    assert found["A"]["value"] == pytest.approx(2298.0, abs=0.2) and 0 < found["A"]["u"] < 10
    assert ["line 22" in found["warnings"][0], "line 23" in found["warnings"][1]] == [True, True]
    assert "$helium$.csv" in (tmp_path / "fit.svg").read_text(encoding="utf-8")
    assert "±" in next(line for line in gas(*fit, "--fit-B").stdout.splitlines() if line.startswith("B ="))
    with pytest.raises(InputError, match="--temperature or a column"):
        gas(*fit[:3])
    with pytest.raises(InputError, match="never overwritten"):
        gas(*fit, "--csv", table)


@pytest.mark.parametrize(
    "header",
    ["p (atm);Density (Amagat);T (K)", "Pressure [atm];rho [amg];temperature_K", "p/atm;ρ/amagat;T/K"],
)
def test_an_isotherm_as_a_spreadsheet_saves_it(tmp_path, header):
    atmospheres = np.arange(1, 21) * 3.0
    density = PropsSI("Dmolar", "T", 89.85, "P", atmospheres * 101325, "Helium") / AMAGAT
    rows = [f"{p};{d:.6f};89.85".replace(".", ",") for p, d in zip(atmospheres, density, strict=True)]
    path = tmp_path / "helium.csv"
    path.write_bytes("\r\n".join(["Helium, cell 2", header, *rows, "5;;89,85", "5;15;"]).encode("utf-16"))
    table = condensation_fit_table(path)
    assert table.fitted["A"].value == pytest.approx(2298.0, abs=0.2)
    assert [warning.split(": ")[:2] for warning in table.warnings] == [
        ["helium.csv, line 23", "density"],
        ["helium.csv, line 24", "temperature"],
    ]


def test_a_gas_may_be_named_in_words():
    found = json.loads(
        gas("virial", "--gas", "argon,Nitrous oxide", "--temperature", "300 K", "--json").stdout
    )
    assert found["gas"] == "Ar-N2O"


def test_a_helium_run_gives_heliums_second_virial_coefficient(tmp_path, short_run):
    helium = {
        "gases": ["He"],
        "samples": [sample("He", densities=(), isotherms=2)],
        "volume_ratio": {"runs": 0},
    }
    run_campaign(short_configuration(helium), tmp_path / "run")
    b_p = condensation_fit_table(tmp_path / "run").fitted["B_p"]
    assert abs(b_p.value - 1e6 * PropsSI("Bvirial", "T", 303.25, "Dmolar", 1, "Helium")) < 3 * b_p.u < 3
    with pytest.raises(InputError, match="no isotherm of pure helium"):
        condensation_fit_table(short_run)
