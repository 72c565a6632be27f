"""The report and the figure files, as a reader gets them."""

import csv
import hashlib
import io
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from benches import THESIS, read_json, virialab
from browser import browser_page
from exact_readings import ExactGas, exact_study, pure_study

from virialab.analysis.curves.series import PlottedFit
from virialab.analysis.reduction import reduce
from virialab.core.errors import InputError
from virialab.publishing.figures import save_figures
from virialab.records.findings import Finding
from virialab.records.log.file import encode
from virialab.reducing.reprocessing import prepare_study, reprocess
from virialab.reports.plots.figures import plots_by_topic
from virialab.reports.plots.panels import MOST_POINTS, Box, Scales, draw_fit
from virialab.reports.plots.style import styled_figure
from virialab.reports.report.document import report_page
from virialab.reports.report.subject import Subject

FIGURES = [
    "gauge-correction",
    "isotherms",
    "expansions",
    "b-p",
    "b-eps",
    "b-eps-12",
    "quadrupole",
    "truth",
    "history",
]
NAMES = {"M08": "<script>alert(1)", "M16": "$x^$", "M22": "=1+1", "M33": "W" * 150}


def sections(html):
    """The visible text of each section, by its id."""
    parts = re.findall(r'<section id="(\w+)">(.*?)</section>', html, flags=re.DOTALL)
    return {name: unescape(re.sub(r"<(?:[^>\"]|\"[^\"]*\")*>", "", part)) for name, part in parts}


def figures_in(html):
    return re.findall(r'<figure [^>]*data-name="([^"]+)"', html)


def page_of(study, method=None):
    return report_page(Subject(study, reduce(study, method), THESIS / "study.toml"), [])


def rows_of(path, **options):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")), **options))


@pytest.fixture(scope="module")
def simulated(short_run, tmp_path_factory):
    out = tmp_path_factory.mktemp("simulated")
    reprocess(short_run, out)
    return out / "report.html"


@pytest.fixture(scope="module")
def renamed(tmp_path_factory):
    """The 1980 tables with awkward names and one reading excluded, reduced classically."""
    folder = shutil.copytree(THESIS, tmp_path_factory.mktemp("renamed") / "study")
    for name in ("isotherms.csv", "expansions.csv", "study.toml"):
        text = (folder / name).read_text(encoding="utf-8").partition("[classic]")[0]
        for old, new in (NAMES | {"N2O-argon": "</title><i>"}).items():
            text = text.replace(old, new)
        (folder / name).write_text(text, encoding="utf-8")
    decision = '[[exclude]]\nfile = "isotherms.csv"\nline = 3\nreason = "<img src=x>"'
    (folder / "decisions.toml").write_text(decision, encoding="utf-8")
    reprocess(folder, folder / "out", method="classic")
    return folder


@pytest.fixture(scope="module")
def page():
    with browser_page() as opened:
        yield opened
        assert not opened.problems
        assert all(url.startswith(("file:", "data:", "blob:")) for url in opened.requested)


def test_a_simulated_run_has_every_figure_and_each_says_it_is_simulated(simulated):
    html = simulated.read_text(encoding="utf-8")
    assert figures_in(html) == FIGURES
    assert all("SIMULATED" in svg for svg in re.findall(r"<svg.*?</svg>", html, flags=re.DOTALL))
    assert list(sections(html))[:2] == ["results", "findings"]
    assert "10.48" in sections(html)["truth"]


def test_every_section_that_shows_the_cross_coefficient_states_its_convention(simulated):
    showing = {
        name: text for name, text in sections(simulated.read_text(encoding="utf-8")).items() if "Bε12" in text
    }
    assert len(showing) == 7
    assert [name for name, text in showing.items() if "no factor 2" not in text] == []


def test_the_page_shows_the_numbers_of_results_json_and_budgets_that_add_up(page, simulated):
    page.goto(simulated.as_uri())
    stored = read_json(simulated.with_name("results.json"))

    def table(selector):
        cells = page.locator(selector).first.evaluate(
            "t => [...t.rows].map(r => [...r.cells].map(c => c.textContent))"
        )
        return cells[1:]

    rows = table("#results table")
    assert [row[0] for row in rows] == list(stored["samples"])
    for sample, _, *cells in rows:
        for name, cell in zip(("A_eps", "B_eps", "C_eps", "B_p"), cells, strict=False):
            value, u = map(float, cell.replace("−", "-").split("±"))
            found = stored["samples"][sample][name]
            assert (value, u) == pytest.approx((found["value"], found["u"]), abs=0.051 * found["u"])
    for _, _, u, *parts, _ in table("#budgets table"):
        assert np.linalg.norm([float(part) for part in parts if part != "·"]) == pytest.approx(
            float(u), rel=0.1
        )


def test_the_page_offers_its_figures_and_its_results_for_saving(page, simulated, tmp_path):
    page.goto(simulated.as_uri())
    for selector in ("#figure-b-eps-12 [data-action=svg]", "text=Results as CSV"):
        with page.expect_download() as download:
            page.click(selector)
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert "no factor 2" in "".join(ElementTree.parse(tmp_path / "b-eps-12.svg").getroot().itertext())
    [row] = (row for row in rows_of(tmp_path / "results.csv") if row["quantity"] == "B_eps_12")
    stored = read_json(simulated.with_name("results.json"))["mixture"]["B_eps_12"]
    assert (float(row["value"]), float(row["u"])) == pytest.approx((stored["value"], stored["u"]), rel=1e-14)
    assert row["data"] == "simulated"
    assert "no factor 2" in row["note"]


def test_a_figure_prints_alone_at_its_own_size_and_then_returns(page, simulated):
    page.goto(simulated.as_uri())
    page.evaluate("() => { window.print = () => {}; }")  # page.pdf stands in for the dialog
    page.click("#figure-b-p [data-action=pdf]")
    [box] = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert tuple(map(float, box)) == pytest.approx((3.5 * 72, 3.2 * 72), abs=1.5)
    page.locator("#figure-b-p svg").wait_for()
    assert not page.locator("#sheet").count()


def test_nothing_is_wider_than_the_paper_and_every_sheet_says_simulated(page, simulated, renamed):
    page.set_viewport_size({"width": 680, "height": 900})  # A4 between the margins
    page.emulate_media(media="print")
    for report in (renamed / "out" / "report.html", simulated):
        page.goto(report.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
    printed = page.pdf(format="A4")
    page.emulate_media(media="null")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(["pdftotext", "-", "-"], input=printed, capture_output=True, check=True).stdout
    sheets = text.split(b"\f")[:-1]
    assert 5 <= len(sheets) <= 12
    assert all(b"not a measurement" in sheet for sheet in sheets)


def test_users_text_stays_text_in_the_page_and_its_plots(page, renamed):
    page.goto((renamed / "out" / "report.html").as_uri())
    assert page.title().startswith("</title><i>")
    assert (page.locator("script").count(), page.locator("img, i").count()) == (1, 0)
    assert all(name in page.inner_text("#results table") for name in NAMES.values())
    assert {"<script>alert(1)", "$x^$"} <= set(page.locator("#figure-isotherms text").all_text_contents())
    assert "<img src=x>" in page.inner_text("#findings")


def test_measured_tables_give_checksums_and_the_reasons_for_what_they_lack(renamed):
    html = (renamed / "out" / "report.html").read_text(encoding="utf-8")
    text = sections(html)
    assert "SIMULATED" not in html
    assert str(renamed) not in html
    assert "no calibration" in text["fits"]
    assert "--method rigorous" in text["budgets"]
    assert "no record of the bath" in text["history"]
    assert "Chetty & Couling" in text["quadrupole"]
    for name in ("study.toml", "isotherms.csv", "expansions.csv", "decisions.toml"):
        assert hashlib.sha256((renamed / name).read_bytes()).hexdigest() in text["provenance"]


def test_the_misprints_of_the_thesis_are_listed(shared_data):
    study = prepare_study(shared_data / "launier-1980" / "as-printed")
    text = sections(page_of(study))["findings"]
    assert len(study.findings) >= 9
    assert all(f"line {finding.line}{finding.message}" in text for finding in study.findings)


def test_a_pure_gas_with_isotherms_alone_and_a_flood_of_findings():
    findings = tuple(Finding("log.jsonl", line, "damaged", excluded=True) for line in range(5000))
    study = replace(pure_study("N2")[0], expansions=(), findings=findings)
    html = page_of(study)
    text = sections(html)
    assert figures_in(html) == ["isotherms"]
    assert "no usable expansions" in text["fits"]
    assert "pure gas" in text["quadrupole"]
    assert "Schmidt & Moldover" in text["literature"]
    assert text["findings"].count("damaged") == 200
    assert f"has all {len(reduce(study).findings)}" in text["findings"]


def test_a_pair_of_spherical_gases_has_mixing_rules_but_no_moment():
    gases = ("Ar", "CH4")
    samples = {f"x{x}": ExactGas(gases, (4.1407 + 2.4047 * x, 1.7 + 6.5 * x, -100), x) for x in (0.3, 0.7)}
    html = page_of(exact_study(gases, samples))
    assert figures_in(html) == FIGURES[1:6]
    assert "one spherical and one linear molecule" in sections(html)["quadrupole"]


@pytest.mark.parametrize(("lines", "figures"), [(1, []), (700, ["gauge-correction", "history"])])
def test_an_unfinished_run_says_so(short_run, tmp_path, lines, figures):
    kept = (short_run / "log.jsonl").read_bytes().splitlines(keepends=True)[:lines]
    (tmp_path / "log.jsonl").write_bytes(b"".join(kept))
    reprocess(tmp_path, tmp_path / "out")
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The run is not finished" in html
    assert figures_in(html) == figures
    assert "no readable truth.json" in sections(html)["truth"]


def test_a_resumed_run_shows_its_alarms_and_the_instrument_that_was_replaced(short_run, tmp_path):
    first = (short_run / "log.jsonl").read_bytes().partition(b"\n")[0]
    header = json.loads(first)
    bath = {"instruments": {"bath": "<b>spare"}, "bench": header["configuration"]["bench"], "software": "9.9"}
    later = [
        {"kind": "resume", **bath},
        *[{"kind": "event", "level": "alarm", "message": "<b>too warm"}] * 60,
    ]
    lines = [encode({"seq": seq, "time": header["time"], **record}) for seq, record in enumerate(later, 1)]
    (tmp_path / "log.jsonl").write_bytes(b"".join([first, b"\n", *lines]))
    reprocess(tmp_path, tmp_path / "out")
    text = sections((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert "alarms during the run: 60" in text["findings"]
    assert text["history"].count("<b>too warm") == 50
    assert all(
        part in text["provenance"] for part in ("<b>spare", header["instruments"]["bath"], "virialab 9.9")
    )


def test_many_samples_take_further_figures():
    study = exact_study(("Ar",), {f"S{n}": ExactGas.pure("Ar") for n in range(9)}, densities=(5.0,), series=1)
    plots = plots_by_topic(Subject(study, reduce(study, "classic"), THESIS / "study.toml"))
    assert [plot.name for plot in plots["isotherms"]] == ["isotherms", "isotherms-2"]


def test_a_crowded_plot_keeps_its_outlier():
    x, residuals = np.linspace(0, 1, 5000), np.zeros(5000)
    residuals[1234] = 7.0
    with styled_figure(3, 3) as figure:
        fit = PlottedFit(x, x + residuals, np.ones(5000), residuals, ["a"] * 5000, x[::100], x[::100])
        _, lower = draw_fit(figure, Box(0.5, 0.5, 2, 2), fit, Scales(), ["a"])
    [shown] = (line.get_ydata() for line in lower.lines if line.get_marker() == "o")
    assert len(shown) <= MOST_POINTS
    assert max(shown) == 7.0


def test_the_figures_command_writes_both_formats_and_a_safe_table(renamed, tmp_path):
    options = ("--format", "svg", "--format", "pdf", "--method", "classic", "--decimal-comma")
    done = virialab("figures", renamed, "--out", tmp_path, *options)
    assert (done.returncode, done.stderr) == (0, "")
    assert {path.stem for path in tmp_path.glob("*.pdf")} == set(FIGURES[1:7])
    assert b"/Type3" not in (tmp_path / "b-eps.pdf").read_bytes()
    assert "$x^$" in ElementTree.parse(tmp_path / "expansions.svg").getroot().itertext()
    rows = {(row["sample"], row["quantity"]): row for row in rows_of(tmp_path / "results.csv", delimiter=";")}
    assert float(rows["'=1+1", "A_eps"]["value"].replace(",", ".")) == pytest.approx(5.0684, abs=2e-4)
    assert re.fullmatch(r"-27,\d\d?", rows["$x^$", "B_p"]["value_rounded"])


def test_figures_refuse_an_unknown_format_and_a_runs_folder(short_run, tmp_path):
    with pytest.raises(InputError, match="'eps' is not one of svg, pdf"):
        save_figures(short_run, tmp_path, formats=["eps"])
    with pytest.raises(InputError, match="holds a run"):
        save_figures(short_run, short_run)
    assert not any(tmp_path.iterdir())


def test_without_a_report_its_libraries_are_not_imported(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "virialab", "reprocess", THESIS, "--out", tmp_path]
    imported = subprocess.run([*command, "--no-report"], capture_output=True, check=True).stderr
    assert b"numpy" in imported
    assert b"matplotlib" not in imported
    assert b"jinja2" not in imported
