"""Overrides, decisions by date and by list, what they move, and the findings that one can act on."""

import html
import json
import math
import re
import shutil
from dataclasses import replace

import pytest
from benches import THESIS, records
from pinned import measured
from typer.testing import CliRunner

import virialab
from virialab.analysis.curves.points import isotherm_points
from virialab.cli import app
from virialab.config.decisions import Decisions
from virialab.records.corrections import Corrections
from virialab.records.overrides import sections
from virialab.reducing.preparing import prepare_study
from virialab.reducing.reprocessing import reduced_subject
from virialab.reports.notation import distinct_names
from virialab.reports.plots.figures import drawn, plots_by_topic
from virialab.reports.plots.style import RED
from virialab.reports.report.finding_tables import decisions_table, remedies
from virialab.reports.report.uncertainty_tables import budget_tables

DEAD_VOLUME = 'dead_volume={value=1, u=0.02, unit="cm3"}'


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).output


def decide(folder, keys, verb="exclude"):
    (folder / "mine.toml").write_text(f'[[{verb}]]\n{keys}\nreason = "because"\n', encoding="utf-8")
    return folder / "mine.toml"


def spoilt_tables(folder):
    """The 1980 tables with a gross error in an expansion, one in an isotherm, a blank and a wrong certificate."""
    shutil.copytree(THESIS, folder, dirs_exist_ok=True)
    for name, old, new in (
        ("expansions.csv", "101.81576", "101.31576"),
        ("isotherms.csv", "100.60503", "100.60903"),
        ("study.toml", "[pure.Ar]", "[cylinders.M46]\nx = { value = 0.3, u = 0.001 }\n[pure.Ar]"),
    ):
        (folder / name).write_text((folder / name).read_text("utf-8").replace(old, new), "utf-8")
    with (folder / "isotherms.csv").open("a", encoding="utf-8") as file:
        file.write("M08,A1,A,50,,100.2\n")
    return folder


def test_an_override_does_what_editing_the_file_does_and_compare_gives_the_shift(tmp_path):
    edited = shutil.copytree(THESIS, tmp_path / "edited") / "study.toml"
    edited.write_text(edited.read_text("utf-8").replace("[cells]", f"[cells]\n{DEAD_VOLUME}"), "utf-8")
    before, after = (virialab.reduce(source).mixture["B_eps_12"] for source in (THESIS, edited))
    shifts = json.loads(command("compare", THESIS, "--set", f"cells.{DEAD_VOLUME}", "--json"))["shifts"]
    [shift] = (one for one in shifts if one["quantity"] == "B_eps_12")
    moved = after.value - before.value
    assert abs(moved) > 0.01 * before.u
    assert [
        shift[key] for key in ("temperature", "value", "u", "shift", "shift_in_u", "new_u")
    ] == pytest.approx([303.25, before.value, before.u, moved, moved / before.u, after.u])


def test_an_override_reaches_every_temperature_and_leaves_the_rest_assumed(pinned_runs):
    run = measured("two temperatures", pinned_runs)
    given = [
        f"cells.{DEAD_VOLUME}",
        "readings.u_temperature=50 mK",
        "cylinders.ar.lot=7",
        "pure.argon.B_p={value=-9,u=1}",
    ]
    study, plain = prepare_study(run, overrides=given), prepare_study(run)
    assert len(study.setups) == 2 and study.cylinders["Ar"].lot == "7" and study.pure["Ar"].B_p.value == -9
    for setup in study.setups:
        assert (setup.cells.dead_volume.value, setup.temperature.u) == pytest.approx((1e-6, 0.05))
        assert setup.cells.model_dump(exclude={"dead_volume"}) == plain.cells.model_dump(
            exclude={"dead_volume"}
        )
        assert setup.readings == plain.readings


def test_every_section_survives_being_overridden_with_itself():
    study = prepare_study(THESIS)
    tables = {
        name: {}
        for name in sections()
        if isinstance(getattr(study, name), dict) or hasattr(getattr(study, name), "model_dump")
    }
    assert len(tables) > 8
    assert virialab.reduce(THESIS, overrides=tables).by_place() == virialab.reduce(THESIS).by_place()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cells.dead_volum=1", "cells.dead_volum: unknown key"),
        ("cells.dilation.value=1e-11", "must be given"),
        ('cells.dead_volume={value=1, u=0, unit="L"}', "must lie between"),
        ("cells.dead_volume={value=1, u=0, unit=cm3}", "Quote it"),
        ("temperature=300", "--thermometer"),
        ("tables.isotherms=x", "unknown key"),
        ("pure_samples.M08=Kr", "one of Ar, N2O"),
        ("cylinders.M99.lot=1", "no such sample"),
        ("pure.Xyz.B_p={value=1, u=1}", "Xyz"),
    ],
)
def test_a_bad_override_is_refused(text, cause):
    with pytest.raises(virialab.InputError, match=cause):
        prepare_study(THESIS, overrides=[text])


def test_leaving_one_out_is_what_excluding_it_does(pinned_runs, tmp_path):
    sources = [measured(name, pinned_runs) for name in ("Burnett runs", "by hand")]
    changes = {change.what: change for change in virialab.compare(sources, leave_one_out=True).left_out}
    excluded = decide(tmp_path, 'source = "Burnett runs"\nkind = "burnett"\nrun = 2')
    for what, results in (
        ("without by hand", virialab.reduce(sources[0])),
        ("without Burnett run, Ar run Burnett runs/2", virialab.reduce(sources, decisions=excluded)),
    ):
        [shift] = (shift for shift in changes[what].shifts if shift.name.quantity == "B_p")
        assert shift.shift and shift.after.value == pytest.approx(results.samples["Ar"]["B_p"].value)


def test_a_day_is_one_entry_and_one_line_with_its_effect(short_run, tmp_path):
    readings = [
        record for record in records(short_run, "reading") if record.get("role") in ("point", "stage")
    ]
    day = sorted({record["time"][:10] for record in readings})[1]
    touched = {
        record["step"]
        for record in records(short_run, "reading")
        if "role" in record and record["time"][:10] == day
    }
    subject = reduced_subject(
        short_run, Corrections.of(decisions=decide(tmp_path, f"date = {day}")), weigh_decisions=True
    )
    steps = {n: record.get("step") for n, record in enumerate(records(short_run), 1)}
    whole = prepare_study(short_run)
    left = {steps[series.states()[0].source.line] for series in subject.study.series}
    assert left == {steps[series.states()[0].source.line] for series in whole.series} - touched != set()
    assert [finding.code for finding in subject.results.findings] == ["excluded-by-user"]
    [made] = subject.decisions
    assert len(decisions_table(subject).rows) == 1
    assert made.readings == sum(len(s.states()) for s in whole.series) - sum(
        len(s.states()) for s in subject.study.series
    )
    assert {shift.before.value for shift in made.effect.shifts} <= {
        q.value for q in virialab.reduce(whole).by_place().values()
    }
    virialab.export(short_run, tmp_path / "out", decisions=tmp_path / "mine.toml")
    assert [s.labels for s in prepare_study(tmp_path / "out").series] == [
        s.labels for s in subject.study.series
    ]


def test_a_temperature_a_kind_and_lists_name_readings_in_every_source(pinned_runs, tmp_path):
    sources = [measured(name, pinned_runs) for name in ("two temperatures", "Burnett runs")]

    def left(keys):
        study = prepare_study(sources, decisions=decide(tmp_path, keys))
        return {
            (s.kind, s.sample, round(s.setup.temperature.value)) for s in study.series if s.measures_sample
        }

    assert {kelvin for *_, kelvin in left('temperature = "70 degC"')} == {303}
    assert {name for _, name, _ in left('sample = ["Ar", "M50"]')} == {"N2O"}
    without_burnett = left('source = "Burnett runs"\nkind = "burnett"\nsample = "Ar"\nrun = [1, 2]')
    assert {kind for kind, *_ in without_burnett} == {"isotherm", "expansion"}
    for keys in (
        'sample = ["Ar", "M5O"]',
        "date = 1999-01-01",
        "from = 2027-01-02\nto = 2027-01-01",
        "run = 1",
    ):
        with pytest.raises(virialab.InputError):
            left(keys)


def test_tables_cannot_be_named_by_a_day_that_they_do_not_know(tmp_path):
    with pytest.raises(virialab.InputError, match="does not say when"):
        prepare_study(THESIS, decisions=decide(tmp_path, "date = 1979-05-01"))


@pytest.mark.parametrize("choice", [0, -1])
def test_the_lines_that_the_page_gives_settle_every_finding(tmp_path, choice):
    subject = reduced_subject(spoilt_tables(tmp_path), Corrections())
    assert len(remedies(subject)) == len(subject.results.findings) >= 4
    lines = "\n\n".join([*remedy.choices.values()][choice] for remedy in remedies(subject))
    (tmp_path / "decisions.toml").write_text(lines, encoding="utf-8")
    settled = {(f.file, f.line) for f in subject.results.findings}
    assert not [
        f for f in virialab.reduce(tmp_path).findings if not f.decided and (f.file, f.line) in settled
    ]


def test_a_settled_finding_no_longer_warns(tmp_path):
    virialab.reprocess(spoilt_tables(tmp_path), tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    choices = [re.findall(r"<pre>(.*?)</pre>", part, flags=re.DOTALL) for part in page.split("<details")[1:]]
    offered = [lines[0] if "kind = " in lines[0] else lines[-1] for lines in choices]  # keep a doubted sample
    (tmp_path / "decisions.toml").write_text(html.unescape("\n".join(offered)), encoding="utf-8")
    virialab.reprocess(tmp_path, tmp_path / "out", strict=True)
    assert 'class="banner warning"' in page
    assert 'class="banner warning"' not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_left_out_point_is_crossed_where_it_was_read():
    def lines_of(study):
        [plot] = plots_by_topic(reduced_subject(study, Corrections()))["isotherms"]
        with drawn(plot, False) as figure:
            return figure.axes[0].lines

    study = virialab.load_study(THESIS)
    entry = {"file": "isotherms.csv", "line": 4, "reason": "a knock"}
    [cross] = (
        line
        for line in lines_of(replace(study, decisions=Decisions(exclude=[entry])))
        if line.get_color() == RED
    )
    # A fitted point is also moved by its drift, which the fit gives for no other.
    series = next(
        one for one in prepare_study(study).isotherms if 4 in {point.source.line for point in one.points}
    )
    ideal, y = isotherm_points(series, study.temperature.value)
    as_read = zip(1e3 * ideal, y, strict=True)  # in mol/L
    [place] = cross.get_xydata().tolist()
    assert cross.get_marker() == "x" and tuple(place) in [pytest.approx(point) for point in as_read]


def test_a_note_on_a_finished_run_only_appends_and_leaves_it_finished(short_run, tmp_path):
    run = shutil.copytree(short_run, tmp_path / "run")
    files, status = {path: path.read_bytes() for path in run.iterdir()}, virialab.run_status(run)
    command("note", run, "the cylinder was <b>nearly</b> empty")
    grown = (run / "log.jsonl").read_bytes()
    assert grown.startswith(before := files.pop(run / "log.jsonl")) and grown[len(before) :].count(b"\n") == 1
    assert files == {path: path.read_bytes() for path in run.iterdir() if path.name != "log.jsonl"}
    assert virialab.run_status(run) == status | {"records": status["records"] + 1}
    subject = reduced_subject(run, Corrections(), history=True)
    assert not subject.results.findings and subject.history.finished and "nearly" in subject.requests[0][1]


def test_the_terminal_says_little_beyond_its_tables(pinned_runs, tmp_path):
    shown = command("reprocess", measured("two temperatures", pinned_runs), "--out", tmp_path, "--no-report")
    prose = [line for line in shown.splitlines() if line.endswith((".", ":"))]
    assert len(set(prose)) == len(prose) and sum(math.ceil(len(line) / 80) for line in prose) <= 24
    assert len(shown.partition("To lower the uncertainties:\n")[2].partition("\n\n")[0].splitlines()) == 3


def test_objects_display_briefly_and_two_reductions_do_not_subtract(short_run, pinned_runs):
    study = prepare_study(short_run)
    results, other = virialab.reduce(study), virialab.reduce(short_run, overrides=[f"cells.{DEAD_VOLUME}"])
    for shown in (study, results, results.parts[0], study.calibration):
        assert 200 < len(repr(shown)) < 3000 and "<table>" in shown._repr_html_()
    argon = results.samples["Ar"]["B_eps"]
    assert math.isnan((difference := other.samples["Ar"]["B_eps"] - argon).u) and "±" not in str(difference)
    independent = virialab.reduce(measured("by hand", pinned_runs)).samples["Ar"]["B_eps"]
    assert (independent - argon).u == pytest.approx(math.hypot(independent.u, argon.u))
    assert virialab.figure(study, "b-eps-12")._repr_svg_().startswith("<?xml")


def test_no_budget_hides_a_results_largest_source(pinned_runs):
    results = virialab.reduce(measured("demo", pinned_runs))
    tables = {table.titles[0]: table for table in budget_tables(results)}
    for sample, quantities in results.samples.items():
        for name, quantity in quantities.items():
            assert not quantity.u or max(quantity.budget, key=quantity.budget.get) in tables[name].titles, (
                sample
            )


@pytest.mark.parametrize("longest", [8, 14, 30])
def test_long_names_stay_distinct(longest):
    names = [
        f"Linde, 50 % in argon, cylinder {c} (filling {n}) of the spring" for c in "AB" for n in (1, 2)
    ] + ["Ar"]
    short = distinct_names(names, longest)
    assert (
        len(set(short.values())) == len(names)
        and max(map(len, short.values())) <= longest
        and short["Ar"] == "Ar"
    )


def test_the_terminal_points_to_the_lines_that_settle_a_finding(tmp_path):
    said = command("reprocess", spoilt_tables(tmp_path), "--out", tmp_path / "out", "--no-report")
    assert "decisions.toml" in said
    assert "decisions.toml" not in command("reprocess", THESIS, "--out", tmp_path / "clean", "--no-report")


def test_no_label_of_the_quadrupole_figure_is_cut_off():
    [plot] = plots_by_topic(reduced_subject(THESIS, Corrections()))["quadrupole"]
    with drawn(plot, False) as figure:
        assert min(text.get_window_extent().x0 for text in figure.texts) >= 0
