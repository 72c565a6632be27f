"""Resistance to temperature, against the scales' own tables and a real certificate."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st
from wires import PT100, SPRT

from virialab.config.loading import validate
from virialab.config.thermometer import ProbeCertificate
from virialab.core.errors import InputError
from virialab.core.platinum import reference_ratio, temperature_of_ratio


def certificate(table):
    return validate(ProbeCertificate, table, "bench.toml")


def rows(shared_data, name):
    with (shared_data / "public" / name).open(encoding="utf-8") as file:
        return [row | {"kelvin": float(row["t90_C"]) + 273.15} for row in csv.DictReader(file)]


def test_the_fixed_points_of_its90(shared_data):
    for row in rows(shared_data, "its90_fixed_points.csv"):
        assert reference_ratio(row["kelvin"]) == pytest.approx(float(row["W_r"]), abs=6e-9)
        assert temperature_of_ratio(reference_ratio, float(row["W_r"])) == pytest.approx(
            row["kelvin"], abs=2e-5
        )


def test_a_real_sprts_certificate(shared_data):
    for row in rows(shared_data, "its90_sprt_ipq.csv"):
        terms = {row["subrange"]: {"a": float(row["a"]), "b": float(row["b"])}}
        probe = certificate({"resistance": f"{row['R_tpw_ohm']} ohm", "its90": terms})
        assert probe.temperature(float(row["R_ohm"])) == pytest.approx(row["kelvin"], abs=2e-5)


def test_the_table_of_iec_60751(shared_data):
    for row in rows(shared_data, "pt100_iec60751.csv"):
        assert certificate(PT100).resistance_at(row["kelvin"]) == pytest.approx(float(row["R_ohm"]), abs=5e-5)
        assert certificate(PT100).temperature(float(row["R_ohm"])) == pytest.approx(row["kelvin"], abs=2e-4)


TWO_RANGES = {"resistance": "25.5 ohm", "its90": SPRT["its90"] | {"Ar-TPW": {"a": -3e-4, "b": 2e-5}}}


@given(st.floats(84, 692), st.sampled_from([PT100, SPRT, TWO_RANGES]))
def test_a_resistance_gives_back_its_temperature(kelvin, table):
    probe = certificate(table)
    assert probe.temperature(probe.resistance_at(kelvin)) == pytest.approx(kelvin, abs=5e-6)


def test_each_subrange_has_its_own_deviation_function():
    # W - W_r = a(W - 1) + b(W - 1) ln W, solved apart for the argon point's W_r of 0.21585975.
    w = 0.21611893
    assert w - (-3e-4 * (w - 1) + 2e-5 * (w - 1) * -1.53192642) == pytest.approx(0.21585975, abs=1e-8)
    assert certificate(TWO_RANGES).temperature(25.5 * w) == pytest.approx(83.8058, abs=2e-5)
    assert certificate(TWO_RANGES).temperature(40) == certificate(SPRT).temperature(40)
    assert certificate(TWO_RANGES).doubt_at(250) is None and "extrapolated" in certificate(SPRT).doubt_at(250)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"iec60751": {}}, "either its90"),
        ({"its90": {}}, "either its90"),
        ({"its90": {"TPW-Zn": {"a": 1e-4}}}, "has the coefficients a, b"),
        ({"its90": {"TPW-Ga": {"a": 1e-4, "b": 0}}}, "has the coefficients a, and no others"),
        ({"its90": {"8": {"a": 1e-4}}}, "TPW-Zn"),
        ({"its90": {"TPW-In": {"a": -1.2134}}}, "greater than -0.05"),
        ({"resistance": "25 K"}, "resistance"),
    ],
)
def test_a_bad_certificate_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        certificate(SPRT | changes)
