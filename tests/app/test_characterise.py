"""Measuring the cells, and the effects of a real apparatus on the simulated bench."""

from dataclasses import replace

import pytest
from benches import read_json
from effect_cases import DENSITIES
from real_readings import RealApparatus, RealGas
from typer.testing import CliRunner

import virialab
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.characterising import characterise, reference_configuration
from virialab.cli import app
from virialab.config.assumptions import CellProperties
from virialab.config.configuration import Configuration, demo_configuration
from virialab.config.fields import Estimate
from virialab.config.measured_cells import read_cells
from virialab.core.errors import InputError

DOUBLE = {"dilation": 4e-11, "compressibility": -4.4e-12}


def readings(name, **effects):
    return RealApparatus(**effects).study({name: RealGas((name,))}, DENSITIES | {"He": (6500,) * 4})


def is_near(quantity, value, within=0.1):
    return abs(quantity.value - value) < within * quantity.u


def changed(configuration, **sections):
    """With keys such as bench__cells set to more settings."""
    content = configuration.model_dump(mode="json", exclude_unset=True)
    for place, more in sections.items():
        file, _, section = place.partition("__")
        old = content[file].get(section)
        content[file][section] = old | more if isinstance(old, dict) else more
    return Configuration.model_validate(content)


def test_helium_finds_the_cells_whatever_they_were_said_to_be():
    study = readings("He", **DOUBLE)
    misled = study.cells.model_copy(update={"dilation": Estimate(1e-11, 1e-15)})
    found, again = (characterise(each).quantities for each in (study, replace(study, cells=misled)))
    assert all(is_near(found[name], value) for name, value in DOUBLE.items())
    assert (again["dilation"].value, again["dilation"].u) == (found["dilation"].value, found["dilation"].u)


def test_argon_tells_a_stray_capacitance_from_shrinking_and_later_readings_are_corrected(tmp_path):
    effects = DOUBLE | {"stray_capacitance": 1e-13}
    helium, argon, later = (readings(name, **effects) for name in ("He", "Ar", "N2O"))
    assert not is_near(characterise(helium).quantities["compressibility"], -4.4e-12, 2)
    found = characterise([helium, argon], tmp_path).quantities
    assert is_near(found["compressibility"], -4.4e-12) and is_near(found["A_eps_scale"], 0.999)
    assert abs(read_cells(tmp_path).correlation("compressibility", "A_eps_scale")) > 0.1
    assert "Where the uncertainty comes from" in (tmp_path / "report.html").read_text(encoding="utf-8")

    results, truth = virialab.reduce(later, cells=tmp_path), RealGas(("N2O",)).truth
    assert all(is_near(results.samples["N2O"][name], truth[name]) for name in ("A_eps", "B_eps"))
    assert {results.extras["assumptions"][k]["origin"] for k in (*DOUBLE, "stray_capacitance")} == {
        "measured"
    }
    assert not any("characterised the cells" in note for note in results.notes)
    assert any("characterised the cells" in note for note in virialab.reduce(argon, cells=tmp_path).notes)
    with_cells = replace(later, cells=later.cells.as_measured(read_cells(tmp_path)))
    assert monte_carlo(with_cells, 300, workers=1).checks["samples", "N2O", "A_eps"].agrees


def test_isotherms_alone_leave_the_swelling_as_it_was_stated():
    found = characterise(replace(readings("He", **DOUBLE), expansions=()))
    assert found.origins == {"compressibility": "measured", "dilation": "assumed", "A_eps_scale": "assumed"}
    cells = CellProperties(dilation=Estimate(3e-11, 1e-12)).as_measured(found.cells)
    assert cells.dilation.value == 3e-11 and is_near(found.quantities["compressibility"], -4.4e-12)


def test_what_cannot_measure_the_cells_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs an isotherm of pure helium"):
        characterise(readings("Ar"), tmp_path / "out")
    assert not (tmp_path / "out").exists()
    (tmp_path / "cells.json").write_text('{"dilation": {"value": 2e-6, "u": 1e-7, "unit": "1/bar"}}')
    with pytest.raises(InputError, match=r"cells\.json: compressibility"):
        read_cells(tmp_path)


def test_the_demo_bench_measures_cells_that_are_twice_the_default(tmp_path):
    lab, out = tmp_path / "lab", tmp_path / "cells"
    assert CliRunner().invoke(app, ["init", str(lab)]).exit_code == 0
    text = (lab / "sim.toml").read_text(encoding="utf-8")
    (lab / "sim.toml").write_text(text.replace("2.0e-11", "4.0e-11").replace("-2.2e-12", "-4.4e-12"), "utf-8")
    done = CliRunner().invoke(app, ["characterise", str(lab), "--out", str(out), "--no-report"])
    assert done.exit_code == 0, done.exception
    found = read_json(out / "cells.json")
    assert found["compressibility"]["u"] < 0.15e-12 and found["dilation"]["u"] < 2e-12
    assert all(abs(found[name]["value"] - true) < 2 * found[name]["u"] for name, true in DOUBLE.items())

    text = (lab / "bench.toml").read_text(encoding="utf-8")
    (lab / "bench.toml").write_text(text.replace("[cells]\n", '[cells]\nfile = "../cells"\n'), "utf-8")
    bench = virialab.load_configuration(lab).bench
    stored = type(bench).model_validate(bench.model_dump(mode="json"))  # as a log keeps it
    assert stored.cells.dilation.value == found["dilation"]["value"] and stored.cells.measured


def test_a_campaign_of_helium_is_run_as_written():
    helium = reference_configuration(demo_configuration())
    assert reference_configuration(helium) is helium
    assert reference_configuration(helium, argon=True).campaign.gases == ("He", "Ar")


def test_the_simulator_and_the_analysis_agree_and_the_bench_measures_its_vacuum(tmp_path):
    def stated(value, unit):
        return {"value": value, "u": value / 1000, "unit": unit}

    configuration = changed(
        demo_configuration(),
        campaign__samples=[
            {
                "name": "N2O",
                "x": 1,
                "isotherms": 1,
                "supply_pressure": "45 bar",
                "densities": ["2.5 mol/L", "2.1 mol/L", "1.6 mol/L"],
            }
        ],
        campaign__volume_ratio={"runs": 1, "sample": "N2O"},
        campaign__cylinders={
            "N2O": {"impurities": {"H2O": {"value": 5e-4, "u": 1e-6}}, "half_coverage": "10 bar"}
        },
        bench__cells={
            "volume": "100 cm3",
            "dead_volume": stated(2, "cm3"),
            "dead_temperature": {"value": 21.5, "u": 0.01, "unit": "degC"},
            "stray_capacitance": stated(0.3, "pF"),
            "gas_head": stated(10, "m"),
            "adsorption": stated(50, "umol"),
            "bridge_nonlinearity": {"value": 2e-5, "u": 1e-7},
        },
        simulation__plumbing={"left_between_stages": "100 Pa"},
    )
    virialab.run_campaign(configuration, tmp_path / "run", certificate=False)
    results, truth = virialab.reduce(tmp_path / "run"), read_json(tmp_path / "run" / "truth.json")
    for name in ("A_eps", "B_eps", "C_eps", "B_p"):
        assert is_near(results.samples["N2O"][name], truth["samples"]["N2O"][name]["value"], 3), name
    left = results.extras["assumptions"]["between_stages"]
    assert left["origin"] == "measured" and left["value"] == pytest.approx(100, abs=10)
