import shutil

import pytest
from benches import THESIS, read_json, virialab

from virialab.core.errors import InputError
from virialab.reducing.reprocessing import prepare_study


@pytest.fixture
def tables(tmp_path):
    """The 1980 tables with a gross error on line 4 of the expansions and a blank on line 3 of the isotherms."""
    folder = shutil.copytree(THESIS, tmp_path / "tables")
    for name, old, new in (("expansions", "101.81576", "101.31576"), ("isotherms", "100.60503", "")):
        path = folder / f"{name}.csv"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return folder


def decide(folder, *entries):
    text = "".join(
        f'[[{verb}]]\n{keys.replace(", ", chr(10))}\nreason = "see notebook"\n' for verb, keys in entries
    )
    (folder / "decisions.toml").write_text(text, encoding="utf-8")
    return folder / "decisions.toml"


def test_findings_reach_the_terminal_and_the_results_and_strict_refuses(tables, tmp_path):
    options = ("--out", tmp_path / "out", "--no-report", "--method", "classic")
    refused = virialab("reprocess", tables, *options, "--strict")
    assert refused.returncode == 2 and not (tmp_path / "out").exists()
    done = virialab("reprocess", tables, *options)
    for place in ("expansions.csv, line 4:", "isotherms.csv, line 3:"):
        assert place in refused.stderr and place in done.stdout
    findings = read_json(tmp_path / "out" / "results.json")["findings"]
    assert [(f["file"], f["line"], f["excluded"]) for f in findings] == [
        ("expansions.csv", 4, True),
        ("isotherms.csv", 3, True),
    ]


def test_decisions_are_followed_listed_and_satisfy_strict(tables):
    decide(
        tables,
        ("force", 'sample = "m08", run = 3, cell = "A", stage = 3'),
        ("exclude", 'file = "isotherms.csv", line = 3'),
        ("exclude", 'series = "A13", pressure = "74.6 psi"'),
    )
    study = prepare_study(tables, strict=True)
    assert study.expansions[2].capacitances[2] == pytest.approx(101.31576e-12, abs=1e-20)
    assert [len(side.points) for side in study.isotherms[:4]] == [9, 10, 10, 10]
    assert [(f.line, f.excluded) for f in study.findings] == [(4, False), (3, True), (30, True)]
    assert all("see notebook" in finding.message for finding in study.findings)


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([("exclude", "line = 5")], "say which file"),
        ([("exclude", 'line = 5, series = "A13"')], r"exclude\[1\]: fits no"),
        ([("force", 'file = "isotherms.csv", line = 3')], "fits no readable value"),
        ([("exclude", 'cell = "A"')], "say which readings"),
        ([("exclude", 'series = "A1", stage = 1')], "both isotherm and expansion"),
        ([("exclude", 'series = "A1"'), ("force", 'series = "A1", cell = "A"')], "both excluded and forced"),
    ],
)
def test_a_decision_that_is_unclear_is_refused(tables, entries, cause):
    decide(tables, *entries)
    with pytest.raises(InputError, match=cause):
        prepare_study(tables)


def test_a_decision_needs_a_reason(tables):
    (tables / "decisions.toml").write_text("[[exclude]]\nline = 200", encoding="utf-8")
    with pytest.raises(InputError, match="reason: this key is required"):
        prepare_study(tables)


def test_a_log_takes_decisions_from_outside_its_folder(short_run, tmp_path):
    whole = prepare_study(short_run)
    point = whole.isotherms[0].points[2]
    entries = (f"line = {point.source.line}", 'sample = "M33", run = 2', "volume_ratio = 1")
    study = prepare_study(
        short_run, decisions=decide(tmp_path, *(("exclude", keys) for keys in entries)), strict=True
    )
    assert set(whole.isotherms[0].points) - set(study.isotherms[0].points) == {point}
    assert {(side.sample, side.run) for side in set(whole.expansions) - set(study.expansions)} == {
        ("M33", "2")
    }
    assert study.volume_ratios == ()
