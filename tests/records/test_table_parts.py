"""Tables in several parts, under captions, and Burnett series in the layouts that isotherms have."""

import re

import openpyxl
import pytest
from workbooks import write_workbook

import virialab
from virialab.core.errors import InputError

HEADER = "p/kPa,C/pF,C0/pF\n"
FIRST, SECOND = "500,100.25,100\n1000,100.5,100\n", "600,100.375,100\n1200,100.75,100\n"


@pytest.fixture
def load(tmp_path):
    def load(text, key="isotherms", options="", file="t.csv"):
        if text:
            (tmp_path / file).write_text(text, encoding="utf-8")
        (tmp_path / "study.toml").write_text(
            'gases = ["Ar", "N2O"]\ntemperature = { value = 303.25, u = 0.01, unit = "K" }\n'
            f'[tables]\n{key} = {{ file = "{file}"{options} }}',
            encoding="utf-8",
        )
        return virialab.load_study(tmp_path)

    return load


def kilopascals(study):
    return {
        " ".join(each.labels.values()): [round(point.pressure / 1e3) for point in each.points]
        for each in study.series
    }


def told(study):
    return "\n".join(map(str, study.findings))


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        (f"Sample M08\n{HEADER}{FIRST}\nSample M16\n{HEADER}{SECOND}", "M08 1 A", "M16 1 A"),
        (f"# sample: Ar\n# by: me\n{HEADER}{FIRST}# sample: N2O\n# by: me\n{HEADER}{SECOND}", "Ar 1 A", "N2O 1 A"),
        (f"Sample,bottle 3\nCell A\n{HEADER}{FIRST}Cell B\n{HEADER}{SECOND}", "bottle 3 1 A", "bottle 3 1 B"),
        (f"{HEADER}Cell A\n{FIRST}Series 2, cell B\n{SECOND}", "t 1 A", "t 2 B"),
        (f"Sample rate: 10\n{HEADER}{FIRST}# series 2\n# cell B was noisy\n{SECOND}", "t 1 A", "t 2 A"),
        (f"M08,,,,M16\n{HEADER[:-1]},,{HEADER}500,100.25,100,,600,100.375,100\n1000,100.5,100,,1200,100.75,100",
         "M08 1 A", "M16 1 A"),
        (f"Series 4,,,Series 5\n{HEADER[:-1]},{HEADER}500,100.25,100,600,100.375,100\n1000,100.5,100,1200,100.75,100",
         "t 4 A", "t 5 A"),
    ],
)  # fmt: skip
def test_a_caption_labels_the_rows_under_it(load, text, first, second):
    study = load(text)
    assert kilopascals(study) == {first: [500, 1000], second: [600, 1200]} and not study.findings


def test_a_column_or_the_study_outranks_a_caption(load):
    assert load(f"Sample M08\n{HEADER}{FIRST}", options=', sample = "Ar"').samples == ["Ar"]
    assert load(f"Sample M08\nsample,{HEADER}Ar,500,100.25,100").samples == ["Ar"]


def test_parts_under_other_titles_are_not_one_sample_in_silence(load):
    text = f"M08\n{HEADER}{FIRST}M16\n{HEADER}{SECOND}"
    assert "line 5: the part under 'M16' is read as the same sample" in told(load(text))
    assert not load(text, options=', sample = "Ar"').findings
    assert not load(text.replace("M16", "M08")).findings


@pytest.mark.parametrize(
    "line", ["T = 50 °C", "# Temperature: 323.15 K", "T/K,323.15", "Sample M08, t = 50 degC"]
)
def test_another_temperature_above_the_table_is_a_finding(load, line):
    assert "line 1: the temperature written here, 323.15 K, is not used" in told(
        load(f"{line}\n{HEADER}{FIRST}")
    )


def test_the_studys_temperature_or_the_rooms_may_stand_above_the_table(load):
    assert not load(f"T = 30 °C\nRoom temperature: 21 °C\nt = 60 s\n{HEADER}{FIRST}").findings


def test_a_temperature_on_only_some_rows_of_a_series_is_a_finding(load):
    study = load(f"T/K,{HEADER},500,100.25,100\n303.25,1000,100.5,100")
    assert "only 1 of this isotherm's 2 readings" in told(study)


def test_a_stages_temperature_of_zero_is_not_taken_for_a_blank(load):
    (run,) = load("run,C1/pF,C2/pF,C3/pF,C0/pF,T1/K,T/K\n1,108,104,102,100,0,303.25", "expansions").series
    assert run.temperatures == (0, 303.25, 303.25)


def test_a_new_row_of_units_holds_for_the_rows_under_it(load):
    in_bar = "bar,pF,pF\n6,100.375,100\n12,100.75,100"
    study = load(f"p,C,C0\nkPa,pF,pF\n{FIRST}{in_bar}")
    assert kilopascals(study) == {"t 1 A": [500, 1000, 600, 1200]} and not study.findings
    with pytest.raises(InputError, match="the row below says bar"):
        load(HEADER + FIRST + in_bar)


def test_a_row_of_ones_is_no_row_of_units(load):
    assert "line 2" in told(load(f"run,note,{HEADER}1,late\n2,,500,100.25,100"))


def test_one_new_unit_is_enough(load):
    assert kilopascals(load("step,p\n,MPa\n0,9\n,bar\n1,60", "burnett")) == {"t 1": [9000, 6000]}


def test_a_table_of_other_things_is_not_read_as_more_rows(load):
    study = load(f"{HEADER}{FIRST}n/a,n/a,n/a\n{SECOND}\ntime/s,room (K),RH\n1000,295.2,45\n")
    assert kilopascals(study) == {"t 1 A": [500, 1000, 600, 1200]}
    assert "the table on lines 8 to 9 is not used" in told(study)


def test_a_row_that_resembles_the_title_is_no_preamble(load):
    part = "sample p/kPa C/pF C0/pF\nAr 500 100.25 100\n"
    assert kilopascals(load(f"Ar on a Monday\n{part}{part.replace('500', '600')}")) == {"Ar 1 A": [500, 600]}


@pytest.mark.parametrize("title", ["p/(10^5 Pa)", "p / 10⁵ Pa", "pressure (1e2 kPa)", "p/10^-1 MPa"])
def test_a_power_of_ten_belongs_to_the_unit(load, title):
    assert kilopascals(load(f"{title},C/pF,C0/pF\n5,100.25,100")) == {"t 1 A": [500]}


def test_a_unit_that_the_study_overrules_is_a_finding(load):
    text = f"Ch1 (bar),C/pF,C0/pF\n{FIRST}"
    study = load(text, options=', columns = { pressure_kPa = "Ch1 (bar)" }')
    assert kilopascals(study) == {"t 1 A": [500, 1000]} and "its own title says bar" in told(study)
    assert not load(text, options=', columns = { pressure_bar = "Ch1 (bar)" }').findings


def test_a_row_of_no_height_is_hidden(load, tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", {"s": [HEADER.split(","), [500, 100.25, 100]]})
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[2].height = 0.1
    book.save(path)
    assert "hidden rows (line 2)" in told(load("", file="t.xlsx"))


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("step,p1/MPa,p2/MPa\n0,9,6\n1,6,4\n2,4,", "t 2"),
        ("step,run 1 (MPa),run 2 (MPa)\n0,9,6\n1,6,4\n2,4,", "t 2"),
        ("step,p/MPa\n0,9\n1,6\n2,4\nRun 2\n0,6\n1,4", "t 2"),
        ("step,p/MPa\n0,9\n1,6\n2,4\n\n0,6\n1,4", "t 1 (line 6)"),
        ("step,p/MPa\n0,9\n1,6\n2,4\nstep,p/bar\n0,60\n1,40", "t 1 (line 6)"),
    ],
)
def test_two_burnett_runs_are_never_read_as_one(load, text, second):
    study = load(text, "burnett")
    assert kilopascals(study) == {"t 1": [9000, 6000, 4000], second: [6000, 4000]} and not study.findings


@pytest.mark.parametrize(
    "text",
    [
        "step,p/MPa,C_A/pF,C_B/pF,C0_A/pF,C0_B/pF\n0,9,109,110,100,101\n1,6,106,107,100,101",
        "step,cell,p/MPa,C/pF,C0/pF\n0,A,9,109,100\n1,A,6,106,100\n0,B,9,110,101\n1,B,6,107,101",
    ],
)
def test_a_burnett_runs_capacitances_are_read_as_an_isotherms_are(load, text):
    study = load(text, "burnett")
    (run,) = study.series
    assert [point.capacitances for point in run.points] == [
        pytest.approx({"A": a * 1e-12, "B": b * 1e-12}, abs=1e-18) for a, b in ((109, 110), (106, 107))
    ]
    assert not study.findings


def test_what_a_burnett_run_cannot_use_is_a_finding(load):
    assert "c0 of cell A is not used" in told(load("step,p/MPa,C0/pF\n0,9,100\n1,6,100", "burnett"))
    assert "cell's name is not used" in told(load("step,cell,p/MPa\n0,1,9\n0,2,6", "burnett"))
    text = "step,cell,p/MPa,C/pF,C0/pF,T/K\n0,A,9,109,100,303.25\n0,B,9,110,101,303.26"
    assert "line 3: a step has one temperature" in told(load(text, "burnett"))


def test_a_rising_and_a_falling_series_may_share_their_pressures(load):
    study = load("p/kPa,C up/pF,C down/pF,C0/pF\n500,100.25,100.26,100")
    assert kilopascals(study) == {"t up A": [500], "t down A": [500]} and not study.findings
    with pytest.raises(InputError, match="no column of its own"):  # these may be an expansion's stages
        load("p/kPa,C1/pF,C2/pF,C0/pF\n500,100.5,100.25,100")


def test_strict_says_how_to_pass_over_a_column(load):
    with pytest.raises(InputError, match="`ignore`"):
        virialab.reduce(load(f"RH,{HEADER}45,500,100.25,100"), strict=True)


def test_a_ratio_in_a_note_is_rounded_like_its_uncertainty(load):
    rows = "1,109.59255,104.72848,102.33123,99.98905\n2,105.42301,102.68918,101.32815,99.98914"
    notes = virialab.reduce(load(f"run,C1/pF,C2/pF,C3/pF,C0/pF\n{rows}", "expansions")).notes
    value, u = re.search(r"A_eps² = -?\d+\.(\d+) ± \d+\.(\d+)", " ".join(notes)).groups()
    assert len(value) == len(u)
