"""Tables as people and programs save them: each must give the readings of the plain table, or say why not."""

import struct
import tomllib
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import write_workbook

import virialab
from virialab.analysis.screening import screen
from virialab.config.loading import read_toml
from virialab.core.errors import InputError
from virialab.core.hours import parse_shifts
from virialab.core.units import parse_quantity
from virialab.records.tables import InputColumn, read_table
from virialab.records.tables.cells import before_single_precision

HEAD = 'gases = ["Ar"]\ntemperature = { value = 303.25, u = 0.01, unit = "K" }\n'
POINTS = [(1200, 100.59123), (900, 100.44271), (600, 100.29482), (300, 100.14719)]
PLAIN = "p/kPa,C/pF,C0/pF\n" + "".join(f"{p},{c},100.0001\n" for p, c in POINTS)
ROWS = PLAIN.partition("\n")[2]
BARE = "".join(f"{p},{c}\n" for p, c in POINTS)
GAUGE = [InputColumn("reading", "Pa"), InputColumn("correction", "Pa")]


@pytest.fixture
def load(tmp_path):
    def load(*texts, key="isotherms", options="", head=HEAD):
        for number, text in enumerate(texts):
            (tmp_path / f"t{number}.csv").write_text(text, encoding="utf-8")
        files = ", ".join(f'{{ file = "t{n}.csv"{options} }}' for n in range(len(texts)))
        (tmp_path / "study.toml").write_text(f"{head}[tables]\n{key} = [{files}]", encoding="utf-8")
        return virialab.load_study(tmp_path)

    return load


def readings(study):
    return [(side.c0, [(p.pressure, p.capacitance) for p in side.points]) for side in study.isotherms]


def codes(holder):
    return [finding.code for finding in holder.findings]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"C0 = 100.0001 pF\np/kPa,C/pF\n{BARE}", ""),
        (f"# C0 (pF): 1.000001e2\np/kPa,C/pF\n{BARE}", ""),
        (f"Vacuum capacitance,100.0001,pF\np/kPa,C/pF\n{BARE}", ""),
        (f"p/kPa,C/pF\nC0 = 100.0001(2) pF\n{BARE}", ""),
        (f"p/kPa,C/pF\n0,100.0001\n{BARE}", ""),
        (f"p/kPa,C/pF\n{BARE}0,100.0001\n", ""),
        (PLAIN.replace("p/kPa,C/pF", "measured gas pressure (kPa),C_bridge/pF"), ""),
        (PLAIN.partition("\n")[2], ", columns = { p_kPa = 1, C_pF = 2, C0_pF = 3 }"),
        ("Logger 4 of room B\n" + ROWS.replace(",", " "), ", columns = { p_kPa = 1, C_pF = 2, C0_pF = 3 }"),
        (PLAIN.replace("p/kPa,C/pF", "x (kPa),x"), ", columns = { pressure = 1, C_pF = 2 }"),
    ],
)  # fmt: skip
def test_each_layout_gives_the_plain_tables_readings(load, text, options):
    study = load(text, options=options)
    assert not study.findings
    assert readings(study) == readings(load(PLAIN))


def test_each_cell_and_series_takes_its_own_c0(load):
    rows = "".join(f"{p},{c},{c + 1}\n" for p, c in POINTS)
    study = load(f"C0 A = 100 pF, C0 B = 101 pF\np/kPa,C_A/pF,C_B/pF\n{rows}")
    assert [(side.cell, round(side.c0 * 1e12)) for side in study.isotherms] == [("A", 100), ("B", 101)]
    study = load(
        f"Series 1\nC0 = 100 pF\np/kPa,C/pF\n{BARE}Series 2\nC0 = 99 pF\n{BARE.replace('100.', '99.')}"
    )
    assert [(side.series, round(side.c0 * 1e12)) for side in study.isotherms] == [("1", 100), ("2", 99)]


def test_a_value_written_once_stands_for_the_rows_under_it(load):
    rows = "1,300,{},100.1,100\n,,600,100.2,\n# 2,301,700,100.3,\n,,800,100.4,100\n,,900,100.5,\n3,,950,100.6,100"
    study = load("series,T/K,p/kPa,C/pF,C0/pF\n" + rows.format(500))
    assert [[p.temperature for p in side.points] for side in study.isotherms] == [
        [300, 300],
        [301, 301],
        [None],
    ]
    gauged = load(
        "barometer = 100 kPa\np/kPa(g),C/pF,C0/pF\n" + "".join(f"{p - 100},{c},100.0001\n" for p, c in POINTS)
    )
    assert readings(gauged) == readings(load(PLAIN))
    runs = load("run,C1/pF,C2/pF,C3/pF,C0/pF\n1,108,104,102,100\n2,106,103,101.5,\n", key="expansions")
    assert [side.c0 for side in runs.expansions] == [100e-12] * 2 and not runs.findings


def test_a_caption_chooses_among_the_studys_temperatures(load):
    head = 'gases = ["Ar"]\ntemperatures = [{ value = 303.25, u = 0, unit = "K" },\n{value = 323.1,u=0,unit="K"}]\n'
    study = load(f"T = 30 °C\n{PLAIN}T = 50 °C\n{PLAIN.replace('100.', '100.0')}", head=head)
    assert [study.setup_of(side).temperature.value for side in study.isotherms] == [303.25, 323.1]


def test_only_harmless_words_are_passed_over(load):
    def with_column(title):
        header, *rows = PLAIN.splitlines()
        return load("\n".join([f"{header},{title}", *(f"{row},30.1" for row in rows)]))

    assert with_column("bath temperature (°C)").isotherms[0].points[0].temperature == pytest.approx(303.25)
    room = with_column("room temperature (°C)")
    assert room.isotherms[0].points[0].temperature is None and codes(room) == ["unused-column"]


@pytest.mark.parametrize(
    "header",
    [",up,down,\np/kPa,C/pF,,C0/pF", "p/kPa,C/pF,,C0/pF\n,up,down,", "p/kPa,C/pF,C/pF,C0/pF\n,up,down,"],
)
def test_a_title_over_up_and_down(load, header):
    study = load(header + "\n" + "".join(f"{p},{c},{c + 1e-4},100\n" for p, c in POINTS))
    assert [(side.series, len(side.points)) for side in study.isotherms] == [("up", 4), ("down", 4)]


def test_titles_that_pandas_numbered(load):
    rows = "".join(f"A,{p},{c},100,B,{p},{c + 1},101\n" for p, c in POINTS)
    study = load(f"cell,p_kPa,C_pF,C0_pF,cell.1,p_kPa.1,C_pF.1,C0_pF.1\n{rows}")
    assert [side.cell for side in study.isotherms] == ["A", "B"] and not study.findings


@pytest.mark.parametrize("header", ["Ch1 (kPa),Bridge [pF],Empty [pF]\n", "Line (kPa),C/pF,C0/pF\n", ""])
def test_a_refusal_shows_the_lines_that_settle_it(load, tmp_path, header):
    with pytest.raises(InputError) as refusal:
        load(header + PLAIN.partition("\n")[2])
    message = str(refusal.value)
    assert all(repr(title) in message for title in header.strip().split(",") if title)
    lines = message[message.index("[[tables") :].replace("pressure_UNIT", "p_kPa").replace("UNIT", "pF")
    assert tomllib.loads(lines)["tables"]["isotherms"][0]["file"] == "t0.csv"
    (tmp_path / "study.toml").write_text(HEAD + lines, encoding="utf-8")
    assert readings(virialab.load_study(tmp_path)) == readings(load(PLAIN))


def test_burnett_steps_are_counted_from_the_pressures(load):
    study = load("p/kPa\n8100\n5400\n3600\n1600\n1067\n9000\n6000\n4000\n", key="burnett")
    assert [[p.step for p in run.points] for run in study.series] == [[0, 1, 2, 4, 5], [0, 1, 2]]
    assert [(finding.code, finding.line) for finding in study.findings] == [("guessed-step", 5)]
    with pytest.raises(InputError, match="no column step"):
        load("p/kPa\n1000\n1500\n2250\n3400\n", key="burnett")


@pytest.mark.parametrize(
    "text",
    [
        "run,stage,C/pF,C0/pF\n1,1,108,100\n,2,104,100\n,3,102,100\n2,1,106,100\n,2,103,\n,3,101.5,\n",
        "run,stage,C/pF\n1,0,100\n1,1,108\n1,2,104\n1,3,102\n2,1,106\n2,2,103\n2,3,101.5\n2,0,100\n",
    ],
)
def test_an_expansion_may_have_a_row_for_each_stage(load, text):
    wide = load("run,C1/pF,C2/pF,C3/pF,C0/pF\n1,108,104,102,100\n2,106,103,101.5,100\n", key="expansions")
    study = load(text, key="expansions")
    sides = [[(side.run, side.c0, side.capacitances) for side in each.expansions] for each in (study, wide)]
    assert sides[0] == sides[1] and not study.findings
    assert len({source.line for source in study.expansions[0].sources}) == 3


def test_the_same_readings_twice(load, tmp_path):
    twice = screen(load(PLAIN, PLAIN, options=', sample = "Ar"'))
    assert readings(twice) == readings(load(PLAIN)) and set(codes(twice)) == {"repeated-reading"}
    assert codes(load(PLAIN, PLAIN + "150,100.07361,100.0001\n")) == ["possible-copy"]
    run = "0,8100.3\n1,5400.7\n2,3600.1\n"
    pasted = load(f"step,p/kPa\n{run}{run}", key="burnett")
    assert len(pasted.series) == 1 and codes(pasted) == ["copied-series"]
    rows = "1,0.1\n2,0.2\n3,0.4\n"
    (path := tmp_path / "gauge.csv").write_text(f"reading/bar,correction/bar\n{rows}{rows}", encoding="utf-8")
    assert [(f.code, f.line) for f in read_table(path, GAUGE).findings] == [("possible-copy", 5)]


@pytest.mark.parametrize("saved", [0, -4.0])
def test_a_formulas_placeholder_is_not_its_value(tmp_path, saved):
    with xlsxwriter.Workbook(path := tmp_path / "gauge.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["reading/Pa", "correction/Pa"])
        sheet.write_column(1, 0, [104, 200])
        sheet.write_formula(1, 1, "=100-A2", value=saved)
        sheet.write_formula(2, 1, "=200-A3", value=0)
    if saved:
        assert [row.numbers["correction"] for row in read_table(path, GAUGE).rows] == [-4, 0]
    else:
        with pytest.raises(InputError, match="formula"):
            read_table(path, GAUGE)


def formatted(path, titles, values, code):
    if path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("s")
        for n, (title, value) in enumerate(zip(titles, values, strict=True)):
            sheet.write(0, n, title)
            sheet.write(1, n, value, xlwt.easyxf(num_format_str=code if n else "General"))
    else:
        sheet = (book := openpyxl.Workbook()).active
        sheet.append(titles)
        sheet.append(values)
        sheet["B2"].number_format = code
    book.save(str(path))
    return path


@pytest.mark.parametrize("form", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("code", "expected"),
    [("0.00%", None), ("0.0,", None), ('0.0 "bar"', None), ("d-mmm", None), ('0.0,"kPa"', 450), ('0.0" Pa"', 450),
     ("#,##0.00;[Red]-#,##0.00", 450), ("0.00E+00", 450), ('0" approx"', 450)],
)  # fmt: skip
def test_a_format_that_changes_a_numbers_meaning(tmp_path, form, code, expected):
    path = formatted(tmp_path / f"t.{form}", ["reading/Pa", "correction/Pa"], [1, 450], code)
    table = read_table(path, GAUGE)
    assert table.rows[0].numbers["correction"] == expected and len(table.findings) == (expected is None)


def test_a_percentage_under_a_title_in_per_cent(tmp_path):
    path = formatted(tmp_path / "t.xlsx", ["reading/Pa", "humidity (%)"], [1, 0.45], "0%")
    assert read_table(path, [GAUGE[0], InputColumn("humidity", "")]).rows[0].numbers["humidity"] == 45


def rewritten(path, change, **more):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name).decode()) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (parts | more).items():
            archive.writestr(name, text)
    return path


def test_strict_open_xml(tmp_path):
    def strict(xml):
        xml = xml.replace(
            "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
        )
        return xml.replace(
            "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
        )

    path = write_workbook(tmp_path / "t.xlsx", {"s": [["reading/Pa", "correction/Pa"], [1, 2]]})
    assert read_table(rewritten(path, strict), GAUGE).rows[0].numbers == {"reading": 1, "correction": 2}


def test_an_ods_cell_is_struck_by_its_columns_style_and_that_ones_parent(tmp_path):
    def by_column(xml):
        own = '<style:style style:name="mine" style:parent-style-name="struck"/></office:automatic-styles>'
        xml = xml.replace(
            "<table:table-column/>", '<table:table-column table:default-cell-style-name="mine"/>'
        )
        return (
            xml.replace('office:value="3"', 'office:value="3" table:style-name="Default"')
            .replace('office:value="4"', 'office:value="4" table:style-name="Default"')
            .replace("</office:automatic-styles>", own)
        )

    path = write_workbook(tmp_path / "t.ods", {"s": [["reading/Pa", "correction/Pa"], [1, 2], [3, 4]]})
    table = read_table(rewritten(path, by_column), GAUGE)
    assert [row.numbers["reading"] for row in table.rows] == [3] and codes(table) == ["struck-row"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b'<?xml version="1.0"?>\n<a/>', "XML"), (b"<html><body>", "HTML"),
     (b'[{"p": 1}]', "JSON"), (b"%PDF-1.4\0", "PDF")],
)  # fmt: skip
def test_another_kind_of_file_is_named(tmp_path, content, cause):
    (path := tmp_path / "t.xls").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(path, GAUGE)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 9_999_999), min_size=8, max_size=20, unique=True), st.integers(0, 5))
def test_readings_are_changed_only_if_they_are_32_bit_copies(counts, decimals):
    typed = [float(f"{count}e-{decimals}") for count in counts]
    assert before_single_precision(typed) == {}
    saved = [struct.unpack("f", struct.pack("f", number))[0] for number in typed]
    shown = before_single_precision(saved)
    assert not shown or [shown[number] for number in saved] == pytest.approx(typed, rel=2e-7)


@pytest.mark.parametrize("form", ["{!r}", "{:.6f}"])
def test_32_bit_readings_lose_their_false_digits(tmp_path, form):
    typed = [100.1, 200.0, 299.9, 399.8, 499.7, 599.6, 699.3, 799.1]
    saved = (form.format(struct.unpack("f", struct.pack("f", number))[0]) for number in typed)
    (path := tmp_path / "t.csv").write_text(
        "reading/Pa,correction/Pa\n" + ",0\n".join([*saved, ""]), encoding="utf-8"
    )
    assert [row.numbers["reading"] for row in read_table(path, GAUGE).rows] == typed


@pytest.mark.parametrize(
    ("text", "si_unit", "value"),
    [("1 inH2O", "Pa", 249.08891), ("1 mm H₂O", "Pa", 9.80665), ("1 cmH2O", "Pa", 98.0665), ("2e-5 1/°C", "1/K", 2e-5),
     ("0.002 %/K", "1/K", 2e-5), ("9 ppm/°F", "1/K", 16.2e-6), ("3 K^-1", "1/K", 3), ("2 ppm/bar", "1/Pa", 2e-11)],
)  # fmt: skip
def test_the_units_of_data_sheets(text, si_unit, value):
    assert parse_quantity(text, si_unit) == pytest.approx(value)


def test_settings_past_a_limit_are_refused(tmp_path):
    (path := tmp_path / "a.toml").write_text("x = 1\na" + '."a"' * 30000 + " = 1", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2: .* limit"):
        read_toml(path)
    with pytest.raises(ValueError, match="1000 characters"):
        parse_shifts("mon " * 20000)
