"""Measuring the cells, and the effects of a real apparatus on the simulated bench."""

import re
from dataclasses import replace

import pytest
from benches import read_json
from effect_cases import DENSITIES
from real_readings import RealApparatus, RealGas
from typer.testing import CliRunner

import virialab
from virialab.analysis.helium_calibration import combined
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.cli import app
from virialab.config.assumptions import CellProperties
from virialab.config.configuration import Configuration, demo_configuration
from virialab.config.fields import Estimate
from virialab.config.measured_cells import read_cells
from virialab.core.errors import InputError
from virialab.measuring.characterising import characterise, reference_configuration
from virialab.terminal.plan import show_plan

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
        content[file][section] = old | more if isinstance(old, dict) and more else more
    return Configuration.model_validate(content)


def test_a_copy_of_the_helium_counts_once():
    once, twice = characterise(readings("He")), characterise([readings("He"), readings("He")])
    assert twice.quantities["dilation"].u == pytest.approx(once.quantities["dilation"].u)
    assert any(finding.code == "copied-series" for finding in twice.findings)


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


def test_any_campaign_may_state_the_purity_of_the_helium():
    purity = {"impurities": {"H2O": {"value": 0, "u": 2e-8}}}
    configuration = changed(demo_configuration(), campaign__cylinders={"He": purity})
    assert reference_configuration(configuration).campaign.cylinders["He"].impurities["H2O"].u == 2e-8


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


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.fixture(scope="module")
def helium():
    return readings("He", **DOUBLE, stray_capacitance=1e-13)


@pytest.fixture(scope="module")
def of_helium(helium):
    return characterise(helium)


def test_what_would_spoil_the_result_is_refused_before_the_bench_is_touched(tmp_path):
    lab, out = tmp_path / "lab", tmp_path / "cells"
    virialab.write_starter_files(lab)
    for more in ([tmp_path / "missing"], ["--calibration", tmp_path / "missing.json"]):
        assert "missing" in str(invoke("characterise", lab, *more, "--out", out).exception)
    text = (lab / "campaign.toml").read_text(encoding="utf-8")
    (lab / "campaign.toml").write_text(re.sub(r"(?s)\[calibration\].*?\n\n", "", text), "utf-8")
    assert "helium alone needs a calibrated gauge" in str(invoke("characterise", lab, "--out", out).exception)
    assert not out.exists()
    (out / "run").mkdir(parents=True)
    (out / "run" / "log.jsonl").write_text("{}\n")
    with pytest.raises(InputError, match=r"virialab characterise \S+run --out"):
        characterise(lab, out, argon=True)


def test_other_cells_never_replace_a_cells_file(tmp_path, helium):
    characterise(helium, tmp_path, report=False)
    first = (tmp_path / "cells.json").read_bytes()
    characterise(helium, tmp_path, report=False)
    with pytest.raises(InputError, match="holds other cells"):
        characterise(replace(helium, expansions=()), tmp_path, report=False)
    assert (tmp_path / "cells.json").read_bytes() == first


def test_cells_that_were_measured_under_other_statements_are_a_finding(of_helium):
    later = readings("Ar", **DOUBLE, stray_capacitance=1e-13)

    def findings(stray):
        cells = later.cells.model_copy(update={"stray_capacitance": Estimate(stray, 1e-15)})
        results = virialab.reduce(replace(later, cells=cells.as_measured(of_helium.cells)))
        return [each.message for each in results.findings if each.file == "cells.json"]

    assert "stray_capacitance = 0 pF (assumed), but these readings have 0.1 pF" in findings(1e-13)[0]
    assert findings(1e-14) == []


def test_cells_used_far_from_their_temperature_are_noted(of_helium):
    cold = RealApparatus(**DOUBLE).study({"Ar": RealGas(("Ar",), kelvin=200.0)}, DENSITIES, isotherms=1)
    notes = virialab.reduce(replace(cold, cells=cold.cells.as_measured(of_helium.cells))).notes
    assert any("cells were measured at 303 K" in note for note in notes)


def test_each_temperature_of_one_study_is_held_against_its_own_known_values():
    warm, cold = (
        RealApparatus(**DOUBLE).study({"He": RealGas(("He",), kelvin=kelvin)}, {"He": (6500,)}, isotherms=1)
        for kelvin in (303.25, 200.0)
    )
    found = characterise(combined({"warm": warm, "cold": cold}))
    known = [each.known.value for each in found.comparisons if each.name == "B_p"]
    assert known == pytest.approx(
        [RealGas(("He",), kelvin=t).truth["B_p"] for t in (200.0, 303.25)], abs=0.05
    )
    assert is_near(found.quantities["compressibility"], DOUBLE["compressibility"])
    assert any("200 to 303 K" in note for note in found.notes)


def test_a_result_that_is_worse_than_the_default_says_so(of_helium):
    thin = RealApparatus(**DOUBLE).study({"He": RealGas(("He",))}, {"He": (2000,)}, isotherms=1)
    assert any("dilation is less precise than its default" in note for note in characterise(thin).notes)
    assert not any("less precise" in note for note in of_helium.notes)
    assert any("10 ppm of air" in note for note in of_helium.notes)


def test_readings_that_no_cells_explain_are_a_finding(helium):
    found = characterise([helium, readings("He")])
    assert [each.code for each in found.findings] == ["cells-poor-fit"]


def test_a_plan_says_what_an_uncalibrated_gauge_costs(capsys):
    calibrated = changed(demo_configuration(), campaign__samples=[{"name": "Ar", "x": 0, "isotherms": 1}])
    for configuration, is_said in (
        (calibrated, False),
        (changed(calibrated, campaign__calibration=None), True),
    ):
        show_plan(virialab.predict(configuration))
        assert ("trusted to only 1 %" in " ".join(capsys.readouterr().out.split())) == is_said
