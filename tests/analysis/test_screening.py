import random
import re
from dataclasses import replace

import pytest
from benches import THESIS, sample, short_configuration
from hypothesis import given
from hypothesis import strategies as st
from slips import trial

from virialab.analysis.reduction import METHODS, reduce
from virialab.analysis.screening import screen
from virialab.config.assumptions import ReadingUncertainties
from virialab.config.gases import shipped_gases
from virialab.core.units import BAR, PSI
from virialab.records.findings import Source
from virialab.records.sources import load_study
from virialab.records.study import VolumeRatioRun
from virialab.reprocessing import corrected_study, prepare_study
from virialab.running import run_campaign

PF = 1e-12


@pytest.fixture(scope="module")
def thesis():
    return load_study(THESIS)


def changed(study, kind, indices, change):
    sides = enumerate(getattr(study, kind))
    return replace(study, **{kind: tuple(change(side) if n in indices else side for n, side in sides)})


def each_point(change, only=None):
    def on_side(side):
        points = (replace(p, **change(p)) if only in (None, n) else p for n, p in enumerate(side.points))
        return replace(side, points=tuple(points))

    return on_side


def one_stage(stage, error):
    def on_side(side):
        return replace(
            side, capacitances=tuple(c + error * (n == stage) for n, c in enumerate(side.capacitances))
        )

    return on_side


def verdicts(study, words=""):
    findings = screen(study).findings
    assert all(words in finding.message for finding in findings), findings
    return [(finding.line, finding.excluded) for finding in findings]


def test_the_repaired_tables_pass_untouched(thesis):
    assert screen(thesis) == thesis


def test_every_fault_of_the_printed_tables_is_located(shared_data):
    study = prepare_study(shared_data / "launier-1980" / "as-printed")
    found = {(f.file[:3], f.line): f.excluded for f in study.findings}
    gross = [("exp", 4), ("exp", 5), ("exp", 17), *(("iso", n) for n in (63, 76, 186, 211, 213, 225))]
    assert found == dict.fromkeys(gross, True) | {("iso", 44): False, ("iso", 54): False}
    for method in METHODS:
        printed, repaired = (reduce(s, method).mixture["B_eps_12"] for s in (study, prepare_study(THESIS)))
        assert abs(printed.value - repaired.value) < printed.u


@pytest.mark.parametrize("imperfections", [True, False])
@pytest.mark.parametrize("gas", shipped_gases())
def test_a_clean_run_of_any_gas_has_no_finding(tmp_path, gas, imperfections):
    densities = (2.6, 2.0, 1.4) if gas in ("CO2", "N2O") else (6.0, 4.5, 3.0)
    campaign = {"gases": [gas], "samples": [sample(gas, 0, densities)]}
    run_campaign(short_configuration(campaign, simulation={"imperfections": imperfections}), tmp_path)
    assert prepare_study(tmp_path).findings == ()


def test_planted_digits_are_found_in_real_and_simulated_data(thesis, short_run):
    for study, count in ((thesis, 300), (corrected_study(short_run), 100)):
        seeded = random.Random(6)
        trials = [trial(study, seeded) for _ in range(count)]
        assert sum(t.found for t in trials) >= 0.95 * count
        assert all(
            t.left_out and not t.good_rows_lost for t in trials if abs(t.size) > 0.05 and t.what[1] != "0"
        )


def test_no_value_is_altered(thesis):
    spoilt = changed(thesis, "expansions", [3], one_stage(2, 0.05 * PF))
    kept = screen(spoilt).expansions
    assert kept[3].capacitances == (
        *thesis.expansions[3].capacitances[:2],
        None,
        thesis.expansions[3].capacitances[3],
    )
    assert kept[:3] + kept[4:] == thesis.expansions[:3] + thesis.expansions[4:]


def test_a_slight_error_is_only_flagged(thesis):
    slight = each_point(lambda p: {"capacitance": p.capacitance + 0.0005 * PF}, only=4)
    assert verdicts(changed(thesis, "isotherms", [0], slight), "expected 100.434") == [(6, False)]


def test_a_pressure_wrong_in_both_cells_is_found_by_the_curve(thesis):
    slip = each_point(lambda p: {"pressure": p.pressure + 2 * PSI}, only=0)
    spoilt = changed(thesis, "isotherms", [0, 1], slip)
    assert verdicts(spoilt) == [(2, True), (12, True)]
    suggested = [float(re.search(r"or (\S+) psi", f.message)[1]) for f in screen(spoilt).findings]
    assert suggested == pytest.approx([180.303] * 2, abs=0.02)  # the gauge's corrections scatter by 0.01


def test_lost_gas_is_found_although_the_cells_agree(thesis):
    leaky = changed(thesis, "expansions", [2, 7], one_stage(3, -0.01 * PF))
    assert verdicts(leaky, "quarter the density") == [(4, True), (4, True), (9, True), (9, True)]


def test_one_cell_alone_can_be_screened(thesis):
    alone = replace(
        thesis,
        **{k: tuple(s for s in getattr(thesis, k) if s.cell == "A") for k in ("isotherms", "expansions")},
    )
    assert verdicts(alone) == []
    assert verdicts(changed(alone, "expansions", [2], one_stage(2, 0.05 * PF))) == [(4, True)] * 2


def test_three_points_rest_on_the_other_cell(thesis):
    short = changed(thesis, "isotherms", [0, 1], lambda side: replace(side, points=side.points[::4]))
    slip = each_point(lambda p: {"capacitance": p.capacitance + 0.003 * PF}, only=1)
    assert verdicts(short) == []
    assert (6, False) in verdicts(changed(short, "isotherms", [0], slip))


@pytest.mark.parametrize(
    ("sides", "change", "words", "excluded"),
    [
        (range(24), each_point(lambda p: {"pressure": p.pressure * BAR / PSI}), "columns' units", False),
        ([0, 1], each_point(lambda p: {"pressure": p.pressure - 101325}), "not absolute", True),
        ([0, 1], lambda side: replace(side, sample="M16"), "Check its label", False),
        ([0], lambda side: replace(side, c0=side.c0 - 0.3 * PF), "expected 99.98", True),
        ([0], each_point(lambda p: {"temperature": 30.1}), "expected the study's 303.25 K", False),
    ],
)
def test_a_whole_series_can_be_wrong(thesis, sides, change, words, excluded):
    findings = screen(changed(thesis, "isotherms", sides, change)).findings
    assert [f.excluded for f in findings if words in f.message] == [excluded] * len(sides)


def test_a_row_typed_twice_counts_once(thesis):
    copy = replace(thesis.expansions[0], sources=(Source("x", 99),) * 4, c0_source=None)
    assert screen(replace(thesis, expansions=(*thesis.expansions, copy))).expansions == thesis.expansions


def test_an_odd_volume_ratio_is_left_out(thesis):
    runs = [(7e5, 3.5e5, 7e5, p) for p in (3.48e5, 3.4801e5, 3.58e5, 3.4799e5, 3.48e6)]
    ratios = tuple(VolumeRatioRun(p, (), Source("r", n)) for n, p in enumerate(runs))
    assert verdicts(replace(thesis, volume_ratios=ratios)) == [(2, True), (4, True)]


def test_understated_uncertainties_raise_no_alarm(thesis):
    hopeful = ReadingUncertainties(u_capacitance="0.000003 pF", u_pressure="0.0005 psi")
    assert not any(excluded for _, excluded in verdicts(replace(thesis, readings=hopeful)))


NUMBERS = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False), st.floats(99e-12, 130e-12), st.floats(0, 2e6)
)


@given(
    st.integers(1, 10),
    st.integers(1, 10),
    st.sampled_from(["pressure", "capacitance", "temperature"]),
    NUMBERS,
)
def test_any_number_in_a_study_of_any_size_leaves_only_possible_readings(
    thesis, points, sides, field, number
):
    small = replace(thesis, isotherms=thesis.isotherms[: 1 + sides % 2], expansions=thesis.expansions[:sides])
    small = changed(small, "isotherms", [0, 1], lambda side: replace(side, points=side.points[:points]))
    small = changed(small, "isotherms", [0], each_point(lambda p: {field: number}, only=0))
    kept = screen(changed(small, "expansions", [0], one_stage(points % 4, number)))
    assert all(p.pressure > 0 and p.capacitance > s.c0 for s in kept.isotherms for p in s.points)
    assert all(c is None or s.c0 < c < 3 * s.c0 for s in kept.expansions for c in s.capacitances)
    assert not any("nan" in finding.message.split() for finding in kept.findings)
