import json
from pathlib import Path

import pytest
from benches import THESIS, read_json, sample, short_configuration, short_tables, virialab, write_files
from browser import browser_page

from virialab.calibrating.sources import calibrate_from_log, calibrate_from_table, calibrate_on_bench
from virialab.core.errors import BenchFault, InputError
from virialab.measuring.checking import check_campaign
from virialab.measuring.running import run_campaign
from virialab.records.calibration import read_calibration
from virialab.reducing.reprocessing import prepare_study
from virialab.reports.certificate.document import certificate_page
from virialab.reports.certificate.plots import enclose_in_ticks

SAMPLE = Path(__file__).parents[1] / "samples" / "calibration-format-1.json"
ROWS = [f"{p},{p / 1000 + p % 3 / 100:.3f}" for p in range(10, 200, 20)]


def table(folder, *rows, header="reading_psi,correction_psi"):
    path = folder / "gauge.csv"
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    return path


def test_the_points_of_a_simulated_calibration_stay_simulated(short_run, tmp_path):
    points = short_run / "calibration-points.csv"
    assert calibrate_from_table(points, tmp_path, certificate=False).simulated


def test_the_command_on_the_thesis_table(tmp_path):
    arguments = ("calibrate", THESIS / "gauge.csv", "--out", tmp_path)
    assert "choose one with --gauge" in virialab(*arguments).stderr
    done = virialab(*arguments, "--gauge", "capsule-2", "--tolerance", "0.4 psi", "--date", "1980-01-15")
    assert done.returncode == 0 and "Residual scatter: 0.00998 psi" in done.stdout and "FAIL" in done.stdout
    stored = read_json(tmp_path / "calibration.json")
    assert (stored["gauge"], stored["due"], len(stored["points"])) == ("capsule-2", "1981-01-14", 37)
    assert {"reading", "correction", "fitted", "U"} <= stored["points"][0].keys()
    with pytest.raises(InputError, match="never overwritten"):
        calibrate_from_table(THESIS / "gauge.csv", tmp_path, gauge="capsule-1")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("55,0.o3", "'0.o3' is not a number"),
        ("55,", "needs a reading"),
        ("55,300", "too far apart"),
        ("-5,0", "absolute"),
    ],
)
def test_a_bad_row_is_an_error_unless_it_may_be_skipped(tmp_path, row, cause):
    path = table(tmp_path, *ROWS[:3], row, *ROWS[3:])
    with pytest.raises(InputError, match=f"line 5: .*{cause}"):
        calibrate_from_table(path, tmp_path / "out")
    found = calibrate_from_table(path, tmp_path / "out", skip_bad_rows=True, certificate=False)
    assert len(found.points) == len(ROWS) and cause in found.warnings[0]


def test_a_blank_uncertainty_is_not_taken_as_none(tmp_path):
    rows = [f"{row},0.01" for row in ROWS] + ["200,0.2,"]
    path = table(tmp_path, *rows, header="reading_psi,correction_psi,u_reference_psi")
    with pytest.raises(InputError, match="line 12: u_reference is blank"):
        calibrate_from_table(path, tmp_path / "out")


def test_a_runs_log_and_its_points_give_its_calibration_again(short_run, tmp_path):
    issued = read_calibration(short_run)
    assert (short_run / "certificate.html").exists()
    assert calibrate_from_log(short_run, tmp_path / "log", certificate=False) == issued
    again = calibrate_from_table(short_run / "calibration-points.csv", tmp_path / "table", certificate=False)
    assert again.gauge == issued.gauge and again.coefficients == pytest.approx(issued.coefficients, abs=1e-4)
    assert [p.U for p in again.points] == pytest.approx([p.U for p in issued.points], rel=0.02)


def test_a_corrected_piston_certificate_is_applied_to_an_old_run(short_run, tmp_path):
    write_files(tmp_path, short_tables(bench={"piston": {"area": {"value": 196.1187 / 1.0001}}}))
    found = calibrate_from_log(short_run, tmp_path / "new", bench=tmp_path / "bench.toml", certificate=False)
    before, after = (prepare_study(short_run, calibration=c) for c in (None, tmp_path / "new"))
    assert after.calibration == found
    ratio = after.isotherms[0].points[0].pressure / before.isotherms[0].points[0].pressure
    assert ratio - 1 == pytest.approx(1e-4, rel=0.01)


def test_a_failed_bench_calibration_says_where_its_points_are(tmp_path):
    faults = [{"kind": "piston_stuck", "at": "1.7 h"}]
    campaign = write_files(tmp_path, short_tables(simulation={"faults": faults}))
    with pytest.raises(BenchFault, match=r"(?s)did not float.*comparisons taken.*calibration-points\.csv"):
        calibrate_on_bench(campaign, tmp_path / "run", gauge="Q7")
    partial = calibrate_from_log(tmp_path / "run", tmp_path / "partial", certificate=False)
    assert "incomplete" in partial.warnings[0] and partial.gauge.endswith("s/n Q7")


def naming(folder, short_run, **changes):
    path = folder / "named.json"
    path.write_text(json.dumps(read_json(short_run / "calibration.json") | changes), encoding="utf-8")
    return short_configuration({"samples": [sample("Ar", 0, ())], "calibration": {"file": str(path)}})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"gauge": "RUSKA,7250,77,1.0"}, "is of the gauge 'RUSKA,7250,77,1.0'"),
        ({"due": "2001-01-01"}, "was due on 2001-01-01"),
        ({"valid_range": [1e5, 10e5]}, "isotherm.highest: 13.1 bar is outside"),
        ({"covariance": [[1.0]]}, "covariance"),
        ({"format": 3}, "upgrade"),
    ],
    ids=str,
)
def test_a_campaign_refuses_an_unfit_calibration(short_run, tmp_path, changes, cause):
    configuration = naming(tmp_path, short_run, **changes)
    for attempt in (check_campaign, lambda given: run_campaign(given, tmp_path / "run")):
        with pytest.raises(InputError, match=cause):
            attempt(configuration)
    assert not (tmp_path / "run").exists()


def test_a_campaign_keeps_the_calibration_that_it_names(short_run, tmp_path):
    run_campaign(naming(tmp_path, short_run), tmp_path / "run")
    (tmp_path / "named.json").unlink()
    study = prepare_study(tmp_path / "run")
    assert study.calibration == read_calibration(short_run) and not study.findings


def test_format_1_is_still_read():
    calibration = read_calibration(SAMPLE)
    assert calibration.model_dump(mode="json") == read_json(SAMPLE) and calibration.passed


def test_the_certificate_in_a_browser(tmp_path):
    hostile = "<script>alert(1)</script> $x^2$"
    calibration = read_calibration(SAMPLE).model_copy(update={"gauge": hostile, "warnings": (hostile,)})
    path = tmp_path / "certificate.html"
    path.write_text(certificate_page(calibration), encoding="utf-8")
    with browser_page(width=420) as page:
        page.goto(path.as_uri())
        assert page.inner_text(".subject") == hostile and "PASS" in page.inner_text(".verdict")
        assert "Drift since" in page.text_content("svg") and "Simulated" in page.inner_text(".simulated")
        top = page.locator("#results tbody tr").last.locator("td").all_inner_texts()
        point = calibration.points[-1]
        expected = [point.reference, point.reading, point.correction, point.U_measured]
        assert [float(cell) * 6894.757293 for cell in top[:4]] == pytest.approx(expected, abs=0.7)
        assert page.evaluate("document.documentElement.scrollWidth") <= 420
        assert not page.problems and page.requested == [path.as_uri()]


def test_format_2_is_still_read():
    path = SAMPLE.with_name("calibration-format-2.json")
    assert read_calibration(path).model_dump(mode="json") == read_json(path)


@pytest.mark.parametrize("values", [(-0.004, 0.9), (-0.9, 0.004), (0.0, 3.0), (0.0, 0.0)])
def test_an_axis_has_a_tick_beyond_each_end(values):
    from matplotlib.figure import Figure

    axes = Figure().add_subplot()
    axes.plot(values)
    enclose_in_ticks(axes)
    lowest, highest = axes.get_ylim()
    shown = [tick for tick in axes.get_yticks() if lowest <= tick <= highest]
    assert min(shown) <= min(values) and max(shown) >= max(values) and len(shown) < 9


def test_a_number_full_of_markup_stays_text(short_run):
    hostile = '"; } </style><script>alert(1)</script>'
    calibration = read_calibration(short_run).model_copy(update={"particulars": {"number": hostile}})
    page = certificate_page(calibration)
    assert (
        "<script>" not in page and '"; }' not in page.partition("@bottom-left")[2][:400].partition("(SIM")[0]
    )
    assert "Readings as shown" in page and "Decision rule" in page
