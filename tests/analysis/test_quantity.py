"""A result as a number: its formats, its arithmetic and its correlations."""

import json
import pickle
from pathlib import Path

import GTC
import numpy as np
import pytest
from benches import THESIS
from hypothesis import given
from hypothesis import strategies as st

import virialab
from virialab import InputError, Quantity
from virialab.analysis import classic
from virialab.reducing.preparing import prepare_study

STORED = Path(__file__).parents[1] / "samples" / "run-format-1" / "results.json"


@pytest.fixture(scope="module", params=["classic", "rigorous"])
def reduced(request, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param)
    return virialab.reprocess(THESIS, out, method=request.param, report=False), out


def test_it_formats_like_a_number():
    q = Quantity(4.140686, 0.00113, "cm3/mol")
    assert (f"{q:.3f}", f"{q:>9.2e}", float(q), round(q, 1)) == ("4.141", " 4.14e+00", 4.140686, 4.1)
    assert str(q) == f"{q}" == "4.1407 ± 0.0011 cm3/mol" and str(Quantity(0.5, 0, "1")) == "0.5"
    assert 4 < q <= q < 5 and abs(-q) == q


@given(st.floats(0.5, 9), st.floats(0.5, 9), st.floats(-2, 2))
def test_arithmetic_agrees_with_gtc(first, second, power):
    def formula(a, b):
        return (2 - a * b) / (a + 1) + 3 / b - a**power + np.float64(2) * a - b / 4

    ours = formula(Quantity(first, 0.1, "1"), Quantity(second, 0.3, "1"))
    theirs = formula(GTC.ureal(first, 0.1), GTC.ureal(second, 0.3))
    assert (ours.value, ours.u) == pytest.approx((theirs.x, theirs.u), abs=1e-12)


def test_units_follow_and_a_mismatch_is_refused():
    a, b = Quantity(4.0, 0.1, "cm3/mol"), Quantity(2.0, 0.1, "cm6/mol2")
    found = (a * a, b / a, b / a**2, 1 / a, b**0.5, a / Quantity(3, 0, "K"))
    assert [q.unit for q in found] == ["cm6/mol2", "cm3/mol", "1", "mol/cm3", "cm3/mol", "cm3/(mol K)"]
    with pytest.raises(InputError, match="cm3/mol cannot be added"):
        a + b


def test_a_multiple_keeps_its_budget():
    half = Quantity(8.0, 0.5, "1", 12.0, {"bridge": 0.3, "gauge": 0.4}) / -2
    assert (half.u, half.dof, half.budget) == (0.25, 12.0, {"bridge": 0.15, "gauge": 0.2})


def test_a_composition_follows_from_its_a_eps_with_the_uncertainty_that_the_reduction_found(short_run):
    for method in ("classic", "rigorous"):
        samples = virialab.reduce(short_run, method).samples
        mixed, first, second = (samples[name]["A_eps"] for name in ("M33", "Ar", "N2O"))
        x = (mixed - first) / (second - first)
        assert x.u == pytest.approx(samples["M33"]["x"].u, rel=1e-6)
        assert (x - samples["M33"]["x"]).u < 1e-3 * x.u


def test_the_classic_covariance_is_gtcs():
    study = prepare_study(THESIS)
    theirs, results = classic._Reduction(study), virialab.reduce(study, "classic")
    (a, b), ours = list(theirs.samples)[:2], results.samples
    expected = theirs.samples[a]["B_p"] * theirs.samples[a]["A_eps"] - theirs.samples[b]["m"]
    assert (ours[a]["B_p"] * ours[a]["A_eps"] - ours[b]["m"]).u == pytest.approx(expected.u)
    assert results.quadrupole.correlation(results.mixture["B_eps_12"]) == pytest.approx(1)


def test_loaded_results_are_the_same_numbers_with_the_same_correlations(reduced):
    results, out = reduced
    loaded = virialab.load_results(str(out))
    assert loaded.as_json() == json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert (loaded.gases, loaded.temperature.value, loaded.temperature.unit) == (("Ar", "N2O"), 303.25, "K")
    for each in (loaded, pickle.loads(pickle.dumps(results))):
        gap, expected = (r.mixture["B_eps_12"] - r.mixture["B_eps_22"] for r in (each, results))
        assert gap.u == pytest.approx(expected.u) and (gap - expected).u == 0


def test_results_of_other_readings_are_independent(reduced):
    other = virialab.load_results(STORED).samples["Ar"]["B_eps"]
    assert reduced[0].mixture["B_eps_11"].covariance(other) == 0


def test_a_format_1_file_keeps_its_correlations():
    stored, found = json.loads(STORED.read_text(encoding="utf-8")), virialab.load_results(STORED)
    rows = [stored["covariance"]["quantities"].index(["samples", "Ar", name]) for name in ("A_eps", "B_p")]
    variance = np.array(stored["covariance"]["matrix"])[np.ix_(rows, rows)] @ [100, 1] @ [100, 1]
    assert (100 * found.samples["Ar"]["A_eps"] + found.samples["Ar"]["B_p"]).u == pytest.approx(variance**0.5)
    assert (found.gases, found.temperature) == ((), None)


def edited(tmp_path, change):
    content = json.loads(STORED.read_text(encoding="utf-8"))
    change(content)
    (tmp_path / "results.json").write_text(json.dumps(content), encoding="utf-8")
    return tmp_path


def test_results_stored_without_a_covariance_scale_but_do_not_combine(tmp_path):
    found = virialab.load_results(edited(tmp_path, lambda content: content.pop("covariance"))).samples["Ar"]
    assert (2 * found["B_p"]).u == 2 * found["B_p"].u
    with pytest.raises(InputError, match="without their correlations"):
        found["A_eps"] * found["B_p"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content.update(format=2), "format"),
        (lambda content: content["samples"]["Ar"]["B_p"].pop("u"), r"samples\.Ar\.B_p\.u"),
        (lambda content: content["samples"]["Ar"]["B_p"].update(u=9.0), r"the u of samples\.Ar\.B_p"),
        (lambda content: content["covariance"]["matrix"].pop(), "rows of"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        virialab.load_results(edited(tmp_path, change))


def test_a_dataframe_has_a_row_for_each_quantity(reduced):
    pytest.importorskip("pandas")
    results = reduced[0]
    table = results.to_dataframe().set_index(["sample", "quantity"])
    row, expected = table.loc["", "B_eps_12"], results.mixture["B_eps_12"]
    assert (row["value"], row["u"], row["unit"], row["gases"]) == (
        expected.value,
        expected.u,
        expected.unit,
        "Ar-N2O",
    )
    assert len(table) == len(results.by_place()) + len(results.cells)
