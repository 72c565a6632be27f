"""A gauge's calibration, laid out in several ways."""

import pytest
from workbooks import write_workbook

from virialab.calibrating.sources import calibrate_from_table
from virialab.core.errors import InputError
from virialab.core.units import PSI

UP = [(p, round(p * 1.002 - 0.03 + p % 7 / 5000, 4)) for p in range(10, 200, 30)]
DOWN = [(p, round(reading + 0.061 - p % 3 / 5000, 4)) for p, reading in UP]
BOTH = [(*up, down[1]) for up, down in zip(UP, DOWN, strict=True)]


def lines(header, rows, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


@pytest.fixture
def calibrate(tmp_path_factory):
    def calibrate(text, **options):
        folder = tmp_path_factory.mktemp("gauge")
        (folder / "gauge.csv").write_text(text, encoding="utf-8")
        return calibrate_from_table(folder / "gauge.csv", folder / "out", certificate=False, **options)

    return calibrate


@pytest.mark.parametrize(
    "titles",
    [
        "reference (psi),reading (psi),reading down (psi)",
        "reference (psi),M1 (psi),M2 (psi)",
        "p_ref/psi,reading_up_psi,Falling reading [psi]",
    ],
)
def test_series_side_by_side_are_the_series_one_under_another(calibrate, titles):
    rows = [("up", *row) for row in UP] + [("down", *row) for row in DOWN]
    clean, found = calibrate(lines("series,reference_psi,reading_psi", rows)), calibrate(lines(titles, BOTH))
    assert found.coefficients == pytest.approx(clean.coefficients) and found.warnings == clean.warnings
    assert [p.U for p in found.points] == pytest.approx([p.U for p in clean.points])
    assert [p.hysteresis / PSI for p in found.points] == pytest.approx([0.061] * len(UP), abs=0.001)


def test_a_row_that_is_commented_out_still_names_the_gauge_of_the_rows_under_it(calibrate):
    rows = [(name * (n == 0), *row) for name in ("g", "#x") for n, row in enumerate(UP)]
    found = calibrate(lines("gauge,reference_psi,reading_psi", rows), gauge="g")
    assert "lines 10 to 15 are not used, as they are of another gauge" in " ".join(found.remarks)


def test_a_remark_names_no_gauge(calibrate):
    rows = [("g" * (n == 0), *row) for n, row in enumerate(UP)]
    found = calibrate(lines("gauge,reference_psi,reading_psi", [*rows[:3], ("#redo", *UP[3]), *rows[3:]]))
    assert len(found.points) == len(UP) and "are taken as 'g'" in " ".join(found.warnings)


def test_a_bad_cell_costs_only_its_own_series(calibrate):
    text = lines("reference/psi,M1/psi,M2/psi", [*BOTH[:-1], (*UP[-1], "?")])
    found = calibrate(text, skip_bad_rows=True)
    assert len(found.points) == len(UP) and "line 8: reading: '?'" in found.warnings[0]


def test_a_commented_row_is_skipped_and_an_unused_column_is_named(calibrate):
    rows = [(n, *row) for n, row in enumerate(UP)]
    found = calibrate(lines("no,reference_psi,reading_psi", [*rows[:3], ("# 9", 100, 100.9), *rows[3:]]))
    assert found.coefficients == calibrate(lines("reference_psi,reading_psi", UP)).coefficients
    assert "'no' is not used" in found.warnings[0] and "comments on line 5" in " ".join(found.remarks)


@pytest.mark.parametrize(
    "text",
    [
        lines("reference (psi),reading (psi),u(reference)/psi", [(*row, 0.02) for row in UP]),
        lines("reference (psi),reading (psi)", [(f"{p}.00(2)", reading) for p, reading in UP]),
    ],
)
def test_the_references_uncertainty_is_used(calibrate, text):
    assert [p.U / PSI for p in calibrate(text).points] == pytest.approx([0.04] * len(UP), abs=0.002)


def test_an_expanded_uncertainty_is_not_taken_for_a_standard_one(calibrate):
    found = calibrate(lines("reference (psi),reading (psi),U(reference)/psi", [(*row, 0.04) for row in UP]))
    assert "capital U is an expanded uncertainty" in found.warnings[0]


def test_a_gauge_unit_sets_the_mode(calibrate):
    assert calibrate(lines("reference_psig,reading (psi(g))", UP)).mode == "gauge"
    with pytest.raises(InputError, match="the reference is an absolute pressure"):
        calibrate(lines("reference_psia,reading_psig", UP))
    with pytest.raises(InputError, match="but the mode is absolute"):
        calibrate(lines("reference_psig,reading_psig", UP), mode="absolute")


@pytest.mark.parametrize("titles", ["Reference (psi)\tReading (psi)", "Reference\tReading"])
def test_each_segment_of_a_labview_file_is_read_without_its_preamble(calibrate, titles):
    preamble = "Channels\t2\t\t\nSamples\t7\t7\t\nY_Unit_Label\tpsi\tpsi\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t1.0\t1.0\t\n"
    header = f"\n{preamble}***End_of_Header***\t\t\t\nX_Value\t{titles}\tComment"
    segments = (lines(header, [(n, *row) for n, row in enumerate(rows)], "\t") for rows in (UP, DOWN))
    found = calibrate("LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n" + "".join(segments))
    assert found.coefficients == calibrate(lines("reference_psi,reading_psi", UP + DOWN)).coefficients
    assert [warning for warning in found.warnings if "line" in warning] == [
        "gauge.csv, line 11: column 'X_Value' is not used, though it holds 14 numbers"
    ]


def test_labview_segments_may_differ_in_their_units(calibrate):
    def segment(unit, rows):
        preamble = f"Channels\t2\t\nY_Unit_Label\t{unit}\t{unit}\nX0\t0.0\t0.0\n***End_of_Header***\n"
        return lines(
            f"{preamble}X_Value\tReference ({unit})\tReading ({unit})", [(0, *r) for r in rows], "\t"
        )

    found = calibrate(segment("psi", UP) + segment("Pa", [(p * PSI, shown * PSI) for p, shown in DOWN]))
    assert found.coefficients == pytest.approx(
        calibrate(lines("reference_psi,reading_psi", UP + DOWN)).coefficients
    )


def test_hidden_rows_are_named(tmp_path):
    rows = [("reference_psi", "reading_psi"), *UP, *DOWN]
    path = write_workbook(tmp_path / "gauge.xlsx", {"s": rows}, hidden_rows=range(9, 16))
    assert (
        "hidden rows (lines 9 to 15)"
        in calibrate_from_table(path, tmp_path / "o", certificate=False).warnings[0]
    )


def test_captions_name_the_series(calibrate):
    titles = "reference_psi,reading_psi"
    found = calibrate(lines(f"Series: 7250\nRising\n{titles}", UP) + lines(f"Falling\n{titles}", DOWN))
    assert [p.hysteresis / PSI for p in found.points] == pytest.approx([0.061] * len(UP), abs=0.001)


@pytest.mark.parametrize(("reading", "mode"), [("reading_psia", None), ("reading_psi", "absolute")])
def test_a_barometer_makes_a_gauge_reference_absolute(calibrate, reading, mode):
    rows = [(p - 14 - n / 8, shown, 14 + n / 8) for n, (p, shown) in enumerate(UP)]
    found = calibrate(lines(f"reference_psig,{reading},barometer_psi", rows), mode=mode)
    clean = calibrate(lines("reference_psi,reading_psi", UP))
    assert found.mode == "absolute" and found.coefficients == pytest.approx(clean.coefficients)


@pytest.mark.parametrize(
    ("title", "cells", "told"),
    [
        ("at_zero_Pa", [5] * 7, "at_zero is not used on lines 2 to 8"),
        ("u_at_zero_Pa", [5] * 7, "u_at_zero is not used on lines 2 to 8"),
        ("correction_psi", [round(p - shown, 4) for p, shown in UP], "corrections are not used"),
        ("gauge", "gggggxx", "lines 7 to 8 are not used"),
    ],
)
def test_numbers_that_are_read_but_do_not_count_are_named(calibrate, title, cells, told):
    rows = [(*row, cell) for row, cell in zip(UP, cells, strict=True)]
    found = calibrate(lines(f"reference_psi,reading_psi,{title}", rows), gauge="g")
    assert told in " ".join([*found.warnings, *found.remarks])
