import csv
import shutil

import openpyxl
import pytest
from benches import THESIS, sample, short_configuration, virialab

from virialab.analysis.reduction import METHODS, reduce
from virialab.core.errors import InputError
from virialab.measuring.running import run_campaign
from virialab.publishing.exporting import FORMATS, export
from virialab.reducing.reprocessing import prepare_study


def coefficients(study, method):
    results = reduce(study, method)
    sections = {**results.samples, "mixture": results.mixture, "cells": results.cells}
    quantities = {(section, name): q for section, found in sections.items() for name, q in found.items()}
    return {(*key, part): getattr(q, part) for key, q in quantities.items() for part in ("value", "u")}


def assert_same_results(source, exported, methods=METHODS, **options):
    before, after = prepare_study(source, **options), prepare_study(exported)
    for method in methods:
        assert coefficients(after, method) == pytest.approx(coefficients(before, method), rel=1e-6)
    return before, after


@pytest.mark.parametrize("table_format", FORMATS)
def test_a_run_reprocesses_to_the_same_coefficients(short_run, tmp_path, table_format):
    export(short_run, tmp_path, table_format=table_format)
    before, after = assert_same_results(short_run, tmp_path)
    assert after.findings == () and after.simulated
    assert (after.measured, after.calibration, after.title) == (
        before.measured,
        before.calibration,
        before.title,
    )


@pytest.mark.parametrize(("table", "column"), [("isotherms", "pressure_"), ("volume_ratios", "p_ab_")])
def test_a_pressure_edited_beside_its_gauge_reading_is_a_finding(short_run, tmp_path, table, column):
    export(short_run, tmp_path)
    with (tmp_path / f"{table}.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    position = next(n for n, title in enumerate(rows[0]) if title.startswith(column))
    rows[1][position] = float(rows[1][position]) * 1.01
    with (tmp_path / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    findings = prepare_study(tmp_path).findings
    assert [(f.file, f.line, f.code) for f in findings] == [(f"{table}.csv", 2, "pressure-overruled")]


def test_pressures_that_are_only_rounded_are_no_finding(short_run, tmp_path):
    export(short_run, tmp_path)
    with (tmp_path / "isotherms.csv").open(encoding="utf-8-sig") as file:
        titles, *rows = csv.reader(file)
    position = next(n for n, title in enumerate(titles) if title.startswith("pressure_"))
    rounded = [[*row[:position], round(float(row[position]), 1), *row[position + 1 :]] for row in rows]
    with (tmp_path / "isotherms.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([titles, *rounded])
    assert prepare_study(tmp_path).findings == ()


def test_tables_keep_their_weights_and_choices(tmp_path):
    export(THESIS, tmp_path)
    assert_same_results(THESIS, tmp_path)


def test_excluded_readings_are_exported_with_their_reason(short_run, tmp_path):
    entries = [
        'sample = "M33"\nrun = 2\nstage = 3',
        'sample = "Ar"\npressure = "185 psi"',
        "volume_ratio = 1",
    ]
    decisions = tmp_path / "mine.toml"
    decisions.write_text(
        "".join(f'[[exclude]]\n{keys}\nreason = "a knock"\n' for keys in entries), encoding="utf-8"
    )
    export(short_run, tmp_path / "out", decisions=decisions)
    before, after = assert_same_results(short_run, tmp_path / "out", ["classic"], decisions=decisions)
    assert sorted(f.message for f in after.findings) == sorted(f.message for f in before.findings)
    (tmp_path / "out" / "decisions.toml").unlink()
    assert_same_results(short_run, tmp_path / "out", ["classic"])


def test_a_torn_log_exports_its_finished_steps(short_run, tmp_path):
    log = (short_run / "log.jsonl").read_bytes()
    (tmp_path / "log.jsonl").write_bytes(log[: len(log) * 3 // 4])
    done = export(tmp_path, tmp_path / "out")
    assert done.findings[-1].code == "run-unfinished"
    assert "not finished" in (tmp_path / "out" / "study.toml").read_text(encoding="utf-8")
    assert_same_results(tmp_path, tmp_path / "out", ["classic"])


def test_names_stay_text(tmp_path):
    names = ["=1+1", "1-2", "gaz; é", "GAZ; É"]
    campaign = {"gases": ["Ar"], "samples": [sample(name, 0, ()) for name in names], "calibration": None}
    run_campaign(short_configuration(campaign), tmp_path / "run")
    for table_format in FORMATS:
        export(tmp_path / "run", tmp_path / table_format, table_format=table_format)
        assert prepare_study(tmp_path / table_format).samples == names
    with (tmp_path / "csv" / "isotherms.csv").open(encoding="utf-8-sig") as file:
        assert {row["sample"] for row in csv.DictReader(file)} == {"'=1+1", "'1-2", *names[2:]}
    sheet = openpyxl.load_workbook(tmp_path / "xlsx" / "readings.xlsx")["isotherms"]
    assert {(cell.value, cell.data_type) for cell in sheet["A"][1:]} == {(name, "s") for name in names}
    assert sheet["E2"].data_type == "n"


def test_nothing_is_overwritten(short_run, tmp_path):
    tables = shutil.copytree(THESIS, tmp_path / "tables")
    before = {path: path.read_bytes() for path in tables.iterdir()}
    done = virialab("export", short_run, "--out", tables)
    assert done.returncode == 2 and "never overwritten" in done.stderr
    for out in (short_run, tables / "study.toml"):
        with pytest.raises(InputError):
            export(tables, out)
    assert {path: path.read_bytes() for path in tables.iterdir()} == before
