"""One shape of result at any number of temperatures, and where each quantity comes from."""

import csv
import pickle
from dataclasses import replace

import pytest
from benches import THESIS
from exact_readings import at_temperature, pure_study

import virialab
from virialab import Quantity, Results
from virialab.analysis.results import Part
from virialab.records.findings import Finding
from virialab.reducing.results_file import save_results
from virialab.reports.report.result_tables import mixture_table
from virialab.reports.report.subject import Subject
from virialab.reports.results_csv import results_csv
from virialab.terminal.results import show_results


def part(kelvin, notes=(), findings=()):
    samples = {"Ar": {"A_eps": Quantity(kelvin / 70, 0.001, "cm3/mol")}}
    return Part(Quantity(kelvin, 0.01, "K"), samples, notes=list(notes), findings=list(findings))


def test_one_temperature_is_one_part_and_the_attributes_are_its_own():
    results = Results("classic", part(300.0).samples, temperature=Quantity(300.0, 0.01, "K"))
    assert results.parts == [part(300.0)] and results.temperatures == [] and results.joint() == {}
    results.mixture = {"B_p_12": Quantity(-1.0, 0.1, "cm3/mol")}
    assert list(results.parts[0].by_place()) == [("samples", "Ar", "A_eps"), ("mixture", "B_p_12")]
    assert replace(results, samples={}).parts[0].samples == {} != results.samples


def test_each_part_keeps_its_own_notes_and_findings(tmp_path):
    everywhere, warm = Finding("log", 1, "overdue"), Finding("log", 9, "a slip", temperature=350.2)
    study = replace(pure_study("Ar", series=1)[0], findings=(everywhere,))
    results = Results.of(study, "classic", [part(300.0, ["both"]), part(350.0, ["both", "warm"], [warm])])
    save_results(results, tmp_path / "results.json")
    for same in (
        results,
        virialab.load_results(tmp_path),
        replace(results),
        pickle.loads(pickle.dumps(results)),
    ):
        assert same == results and (same.notes, same.findings) == (["both"], [everywhere, warm])
        assert [(each.notes, each.findings) for each in same.parts] == [([], []), (["warm"], [warm])]
        assert [same.alone(n).findings for n in (0, 1)] == [[everywhere], [everywhere, warm]]
        assert (same.samples, same.temperature) == ({}, None)
        assert [(each.kelvin, each.notes, each.method) for each in same.temperatures] == [
            (300.0, [], "classic"),
            (350.0, ["warm"], "classic"),
        ]


@pytest.mark.parametrize("method", ["classic", "rigorous"])
def test_parts_are_coldest_first_and_as_each_temperature_gives_them_alone(method):
    studies = [at_temperature(kelvin, lambda: pure_study("Ar", series=1)[0]) for kelvin in (340.0, 290.0)]
    together = virialab.reduce(studies, method).parts
    assert [each.kelvin for each in together] == [290, 340]
    for one, study in zip(together, reversed(studies), strict=True):
        [alone] = virialab.reduce(study, method).parts
        assert one.samples["Ar"]["B_p"].value == pytest.approx(alone.samples["Ar"]["B_p"].value, rel=1e-9)


@pytest.mark.parametrize("method", ["classic", "rigorous"])
def test_a_value_from_the_literature_is_marked_wherever_it_is_shown(method, tmp_path, capsys):
    """The thesis has no pure sample. Its own method extrapolates the mixtures to argon."""
    study, borrowed = virialab.load_study(THESIS), {"B_eps_22", "B_p_22"}
    borrowed |= {"B_eps_11", "B_p_11"} if method == "rigorous" else set()
    save_results(virialab.reduce(study, method), tmp_path / "results.json")
    results = virialab.load_results(tmp_path)
    assert {name for *_, name, q in results.rows() if q.origin == "literature"} == borrowed
    end, cross = results.mixture["B_eps_22"], results.mixture["B_eps_12"]
    assert ((end / 2).origin, (end - cross).origin) == ("literature", "measured")

    subject = Subject(study, results, THESIS / "study.toml")
    rows = csv.DictReader(results_csv(subject).decode("utf-8-sig").splitlines())
    assert {row["quantity"] for row in rows if row["origin"] == "literature"} == borrowed
    assert repr(mixture_table(subject)).count("literature") == len(borrowed)
    show_results(results, None, tmp_path)
    assert {
        line.split()[0] for line in capsys.readouterr().out.splitlines() if "(literature)" in line
    } == borrowed
    pytest.importorskip("pandas")
    assert set(results.to_dataframe().query("origin == 'literature'").quantity) == borrowed
