import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from virialab.core.errors import InputError
from virialab.core.table import Column, Table
from virialab.records.tables import InputColumn, read_table
from virialab.records.tables.grids import MOST_ROWS
from virialab.records.tables.writing import as_csv, as_workbook

COLUMNS = [
    InputColumn("sample", aliases=("echantillon",)),
    InputColumn("pressure", "Pa", aliases=("pression",)),
    InputColumn("c0", "F"),
    InputColumn("temperature", "K", required=False),
]
HEADER = "sample,pressure_kPa,c0_pF\n"
EXPECTED = [("Mé", 180303.0, 99.98916), ("M2", 44500.0, 100.24321)]


def values(table):
    return [
        (row.text["sample"], round(row.numbers["pressure"], 6), round(row.numbers["c0"] * 1e12, 9))
        for row in table.rows
    ]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv", COLUMNS, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Mé,180.303,99.98916\nM2,44.5,100.24321",
        HEADER + 'Mé,"180,303","99,98916"\n# a remark, in passing\n' + HEADER + 'M2,"44,5","100,24321"',
        "Essai 3; juin\n\nÉchantillon;Pression en kPa;C0 / pF;\nMé;180,303;99,98916;\n;;;\nM2; 44,5 ;100,24321;",
        "sep=;\nsample;pressure (Pa);c0 [pF]\nMé;180\u202f303;99,98916\nM2;44.500,0;100,24321",
        "C0_PF\tnote\t Pressure [bar] \tSAMPLE\n99.98916\ta, b; c\t1.80303\tMé\n100.24321\t\t0.445 bar\tM2",
        'sample,pressure,c0,note\n,(kPa),pF,\nMé,180.303,99.98916,"two\nlines"\nM2,44.5,100.24321',
        "sample,pressure_kPa,c_0 (pF)\nMé,180.303,99.98916\nM2,44.5,100.24321",
        "sample  pressure (kPa)  c0_pF\n------  ---  ---\nMé   180.303   99.98916\nM2    44.5    100.24321",
        "| sample | pressure_kPa | c0_pF |\n|---|---|---|\n| Mé | 180.303 | 99.98916 |\n| M2 | 44.5 | 100.24321 |",
    ],
    ids=range(9),
)
def test_every_form_gives_the_same_values(read, text):
    table = read(text)
    assert values(table) == EXPECTED and not table.findings


def test_all_unreadable_cells_are_found_in_one_pass_on_their_own_lines(read):
    rows = [
        "a,1.5,1+0.5",
        "",
        "b,,99.5",
        "c,2,5,99.5",
        "see note 4",
        "d,3.5,99.5",
        "e,4.5,#REF!",
        "Total,9,9",
    ]
    table = read("Title\r\n" + HEADER + "\r\n".join(rows))
    expected = {3: "'1+0.5'", 5: "blank", 6: "4 cells", 7: "no number", 9: "#REF!", 10: "summary"}
    assert [finding.line for finding in table.findings] == list(expected)
    assert all(expected[f.line] in f.message and f.excluded for f in table.findings)
    assert [row.text["sample"] for row in table.rows] == ["a", "b", "d", "e"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sample,pressure,c0_pF\na,1,2", "line 1: column 'pressure': it names no unit"),
        ("sample,pressure_kPa,c0_pF,temperature\na,1,2,3", "'temperature': it names no unit"),
        ("sample,pressure_psig,c0_pF\na,1,2", "absolute"),
        ("SAMPLE,PRESSURE_MPA,C0_PF\na,1,2", "milli or mega"),
        ("sample,pressure_kPa,pressure_psi,c0_pF\na,1,2,3", "could be the pressure; rename"),
        (HEADER + ",bar,pF\na,1,2", "row below says bar"),
        (HEADER + "a,1,2\nsample,pressure,c0_pF\na,1,2", "line 3: column 'pressure': it names no unit"),
        (HEADER + "a,180,3,99,9\nb,44,5,99,9", "line 2: 5 cells under a header of 3.*semicolons"),
        (HEADER + 'a,"1,803",99.9\nb,"1,445",99.9', "line 2: pressure: '1,803' could mean 1803.*decimal ="),
        (HEADER + '"a,1,2\nb,1,2\nc,1,2\n', "line 2: a quote"),
        ("x\nsample,p,c0_pF\na,1,2", "line 2: no column pressure_<unit>; the columns are"),
        (HEADER, "no row of numbers"),
        ("\n\n", "empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "has a password"),
        (b"PK\x03\x04" + bytes(99), "damaged"),
        (random.Random(1).randbytes(5000), "binary"),
    ],
    ids=range(16),
)
def test_an_ambiguous_or_foreign_file_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_user_settles_the_decimal_mark(read):
    text = "sample;pressure_kPa;c0_pF\na;1.803;99,9\nb;1.445;99,9"
    with pytest.raises(InputError, match="could mean"):
        read(text)
    assert values(read(text, decimal=","))[0] == ("a", 1803000, 99.9)
    assert values(read(text, decimal="."))[0] == ("a", 1803, 99.9)


def test_a_column_that_may_be_somebody_elses_is_mentioned_and_not_used(read):
    table = read("sample,pressure_kPa,c0_pF,temperature_of_room\na,1,2,21")
    assert "temperature" not in table.rows[0].numbers and table.findings[0].code == "unused-column"


def test_a_reader_may_ask_for_the_barometer_itself(tmp_path):
    (tmp_path / "t.csv").write_text("barometer/hPa\n1000", encoding="utf-8")
    assert read_table(tmp_path / "t.csv", [InputColumn("barometer", "Pa")]).rows[0].numbers == {
        "barometer": 1e5
    }


def test_a_workbook_gives_the_same_values_from_the_sheet_that_has_them(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("Mesures")
    for row in (
        ["Titre"],
        [],
        [None, "sample", "pressure (kPa)", "c0_pF"],
        [None, "Mé", 180.303, "99,98916"],
    ):
        sheet.append(row)
    sheet.append([None, "M2", 44.5, 100.24321])
    book.save(path)
    table = read_table(path, COLUMNS)
    assert values(table) == EXPECTED and table.rows[0].source == ("book.xlsx", 4)

    book.copy_worksheet(sheet)
    book.save(path)
    assert values(read_table(path, COLUMNS)) == 2 * EXPECTED
    assert read_table(path, COLUMNS, sheet="mesures").rows[0].source == ("book.xlsx[Mesures]", 4)


def test_limits(read, tmp_path):
    with pytest.raises(InputError, match="limit of 100,000 rows"):
        read(HEADER + "a,1,2\n" * (MOST_ROWS + 1))
    with pytest.raises(InputError, match="limit of 20 MB"):
        read(b"1" * 20_000_001)
    with pytest.raises(InputError, match="line 3: has more than the limit of 200 columns"):
        read(HEADER + "a,1,2\na,1,2" + "," * 300 + "7")
    with pytest.raises(InputError, match="line 2: has more than the limit of 200 columns"):
        read("sample pressure_kPa c0_pF\na 1 2" + " 7" * 300)
    assert len(read(HEADER + "a,1,2" + "," * 300 + "\n" * 2 * MOST_ROWS + "a,1,2").rows) == 2
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(1_000_000))
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(tmp_path / "big.xlsx", COLUMNS)


NAMES = st.one_of(
    st.sampled_from(["=1+1", "-a", "@x", "'q", "007", "1-2", "1e5", "MAR1", "TRUE", "# x", "Total;", "12"]),
    st.text(min_size=1, max_size=12).filter(lambda t: t.isprintable() and t == t.strip() and t.isascii()),
)


@example("# x", 1.0, "xlsx")
@example("'%x", 1.0, "xlsx")
@example("//x", 1.0, "point")
@given(NAMES, st.floats(1e-3, 1e7), st.sampled_from(["point", "comma", "xlsx"]))
def test_what_is_written_is_read_back(tmp_path_factory, name, number, form):
    sheet = Table([*map(Column, ["sample", "cell", "pressure_Pa", "c0_pF"])], [[name, "A", number, 99.98916]])
    path = tmp_path_factory.getbasetemp() / "written"
    path.write_bytes(
        as_workbook({"s": sheet}) if form == "xlsx" else as_csv(sheet, decimal_comma=form == "comma")
    )
    (row,) = read_table(path, [*COLUMNS, InputColumn("cell")]).rows
    assert row.text["sample"] == name and row.numbers["pressure"] == pytest.approx(number, rel=1e-14)


@given(st.text('a1.,;\t\n"| -e#', max_size=60))
def test_any_text_gives_finite_numbers_or_an_input_error(tmp_path_factory, body):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_text(HEADER + body, encoding="utf-8")
    with suppress(InputError):
        table = read_table(path, COLUMNS)
        blanks = {row.source.line for row in table.rows if None in row.numbers.values()}
        assert blanks <= {finding.line for finding in table.findings}
