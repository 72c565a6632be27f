"""A certificate claims no more than its readings show."""

import re

import numpy as np
import pytest
from benches import virialab

from virialab.analysis.calibration.verdict import decision_rule, verdict
from virialab.calibrating.sources import calibrate_from_table
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.reports.certificate.document import certificate_page

HEADER = "series,reference_kPa,reading_kPa"


def evaluate(folder, rows, header=HEADER, **options):
    out = folder / f"out{len(list(folder.glob('out*')))}"
    (folder / "t.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return calibrate_from_table(folder / "t.csv", out, certificate=False, **options)


def cycle(pressures=range(0, 1001, 200), offset=0.0, loop=0.0):
    """Up and down, in kPa, with 5 Pa of noise."""
    chance = np.random.default_rng(0)
    return [
        f"{series},{p},{p + offset + way * loop / 2 * (0 < p < 1000) + chance.normal(0, 0.005):.3f}"
        for series, way in (("up", -1), ("down", 1))
        for p in pressures
    ]


COMPOUND = (-90, -60, -30, 0, 50, 100, 150, 200)


def test_a_references_error_of_scale_changes_sign_with_the_pressure(tmp_path):
    found = evaluate(tmp_path, cycle(COMPOUND), mode="gauge", u_reference=1e-3)
    stated = [1e-3 * abs(point.reference) for point in found.points]
    assert [point.budget["reference"] for point in found.points] == pytest.approx(stated, rel=1e-3)


def test_a_references_constant_u_holds_on_both_sides_of_zero(tmp_path):
    rows = [f"{row},0.05" for row in cycle(COMPOUND)]
    found = evaluate(tmp_path, rows, f"{HEADER},u_reference_kPa", mode="gauge")
    assert [point.budget["reference"] for point in found.points] == pytest.approx([50] * 7)


def test_a_pass_says_when_it_rests_on_taking_off_the_zero(tmp_path):
    near, far = (evaluate(tmp_path, cycle(offset=kpa), tolerance="1 kPa") for kpa in (0.1, 5))
    assert near.passed and "once zeroed" in verdict(near) and "As shown" not in verdict(near)
    assert "As shown, with its zero of 5 kPa left in, it does not pass" in verdict(far)


def test_a_gauge_that_is_out_both_ways_does_not_pass_on_its_mean(tmp_path):
    found = evaluate(tmp_path, cycle(loop=2), tolerance="0.5 kPa", decision_rule="simple")
    assert found.passed is False and "4 only because of hysteresis" in verdict(found)
    assert evaluate(tmp_path, cycle(loop=0.8), tolerance="0.5 kPa", decision_rule="simple").passed


def test_the_rules_risk_is_that_of_each_limit(tmp_path):
    """A correction near 0 with U near the tolerance risks both limits."""
    found = evaluate(tmp_path, cycle(), tolerance="1.02 kPa", u_reference=5e-4)
    rule = decision_rule(found)
    assert float(re.search(r"Here it is (\S+) %", rule)[1]) > 4 and "2.3 % at most for each limit" in rule


def test_a_reference_without_an_uncertainty_gives_no_traceability(tmp_path):
    named = {"standard": "controller 7", "standard_certificate": "K-1"}
    assert "No traceability" in evaluate(tmp_path, cycle(), **named).traceability["Statement"]
    assert "are traceable" in evaluate(tmp_path, cycle(), u_reference=1e-4, **named).traceability["Statement"]


def test_a_tables_surroundings_can_be_stated(tmp_path):
    evaluate(tmp_path, cycle())
    options = ("--surroundings", "21 °C, 45 %", "--country", "ca", "--no-certificate")
    done = virialab("calibrate", tmp_path / "t.csv", "--out", tmp_path, *options)
    assert done.returncode == 0, done.stderr
    found = read_calibration(tmp_path)
    assert found.conditions["Surroundings"] == "21 °C, 45 %" and found.particulars["country"] == "CA"
    with pytest.raises(InputError, match="country: give its two-letter code"):
        evaluate(tmp_path, cycle(), country="Canada")


def test_a_table_of_loads_overwrites_no_other_table_of_points(short_run, tmp_path):
    (tmp_path / "loads.csv").write_bytes((short_run / "calibration-points.csv").read_bytes())
    (tmp_path / "calibration-points.csv").write_text("another gauge's", encoding="utf-8")
    with pytest.raises(InputError, match=r"calibration-points\.csv: exists already"):
        calibrate_from_table(tmp_path / "loads.csv", tmp_path, bench=tmp_path / "bench.toml")


def test_the_page_sets_what_is_left_out_apart_from_how_the_table_was_read(tmp_path):
    page = certificate_page(evaluate(tmp_path, cycle(COMPOUND), mode="gauge", unit="MPa"))
    assert "<li>The reference standard was not named.</li>" in page
    assert page.index("t.csv: read 16 rows") > page.index("Standard uncertainties")
    text = re.sub("<[^>]*>", " ", re.sub("<(style|svg).*?</\\1>", "", page, flags=re.DOTALL))
    assert "−0.09" in text and not re.search(r"\s-\d|\de-0\d\s", text)
