"""Several runs and studies reduced as one, at one temperature or several, and a thermometer corrected."""

from contextlib import suppress
from dataclasses import replace

import CoolProp
import exact_readings
import numpy as np
import pytest
from benches import read_json
from benches import virialab as command
from exact_readings import ExactGas, exact_study, pure_study

import virialab
from virialab.analysis.physics.induced_dipoles import b_orientation
from virialab.analysis.quadrupole import probe_pair
from virialab.config.assumptions import ReadingUncertainties, Theory
from virialab.config.decisions import Decisions
from virialab.config.fields import Estimate
from virialab.publishing.figures import save_figures
from virialab.reducing.preparing import prepare_study
from virialab.reducing.results_file import save_results


@pytest.fixture(scope="module")
def halves(short_run, tmp_path_factory):
    """The run as two studies: one has its isotherms and the other its expansions. Both have its R_d run."""
    folder = tmp_path_factory.mktemp("halves")
    for name, left_out in (("may", "expansions"), ("june", "isotherms")):
        virialab.export(short_run, folder / name)
        settings = folder / name / "study.toml"
        settings.write_text(
            settings.read_text("utf-8").replace(f'{left_out} = "{left_out}.csv"\n', ""), "utf-8"
        )
    return [folder / "may", folder / "june"]


def argon(name="Ar", gap=0.0):
    gas = ExactGas.pure("Ar")
    gas.dielectric = (4.1407 * (1 + gap), *gas.dielectric[1:])
    return exact_study(("Ar",), {name: gas}, series=1)


def test_a_run_s_two_halves_give_what_it_gives_whole(short_run, halves, monkeypatch):
    # Each source pools the drifts that it measured, which halves would do apart.
    monkeypatch.setattr("virialab.analysis.rigorous.study.fit.with_rates", lambda series, usual: series)
    whole, merged = virialab.reduce(short_run).by_place(), virialab.reduce(halves)
    assert merged.findings == [] and merged.by_place().keys() == whole.keys()
    for place, found in merged.by_place().items():
        assert found.value == pytest.approx(whole[place].value, abs=1e-3 * found.u)
        assert found.u == pytest.approx(whole[place].u, rel=1e-3)


def test_runs_that_disagree_give_a_finding_and_a_wider_uncertainty():
    """The gap is far inside what the shared thermometer and pressure scale leave of each run's A_eps."""
    rough = ReadingUncertainties(u_pressure_scale=0.02)
    agreeing, apart = (
        virialab.reduce([replace(argon(gap=each), readings=rough) for each in (0, gap)])
        for gap in (1e-7, 4e-3)
    )
    assert agreeing.findings == [] and "between runs" not in agreeing.samples["Ar"]["A_eps"].budget
    assert [(f.code, f.about[0].sample) for f in apart.findings] == [("runs-disagree", "Ar")]
    found = apart.samples["Ar"]["A_eps"]
    assert found.budget["between runs"] == pytest.approx(2e-3 * found.value, rel=0.05)


def test_two_calibrations_share_their_piston(short_run):
    study = prepare_study(short_run)
    again = study.calibration.model_copy(update={"date": "2031-01-01", "due": None})
    second = [replace(each, series="again") for each in study.isotherms]
    one = virialab.reduce(study).samples["Ar"]["A_eps"].budget["gauge calibration"]
    both = virialab.reduce([study, replace(study, series=tuple(second), calibration=again)])
    assert 0.75 * one < both.samples["Ar"]["A_eps"].budget["gauge calibration"] < 0.995 * one


def test_the_command_reports_the_runs_side_by_side_and_routes_decisions(halves, tmp_path):
    decisions = tmp_path / "decisions.toml"
    decisions.write_text('[[exclude]]\nsample = "Ar"\nrun = "1"\nreason = "knocked"\n')
    with pytest.raises(virialab.InputError, match="source: give one of may, june"):
        virialab.reduce(halves, decisions=decisions)
    decisions.write_text(decisions.read_text() + 'source = "june"\n')
    done = command("reprocess", *halves, "--out", tmp_path, "--decisions", decisions)
    assert done.returncode == 0, done.stderr
    assert {finding["file"] for finding in read_json(tmp_path / "results.json")["findings"]} == {
        "june/expansions.csv"
    }
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The runs side by side" in page and "may/isotherms.csv" in page and "june/expansions.csv" in page


def test_what_cannot_be_one_study_is_refused(halves):
    with pytest.raises(virialab.InputError, match="given twice"):
        virialab.reduce([halves[0], halves[0] / "study.toml"])
    with pytest.raises(virialab.InputError, match="two gases at most"):
        virialab.reduce([halves[0], pure_study("N2", series=1)[0]])
    with pytest.raises(virialab.InputError, match="which gas the sample M33 is"):
        virialab.reduce([halves[0], argon("M33")])
    one = argon().isotherms[0]
    with pytest.raises(virialab.InputError, match="holds 1000 samples"):
        virialab.reduce(replace(argon(), series=tuple(replace(one, sample=str(n)) for n in range(1001))))


def test_a_copy_of_a_run_counts_once():
    once, twice = virialab.reduce(argon()), virialab.reduce([argon(), argon()])
    assert twice.samples["Ar"]["B_eps"].u == pytest.approx(once.samples["Ar"]["B_eps"].u)
    assert [finding.code for finding in twice.findings] == ["copied-series"]


def test_a_thermometer_s_correction_reaches_the_columns_and_an_edited_temperature_is_a_finding(
    halves, tmp_path
):
    before = virialab.reduce(halves[0])
    (correction := tmp_path / "probe.toml").write_text('correction = "0.3 K"\nu = "2 mK"\n')
    after = virialab.reduce(halves[0], thermometer=correction)
    assert (after.kelvin, after.temperature.u) == pytest.approx((before.kelvin + 0.3, 0.002))
    ratio = after.samples["Ar"]["A_eps"].value / before.samples["Ar"]["A_eps"].value
    assert ratio == pytest.approx(after.kelvin / before.kelvin, abs=5e-6)
    edited = halves[0] / "edited.toml"
    for kelvin in ("303.55", "308.25"):
        edited.write_text((halves[0] / "study.toml").read_text("utf-8").replace("303.25", kelvin), "utf-8")
        assert [each.code for each in virialab.load_study(edited).findings] == ["temperature-overruled"]


def programme(monkeypatch, kelvins, b_ind, readings):
    """Argon and an N2O whose dipole is 0.2 D and whose Θ is 3e-26, with a B_ind that is the same throughout."""
    studies = []
    with suppress(ValueError):  # it was set already
        CoolProp.CoolProp.apply_simple_mixing_rule("7440-37-1", "10024-97-2", "Lorentz-Berthelot")
    for kelvin in kelvins:
        monkeypatch.setattr(exact_readings, "TEMPERATURE", kelvin)
        for method in (ExactGas.pressure, ExactGas.capacitance):
            monkeypatch.setattr(method, "__defaults__", (kelvin,))
        pair = probe_pair(exact_study(("Ar", "N2O"), {}))
        cross, n2o = b_ind + b_orientation(pair, 3e-26), 7.6 + 6093.6 * 0.2**2 / kelvin
        gases = {
            "Ar": ExactGas(("Ar",), (4.14, 1.7, -70)),
            "M": ExactGas(("Ar", "N2O"), ((4.14 + n2o) / 2, (1.7 + cross + 32) / 4, -500), 0.5),
            "N2O": ExactGas(("N2O",), (n2o, 32, -1500)),
        }
        studies.append(
            replace(exact_study(("Ar", "N2O"), gases, (2.0, 1.6, 1.2), series=1), readings=readings)
        )
    return studies


def test_temperatures_give_one_covariance_the_dipole_and_the_quadrupole(monkeypatch, tmp_path):
    studies = programme(monkeypatch, (350.0, 280.0, 315.0), 4.6, ReadingUncertainties())  # B_ind's default
    results = virialab.reduce(studies)
    assert [part.kelvin for part in results.temperatures] == [280, 315, 350] and list(results.dipoles) == [
        "N2O"
    ]
    assert results.dipoles["N2O"].value == pytest.approx(0.2, abs=results.dipoles["N2O"].u / 3)
    assert results.quadrupole.value == pytest.approx(3e-26, abs=results.quadrupole.u / 3)
    assert results.quadrupole.u < results.temperatures[1].quadrupole.u
    assert any("cannot separate Θ from B_ind" in note for note in results.notes)
    cold, _, warm = (part.samples["Ar"] for part in results.temperatures)
    shared = ("shrinking", "gauge calibration", "stray capacitance", "temperature", "C0 drift", "zero drift")
    expected = sum(cold["A_eps"].budget[source] * warm["A_eps"].budget[source] for source in shared)
    assert cold["A_eps"].covariance(warm["A_eps"]) == pytest.approx(expected, rel=0.05)

    save_results(results, tmp_path / "results.json")
    stored, loaded = read_json(tmp_path / "results.json"), virialab.load_results(tmp_path)
    assert not {"temperature", "samples", "mixture"} & stored.keys()
    assert ["temperatures", 2, "samples", "Ar", "A_eps"] in stored["covariance"]["quantities"]
    assert loaded.temperatures[0].samples["Ar"]["A_eps"].covariance(warm["A_eps"]) == pytest.approx(
        expected, rel=0.05
    )


def test_a_wide_span_separates_b_ind_from_the_quadrupole(monkeypatch):
    precise = ReadingUncertainties(u_capacitance="1e-7 pF")
    studies = programme(monkeypatch, (270.0, 340.0, 450.0), 5.0, precise)
    results = virialab.reduce([replace(each, theory=Theory(B_ind=Estimate(2.0, 5.0))) for each in studies])
    assert any("both fitted" in note for note in results.notes)
    assert results.b_ind.value == pytest.approx(5.0, abs=results.b_ind.u / 2) and results.b_ind.u < 3
    assert results.quadrupole.value == pytest.approx(3e-26, abs=results.quadrupole.u / 2)


def test_a_run_with_a_poor_gauge_does_not_spoil_a_good_one():
    poor = argon()
    high = [
        replace(each, points=tuple(replace(p, pressure=1.005 * p.pressure) for p in each.points))
        for each in poor.isotherms
    ]
    poor = replace(poor, series=tuple(high), readings=ReadingUncertainties(u_pressure_scale=0.01))
    good, both = virialab.reduce(argon(gap=1e-7)), virialab.reduce([argon(gap=1e-7), poor])
    alone, merged = (each.samples["Ar"]["A_eps"] for each in (good, both))
    assert both.findings == [] and merged.u < alone.u
    assert merged.budget["gauge calibration"] == pytest.approx(alone.budget["gauge calibration"], rel=0.01)
    assert merged.value == pytest.approx(alone.value, abs=alone.u / 10)


def test_runs_that_disagree_on_every_sample_point_to_the_bench():
    def bottles(gap):
        return replace(argon(), series=(*argon("Ar", gap).series, *argon("spare", gap).series))

    findings = virialab.reduce([bottles(0), bottles(2e-3)]).findings
    assert ["thermometer" in each.message and "cylinder" not in each.message for each in findings] == [
        True
    ] * 2


def test_a_copy_with_a_reading_left_out_still_counts_once():
    study = argon()
    pruned = replace(study, isotherms=tuple(each.without({2}) for each in study.isotherms))
    assert len(prepare_study([study, pruned]).series) == len(study.series)


@pytest.mark.parametrize("excluded_in", [0, 1])
def test_a_series_that_one_copy_excludes_is_as_the_first_source_has_it(excluded_in):
    studies = [exact_study(("Ar",), {"Ar": ExactGas.pure("Ar")}, series=2)] * 2
    ruled = Decisions(
        exclude=[{"sample": "Ar", "series": studies[0].isotherms[0].series, "reason": "a leak"}]
    )
    studies[excluded_in] = replace(studies[0], decisions=ruled)
    both = prepare_study(studies)
    assert len(both.isotherms) == len(prepare_study(studies[0]).isotherms)
    assert [len(f.about) for f in both.findings if f.code == "copied-series"] == [len(studies[0].series)]


def rounded(side):
    return replace(side, points=tuple(replace(p, capacitance=round(p.capacitance, 17)) for p in side.points))


def retyped(side):
    first = replace(side.points[0], capacitance=side.points[0].capacitance + 1e-18)
    return replace(side, points=(first, *side.points[1:]))


@pytest.mark.parametrize("change", [rounded, retyped])
def test_a_copy_that_was_rounded_or_corrected_is_a_finding(change):
    study = argon()
    findings = prepare_study([study, replace(study, series=tuple(map(change, study.isotherms)))]).findings
    assert [(each.code, each.excluded) for each in findings] == [("possible-copy", False)]


def test_a_copy_under_other_labels_is_a_finding():
    findings = prepare_study([argon(), argon("spare")]).findings
    assert [(each.code, each.excluded) for each in findings] == [("possible-copy", False)]


def test_series_that_agree_by_chance_among_many_that_nearly_do_are_all_kept():
    study = exact_study(("Ar",), {"Ar": ExactGas.pure("Ar")}, series=2)
    first, *others = study.isotherms
    again = replace(study, series=(first, *map(retyped, others)))
    assert len(prepare_study([study, again]).isotherms) == 2 * len(study.isotherms)


def test_one_series_that_nearly_agrees_among_many_that_differ_is_no_finding():
    study, other = (exact_study(("Ar",), {"Ar": ExactGas.pure("Ar")}, series=2) for _ in range(2))
    first, *others = other.isotherms
    shifted = (
        replace(
            s, c0=s.c0 + 1e-17, points=tuple(replace(p, capacitance=p.capacitance + 1e-17) for p in s.points)
        )
        for s in others
    )
    assert prepare_study([study, replace(other, series=(retyped(first), *shifted))]).findings == ()


def test_a_cylinder_whose_x_changes_with_temperature_is_a_finding(monkeypatch):
    cold, warm = programme(monkeypatch, (280.0, 315.0), 2.0, ReadingUncertainties())
    assert not [
        each for each in virialab.reduce([cold, warm]).findings if any(a.sample == "M" for a in each.about)
    ]
    other = ExactGas(("Ar", "N2O"), (6.27, 10, -500), 0.5)
    refilled = exact_study(("Ar", "N2O"), {"M": other}, (2.0, 1.6, 1.2), series=1)
    pure = [each for each in warm.series if each.sample != "M"]
    findings = virialab.reduce([cold, replace(warm, series=(*pure, *refilled.series))]).findings
    assert [each.about[0].sample for each in findings if each.code == "composition-changes"] == ["M"]


def test_figures_are_drawn_of_merged_runs_with_a_corrected_thermometer(halves, tmp_path):
    (correction := tmp_path / "probe.toml").write_text('correction = "0.01 K"\n')
    seen = []
    files = save_figures(halves, tmp_path, thermometer=correction, on_results=seen.append)
    assert {"isotherms.svg", "expansions.svg"} <= {path.name for path in files}
    assert [note for note in seen[0].notes if "probe.toml" in note and "+0.010 K" in note]


def test_a_noisy_run_does_not_spoil_a_quiet_one():
    chance, quiet = np.random.default_rng(1), argon(gap=1e-7)
    shaken = [
        replace(each, capacitances=tuple(chance.normal(each.capacitances, 1e-15).tolist()))
        for each in argon().expansions
    ]
    results = virialab.reduce([quiet, replace(argon(), series=tuple(shaken), screened=True)])
    alone, merged = virialab.reduce(quiet).samples["Ar"]["B_eps"], results.samples["Ar"]["B_eps"]
    assert merged.u == pytest.approx(alone.u, rel=0.02)
    assert merged.value == pytest.approx(alone.value, abs=alone.u / 10)
    assert [note for note in results.notes if note.startswith("study 2 scatters more")]


def test_a_finding_about_a_merged_sample_names_its_run():
    findings = virialab.reduce([argon(), argon("spare", 0.01)]).findings
    assert [each.file for each in findings if each.code == "pure-gas-disagrees"] == ["study 2/exact"]
