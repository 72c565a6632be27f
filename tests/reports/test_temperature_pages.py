"""The pages of a run at several temperatures."""

import re
from dataclasses import replace

import pytest
from benches import sample, short_configuration

import virialab
from virialab.records.findings import Finding
from virialab.reducing.preparing import prepare_study
from virialab.reports.plots.figures import plots_by_topic
from virialab.reports.plots.history import history_plots, stays
from virialab.reports.report import document, pages
from virialab.reports.report.subject import Subject

CAMPAIGN = {
    "title": "Argon",
    "gases": ["Ar"],
    "calibration": None,
    "temperature": None,
    "temperatures": ["30 degC", "50 degC"],
    "volume_ratio": {"runs": 0},
    "settling": {"window": 3, "interval": "6 min", "readings": 1},
    "isotherm": {"points": 5},
    "samples": [sample("Ar", 0, (), 1)],
}


@pytest.fixture(scope="module")
def subject(tmp_path_factory):
    """Its log lacks the last record, and it has a finding about each temperature."""
    run = tmp_path_factory.mktemp("pages") / "run"
    simulation = {"truth": {"B_eps_12": None, "cylinders": None}}
    virialab.run_campaign(short_configuration(CAMPAIGN, simulation=simulation), run, certificate=False)
    log = run / "log.jsonl"
    log.write_bytes(
        b"".join(line for line in log.read_bytes().splitlines(True) if b'"kind":"end"' not in line)
    )
    findings = [
        Finding("log.jsonl", 5, f"a slip at {kelvin}", temperature=kelvin) for kelvin in (303.15, 323.15)
    ]
    study = replace(
        prepare_study(run, history=True), findings=(*findings, Finding("log.jsonl", 1, "a slip at all"))
    )
    return Subject(study, virialab.reduce(study), log)


def test_each_page_has_its_own_title_file_findings_and_history(subject, tmp_path, monkeypatch):
    monkeypatch.setattr(
        document,
        "plots_by_topic",
        lambda part: dict.fromkeys(plots_by_topic(part), ()) | {"history": history_plots(part)},
    )
    (tmp_path / "report-280.00K.html").write_text('<a href="report.html">several temperatures</a>')
    (tmp_path / "report-290.00K.html").write_text("the user's own")
    pages.write_pages(subject, tmp_path)
    assert not (tmp_path / "report-280.00K.html").exists() and (tmp_path / "report-290.00K.html").exists()
    expected = {
        "": ("Argon", ["303.15", "323.15", "all"]),
        "-303.15K": ("Argon (at 30.00 °C)", ["303.15", "all"]),
        "-323.15K": ("Argon (at 50.00 °C)", ["323.15", "all"]),
    }
    for suffix, (title, slips) in expected.items():
        page = (tmp_path / f"report{suffix}.html").read_text(encoding="utf-8")
        assert f"<h1>{title}</h1>" in page and f'download="results{suffix}.csv"' in page
        assert re.findall(r"a slip at ([\w.]+)", page) == slips
        assert "is not finished" in page and 'id="figure-history"' in page
        assert not suffix or pages._LINK_TO_OVERVIEW.decode() in page


def test_a_temperature_s_history_is_its_own_stay_about_its_own_set_point(subject):
    cold, warm = stays(subject.history, 0.0)
    assert (cold.set_point, warm.set_point) == pytest.approx((303.15, 323.15))
    assert cold.began < cold.ended == warm.began < warm.settled < warm.ended
    assert [cold.ended < began for _, began in subject.history.samples] == [False, True]
    for part, stay in zip(subject.parts().values(), (cold, warm), strict=True):
        [plot] = history_plots(part)
        assert plot.draw.args[1] == [stay]
        bath = [
            t
            for when, t in subject.history.traces["temperature"].points()
            if stay.settled <= when <= stay.ended
        ]
        assert (
            bath and max(abs(kelvin - stay.set_point) for kelvin in bath) < subject.history.allowed_excursion
        )
