"""Calibrations, cells, a thermometer's correction and decisions, by every job that reduces readings."""

import csv
import hashlib
import json
import shutil
import tomllib
from dataclasses import replace

import pytest
from exact_readings import at_temperature, pure_study
from typer.testing import CliRunner

import virialab
from virialab.cli import app
from virialab.commands.reprocess import correction_files
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.publishing import exporting
from virialab.records.corrections import Corrections
from virialab.records.temperatures import at_temperatures
from virialab.reducing.preparing import prepare_study
from virialab.reports.report.provenance import record_facts
from virialab.reports.report.subject import Subject

CELLS = {
    "dilation": {"value": 4e-11, "u": 1e-12, "unit": "1/Pa"},
    "compressibility": {"value": -4e-12, "u": 1e-13, "unit": "1/Pa"},
}


@pytest.fixture(scope="module")
def lab(short_run, tmp_path_factory):
    """Two sources, of the isotherms and of the expansions, and a file for each correction."""
    folder = tmp_path_factory.mktemp("corrections")
    virialab.export(short_run, folder / "whole")
    for name, left_out in (("may", "expansions"), ("june", "isotherms")):
        settings = shutil.copytree(folder / "whole", folder / name) / "study.toml"
        settings.write_text(
            settings.read_text("utf-8").replace(f'{left_out} = "{left_out}.csv"\n', ""), "utf-8"
        )
    calibration = json.loads((folder / "whole/calibration.json").read_text("utf-8"))
    calibration["coefficients"][1] += 1000.0
    (folder / "a=b.json").write_text(json.dumps(calibration), "utf-8")
    (folder / "cells.json").write_text(json.dumps(CELLS))
    (folder / "probe.toml").write_text('correction = "0.3 K"\n')
    (folder / "ruled.toml").write_text(
        '[[exclude]]\nsource = "june"\nsample = "Ar"\nrun = "1"\nreason = "knocked"\n'
    )
    return folder


def files_in(lab):
    return {
        "calibration": {"may": lab / "a=b.json"},
        "cells": lab,
        "thermometer": lab / "probe.toml",
        "decisions": lab / "ruled.toml",
    }


def values(results):
    return {place: quantity.value for place, quantity in results.by_place().items()}


@pytest.mark.parametrize("key", ["may", "path"])
def test_a_source_has_the_calibration_that_is_given_to_it_alone(lab, key):
    sources, key = [lab / "may", lab / "june"], lab / "may/study.toml" if key == "path" else key

    def slopes(calibration):
        study = prepare_study(sources, calibration=calibration)
        return {setup.run: setup.calibration.coefficients[1] for setup in study.setups[1:]}

    own = slopes(None)["may"]
    assert slopes({key: lab / "a=b.json"}) == {"may": own + 1000, "june": own}
    assert slopes({key: lab / "whole", None: lab / "a=b.json"}) == {"may": own, "june": own + 1000}


def test_a_calibration_for_no_source_or_two_for_one_are_refused(lab):
    sources, file = [lab / "may", lab / "june"], lab / "a=b.json"
    with pytest.raises(virialab.InputError, match="july is not a source; the sources are may, june"):
        virialab.reduce(sources, calibration={"july": file})
    with pytest.raises(virialab.InputError, match="may is given both"):
        virialab.reduce(sources, calibration={"may": file, lab / "may": lab / "whole"})
    with pytest.raises(virialab.InputError, match="every source is given both"):
        correction_files([str(file), str(lab / "whole")], None, None, None)
    with pytest.raises(TypeError, match="calibraton"):
        virialab.reduce(sources, calibraton=file)


def test_an_equals_sign_may_stand_in_a_file_s_name(lab):
    file = str(lab / "a=b.json")
    assert correction_files([file, f"x=y={file}"], None, None, None)["calibration"] == {
        None: file,
        "x=y": file,
    }


def test_every_command_applies_every_correction(lab, tmp_path, monkeypatch):
    sources = [lab / "may", lab / "june"]
    expected = virialab.reduce(sources, **files_in(lab))
    for key in files_in(lab):
        assert values(virialab.reduce(sources, **files_in(lab) | {key: None})) != values(expected)

    def run(command, *more):
        options = [f"--calibration=may={lab / 'a=b.json'}", f"--cells={lab}"]
        options += [f"--thermometer={lab / 'probe.toml'}", f"--decisions={lab / 'ruled.toml'}"]
        done = CliRunner().invoke(
            app, [command, *map(str, [*sources, *options, *more])], catch_exceptions=False
        )
        assert done.exit_code == 0, done.output
        return done.stdout

    run("reprocess", "--out", tmp_path, "--no-report")
    assert values(virialab.load_results(tmp_path)) == values(expected)
    assert json.loads(run("compare", "--json"))["rigorous"]["mixture"] == expected.as_json()["mixture"]
    monkeypatch.setattr("virialab.publishing.figures.every_plot", lambda subject: {})
    run("figures", "--out", tmp_path)
    rows = csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["value"]) for row in rows] == pytest.approx(
        [q.value for *_, q in expected.rows()], rel=1e-12
    )
    run("export", "--out", tmp_path)
    again = virialab.reduce([tmp_path / "may", tmp_path / "june"])
    assert values(again) == pytest.approx(values(expected), rel=1e-6) and again.kelvin == expected.kelvin


def test_characterise_takes_a_thermometer_s_correction_and_refuses_cells(lab):
    helium = pure_study("He", series=1)[0]
    corrected = virialab.characterise(helium, thermometer=lab / "probe.toml")
    assert corrected.temperature == pytest.approx(helium.temperature.value + 0.3)
    with pytest.raises(virialab.InputError, match="measures the cells afresh"):
        virialab.characterise(helium, cells=lab)


def test_the_report_names_and_hashes_each_correction(lab):
    sources = [lab / "may", lab / "june"]
    study = prepare_study(sources, **files_in(lab))
    subject = Subject.of(study, virialab.Results("rigorous"), sources, Corrections.of(**files_in(lab)))
    hashes, named = (
        {file.sha256 for file in subject.fingerprints()},
        dict(record_facts(subject))["Corrected with"],
    )
    for name in ("a=b.json", "cells.json", "probe.toml", "ruled.toml"):
        assert hashlib.sha256((lab / name).read_bytes()).hexdigest() in hashes and name in named


def exported(study, out, monkeypatch):
    monkeypatch.setattr(exporting, "corrected_studies", lambda *_, **__: {"run": study})
    return virialab.export("run", out)


def test_an_export_tells_what_it_cannot_hold_or_refuses(tmp_path, monkeypatch):
    study = replace(pure_study("Ar", series=1)[0], cylinders={"spare": Cylinder(lot="7")})
    [warning] = exported(study, tmp_path, monkeypatch).warnings
    assert "cylinders.spare" in warning and "cylinders.spare" in (tmp_path / "study.toml").read_text("utf-8")
    other = replace(study.setup, cells=study.cells.model_copy(update={"gas_head": Estimate(1.0, 0.1)}))
    mixed = replace(study, expansions=tuple(replace(each, setup=other) for each in study.expansions))
    with pytest.raises(virialab.InputError, match="different cells"):
        exported(mixed, tmp_path / "mixed", monkeypatch)
    assert not (tmp_path / "mixed").exists()


@pytest.mark.parametrize("read_at", [(340.0,), (300.0, 340.0)])
def test_an_export_keeps_each_temperature_with_its_own_u(read_at, tmp_path, monkeypatch):
    stated, series = {300.0: Estimate(300.0, 0.01), 340.0: Estimate(340.0, 0.05)}, []
    for kelvin in read_at:
        study = at_temperature(kelvin, lambda: pure_study("Ar", series=1)[0])
        series += [
            replace(
                side, series=str(kelvin), points=tuple(replace(p, temperature=kelvin) for p in side.points)
            )
            for side in study.isotherms
        ]
    study = at_temperatures(replace(study, series=tuple(series), temperature=stated[300]), [*stated.values()])
    exported(study, tmp_path, monkeypatch)
    written = tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["temperatures"]
    assert [Estimate(each["value"], each["u"]) for each in written] == [stated[kelvin] for kelvin in read_at]
