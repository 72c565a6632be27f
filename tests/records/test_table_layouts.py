"""The same readings, laid out as physicists lay them out, give the same study."""

import csv
import re
import shutil

import pytest
import xlsxwriter
from benches import THESIS
from workbooks import FORMS, StruckText, write_workbook

import virialab
from virialab.core.errors import InputError
from virialab.core.units import PSI, TORR
from virialab.reducing.preparing import prepare_study

HEADER = "sample,series,cell,pressure_psi,capacitance_pF,c0_pF"
with (THESIS / "isotherms.csv").open(encoding="utf-8") as file:
    ALL = [[*row[:3], *map(float, row[3:6])] for row in list(csv.reader(file))[1:]]
M08, M16 = ([row for row in ALL if row[:2] == labels] for labels in (["M08", "A12"], ["M16", "A10"]))
PAIRS = list(zip(*([row for row in M08 if row[2] == cell] for cell in "AB"), strict=True))


def lines(header, rows, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


def readings(study):
    return sorted(
        [
            *side.labels.values(),
            round(p.pressure / PSI, 6),
            round(p.capacitance * 1e12, 8),
            round(side.c0 * 1e12, 8),
        ]
        for side in study.isotherms
        for p in side.points
    )


@pytest.fixture
def load(tmp_path):
    def load(text=None, tables='isotherms = "t.csv"', encoding="utf-8"):
        if text is not None:
            (tmp_path / "t.csv").write_text(text, encoding=encoding)
        (tmp_path / "study.toml").write_text(
            f'gases = ["Ar", "N2O"]\ntemperature = {{ value = 30.10, u = 0.012, unit = "degC" }}\n[tables]\n{tables}',
            encoding="utf-8",
        )
        return virialab.load_study(tmp_path)

    return load


def in_unit(title, factor):
    return lines(HEADER.replace("pressure_psi", title), [[*r[:3], r[3] * factor, *r[4:]] for r in M08])


def side_by_side(titles):
    return lines(titles, [[*a[:2], a[3], a[4], a[5], b[4], b[5]] for a, b in PAIRS])


def written_as(form):
    return lines(HEADER, [[*row[:4], form(row[4]), row[5]] for row in M08])


CLEAN = {
    "comments": "# M08, 30 °C\n" + lines(HEADER, M08) + "".join(f"#{x}\n" for x in lines("", M16).split()),
    **{
        f"{mark} comments": f"{mark} Sample M08\n"
        + lines(f"{mark} {HEADER}", M08)
        + "".join(f"{mark}{x}\n" for x in lines("", M16).split())
        for mark in ("%", "//")
    },
    "remarks": lines(HEADER, [[*row[:5], f"{row[5]} # 2 min late"] for row in M08]),
    "numpy": "# p in psi, C in pF, C0 in pF\n" + lines(f"# {HEADER.replace(',', ' ')}", M08, " "),
    "numpy, units below": lines("# sample series cell p C C0\n# - - - psi pF pF", M08, " "),
    "numpy, commas": lines(f"# {HEADER}", M08),
    "an old header": lines(
        f"# {HEADER.replace('psi', 'bar')}\n{HEADER}\n# {HEADER.replace('psi', 'kPa')}", M08
    ),
    "typed": lines("sample series cell p / psi  C (pF)  C₀ [pF]", M08, "  "),
    "symbols, units below": lines("sample,series,cell,P,C,C_0\n,,,psi abs,pF,pF", M08),
    **{
        title: in_unit(title, PSI / pascals)
        for title, pascals in {
            "p/MPa": 1e6,
            "Pressure (Torr)": TORR,
            "p/mTorr": TORR / 1000,
            "p (bar(a))": 1e5,
            "pressure [psi abs]": PSI,
            "P_kPaA": 1e3,
            "p_atm": 101325,
            "p (mmHg)": 133.322387415,
        }.items()
    },
    "concise": written_as(lambda c: f"{c:.5f}(5)"),
    "plus-minus": written_as(lambda c: f"{c} ± 0.00005"),
    "Fortran": written_as(lambda c: f"{c:.9E}".replace("E", "D")),
    "cells": side_by_side("sample,series,pressure (psi),C_A (pF),C0_A (pF),C_B (pF),C0_B (pF)"),
    "cells, in words": side_by_side("sample,series,p/psi,cell A C/pF,cell A C0/pF,CB/pF,C0 (B) (pF)"),
    "cells, above": side_by_side(",,,Cell A,,Cell B,\nsample,series,p/psi,C/pF,C0/pF,C/pF,C0/pF"),
    "a second cell": lines(f"{HEADER},capacitance_B_pF,c0_B_pF", [[*a, *b[4:]] for a, b in PAIRS]),
    "two tables": lines(f"{HEADER},,{HEADER}", [[*a, "", *b] for a, b in PAIRS]),
    "a second header": lines(HEADER, M08[:7])
    + lines(
        "C0/pF,C/pF,p/kPa,cell,series,sample", [[r[5], r[4], r[3] * PSI / 1e3, *r[2::-1]] for r in M08[7:]]
    ),
    "a barometer": lines(
        "sample,series,cell,p (psig),C/pF,C0/pF,p_atm/hPa",
        [[*r[:3], r[3] - (1000 + n) * 100 / PSI, *r[4:], 1000 + n] for n, r in enumerate(M08)],
    ),
}


@pytest.mark.parametrize("name", CLEAN)
def test_each_layout_gives_the_same_readings(load, name):
    study = load(CLEAN[name])
    assert readings(study) == sorted(M08) and not study.findings


def test_the_understanding_is_shown_and_stored(load, tmp_path):
    load(CLEAN["concise"].replace("pressure_psi", "p/psi") + "# M16\n")
    virialab.reprocess(tmp_path, tmp_path / "out", report=False)
    results = virialab.load_results(tmp_path / "out")
    assert results.samples["M08"]["A_eps"].value == pytest.approx(4.4946, abs=1e-4)
    told = "\n".join(results.tables)
    assert "'p/psi' as pressure in psi" in told and "comments on line 22" in told
    assert "20 cells of capacitance, up to 5e-05 pF, are not used" in told


def test_a_temperature_under_its_symbol_is_used_and_a_time_is_not(load):
    study = load(lines(f"{HEADER},T/K,t/s", [[*row, 304.25, 60] for row in M08]))
    assert virialab.reduce(study).samples["M08"]["A_eps"].value == pytest.approx(4.5096, abs=1e-4)
    with pytest.raises(InputError, match="'t/s' is not used, though it holds 20 numbers"):
        virialab.reduce(study, strict=True)
    assert "t/s" not in str(load(tables='isotherms = { file = "t.csv", ignore = ["t/s*"] }').findings)


def test_one_cell_needs_no_labels_and_a_column_that_may_be_one_is_a_finding(load):
    study = load(lines("p/psi,C/pF,C0/pF", [a[3:] for a, _ in PAIRS]))
    assert readings(study) == sorted(["t", "1", *a[2:]] for a, _ in PAIRS) and not study.findings
    (finding,) = load(lines(HEADER.replace("sample", "bottle"), M08 + M16)).findings
    assert finding.code == "unused-labels" and "'bottle'" in finding.message


def test_series_side_by_side_may_differ_in_length(load):
    first = [a for a, _ in PAIRS]
    rows = [[a[5], *a[3:5], *(first[n + 6][3:5] if n < 4 else ["", ""])] for n, a in enumerate(first[:6])]
    study = load(lines("C0/pF,p1/psi,C1/pF,p2/psi,C2/pF", rows))
    assert [(side.series, len(side.points)) for side in study.isotherms] == [("1", 6), ("2", 4)]
    assert sorted(row[3:] for row in readings(study)) == sorted(a[3:] for a in first) and not study.findings


def test_a_cell_never_borrows_the_other_cells_c0(load):
    study = load(lines(f"{HEADER},C_B/pF", [[*a, b[4]] for a, b in PAIRS]))
    assert [side.cell for side in study.isotherms] == ["A"]
    assert "cell B has no column of its own for the c0" in study.findings[0].message


def test_the_study_names_what_cannot_be_guessed(load):
    text = lines("Bottle,Ch1,Ch2 (pF),Ch3,p/bar", [[a[0], *a[3:], 1] for a, _ in PAIRS])
    names = 'sample = "bottle", pressure_psi = "Ch1", capacitance = "Ch2 (pF)", c0_pF = "Ch3"'
    entry = f'isotherms = {{ file = "t.csv", series = "A12", ignore = ["p/bar"], columns = {{ {names} }} }}'
    study = load(text, entry)
    assert readings(study) == sorted(a for a, _ in PAIRS) and not study.findings
    with pytest.raises(InputError, match="has no column 'Ch9'"):
        load(text, entry.replace("sample =", 'temperature_K = "Ch9", sample ='))
    with pytest.raises(InputError, match="sample = 'M9' has no use"):
        load(text, entry.replace("series =", "sample = 'M9', series ="))


@pytest.mark.parametrize("form", FORMS)
def test_every_sheet_is_read_or_named(load, tmp_path, form):
    titles = HEADER.split(",")
    sheets = {
        "M08": [titles[1:], *(row[1:] for row in M08)],
        "second": [[*titles[:3], "P (psi)", *titles[4:]], *M16],
        "notes": [["no number here"]],
        "R_d": [["p_a_bar", "p_ab_bar", "p_b_bar", "p_ba_bar"], [10, 5, 10, 5]],
    }
    write_workbook(tmp_path / f"t.{form}", sheets)
    study = load(tables=f'isotherms = "t.{form}"')
    assert readings(study) == sorted(M08 + M16)
    assert [(f.file, f.code) for f in study.findings] == [(f"t.{form}[R_d]", "unused-sheet")]
    assert not load(tables=f'isotherms = "t.{form}"\nvolume_ratios = "t.{form}"').findings


@pytest.mark.parametrize("form", FORMS)
def test_what_is_hidden_is_named(load, tmp_path, form):
    sheets = {"shown": [["x"]], "s": [HEADER.split(","), *M08]}
    write_workbook(
        tmp_path / f"t.{form}", sheets, hidden_rows=(5, 6, 7, 9), hidden_columns=(5,), hidden_sheets="s"
    )
    told = "\n".join(map(str, load(tables=f'isotherms = "t.{form}"').findings))
    assert "rows (lines 5 to 7, 9)" in told and "hidden column 'c0_pF'" in told and "sheet is hidden" in told


@pytest.mark.parametrize("form", FORMS)
def test_a_row_with_a_reading_struck_through_is_left_out(load, tmp_path, form):
    rows = [[*HEADER.split(","), "remark"], *([*row, "late"] for row in M08)]
    write_workbook(tmp_path / f"t.{form}", {"s": rows}, struck={(3, 4), (4, 3), (5, 6)})
    study = load(tables=f'isotherms = "t.{form}"')
    assert readings(study) == sorted([M08[0], *M08[3:]])
    assert [(f.line, f.excluded, f.code) for f in study.findings] == [
        (3, True, "struck-row"),
        (4, True, "struck-row"),
    ]


def labelled_once(rows):
    """Each label is written only where it changes, as merged cells leave it."""
    pairs = zip(rows, [[], *rows], strict=False)
    return [[*("" if r[: n + 1] == above[: n + 1] else r[n] for n in range(3)), *r[3:]] for r, above in pairs]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda row: [f"# {row[0]}", *row[1:]],
        lambda row: [f"%{row[0]}", *row[1:]],
        lambda row: [*row[:3], "lost", "-", ""],
        lambda row: [*row, 17],
        lambda row: [f"#{row[0]}", *row[1:3], "", "", ""],
        lambda row: [f"# leak: {row[0]}", *row[1:]],
    ],
    ids=["commented", "for Matlab", "no number", "misaligned", "commented and empty", "with a reason"],
)
def test_a_row_that_is_left_out_still_labels_the_rows_under_it(load, spoil):
    rows = labelled_once([*M08, *M16])
    rows[len(M08)] = spoil(rows[len(M08)])
    study = load(lines(HEADER, rows))
    assert readings(study) == sorted([*M08, *M16[1:]])
    assert "are taken as 'M16'; write their sample on line" in " ".join(f.message for f in study.findings)


@pytest.mark.parametrize(
    "remark",
    [
        ["#redo", "", "", *M08[1][3:]],
        ["# first try", *M08[1][1:]],
        ["# drift", "see p. 12", "checked", 3, 4],
        ["refilled"],
        ["2026-03-04"],
        ["units", "", "", "psi", "pF", "pF"],
        ["note", "bath refilled"],
    ],
    ids=lambda remark: remark[0],
)
def test_a_remark_is_no_label_for_the_rows_under_it(load, remark):
    rows = labelled_once([*M08, *M16])
    study = load(lines(HEADER, [*rows[:2], remark, *rows[2:]]))
    assert readings(study) == sorted([*M08, *M16])
    assert "are taken as 'M08'" in " ".join(finding.message for finding in study.findings)


@pytest.mark.parametrize("title", ["std dev", "St. Dev.", "STDEV", "median"])
def test_a_row_of_statistics_is_neither_a_reading_nor_a_label(load, title):
    rows = labelled_once(M08)
    study = load(lines(HEADER, [*rows[:2], [title, "", "", 0.1, 1e-5, 1e-5], *rows[2:]]))
    assert readings(study) == sorted(M08) and [f.code for f in study.findings] == ["summary-row"]


def test_a_commented_row_of_a_known_sample_leaves_no_doubt(load):
    rows = labelled_once([*M08, *M16])
    assert load(lines(HEADER, [*rows[:2], ["#M08", *M08[1][1:]], *rows[2:]])).findings == ()


@pytest.mark.parametrize("form", FORMS)
def test_a_struck_row_still_labels_the_rows_under_it(load, tmp_path, form):
    rows = [HEADER.split(","), *labelled_once([*M08, *M16])]
    write_workbook(tmp_path / f"t.{form}", {"s": rows}, struck={(len(M08) + 2, n) for n in range(6)})
    assert readings(load(tables=f'isotherms = "t.{form}"')) == sorted([*M08, *M16[1:]])


def test_a_name_on_a_row_of_its_own_labels_the_rows_under_it_but_a_remark_does_not(load):
    rows = labelled_once([*M08, *M16])
    rows[len(M08) : len(M08) + 1] = [["M16"], ["", *M16[0][1:]]]
    rows[2:2] = [["bridge balanced again"], ["# door open", "see book 3"]]
    assert readings(load(lines(HEADER, rows))) == sorted([*M08, *M16])


@pytest.mark.parametrize("form", FORMS)
def test_characters_that_are_struck_within_a_cell_count_as_a_struck_cell(load, tmp_path, form):
    rows = [HEADER.split(","), [*M08[0][:4], StruckText(str(M08[0][4])), M08[0][5]], *M08[1:]]
    write_workbook(tmp_path / f"t.{form}", {"s": rows})
    study = load(tables=f'isotherms = "t.{form}"')
    assert readings(study) == sorted(M08[1:])
    assert [(f.line, f.code) for f in study.findings] == [(2, "struck-row")]


def test_struck_characters_and_notes_are_seen_as_excel_stores_them(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:  # it keeps text in a shared list, as Excel does
        book.add_worksheet("other").write_comment(7, 0, "of another sheet")
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER.split(","), *M08]):
            sheet.write_row(number, 0, row)
        sheet.write_rich_string(1, 0, book.add_format({"font_strikeout": True}), "M0", "8")
        sheet.write_rich_string(2, 0, book.add_format({"bold": True}), "M0", "8")
        sheet.write_comment(3, 4, "do not use")
    study = load(tables='isotherms = "t.xlsx"')
    assert readings(study) == sorted(M08[1:])
    assert "t.xlsx: skipped the cells' notes on line 4." in study.table_notes


def test_a_limit_holds_only_for_the_sheets_that_are_read(load, tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"s": [HEADER.split(","), *M08], "trace": [list(range(300))]})
    assert readings(load(tables='isotherms = "t.xlsx"')) == sorted(M08)


def test_a_file_for_each_sample_or_day(load, tmp_path):
    for folder, rows in (("mon", M08), ("tue", M16)):
        (tmp_path / folder).mkdir()
        for name in (rows[0][0], "day"):
            (tmp_path / folder / f"{name}.csv").write_text(
                lines("cell,p/psi,C/pF,C0/pF", [r[2:] for r in rows])
            )
    study = load(tables='isotherms = ["mon/M08.csv", "tue/M16.csv"]')
    assert readings(study) == sorted([r[0], "1", *r[2:]] for r in M08 + M16)

    days = 'isotherms = [{ file = "mon/day.csv", sample = "M" }, { file = "tue/day.csv", sample = "M" }]'
    (tmp_path / "decisions.toml").write_text('[[exclude]]\nfile = "tue/day.csv"\nline = 2\nreason = "late"')
    study = load(tables=days)
    assert {side.series for side in study.isotherms} == {"1", "1 (tue/day.csv)"} and not study.findings
    assert [(f.file, f.line) for f in virialab.reduce(study).findings if f.decided] == [("tue/day.csv", 2)]
    with pytest.raises(InputError, match="twice"):
        load(tables='isotherms = ["mon/M08.csv", "mon/M08.csv"]')
    with pytest.raises(InputError, match=r"tables\.isotherms\[2\]\.shet: unknown key"):
        load(tables='isotherms = ["mon/M08.csv", { file = "x", shet = "y" }]')


def test_another_table_below_is_not_read_under_the_first_header(load):
    study = load(lines(HEADER, M08) + "sample,run,cell,c1_pF,c2_pF,c0_pF\nM08,1,A,109.5,104.7,99.9\n")
    assert readings(study) == sorted(M08) and "lines 22 to 23 is not used" in study.findings[0].message


@pytest.mark.parametrize("stages", [3, 6])
def test_expansions_side_by_side_with_runs_as_floats(load, tmp_path, stages):
    titles = [f"C{n}_{cell}/pF" for cell in "AB" for n in range(stages + 1)]
    cell = [100, *(100 + 8 / 2**n for n in range(stages))]
    (tmp_path / "decisions.toml").write_text('[[exclude]]\nsample = "t"\nrun = 2\nreason = "knocked"')
    study = load(
        lines(",".join(["run", *titles]), [[r, *cell, *cell] for r in (1.0, 2.0)]), 'expansions = "t.csv"'
    )
    assert [(s.run, s.cell, len(s.capacitances)) for s in study.expansions] == [
        (run, cell, stages) for run in ("1.0", "2.0") for cell in "AB"
    ]
    assert {f.line for f in prepare_study(study).findings if f.decided} == {3}


def test_a_row_of_totals_and_a_number_beside_the_header_are_findings(load):
    text = "sample,run,C1/pF,C2/pF,C3/pF,C0/pF,T =,30.1\nM,1,108,104,102,100\nTotal,1,108,104,102,100"
    study = load(text, 'expansions = "t.csv"')
    assert study.samples == ["M"] and [finding.line for finding in study.findings] == [1, 3]


def test_an_r_d_run_with_only_some_gauge_readings_is_a_finding(load, tmp_path):
    (tmp_path / "r.csv").write_text("p_a/bar,p_ab/bar,p_b/bar,p_ba/bar,gauge_a/bar\n10,5,10,5,10.1")
    (finding,) = load(lines(HEADER, M08), 'isotherms = "t.csv"\nvolume_ratios = "r.csv"').findings
    assert finding.code == "partial-gauge-readings"


def test_commenting_out_a_sample_equals_deleting_it(tmp_path):
    def reduced(name, replacement):
        shutil.copytree(THESIS, tmp_path / name)
        for path in (tmp_path / name).glob("*s.csv"):
            text = re.sub(r"(?m)^M33.*\n", replacement, path.read_text(encoding="utf-8"))
            path.write_text(text, encoding="utf-8")
        results = virialab.reduce(tmp_path / name)
        return {place: (found.value, found.u) for place, found in results.by_place().items()}

    assert reduced("commented", r"# \g<0>") == reduced("deleted", "")


def test_an_assumed_encoding_is_told_and_another_can_be_stated(load):
    name = "\N{CYRILLIC CAPITAL LETTER EM}08"
    assert (
        "cp1252 was assumed"
        in load(lines(HEADER, M08).replace("M08", name), encoding="cp1251").table_notes[-1]
    )
    assert load(tables='isotherms = { file = "t.csv", encoding = "cp1251" }').samples == [name]
    with pytest.raises(InputError, match="no known encoding"):
        load(tables='isotherms = { file = "t.csv", encoding = "russian" }')


def test_a_table_with_nothing_usable_is_one_error_with_the_cause(load, tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"s": [HEADER.split(","), *([*r[:3], "=1+1", *r[4:]] for r in M08)]})
    for arguments, cause in (
        ((None, 'isotherms = "t.xlsx"'), "formula whose value was never saved"),
        ((written_as(lambda c: f"{c}?"),), "none of its rows can be used. On line 2, capacitance"),
        ((lines(HEADER, [[*r[:5], ""] for r in M08]),), "none of its rows can be used.*C0"),
        ((in_unit("p/bar(g)", 1),), "add a column barometer"),
        ((in_unit("P/MPA", 1),), "milli or mega"),
        ((None, 'isotherms = "tables\\run1.csv"'), r"tables\\run1.csv: .*backslash"),
    ):
        with pytest.raises(InputError, match=cause) as refusal:
            load(*arguments)
        assert str(refusal.value).partition("\nTo settle it")[0].isprintable()
