"""A laboratory's day: as found and as left, makers' specifications, counts, job files and many gauges."""

import datetime
import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from benches import read_json, virialab
from browser import browser_page
from gauges import over_five_years
from lxml import etree
from workbooks import write_workbook

import virialab as api
from virialab.analysis.calibration.drift import DRIFTED
from virialab.analysis.calibration.history import SAME_DAY
from virialab.calibrating.options import TableOptions
from virialab.commands.calibrate import calibrate as command
from virialab.config.calibration import OF_THE_BENCH, CalibrationPlan
from virialab.core.errors import InputError
from virialab.core.units import PSI
from virialab.records.calibration import read_calibration
from virialab.records.calibration.dcc import NAMESPACES
from virialab.reports.certificate.document import certificate_page

TITLES = ("series", "reference_psi", "reading_psi")
SAMPLES = Path(__file__).parents[1] / "samples"


def cycle(high, seed=0, pressures=range(0, 501, 100)):
    """Up and down, of a gauge that reads `high` psi too much at 500 psi."""
    chance = np.random.default_rng([seed, round(1000 * abs(high))])
    return [
        (series, p, round(p + high * p / 500 + chance.normal(0, 0.002), 3))
        for series, order in (("up", pressures), ("down", pressures[::-1]))
        for p in order
    ]


def both(found, left):
    return [
        ("state", *TITLES),
        *[("as found", *r) for r in cycle(found)],
        *[("As Left", *r) for r in cycle(left)],
    ]


@pytest.fixture
def calibrate(tmp_path):
    def calibrate(content, year=None, **options):
        number = len(list(tmp_path.glob("t*.*")))
        if isinstance(content, dict):
            path = write_workbook(tmp_path / f"t{number}.xlsx", content)
        else:
            rows = [TITLES, *cycle(content)] if isinstance(content, float) else content
            path = tmp_path / f"t{number}.csv"
            path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
        usual = {"gauge": "4471", "standard": "R", "u_reference": 2e-5, "certificate": False}
        calibrate.out = tmp_path / "out" / str(number)
        return api.calibrate(path, calibrate.out, date=year and datetime.date(year, 6, 1), **usual | options)

    return calibrate


def at_top(calibration):
    return calibration.points[-1].correction / PSI


FOUND, LEFT = cycle(0.3), cycle(0.01)
LAYOUTS = {
    "sheets": {"As left": [TITLES, *LEFT], "as-found": [TITLES, *FOUND]},
    "a sheet for each series": {
        f"As {state}, {series}": [TITLES[1:], *(row[1:] for row in rows if row[0] == series)]
        for state, rows in (("found", FOUND), ("left", LEFT))
        for series in ("up", "down")
    },
    "a column": both(0.3, 0.01),
    "a column of any title": [("Condition", *TITLES), *both(0.3, 0.01)[1:]],
    "abbreviated titles": [("state", "series", "Ref. pressure (psi)", "DUT (psi)"), *both(0.3, 0.01)[1:]],
    "pre and post": {"Pre-cal": [TITLES, *FOUND], "Post-cal": [TITLES, *LEFT]},
    "a repair": {"SN 4471 before repair": [TITLES, *FOUND], "SN 4471 after repair": [TITLES, *LEFT]},
    "a column written once": [
        (row[0] * (n in (0, 1, 13)), row[1] * (n % 6 == 1 or not n), *row[2:])
        for n, row in enumerate(both(0.3, 0.01))
    ],
    "captions": [("As found",), TITLES, *FOUND, ("After adjustment",), TITLES, *LEFT],
    "side by side": [
        ("series", "Applied (psi)", "As found (psi)", "As left (psi)"),
        *((*found, left[2]) for found, left in zip(FOUND, LEFT, strict=True)),
    ],
    "each series side by side": [
        (
            "Standard (psi)",
            *(f"As {state} {way} (psi)" for state in ("found", "left") for way in ("up", "down")),
        ),
        *((FOUND[n][1], FOUND[n][2], FOUND[11 - n][2], LEFT[n][2], LEFT[11 - n][2]) for n in range(6)),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_states_give_one_certificate_with_each_as_if_alone(calibrate, layout):
    whole, alone = calibrate(LAYOUTS[layout], tolerance="0.1 psi"), (calibrate(0.3), calibrate(0.01))
    for state, expected in zip(whole.states.values(), alone, strict=True):
        assert state.coefficients == pytest.approx(expected.coefficients)
        assert [p.U_measured for p in state.points] == pytest.approx([p.U_measured for p in expected.points])
    assert (whole.as_found.passed, whole.passed, whole.warnings) == (False, True, ())


@pytest.mark.parametrize(
    "content",
    [
        {"A": [TITLES, *FOUND], "B": [TITLES, *LEFT]},
        {"A": [TITLES[1:], *(r[1:] for r in FOUND[:6])], "B": [TITLES[1:], *(r[1:] for r in LEFT[6:])]},
        {"A": [TITLES, *LEFT], "B": [TITLES, *((s, p, shown + 0.1) for s, p, shown in LEFT)]},
        {"A": [TITLES, *LEFT], "B": [TITLES, *cycle(0.3, pressures=range(0, 301, 60))]},
        {"A": [TITLES, *FOUND], "B": [TITLES, *cycle(-3.0, pressures=range(0, 51, 10))]},
        {"Before lunch": [TITLES, *FOUND], "After lunch": [TITLES, *LEFT]},
        [TITLES, *FOUND, *LEFT],
        [TITLES, *(row for pair in zip(FOUND, LEFT, strict=True) for row in pair)],
        [TITLES[1:], *(row[1:] for row in FOUND[:6]), TITLES[1:], *(row[1:] for row in LEFT[:6])],
    ],
)
def test_parts_that_differ_are_never_averaged(calibrate, content):
    with pytest.raises(InputError, match=r"not averaged.*--sheet"):
        calibrate(content)
    assert not calibrate.out.exists()


def test_parts_that_agree_or_are_chosen_are_used(calibrate):
    assert len(calibrate({str(seed) * 2: [TITLES, *cycle(0.3, seed)] for seed in range(12)}).readings) == 120
    sheets = {"A found": [TITLES, *FOUND], "A left": [TITLES, *LEFT], "B left": [TITLES, *cycle(1.0)]}
    assert at_top(calibrate(sheets, sheet=["A found", "A left"])) == pytest.approx(-0.01, abs=0.006)
    with pytest.raises(InputError, match="not said whether"):
        calibrate({"As found": [TITLES, *FOUND], "Sheet2": [TITLES, *LEFT]})


def test_repeats_at_each_point_and_two_ranges_of_one_curved_gauge_are_used(calibrate):
    repeats = [row for three in zip(*(cycle(0.3, seed) for seed in range(3)), strict=True) for row in three]
    assert len(calibrate([TITLES, *repeats]).readings) == 30
    ranges = {
        name: [TITLES, *((s, p, round(r + 0.4 * np.sin(p / 160), 3)) for s, p, r in cycle(0.3, 0, pressures))]
        for name, pressures in (("low", range(0, 51, 10)), ("high", range(0, 501, 100)))
    }
    assert len(calibrate(ranges).readings) == 20


@pytest.mark.parametrize(
    "names", [("SN100 as found", "SN200 as left"), ("4471", "4472"), ("Gauge A", "Gauge B")]
)
def test_sheets_named_for_two_gauges_are_not_joined_even_if_they_agree(calibrate, names):
    sheets = {name: [TITLES, *cycle(0.01, seed)] for seed, name in enumerate(names)}
    with pytest.raises(InputError, match="--sheet"):
        calibrate(sheets)
    assert len(calibrate(sheets, sheet=names[0]).readings) == 10


def test_a_sheet_on_the_left_is_not_one_as_left(calibrate):
    assert not calibrate({"Left bench": [TITLES, *LEFT]}).adjusted


def test_readings_as_left_may_repeat_those_as_found(calibrate):
    assert not calibrate({"As found": [TITLES, *LEFT], "As left": [TITLES, *LEFT]}).warnings
    assert calibrate({"As found": [TITLES, *FOUND], "As left": [TITLES, *LEFT, *LEFT]}).warnings


def test_a_loggers_own_state_and_a_nominal_pressure_are_named_and_not_used(calibrate):
    rows = [("state", "applied_psi", *TITLES), *(("stable", row[1] + 1, *row) for row in FOUND)]
    calibration = calibrate(rows)
    assert calibration.coefficients == calibrate(0.3).coefficients and len(calibration.warnings) == 2
    with pytest.raises(InputError, match="line 3: state: 'as fuond'"):
        calibrate([*both(0.3, 0.01)[:2], ("as fuond", *FOUND[1]), *both(0.3, 0.01)[3:]])


def drifted(calibration):
    return any(warning.startswith(DRIFTED) for warning in calibration.warnings)


def test_drift_runs_from_one_as_left_to_the_next_as_found(calibrate):
    calibrate(both(0.3, 0.01), 2020)
    later = calibrate(both(0.06, -0.02), 2021, previous=(first := calibrate.out))
    assert later.as_found.points[-1].drift / PSI == pytest.approx(-0.05, abs=0.008) and drifted(later)
    assert later.u_drift == pytest.approx(0.05 / 500 / 3**0.5, rel=0.2)
    assert later.trend.rate / later.trend.reading == pytest.approx(-0.05 / 500, rel=0.2)
    between = api.interpolate_calibration(
        [first, calibrate.out], datetime.date(2020, 12, 1), first / "between"
    )
    assert sum(between.coefficients) / PSI == pytest.approx(-0.035, abs=0.006)


@pytest.mark.parametrize("how", ["said", "a sheet as left"])
def test_an_adjustment_since_the_previous_calibration_is_no_drift(calibrate, how):
    alone = calibrate(0.3, 2020)
    content, said = (0.01, True) if how == "said" else ({"As left": [TITLES, *LEFT]}, None)
    later = calibrate(content, 2021, previous=(first := calibrate.out), adjusted=said)
    assert (
        not drifted(later)
        and later.trend is None
        and later.points[-1].U_in_use < 1.2 * alone.points[-1].U_in_use
    )
    with pytest.raises(InputError, match="adjusted between"):
        api.interpolate_calibration([first, calibrate.out], datetime.date(2020, 12, 1), first / "between")


def test_two_calibrations_of_one_day_are_as_found_and_as_left(calibrate):
    outs = []
    for high, year in ((0.25, 2020), (0.3, 2021), (0.01, 2021), (0.06, 2022)):
        calibrate(high, year)
        outs.append(calibrate.out)
    left = calibrate(0.01, 2021, previous=outs[1])
    assert at_top(left.as_found) == pytest.approx(-0.3, abs=0.006) and not drifted(left) and not left.u_drift
    assert any(remark.startswith(SAME_DAY) for remark in left.remarks)
    for given in (outs, outs[::-1], [*outs, calibrate.out]):
        trend = api.gauge_history(given).trend
        assert (
            trend.adjustments == (2,) and abs(trend.rate + 0.05 / 500 * trend.reading) < trend.U < 0.01 * PSI
        )
    assert calibrate([TITLES, *cycle(0.3, seed=1)], 2021, previous=outs[1]).as_found is None


def test_the_rate_is_recovered_through_adjustments_on_the_bench(tmp_path):
    certificates, rate = over_five_years(1, tmp_path, ppm=100)
    trend = certificates[-1].trend
    assert trend.adjustments and abs(trend.rate - rate * trend.reading) < trend.U < 0.3 * trend.rate


@pytest.mark.parametrize(
    "name", ["calibration-format-1.json", "calibration-format-2.json", "release-0.2/certificate.xml"]
)
def test_what_earlier_releases_stored_serves_as_previous(calibrate, name):
    old = read_calibration(SAMPLES / name)
    rows = [
        (state, point.reference, round(point.reading + shift * point.reading))
        for state, shift in (("found", 1e-3), ("left", 0))
        for point in old.points
    ]
    new = calibrate(
        [("state", "reference_Pa", "reading_Pa"), *rows], gauge=old.gauge, previous=SAMPLES / name
    )
    top = new.as_found.points[-1]
    assert top.drift == pytest.approx(-1e-3 * top.reading, rel=0.1) and new.previous_date == old.date


def test_the_digital_certificate_marks_both_states_and_is_valid(calibrate, shared_data):
    calibration = calibrate(both(0.3, 0.01), tolerance="0.01 %FS + 0.01 % of reading")
    path, offline = calibrate.out / "certificate.xml", etree.XMLParser(no_network=True)
    root = etree.parse(path, offline)
    etree.XMLSchema(etree.parse(shared_data / "public" / "dcc" / "v3.3.0" / "dcc.xsd", offline)).assertValid(
        root
    )
    errors = {
        result.findtext(".//dcc:status", "", NAMESPACES): result.findtext(
            ".//dcc:quantity[@refType='basic_measurementError']//si:valueXMLList", "", NAMESPACES
        ).split()[-1]
        for result in root.findall(".//dcc:measurementResult", NAMESPACES)
    }
    assert {status: float(error) / PSI for status, error in errors.items()} == pytest.approx(
        {"beforeAdjustment": 0.3, "afterAdjustment": 0.01}, abs=0.006
    )
    assert read_calibration(path) == calibration
    text = path.read_text(encoding="utf-8")
    for old, new in ((">fail<", ">pass<"), (errors["beforeAdjustment"], "0"), (">beforeAdj", ">afterAdj")):
        path.write_text(text.replace(old, new), encoding="utf-8")
        with pytest.raises(InputError, match="was altered"):
            read_calibration(path)


@pytest.mark.parametrize(
    ("written", "at_100", "at_500"),
    [
        ("0.05 %FS", 0.3, 0.3),
        ("±0,1% of reading", 0.1, 0.5),
        ("200 ppm", 0.02, 0.1),
        ("100 ppm of full scale", 0.06, 0.06),
        ("3 digits", 0.003, 0.003),
        ("±0.01% FS ±1 digit", 0.061, 0.061),
        ("greater of ±0.1 %rdg +/- 1 digit and ±0.2 psi", 0.2, 0.501),
        ("±(0.02% rdg + 0.01% F.S. + 1 digit)", 0.081, 0.161),
        ("0.1 % of reading or 0.2 psi, whichever is greater", 0.2, 0.5),
        ("greater of 0.1 % rdg and 0.02 % span + 1e-2 psi", 0.13, 0.5),
        ("max(0.1 %rdg, 0.2 psi)", 0.2, 0.5),
    ],
)
def test_a_specification_gives_each_point_its_limit(calibrate, written, at_100, at_500):
    points = calibrate(0.01, tolerance=written, full_scale="600 psi").points
    assert [points[0].tolerance / PSI, points[-1].tolerance / PSI] == pytest.approx(
        [at_100, at_500], rel=1e-3
    )


def test_each_point_is_judged_by_its_own_limit(calibrate):
    rows = [TITLES, *((series, p, round(shown + 0.1 * (p > 0), 3)) for series, p, shown in LEFT)]
    judged = calibrate(rows, tolerance="0.05 % of reading")
    assert [*map(judged.passes, judged.points)] == [False, False, True, True, True] and judged.passed is False
    assert calibrate(rows, tolerance="0.05 %FS").points[0].tolerance == pytest.approx(0.25 * PSI)


@pytest.mark.parametrize(
    "written", ["0.1 %", "1 psi or 2 psi", "0 %FS", "-1 psi", "0.5", "2 % of the moon", "1 psi +"]
)
def test_an_unclear_specification_is_refused(calibrate, written):
    with pytest.raises(InputError, match="tolerance: "):
        calibrate(0.01, tolerance=written)


def counts_table(title, gain=1.0, pressures=range(0, 201, 20)):
    """A quartz tube whose pressure is 0.002 n + 2e-10 n² psi, at n counts above a zero of 30 000."""
    counts = [(-0.002 + (0.002**2 + 8e-10 * p) ** 0.5) / 4e-10 for p in pressures]
    return [
        ("Applied (psi)", title),
        *((p, round(30000 + gain * n)) for p, n in zip(pressures, counts, strict=True)),
    ]


@pytest.mark.parametrize("title", ["reading_counts", "Counts", "UUT [counts]"])
def test_a_gauge_in_counts_gets_a_curve_from_counts_to_pressure(calibrate, title):
    calibration = calibrate(counts_table(title))
    share = 55555 * calibration.per_count / calibration.scale
    pressure = np.polyval(calibration.pressure_coefficients[::-1], share) / PSI
    assert pressure == pytest.approx(0.002 * 55555 + 2e-10 * 55555**2, abs=0.002)
    assert calibration.points[0].budget_measured["resolution"] == pytest.approx(
        0.002 * PSI / 12**0.5, rel=0.02
    )
    assert re.search(r"/ 99020 counts", certificate_page(calibration))


def test_counts_drift_whatever_scale_each_calibration_took(calibrate):
    calibrate(counts_table("Counts"), 2020, per_count="0.0021 psi")
    later = calibrate(counts_table("Counts", gain=1.001), 2021, previous=calibrate.out)
    assert later.points[-1].drift / PSI == pytest.approx(-0.202, abs=0.005)
    with pytest.raises(InputError, match="--per-count"):
        calibrate(counts_table("Counts"), tolerance="1 psi")


@pytest.mark.parametrize(
    ("titles", "columns"),
    [
        (("Applied pressure (psi)", "Indicated pressure (psi)"), None),
        (("Standard [psi]", "UUT [psi]"), None),
        (("Standard reading (psi)", "UUT reading (psi)"), None),
        (("Reference pressure/psi", "Reading/psi"), None),
        (("Soll (psi)", "Ist"), {"reference": "Soll (psi)", "reading (psi)": "Ist"}),
    ],
)
def test_the_usual_titles_are_read_and_others_can_be_named(calibrate, titles, columns):
    rows = [titles, *(row[1:] for row in FOUND)]
    assert at_top(calibrate(rows, columns=columns)) == pytest.approx(-0.3, abs=0.006)
    if columns:
        with pytest.raises(InputError, match="--column"):
            calibrate(rows)


def test_flags_job_keys_and_keywords_are_one_set(tmp_path):
    keys = {*TableOptions.model_fields, *CalibrationPlan.model_fields} - {*OF_THE_BENCH}
    flags = {*inspect.signature(command).parameters} - {
        "source",
        "out",
        "seed",
        "speed",
        "certificate",
        "passes",
    }
    assert flags ^ keys == {"column", "columns"}
    api.write_calibration_files(tmp_path)
    written = "".join(
        (tmp_path / name).read_text(encoding="utf-8") for name in ("job.toml", "laboratory.toml")
    )
    assert keys <= set(re.findall(r"^(?:# )?(\w+) = ", written, re.MULTILINE))


def test_a_new_laboratory_calibrates_by_job_and_on_its_bench_and_lists_its_gauges(tmp_path):
    assert virialab("init", tmp_path, "--calibration").returncode == 0
    lab = tmp_path / "laboratory.toml"
    lab.write_text(
        'laboratory = "µ Lab"\ncountry = "ca"\n' + lab.read_text(encoding="utf-8"), encoding="utf-8"
    )
    done = virialab(
        "calibrate", tmp_path / "job.toml", "--date", "2020-01-01", "--country", "DE", "--no-certificate"
    )
    stored = read_json(tmp_path / "certificates" / "example" / "calibration.json")
    assert (done.returncode, stored["laboratory"], stored["particulars"]["country"]) == (0, "µ Lab", "DE")
    assert (stored["as_found"]["passed"], stored["passed"], len(stored["as_found"]["points"])) == (
        False,
        True,
        5,
    )
    assert stored["points"][-1]["budget"]["reference"] == pytest.approx(2e-5 * 200 * PSI, rel=0.01)
    assert (
        api.calibrate(tmp_path, tmp_path / "certificates" / "bench", certificate=False).laboratory == "µ Lab"
    )
    (tmp_path / "certificates" / "torn").mkdir()
    (tmp_path / "certificates" / "torn" / "calibration.json").write_text("{", encoding="utf-8")
    register = api.list_gauges(tmp_path)
    assert [(gauge.is_overdue, gauge.latest.passed) for gauge in register.gauges] == [
        (True, True),
        (False, True),
    ]
    listed = virialab("history", tmp_path)
    assert listed.returncode == 0 and "2020-12-31" in listed.stdout and "left out" in listed.stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tolerence = 1", r"job\.toml: tolerence: unknown key"),
        ("dwell = '1 s'", "does not apply"),
        ("previous = 3", "give a path"),
        ("columns = 3", "columns: write"),
        ("standard = 'other'", "has no standard 'other', only 'example controller'"),
    ],
)
def test_a_mistake_in_a_job_is_named(tmp_path, line, cause):
    api.write_calibration_files(tmp_path)
    (tmp_path / "job.toml").write_text(
        f"table = 'readings.csv'\nlab = 'laboratory.toml'\n{line}", encoding="utf-8"
    )
    with pytest.raises(InputError, match=cause):
        api.calibrate(tmp_path / "job.toml", tmp_path / "out")


def test_the_certificate_on_a_phone(calibrate):
    calibration = calibrate(both(0.3, 0.01), tolerance="0.02 %FS", laboratory="µ Lab", certificate=True)
    with browser_page(width=375) as page:
        page.goto((calibrate.out / "certificate.html").as_uri())
        assert page.inner_text(".kicker") == "µ Lab"
        assert [text.split() for text in page.locator(".verdict b").all_inner_texts()] == [
            ["As", "found", "FAIL"],
            ["As", "left", "PASS"],
        ]
        shown = [float(cell) * PSI for cell in page.locator("#use td:last-child").all_inner_texts()]
        assert shown == pytest.approx([point.U_in_use for point in calibration.points], abs=0.0001 * PSI)
        assert all(point.U_in_use > point.U for point in calibration.points)
        heights = page.eval_on_selector_all(
            ".narrow text", "all => all.map(t => t.getBoundingClientRect().height)"
        )
        assert min(heights) > 9 and page.evaluate("document.documentElement.scrollWidth") <= 375
