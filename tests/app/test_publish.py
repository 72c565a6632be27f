"""What `publish` writes, held against the simulator, pdflatex and a second reduction."""

import csv
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from benches import THESIS, read_json, sample, short_configuration
from pinned import measured

import virialab
from virialab.analysis.curves.measured_points import measured_points
from virialab.config.sim import Truth
from virialab.core.table import Column, Number, Table
from virialab.records.corrections import Corrections
from virialab.reducing.preparing import prepare_study
from virialab.reducing.reprocessing import reduced_subject
from virialab.reports.html_table import as_html
from virialab.reports.latex_table import TEXT_WIDTH, as_latex_floats
from virialab.reports.report.literature_tables import moments_table
from virialab.reports.report.temperature_tables import molecular_table
from virialab.sim.fluid import Fluid
from virialab.terminal.results import show_results

LONG = "Linde 50 % N2O_in_Ar #7 & {co} $x$ \\input ~ cylinder {} (second filling)".replace("{}", "@")
NAMES = {LONG.replace("@", "A"): 0.33, "W" * 80: 0.66, "=N₂O 氣 é": 1}
LITERATURE = [
    {"source": "Bose & Cole_1970", "sample": "N2O", "temperature": "313 K", "B_eps": {"value": 30, "u": 1}},
    {"source": "100 % \\wrong", "temperature": "400 K", "B_eps_12": 8},
]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def compile_cleanly(folder):
    for _ in range(2):  # a longtable finds its widths in the first pass
        command = [
            "pdflatex",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "preview.tex",
        ]
        log = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1").stdout
    assert "Output written" in log and "Overfull" not in log and "too large" not in log, log[-3000:]


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    """Two runs over three temperatures, with awkward names and no pure argon, published with k = 2."""
    folder = tmp_path_factory.mktemp("programme")
    for seed, (name, temperatures) in enumerate({"may": (30, 50), "june_#2": (70,)}.items()):
        campaign = {
            "title": "Argon & N2O: 100 % \\test",
            "temperature": None,
            "temperatures": [f"{celsius} degC" for celsius in temperatures],
            "samples": [sample(name, x, (2.6, 1.8)) for name, x in NAMES.items()],
            "settling": {"window": 3, "interval": "6 min", "readings": 1},
            "isotherm": {"points": 5},
        }
        configuration = short_configuration(campaign, simulation={"seed": seed, "truth": {"cylinders": None}})
        virialab.run_campaign(configuration, folder / name, certificate=False)
    (folder / "mine.toml").write_text(
        '[[exclude]]\nsource = "may"\nvolume_ratio = 1\nreason = "50 % \\\\ & {"', "utf-8"
    )
    overrides = {"literature": LITERATURE, "cells.gas_head": {"value": 0.5, "u": 0.1, "unit": "m"}}
    sources = [folder / "may", folder / "june_#2"]
    done = virialab.publish(
        sources, folder / "paper", coverage=2, overrides=overrides, decisions=folder / "mine.toml"
    )
    return folder / "paper", done.results


@needs_latex
def test_the_preview_of_a_merged_programme_compiles(programme):
    compile_cleanly(programme[0])


@needs_latex
@pytest.mark.parametrize("source", ["demo", "Burnett runs", "1980"])
def test_the_preview_compiles(source, pinned_runs, tmp_path):
    virialab.publish(THESIS if source == "1980" else measured(source, pinned_runs), tmp_path)
    compile_cleanly(tmp_path)
    assert ("SIMULATED" in (tmp_path / "points.tex").read_text(encoding="ascii")) == (source != "1980")


@needs_latex
def test_no_text_and_no_number_of_columns_makes_a_table_too_wide(tmp_path):
    texts = [
        "W" * 150,
        "m" * 99,
        "氣" * 30,
        "%&#$_{}~^\\" * 9,
        "a few short words " * 12,
        "ΔΩ±×" * 20,
        "[x]*",
    ]
    prose = Table([Column.text("Supplier")] * 6, [texts[:6], texts[1:]], note=texts[0])
    numbers = Table([Column.names("Sample"), *(Column.quantity("B_eps", "cm6/mol2") for _ in range(14))])
    for text in texts * 3:
        numbers.add(text, style="title")
        numbers.add(text, *[Number(-1234.56789, 0.0012, remark="literature")] * 14)
    body = as_latex_floats(prose, "Text.", "a") + r"\clearpage" + as_latex_floats(numbers, "Numbers.", "b")
    opening = (
        rf"\documentclass{{article}}\usepackage[textwidth={TEXT_WIDTH}pt]{{geometry}}\usepackage{{longtable}}"
    )
    (tmp_path / "preview.tex").write_text(rf"{opening}\begin{{document}}{body}\end{{document}}", "ascii")
    compile_cleanly(tmp_path)


def test_the_supplement_gives_the_results_again_with_the_override_and_the_decision(programme):
    folder, results = programme
    again = virialab.reduce(folder / "data")
    assert again.by_place().keys() == results.by_place().keys() and len(again.parts) == 3
    for place, quantity in results.by_place().items():
        other = again.by_place()[place]
        assert (other.value, other.u) == pytest.approx((quantity.value, quantity.u), abs=0.01 * quantity.u)
    assert again.extras["assumptions"]["gas_head"]["value"] == 0.5
    assert [finding.code for finding in again.findings if finding.decided] == ["excluded-by-user"]


def test_a_supplement_that_gives_other_results_is_an_error(tmp_path, monkeypatch):
    other = {"cells.gas_head": {"value": 3, "u": 0.3, "unit": "m"}}
    monkeypatch.setattr(
        "virialab.publishing.publishing.export",
        lambda source, out: virialab.export(source, out, overrides=other),
    )
    monkeypatch.setattr("virialab.publishing.publishing.every_plot", lambda *_, **__: {})
    with pytest.raises(virialab.VirialabError, match="does not give the same results"):
        virialab.publish(THESIS, tmp_path)


def test_k_multiplies_the_latex_and_leaves_u_standard(programme):
    folder, results = programme
    cross = results.parts[0].mixture["B_eps_12"]
    row = next(row for row in rows_of(folder / "coefficients.csv") if row["quantity"] == "B_eps_12")
    assert [float(row[key]) for key in ("value", "u", "U", "k")] == [cross.value, cross.u, 2 * cross.u, 2]
    latex = (folder / "coefficients.tex").read_text(encoding="ascii")
    assert str(Number(cross.value, 2 * cross.u)).replace(" ± ", " & ") in latex and "$k$ = 2" in latex
    parts = [
        r
        for r in rows_of(folder / "budget.csv")
        if (r["quantity"], r["temperature_K"]) == ("B_eps_12", "303.15")
    ]
    assert np.linalg.norm([float(part["contribution"]) for part in parts]) == pytest.approx(cross.u)


def test_what_is_simulated_or_borrowed_is_marked_everywhere(programme):
    folder, _ = programme
    for path in folder.glob("*.csv"):
        assert {row["data"] for row in rows_of(path)} == {"simulated"}
        captions = [
            line for line in path.with_suffix(".tex").read_text("ascii").split("\n") if "\\caption" in line
        ]
        assert captions and all("SIMULATED" in caption for caption in captions)
    borrowed = {
        row["quantity"] for row in rows_of(folder / "coefficients.csv") if row["origin"] == "literature"
    }
    assert borrowed == {"B_eps_11", "B_p_11"}
    lines = (folder / "coefficients.tex").read_text(encoding="ascii").split("\n")
    assert [("(literature)" in line) for line in lines if line.startswith("$B_{p11}$")] == [True] * 3


def test_each_figure_is_written_once_and_nothing_is_overwritten(programme, tmp_path):
    figures = [path.read_bytes() for path in programme[0].glob("*.pdf") if path.stem != "preview"]
    assert len(set(figures)) == len(figures) > 15 and (programme[0] / "deviations.pdf").exists()
    (tmp_path / "points.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(virialab.InputError, match="never overwritten"):
        virialab.publish(THESIS, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["points.csv"]


def test_a_published_value_is_held_against_the_results_at_its_own_temperature(programme):
    folder, results = programme
    inside, outside = rows_of(folder / "literature.csv")
    kelvins = np.array([part.kelvin for part in results.parts])
    values = [part.samples["=N₂O 氣 é"]["B_eps"].value for part in results.parts]
    assert float(inside["this_work"]) == pytest.approx(
        np.polyval(np.polyfit(300 / kelvins, values, 2), 300 / 313)
    )
    assert (outside["literature"], outside["this_work"]) == ("8.0", "")


@pytest.mark.parametrize("name", ["demo", "Burnett runs"])
def test_the_points_agree_with_the_simulator(name, pinned_runs):
    from pinned import CAMPAIGNS

    run, configuration = measured(name, pinned_runs), CAMPAIGNS[name]()
    study, truth = prepare_study(run), read_json(run / "truth.json")["samples"]
    fluid = Fluid(study.gases, configuration.campaign.temperature, configuration.simulation.truth)
    points, gaps = measured_points(study), []
    for point in points:
        x = truth[point.sample].get("x", {"value": 0.0})["value"]
        if point.pressure:
            density = fluid.density(point.pressure.value, point.temperature.value, x)
            gaps.append((point.density.value - density) / point.density.u)
            gaps.append((point.permittivity.value - fluid.permittivity(density, x)) / point.permittivity.u)
        else:  # the density that the true gas has at this ε
            slope = (point.permittivity.value - 1) / point.density.value
            excess = fluid.permittivity(point.density.value, x) - point.permittivity.value
            gaps.append(excess / slope / point.density.u)
    assert max(map(abs, gaps)) < 3
    assert {point.kind for point in points} == {
        series.kind for series in study.series if series.measures_sample
    }
    if name == "demo":  # the uncertainties are not merely large
        assert np.sqrt(np.mean(np.square(gaps))) > 0.15


def test_the_points_carry_each_effect_and_its_uncertainty():
    def first_point(**stated):
        study = prepare_study(THESIS, overrides={f"cells.{key}": value for key, value in stated.items()})
        return measured_points(replace(study, series=study.isotherms[:2]))[0]

    rigid, shrinking, doubtful = (
        first_point(compressibility={"value": value, "u": u, "unit": "1/Pa"})
        for value, u in ((0, 0), (-1e-10, 0), (0, 1e-10))
    )
    effect = 1e-10 * rigid.pressure.value * rigid.permittivity.value
    assert shrinking.permittivity.value - rigid.permittivity.value == pytest.approx(effect, rel=1e-3)
    assert doubtful.permittivity.u == pytest.approx(np.hypot(effect, rigid.permittivity.u), rel=1e-2)


def test_burnett_pressures_alone_give_densities_and_no_permittivity(pinned_runs):
    study = prepare_study(measured("Burnett runs", pinned_runs))
    runs = [
        replace(r, points=tuple(replace(p, capacitances={}) for p in r.points))
        for r in study.of_kind("burnett")
    ]
    points = measured_points(replace(study, series=tuple(runs)))
    assert len(points) == sum(len(run.points) for run in runs)
    for point in points:
        ideal = point.pressure.value / (8.314462618 * point.temperature.value)
        assert point.permittivity is None and point.density.value == pytest.approx(ideal, rel=0.03)


@pytest.mark.parametrize("density", ["measured", "reference"])
def test_a_permittivity_that_was_given_is_published_as_it_stands(density, tmp_path):
    fluid = Fluid(("Ar",), 300.0, Truth())
    states = [(p, fluid.density(p, 300.0, 0.0)) for p in np.linspace(5e5, 6e6, 8).tolist()]
    rows = "".join(f"Ar,{p},{fluid.permittivity(d, 0.0)!r}\n" for p, d in states)
    (tmp_path / "eps.csv").write_text(f"sample,pressure_Pa,permittivity\n{rows}", encoding="utf-8")
    settings = (
        'gases = ["Ar"]\ntemperature = { value = 300, u = 0.01, unit = "K" }\ntables.isotherms = "eps.csv"'
    )
    (tmp_path / "study.toml").write_text(settings, encoding="utf-8")
    virialab.publish(
        tmp_path, tmp_path / "paper", overrides=[f"fit.density={density}", "readings.u_permittivity=2e-7"]
    )
    for row, (_, true) in zip(rows_of(tmp_path / "paper" / "points.csv"), states, strict=True):
        assert float(row["permittivity"]) == pytest.approx(fluid.permittivity(true, 0.0), abs=1e-9)
        assert float(row["density_mol_m3"]) == pytest.approx(true, abs=3 * float(row["u_density_mol_m3"]))


def test_the_preview_typesets_formulas_and_says_that_its_notes_are_not_expanded(programme):
    samples, preview = ((programme[0] / f"{name}.tex").read_text("ascii") for name in ("samples", "preview"))
    assert r"Ar + N\textsubscript{2}O" in samples and r"H\textsubscript{2}O" in samples
    assert rows_of(programme[0] / "samples.csv")[0]["gas"] == "Ar + N2O"
    assert "notes" in next(line for line in preview.splitlines() if "$k$ = 2" in line)


def test_the_points_are_corrected_for_stated_drifts():
    def first_point(*overrides):
        study = prepare_study(THESIS, overrides=overrides)
        return measured_points(replace(study, series=study.isotherms[:2]))[-1]

    steady = first_point()
    zero = first_point('drifts.zero_drift={value=100, u=0, unit="Pa"}')
    c0 = first_point('drifts.c0_drift={value=1e-4, u=0, unit="pF"}')
    # The last point is read nine tenths of the way through the series.
    assert zero.pressure.value - steady.pressure.value == pytest.approx(-90, abs=15)
    assert c0.permittivity.value - steady.permittivity.value == pytest.approx(-0.9e-6, rel=0.2)


def spans_in(text):
    return [tuple(map(float, ends)) for ends in re.findall(r"interval\b[^\n]*?(\d\.\d+) to (\d\.\d+)", text)]


def ends_of(*results):
    intervals = (one.extras["quadrupole_interval"] for one in results)
    return [pytest.approx((one["low"] / 1e-26, one["high"] / 1e-26), abs=0.05) for one in intervals]


def test_the_moments_interval_stands_in_each_table_and_k_does_not_widen_it(programme, capsys, tmp_path):
    folder, results = programme
    every = [one for one in (*results.parts, results) if "quadrupole_interval" in one.extras]
    assert len(every) == 4
    assert spans_in((folder / "coefficients.tex").read_text("ascii")) == ends_of(*every)
    show_results(results, None, tmp_path)
    assert spans_in(capsys.readouterr().out) == ends_of(*every)
    overview = as_html(molecular_table(virialab.load_study(folder / "data" / "may"), results, "N2O"))
    assert spans_in(overview) == ends_of(results, *results.parts)
    rows = [row for row in rows_of(folder / "coefficients.csv") if row["interval_low"]]
    assert [(float(row["interval_low"]) / 1e-26, float(row["interval_high"]) / 1e-26) for row in rows] == (
        ends_of(*(one for one in every if one.quadrupole))
    )


@pytest.mark.parametrize("b_ind", [2, 13])
def test_the_report_gives_the_interval_even_where_nothing_is_left_for_a_moment(b_ind):
    subject = reduced_subject(THESIS, Corrections.of(overrides={"theory.B_ind": {"value": b_ind, "u": 1}}))
    assert (subject.results.quadrupole is None) == (b_ind == 13)
    assert spans_in(as_html(moments_table(subject))) == ends_of(subject.results)
