"""Every number in a file is used, or the user is told that it was not."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import FORMS, write_workbook

import virialab
from virialab.config.calibration import CalibrationPlan
from virialab.core.errors import InputError
from virialab.core.numbers import parse_number, split_uncertainty, tidy_number
from virialab.records.tables.calibration import calibration_run_from_table

ISOTHERM = [
    ["sample", "series", "cell", "p/kPa", "C/pF", "C0/pF"],
    *(["Ar", "s", "A", 100.5 * n, 100.25 + n / 16, 100.25] for n in (1, 2, 3)),
]
EXPANSION = [
    ["sample", "run", "c1_pF", "c2_pF", "c3_pF", "c0_pF"],
    *(["Ar", n, 108.5 + n, 104.25, 102.25, 100.25] for n in (1, 2)),
]
RATIO = [["p_a/bar", "p_ab/bar", "p_b/bar", "p_ba/bar"], [10.5, 5.25, 10.25, 5.5]]
BURNETT = [["sample", "step", "p/MPa"], *(["Ar", n, 9.5 / 2**n] for n in (0, 1, 2))]
GAUGE = [["reference/kPa", "reading/kPa"], *([100 * n, 100.25 * n] for n in (1, 2, 3))]
TITLES = st.sampled_from(
    [
        "",
        "x",
        "T/K",
        "t/s",
        "T",
        "p/bar",
        "pressure_bar",
        "C_B/pF",
        "C0_B/pF",
        "C2/pF",
        "c4_pF",
        "c7_pF",
        "t1_K",
        "t5_K",
        "weight_1",
        "weight_2",
        "barometer_hPa",
        "gauge_reading_kPa",
        "gauge_a_bar",
        "u(C)/pF",
        "A (pF)",
        "run",
        "series",
        "sample",
        "cell",
        "#",
        "7",
        "temperature_of_room",
        "C0/pF",
        "C/pF",
        "p2/MPa",
        "M2/kPa",
        "correction/kPa",
        "u_reference/kPa",
        "resolution/kPa",
        "at_zero/Pa",
        "u_at_zero/Pa",
    ]
)
NUMBERS = st.sampled_from([0, 1, 2.5, 304.25, -7, 1e-9])


def passed_over(notes):
    """Merely saying that a column was read does not count as using it."""
    return [note for note in notes if "not used" in note or "skipped" in note]


def calibration_outcome(path):
    try:
        run = calibration_run_from_table(path, CalibrationPlan())
    except InputError as error:
        return str(error)
    readings = [(each.series, each.reading, each.reference, each.u_reference) for each in run.comparisons]
    return (readings, run.zeros, run.vacuum, run.digit), list(run.warnings), passed_over(run.remarks)


def outcome(folder, key, form, sheets):
    """The readings, whatever their lines, and all that the user is told."""
    if form in FORMS:
        write_workbook(folder / f"t.{form}", sheets)
    else:
        separator = {"csv": ",", "tsv": "\t", "dat": " "}[form]
        rows = [row for content in sheets.values() for row in content]
        (folder / f"t.{form}").write_text("\n".join(separator.join(map(str, row)) for row in rows))
    if key == "gauge":
        return calibration_outcome(folder / f"t.{form}")
    (folder / "other.csv").write_text("p/kPa,C/pF,C0/pF\n100,100.1,100")
    other = 'isotherms = "other.csv"' if key == "volume_ratios" else ""
    (folder / "study.toml").write_text(
        f'gases = ["Ar"]\ntemperature = {{ value = 300, u = 0.1, unit = "K" }}\n[tables]\n{key} = "t.{form}"\n{other}'
    )
    try:
        study = virialab.load_study(folder)
    except InputError as error:
        return str(error)
    readings = [
        (each.labels, getattr(each, "weights", 0), each.raw_pressures() and 1, [s[2:] for s in each.states()])
        for each in study.series
    ]
    return readings, [finding.message for finding in study.findings], passed_over(study.table_notes)


@settings(max_examples=200)
@given(
    st.sampled_from(
        [
            ("isotherms", ISOTHERM),
            ("expansions", EXPANSION),
            ("volume_ratios", RATIO),
            ("burnett", BURNETT),
            ("gauge", GAUGE),
        ]
    ),
    st.sampled_from(["csv", "tsv", "dat", *FORMS]),
    st.sampled_from(["column", "row", "sheet"]),
    st.data(),
)
def test_another_numeric_column_row_or_sheet_changes_the_readings_or_the_messages(
    tmp_path_factory, table, form, addition, data
):
    (key, rows), folder = table, tmp_path_factory.mktemp("added")
    before = outcome(folder, key, form, {"s": rows})
    assert before[0] and before[1:] == ([], [])
    if addition == "column":
        at, title = data.draw(st.integers(0, len(rows[0]))), data.draw(TITLES)
        # A weight of 1 and a first series are what the readings have anyway.
        column = [title, *(data.draw(NUMBERS.filter(lambda n: n != 1)) for _ in rows[1:])]
        sheets = {"s": [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, column, strict=True)]}
    else:
        cells = st.lists(NUMBERS | st.sampled_from(["", "#", "Ar", "total"]), max_size=7)
        row = [*data.draw(cells), data.draw(NUMBERS)]
        at = data.draw(st.integers(0, len(rows)))
        heading = data.draw(st.sampled_from([[], [rows[0]], [rows[0][1:]], [["x", "y"]]]))
        sheets = (
            {"s": [*rows[:at], row, *rows[at:]]} if addition == "row" else {"s": rows, "t": [*heading, row]}
        )
    assert outcome(folder, key, form, sheets) != before


@pytest.mark.parametrize(
    ("text", "value", "u"),
    [
        ("100.66225(5)", 100.66225, 5e-5),
        ("100,662 25 (12)", 100.66225, 12e-5),
        ("1243(15)", 1243, 15),
        ("12.4(1.5)", 12.4, 1.5),
        ("1.2345(6)e3", 1234.5, 0.6),
        ("(1.5 ± 0.2)E-3", 1.5e-3, 2e-4),
        ("1e+2+/-0,125", 100, 0.125),
        ("1.5D+02", 150, None),
        ("1,5 × 10⁻³", 1.5e-3, None),
        ("1.5 ± 2 %", None, None),
    ],
)
def test_numbers_as_physicists_write_them(text, value, u):
    number, found = split_uncertainty(tidy_number(text))
    assert (parse_number(number), found) == pytest.approx((value, u))
