"""Burnett series: against CoolProp, and against published pressures."""

import math
from dataclasses import replace

import burnett_readings
import numpy as np
import pytest
from burnett_readings import CONSTANT, burnett_run, burnett_study, noisy_study
from exact_readings import ExactGas, exact_study
from public_burnett import found_b_p, write_study

import virialab
from virialab.analysis.curves.burnett import burnett_fit
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.config.assumptions import CellProperties
from virialab.config.cylinders import Cylinder
from virialab.config.decisions import Decision, Decisions
from virialab.config.fields import Estimate
from virialab.reducing.preparing import prepare_study

ARGON, HELIUM = ExactGas.pure("Ar"), ExactGas.pure("He")


def argon(cells=None, **options):
    runs = [burnett_run(ARGON, "Ar", run, density, **options) for run, density in enumerate((6.0, 4.9))]
    return burnett_study(("Ar",), runs, cells=CellProperties(**cells or {}))


def changed(study, steps, factor):
    first, *others = study.series
    points = tuple(replace(p, pressure=p.pressure * factor) if p.step in steps else p for p in first.points)
    return replace(study, series=(replace(first, points=points), *others))


def test_pressures_alone_give_b_p_and_the_cell_constant():
    results = virialab.reduce(argon())
    found, constant = results.samples["Ar"], results.cells["N"]
    assert found.keys() == {"B_p", "C_p"} and results.findings == []
    assert found["B_p"].value == pytest.approx(ARGON.truth["B_p"], abs=found["B_p"].u / 10)
    assert constant.value == pytest.approx(CONSTANT, abs=constant.u / 10) and found["B_p"].u < 0.25


def test_a_gas_that_needs_higher_terms_is_not_biased_by_them():
    """With B and C alone, these pressures give a B_p that is 1 cm³/mol off."""
    runs = [burnett_run(ARGON, "gas", run, density, 12) for run, density in enumerate((16, 13))]
    found = virialab.reduce(burnett_study(("Unknownium",), runs)).samples["gas"]["B_p"]
    assert found.value == pytest.approx(ARGON.truth["B_p"], abs=found.u / 2)
    assert found.budget["truncation"] > 0.1 * found.u and found.u < 0.4


def test_capacitances_enter_the_same_fit():
    study = argon(bridge=True)
    found, alone = virialab.reduce(study).samples["Ar"], virialab.reduce(argon()).samples["Ar"]
    for name, true in ARGON.truth.items():
        assert found[name].value == pytest.approx(true, abs=found[name].u / 3)
    assert found["B_p"].u < 0.7 * alone["B_p"].u
    assert all(check.agrees for check in monte_carlo(study, 300, workers=1).checks.values())


def test_a_line_in_the_room_is_corrected_for():
    cold, true = {"kelvin": 230.0, "line": 0.14}, 1e6 * _b_p(230.0)
    stated = {"line_volume": Estimate(14e-6, 0.2e-6), "dead_temperature": Estimate(295.15, 0.1)}
    told, untold = (
        virialab.reduce(replace(argon(cells, **cold), temperature=Estimate(230.0, 0.01))).samples["Ar"]["B_p"]
        for cells in (stated, {})
    )
    assert abs(told.value - true) < told.u / 2 and abs(untold.value - true) > 5 * untold.u


def _b_p(kelvin):
    ARGON.pressure(1e-6, kelvin)
    return ARGON.state.Bvirial()


def test_samples_share_the_cell_constant_and_stated_compositions_give_the_cross_coefficient():
    gases = {"Ar": ARGON, "N2": ExactGas.pure("N2"), "M": ExactGas(("Ar", "N2"), (4.2,), 0.5)}
    runs = [burnett_run(gas, name, 1, 5.0) for name, gas in gases.items()]
    whole = burnett_study(("Ar", "N2"), runs, cylinders={"M": Cylinder(x=Estimate(0.5, 1e-4))})
    results, alone = virialab.reduce(whole), virialab.reduce(burnett_study(("Ar",), runs[:1]))
    assert results.cells["N"].u < 0.8 * alone.cells["N"].u
    assert results.samples["Ar"]["B_p"].correlation(results.samples["N2"]["B_p"]) > 0.3
    cross = 2 * gases["M"].truth["B_p"] - (ARGON.truth["B_p"] + gases["N2"].truth["B_p"]) / 2
    assert results.mixture["B_p_12"].value == pytest.approx(cross, abs=results.mixture["B_p_12"].u / 3)


def test_the_cell_constant_may_be_stated_or_come_from_helium():
    free = virialab.reduce(argon())
    stated = virialab.reduce(argon({"burnett_constant": Estimate(CONSTANT, 5e-6)}))
    assert stated.cells["N"].u == 5e-6 and stated.samples["Ar"]["B_p"].u < 0.7 * free.samples["Ar"]["B_p"].u
    wrong = virialab.reduce(argon({"burnett_constant": Estimate(CONSTANT + 1e-3, 5e-6)}))
    assert any("contradicts the stated" in note for note in wrong.notes)
    with pytest.raises(virialab.InputError, match="is of pure helium"):
        virialab.reduce(argon({"burnett_constant": "helium"}))
    helium = burnett_study(("He",), [burnett_run(HELIUM, "He", 1, 6.0)])
    results = virialab.reduce([helium, replace(argon(), gases=("Ar", "N2"))])
    assert results.cells["N"].value == pytest.approx(CONSTANT, abs=results.cells["N"].u / 2)
    assert results.cells["N"].u < free.cells["N"].u / 2 and list(results.samples) == ["Ar"]


def test_helium_gives_its_cell_constant_from_the_same_table_or_from_another():
    study, helium = argon({"burnett_constant": "helium"}), burnett_run(HELIUM, "He", 1, 6.0)
    free = virialab.reduce(argon()).cells["N"]
    together = replace(study, series=(helium, *study.series))
    for source in (
        together,
        replace(together, gases=("Ar", "He")),
        [study, burnett_study(("He",), [helium])],
    ):
        results = virialab.reduce(source)
        assert list(results.samples) == ["Ar"] and results.cells["N"].u < free.u / 2
        assert results.cells["N"].value == pytest.approx(CONSTANT, abs=1e-5)
        assert not [note for note in results.notes if "show the composition" in note]


@pytest.mark.parametrize("other", [1.522, 1.9])
def test_merged_runs_on_other_cells_keep_their_own_constant(other, monkeypatch):
    first = argon()
    monkeypatch.setattr(burnett_readings, "CONSTANT", other)
    results, alone = virialab.reduce([first, argon()]), virialab.reduce(first).samples["Ar"]["B_p"]
    assert [finding.code for finding in results.findings] == ["cell-constants-disagree"]
    assert [results.cells[name].value for name in ("N", "N_2")] == pytest.approx([CONSTANT, other], abs=2e-5)
    assert burnett_fit(first, results, "Ar").curve_y[0] == pytest.approx(CONSTANT, abs=1e-4)
    found = results.samples["Ar"]["B_p"]
    assert found.u < alone.u and found.value == pytest.approx(ARGON.truth["B_p"], abs=found.u / 5)


def test_a_line_of_doubtful_size_does_not_spoil_what_cyclic_expansions_give():
    cyclic = exact_study(("Ar",), {"Ar": ARGON}, series=1)
    cells = cyclic.cells.model_copy(update={"line_volume": Estimate(0.0, 15e-6)})
    both = replace(cyclic, series=(*cyclic.series, *argon(bridge=True).series), cells=cells)
    alone, found = (virialab.reduce(each).samples["Ar"]["B_eps"] for each in (cyclic, both))
    assert found.u < 1.05 * alone.u


def test_noisy_runs_scatter_as_their_uncertainty_says():
    found = [virialab.reduce(noisy_study(ARGON, (6.0, 4.9), seed)) for seed in range(20)]
    z = [(q.value - ARGON.truth["B_p"]) / q.u for each in found for q in [each.samples["S"]["B_p"]]]
    assert 0.5 < np.sqrt(np.mean(np.square(z))) < 1.4 and not any(each.findings for each in found)


@pytest.mark.parametrize(
    ("steps", "factor", "code", "kept"),
    [
        ([4], 1.01, "off-curve", [0, 1, 2, 3, 5, 6, 7, 8]),
        ([7], 10, "off-curve", [0, 1, 2, 3, 4, 5, 6, 8]),
        ([6, 7, 8], 0.98, "broken-run", [0, 1, 2, 3, 4, 5]),
        ([2], -1, "impossible-value", [0, 1, 3, 4, 5, 6, 7, 8]),
    ],
)
def test_a_slip_or_a_loss_of_gas_is_found_and_left_out(steps, factor, code, kept):
    study = prepare_study(changed(argon(), steps, factor))
    assert [(finding.code, len(finding.about)) for finding in study.findings] == [(code, len(steps))]
    assert [point.step for point in study.series[0].points] == kept
    found = virialab.reduce(study).samples["Ar"]["B_p"]
    assert found.value == pytest.approx(ARGON.truth["B_p"], abs=found.u / 5)


def test_a_decision_names_a_step_by_its_run_and_pressure():
    study = argon()
    decision = Decision(
        reason="knocked", sample="Ar", run="1", pressure=f"{study.series[1].points[3].pressure} Pa"
    )
    screened = prepare_study(replace(study, decisions=Decisions(exclude=[decision])))
    assert [len(run.points) for run in screened.series] == [9, 8]


@pytest.mark.parametrize(("name", "largest_u"), [("He-Ne", 0.45), ("He-Ar", 0.15), ("N2O-CHF3", 1.1)])
def test_published_pressures_give_the_published_b(name, largest_u, shared_data, tmp_path):
    published = write_study(name, shared_data / "public", tmp_path)
    study = virialab.load_study(tmp_path)
    if name == "N2O-CHF3":  # docs/accuracy.md has its other temperatures
        study = replace(study, series=tuple(run for run in study.series if not run.setup))
    found = found_b_p(virialab.reduce(study))
    gaps = {
        key: abs(q.value - published[key][0]) / math.hypot(q.u, published[key][1]) for key, q in found.items()
    }
    # This run is known to be 3.4 u off, and the file gives no uncertainty of its published B.
    assert gaps.pop((303, "x=0.3152"), 0.0) < 3.5
    assert len(gaps) >= 3 and max(gaps.values()) < 3 and max(q.u for q in found.values()) < largest_u
