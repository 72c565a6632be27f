"""Series that carry their own run, temperature, cells and gauge, and studies of one cell."""

from dataclasses import replace

import pytest
from exact_readings import DILATION, pure_study, without_d_eps

import virialab
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.config.fields import Estimate
from virialab.reducing.preparing import prepare_study
from virialab.reducing.reprocessing import write_results


def joined(first, second):
    return replace(first, series=first.standalone_series("may") + second.standalone_series("june"))


def budget(study, name):
    return virialab.reduce(study).samples["Ar"][name].budget


@pytest.fixture(scope="module")
def argon():
    return without_d_eps(pure_study("Ar", series=1)[0])


@pytest.mark.parametrize("method", ["classic", "rigorous"])
def test_series_that_carry_their_setup_give_the_same_results(short_run, method):
    study = virialab.load_study(short_run)
    whole = virialab.reduce(study, method)
    moved = virialab.reduce(
        replace(study, series=study.standalone_series("may"), calibration_run=None), method
    )
    assert moved.findings == []
    for place, expected in whole.by_place().items():
        found = moved.by_place()[place]
        assert (found.value, found.u) == pytest.approx((expected.value, expected.u), rel=1e-6, abs=0)


def test_what_two_runs_share_does_not_average_away_and_their_noise_does(argon):
    for name, shared in (("A_eps", "gauge calibration"), ("A_eps", "temperature"), ("B_eps", "swelling")):
        one, two = budget(argon, name), budget(joined(argon, argon), name)
        assert two["bridge"] == pytest.approx(one["bridge"] / 2**0.5, rel=0.02)
        assert two[shared] == pytest.approx(one[shared], rel=0.02)


def test_other_cells_and_another_gauge_have_errors_of_their_own(argon):
    other = replace(
        argon,
        cells=argon.cells.model_copy(
            update={"dilation": Estimate(DILATION, 1.0001 * argon.cells.dilation.u)}
        ),
        readings=argon.readings.model_copy(
            update={"u_pressure_scale": 1.0001 * argon.readings.u_pressure_scale}
        ),
    )
    both = joined(argon, other)
    for name, source in (("A_eps", "gauge calibration"), ("B_eps", "swelling")):
        assert budget(both, name)[source] == pytest.approx(budget(argon, name)[source] / 2**0.5, rel=0.01)
    assert all(check.agrees for check in monte_carlo(both, 400, workers=1).checks.values())
    assert any(
        "cannot use expansions in other cells" in note for note in virialab.reduce(both, "classic").notes
    )


def test_a_series_is_reduced_with_its_own_cells_temperature_and_noise(argon):
    wrong = replace(
        argon,
        series=argon.standalone_series("may"),
        cells=argon.cells.model_copy(update={"dilation": Estimate(0.0), "compressibility": Estimate(0.0)}),
        readings=argon.readings.model_copy(update={"u_capacitance": 1e-15}),
        temperature=Estimate(argon.temperature.value + 0.1, 0.5),
    )
    for name in ("A_eps", "B_eps"):
        found, expected = (virialab.reduce(each).samples["Ar"][name] for each in (wrong, argon))
        assert found.value == pytest.approx(expected.value, abs=expected.u / 20)
        assert found.u == pytest.approx(expected.u, rel=0.01)


def test_a_slip_in_the_second_run_is_left_out_of_that_run(argon):
    first, *others = argon.expansions
    slipped = replace(first, capacitances=(first.capacitances[0] + 1e-13, *first.capacitances[1:]))
    screened = prepare_study(joined(argon, replace(argon, expansions=(slipped, *others))))
    assert [side.setup.run for side in screened.expansions if None in side.capacitances] == ["june"]
    assert [about.decision_keys() for finding in screened.findings for about in finding.about] == [
        {"kind": "expansion", "source": "june", "sample": "Ar", "run": "0", "cell": "A", "stage": 1}
    ]


def test_isotherms_of_one_cell_without_a_calibration_or_an_r_d_run_reduce_and_report(short_run, tmp_path):
    whole = virialab.load_study(short_run)
    one_cell = replace(whole, series=[s for s in whole.isotherms if s.cell == "A"], calibration_run=None)
    study = prepare_study(one_cell)
    assert [finding.code for finding in study.findings] == ["no-calibration"]
    results = virialab.reduce(study)
    assert all(found.keys() == {"x", "A_eps", "m"} for found in results.samples.values())
    of_both = virialab.reduce(replace(one_cell, series=whole.isotherms)).samples["M33"]["x"]
    assert results.samples["M33"]["x"].value == pytest.approx(of_both.value, abs=of_both.u)
    write_results(study, results, short_run, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "There are no usable expansions" in page and "<dt>δ" not in page and "could not reduce" not in page
