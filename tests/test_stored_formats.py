"""Files as each released format wrote them. They are never made again: a new format adds its own."""

import gzip
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from benches import read_json, sample
from exact_readings import without_d_eps, without_drifts

import virialab
from virialab import extend_campaign, load_results
from virialab.analysis.reduction import reduce
from virialab.config.campaign import Campaign
from virialab.config.configuration import load_configuration
from virialab.config.fields import Estimate
from virialab.config.loading import validate
from virialab.measuring.checking import check_campaign
from virialab.measuring.running import resume_campaign
from virialab.measuring.status import run_status
from virialab.records.log import residual_gas
from virialab.records.series.course import Course
from virialab.reducing.reprocessing import analyse_run, prepare_study

SAMPLES = Path(__file__).parent / "samples"
# Of a result's u. It leaves room only for the rounding of another machine's arithmetic.
TOLERANCE = 1e-6


def assert_same(quantity, value, u):
    assert (quantity.value, quantity.u) == pytest.approx((value, u), abs=TOLERANCE * u, rel=0)


@pytest.fixture
def as_released(monkeypatch):
    """Reduces a study as releases 0.1 and 0.2 did, which lacked each thing that is switched off here."""

    def halfway(value, start, end):
        return float((value - start) / (end - start) > 0.5)

    monkeypatch.setattr("virialab.analysis.credence.fade_in", halfway)
    monkeypatch.setattr("virialab.analysis.rigorous.sample.fit._WHOLLY_FREE", 1 - 1e-9)
    per_share = residual_gas._pascals_per_share  # which was taken at the campaign's first temperature
    monkeypatch.setattr(
        residual_gas, "_pascals_per_share", lambda plan, x, _: per_share(plan, x, plan.temperature)
    )
    monkeypatch.setattr(
        "virialab.analysis.rigorous.influences.inputs.thermodynamic_excess", lambda _: Estimate(0.0)
    )
    monkeypatch.setattr(residual_gas, "_drift_since_middle", lambda *_: 0.0)
    monkeypatch.setattr("virialab.analysis.rigorous.sample.widening._ENOUGH_DOF", 1e-9)

    def without_time(study):
        exact = without_drifts(study).drifts
        series = [replace(s, course=Course()) if hasattr(s, "course") else s for s in study.series]
        series = [replace(s, setup=replace(s.setup, drifts=exact)) if s.setup else s for s in series]
        return reduce(replace(study, series=series, drifts=exact))

    return without_time


def unpacked(name, folder):
    run = shutil.copytree(SAMPLES / name, folder / "run")
    (run / "log.jsonl").write_bytes(gzip.decompress((run / "log.jsonl.gz").read_bytes()))
    return run


@pytest.fixture
def run(tmp_path):
    """Argon, stopped by Ctrl-C in its last expansion."""
    return unpacked("run-format-1", tmp_path)


def keys(content, path=()):
    if not isinstance(content, dict):
        return {path}
    return {found for key, value in content.items() for found in keys(value, (*path, key))}


def test_a_log_gives_its_stored_results_again(run, as_released):
    stored, again = read_json(run / "results.json"), analyse_run(run, report=False).as_json()
    assert keys(stored) <= keys(again)
    # They were found with D_eps taken as exactly zero, and with that they are the same.
    same = as_released(without_d_eps(prepare_study(run))).samples["Ar"]
    for name, quantity in stored["samples"]["Ar"].items():
        assert same[name].value == pytest.approx(quantity["value"], abs=TOLERANCE * quantity["u"], rel=0)
        # Budgets have gained lines since, and the calibration's has grown by up to 1.5 %. No other has moved.
        before = quantity["budget"]
        assert 1 <= same[name].budget["gauge calibration"] / before.pop("gauge calibration") < 1.015
        now = {source: same[name].budget[source] for source in before}
        assert now == pytest.approx(before, abs=TOLERANCE * quantity["u"], rel=0)
        assert again["samples"]["Ar"][name]["u"] >= quantity["u"]


def test_an_interrupted_run_resumes(run):
    assert run_status(run)["state"] == "interrupted"
    resume_campaign(run, certificate=False)
    assert run_status(run)["state"] == "finished" and len(prepare_study(run).expansions) == 6


def test_a_study_opens_with_its_calibration_and_decisions(as_released):
    study = prepare_study(SAMPLES / "study-format-1", strict=True)
    assert [finding.message.rpartition(": ")[2] for finding in study.findings] == ["the bench was knocked"]
    assert len(study.volume_ratios) == 1 and study.isotherms[0].points[0].gauge_reading and study.calibration
    found = as_released(study).samples["Ar"]
    assert_same(found["A_eps"], 4.13983506295719, 0.00189603662082713)
    assert_same(found["B_eps"], 1.6875815771450868, 0.07262816350080062)


def test_settings_open_and_pass_the_check():
    assert len(check_campaign(load_configuration(SAMPLES / "settings-format-1")).steps) == 61


def test_a_format_1_run_is_extended(run):
    more = {"gases": ["Ar"], "temperature": "30.10 degC", "samples": [sample("Again", 0, (3.0,), 0)]}
    extend_campaign(run, validate(Campaign, more, "test"), certificate=False)
    assert run_status(run)["state"] == "finished" and list(prepare_study(run).samples) == ["Ar", "Again"]


def test_what_release_0_2_stored_opens_and_resumes(tmp_path, as_released):
    """Two temperatures, a thermometer, working hours and a note; stopped at the compressor."""
    run = unpacked("release-0.2", tmp_path)
    stored, again = load_results(run).by_place(), as_released(prepare_study(run)).by_place()
    assert len(stored) == 10 and list(again) == list(stored)
    for place, quantity in stored.items():
        assert_same(again[place], quantity.value, quantity.u)
    told = virialab.reduce(run, cells=run / "cells.json", calibration=run / "certificate.xml").as_json()
    assert told["assumptions"]["dilation"]["origin"] == "measured"
    resume_campaign(run, certificate=False)
    assert run_status(run)["state"] == "finished" and len(virialab.load_study(run).expansions) == 8
