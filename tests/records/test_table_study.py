import shutil

import pytest
from benches import THESIS

from virialab.core.errors import InputError
from virialab.records.sources import load_study


@pytest.fixture
def edited(tmp_path):
    def edited(name, *changes):
        shutil.copytree(THESIS, tmp_path, dirs_exist_ok=True)
        text = (THESIS / name).read_text(encoding="utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_study(tmp_path)

    return edited


def test_labels_may_differ_in_case_and_be_written_once_like_c0(edited):
    study = edited(
        "isotherms.csv",
        ("M08,A12,A,165.150,100.60503,99.98916", ",,,165.150,100.60503,"),
        ("M08,A12,A,149.979", "m08,a12,a,149.979"),
        ("M08,A12,B,180.303", ",,B,180.303"),
    )
    assert study == load_study(THESIS)


def test_a_slip_in_one_rows_c0_costs_no_reading(edited):
    study = edited("isotherms.csv", ("100.66225,99.98916", "100.66225,99.98616"))
    (finding,) = study.findings
    assert finding.line == 2 and "expected 99.98916 pF" in finding.message
    assert study.isotherms[0].points == load_study(THESIS).isotherms[0].points
    assert study.isotherms[0].c0 == load_study(THESIS).isotherms[0].c0


def test_a_blank_or_a_zero_weight_costs_only_its_own_readings(edited):
    study = edited("expansions.csv", ("104.72848", ""), ("99.98915,6,3", "99.98915,0,3"))
    assert [[c is None for c in side.capacitances] for side in study.expansions[:2]] == [
        [False, True, False, False],
        [True, False, True, False],
    ]
    assert [finding.line for finding in study.findings] == [2, 3]


def test_the_faults_of_all_tables_are_reported_together(edited):
    with pytest.raises(InputError, match=r"(?s)a\.csv: cannot be read.*b\.csv: cannot be read"):
        edited("study.toml", ("isotherms.csv", "a.csv"), ("expansions.csv", "b.csv"))


def test_a_bare_table_is_told_what_it_needs():
    with pytest.raises(InputError, match=r"study\.toml"):
        load_study(THESIS / "isotherms.csv")
