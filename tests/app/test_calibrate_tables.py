"""Tables of loads, of gauge pressures, and of rounded readings."""

import csv
import random

import numpy as np
import pytest
import tomli_w
from benches import merged, short_tables, virialab
from hypothesis import given
from hypothesis import strategies as st

from virialab.calibrating.sources import calibrate_from_table
from virialab.core.errors import InputError
from virialab.core.units import PSI
from virialab.records.calibration import read_calibration
from virialab.records.digits import last_digit
from virialab.reducing.reprocessing import prepare_study

REFERENCES = ("reference_psi", "u_reference_psi")


def evaluate(folder, header, rows, **options):
    number = len(list(folder.glob("out*")))
    (folder / "t.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return calibrate_from_table(folder / "t.csv", folder / f"out{number}", certificate=False, **options)


def piston_file(folder, **changes):
    piston = merged(short_tables()["bench"]["piston"], changes)
    (folder / "piston.toml").write_text(tomli_w.dumps({"piston": piston}), encoding="utf-8")
    return folder / "piston.toml"


def points_without(run, *dropped):
    with (run / "calibration-points.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    titles = [title for title in rows[0] if title not in dropped]
    assert len(titles) == len(rows[0]) - len(dropped)
    return ",".join(titles), [",".join(f'"{row[title]}"' for title in titles) for row in rows]


@pytest.mark.parametrize("dropped", [(), REFERENCES, (*REFERENCES, "load"), (*REFERENCES, "total_mass_kg")])
def test_a_runs_loads_give_its_calibration_with_its_budget(short_run, tmp_path, dropped):
    issued = read_calibration(short_run)
    found = evaluate(tmp_path, *points_without(short_run, *dropped), bench=piston_file(tmp_path))
    assert found.coefficients == pytest.approx(issued.coefficients, abs=1e-4) and not found.warnings
    assert found.shared.keys() == issued.shared.keys()
    for ours, theirs in zip(found.points, issued.points, strict=True):
        assert ours.budget_measured == pytest.approx(theirs.budget_measured, rel=1e-5, abs=1e-6)


def test_loads_without_a_piston_say_what_is_missing(short_run, tmp_path):
    with pytest.raises(InputError, match="--bench"):
        evaluate(tmp_path, *points_without(short_run, *REFERENCES))


def test_a_total_mass_in_air_gives_the_worked_pressure(tmp_path):
    """10 kg at 20 °C, 101 325 Pa and 50 % give 2 000 197.65 Pa above the room on this piston."""
    piston = {"mode": "gauge", "area": {"value": 49.02}, "gravity": {"value": 9.80665}, "head": {"value": 0}}
    header = "load (kg),reading (kPag),piston temperature (degC),room temperature (degC),barometer (hPa),humidity (%)"
    rows = ["2,400.1,22,20,1013.25,50", *(f"{kg},{200 * kg}.3,,,," for kg in (4, 6, 8, 10))]
    found = evaluate(tmp_path, header, rows, bench=piston_file(tmp_path, **piston))
    assert found.mode == "gauge" and found.points[-1].reference == pytest.approx(2_000_197.65, abs=0.01)
    assert found.points[-1].budget_measured.get("barometer", 0) < 0.01


LOADS = "load,reading_kPa,temperature_degC,bell_jar_Pa"
LOADED = [",0.02,,", "piston and carrier,25.03,21,2", "1kg,75.01,,", "2kg-1 + 1kg,175.06,,", "5kg-1,275.02,,"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("7kg,375,,", "no piece '7kg'"),
        ("5kg-1 + 5kg-1,525,,", "listed twice"),
        ("5kg-1 + 2kg-1,375,294,", "piston_temperature"),
        (",30,,", "no load, so it is a zero"),
    ],
)
def test_a_bad_load_is_named(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"line 7: .*{cause}"):
        evaluate(tmp_path, LOADS, [*LOADED, row], bench=piston_file(tmp_path), degree=1)


def test_a_mass_without_the_tare_or_a_load_without_its_bell_jar_is_refused(tmp_path):
    rows = [f"{kg},{50 * kg + 25}.1,21,2" for kg in (2, 4, 6, 8, 10)]
    with pytest.raises(InputError, match="leave out the tare"):
        evaluate(tmp_path, LOADS.replace("load", "mass_kg"), rows, bench=piston_file(tmp_path))
    with pytest.raises(InputError, match="bell_jar_Pa"):
        evaluate(tmp_path, LOADS, [row.replace("21,2", "21,") for row in LOADED], bench=piston_file(tmp_path))


def test_the_assessors_terms_enter_both_budgets(tmp_path):
    bench = piston_file(tmp_path, u_drift=2e-5, tilt=0.01, mobility="3 Pa")
    options = {"temperature_coefficient": "1e-4 1/K", "u_temperature": "0.3 K", "degree": 1}
    top = evaluate(tmp_path, LOADS, LOADED, bench=bench, **options).points[-1]
    expected = {
        "drift of the reference": 2e-5 * 275e3,
        "tilt": 0.01**2 / 2 / 3**0.5 * 275e3,
        "mobility": 3**0.5,
        "gauge temperature": 3e-5 * 275e3,
        "pressure left at the zero": 10,
    }
    for budget in (top.budget, top.budget_measured):
        assert {name: budget[name] for name in expected} == pytest.approx(expected, rel=1e-3)


PAIRS = "reference_kPa,reading_kPa"
ON_A_LINE = [f"{p},{p * 1.001:.1f}" for p in range(100, 1001, 100)]


def test_rounded_readings_on_a_line_have_the_u_of_their_last_digit(tmp_path):
    found = evaluate(tmp_path, PAIRS, ON_A_LINE, tolerance="1.02 kPa")
    assert min(point.U_measured for point in found.points) >= 200 / 12**0.5
    assert min(point.U for point in found.points) > 10 and found.passed is False
    assert "0.1 kPa, from the digits" in found.conditions["Resolution"]


def test_readings_that_show_no_resolution_get_no_pass(tmp_path):
    exact = [f"{p},{p}" for p in range(100, 1001, 100)]
    with pytest.raises(InputError, match="State the resolution"):
        evaluate(tmp_path, PAIRS, exact, tolerance="1 kPa")
    assert evaluate(tmp_path, PAIRS, exact, tolerance="1 kPa", u_reference=1e-4).passed is None
    assert evaluate(tmp_path, PAIRS, exact, tolerance="1 kPa", resolution="0.1 kPa").passed


def test_the_decision_rule_is_the_one_chosen(tmp_path):
    assert evaluate(tmp_path, PAIRS, ON_A_LINE, tolerance="1.02 kPa", decision_rule="simple").passed


@given(st.sampled_from([1, 2, 5]), st.integers(-3, 3), st.sampled_from([1.0, PSI]), st.integers(0, 999))
def test_the_last_digit_is_found_in_any_unit(factor, decade, unit, seed):
    step = factor * 10.0**decade * unit
    counts = random.Random(seed).sample(range(1, 10**5), 30)
    assert last_digit([count * step for count in counts], [1.0, PSI]) == pytest.approx(step)


def test_gas_left_at_the_zero_raises_every_correction(tmp_path):
    rows = ["0,0.1", *(f"{p},{p + p % 7 / 1000:.3f}" for p in range(100, 1001, 100))]
    assumed = evaluate(tmp_path, PAIRS, rows)
    stated = evaluate(tmp_path, PAIRS, rows, at_zero="100 Pa", u_at_zero="5 Pa")
    assert (assumed.at_zero.origin, stated.at_zero.origin) == ("assumed", "stated")
    assert assumed.points[0].correction > 90 and abs(stated.points[0].correction) < 10
    assert stated.points[0].budget["pressure left at the zero"] == pytest.approx(5)
    with pytest.raises(InputError, match="u_at_zero"):
        evaluate(tmp_path, PAIRS, rows, at_zero="100 Pa")


def test_a_compound_gauge_is_calibrated_but_corrects_no_absolute_reading(short_run, tmp_path):
    rows = [f"{p},{p * 1.01 + 0.013:.3f}" for p in np.arange(-0.8, 3, 0.4).round(1)]
    found = evaluate(tmp_path, "reference_barg,reading_barg", rows)
    assert found.mode == "gauge" and found.at_zero is None
    assert found.points[0].correction == pytest.approx(800, abs=1)
    with pytest.raises(InputError, match="of gauge pressures"):
        prepare_study(short_run, calibration=tmp_path / "out0")


def test_the_command_takes_a_table_of_loads_and_the_certificates_particulars(tmp_path):
    (tmp_path / "t.csv").write_text("\n".join([LOADS, *LOADED]), encoding="utf-8")
    options = ("--degree", 1, "--number", "P-17", "--calibrated-by", "the operator", "--no-certificate")
    done = virialab(
        "calibrate", tmp_path / "t.csv", "--bench", piston_file(tmp_path), "--out", tmp_path, *options
    )
    assert done.returncode == 0, done.stderr
    assert read_calibration(tmp_path / "certificate.xml").number == "P-17"
