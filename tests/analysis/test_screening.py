import json
import random
import re
from dataclasses import replace

import pytest
from benches import THESIS, read_json, sample, short_configuration
from hypothesis import given
from hypothesis import strategies as st
from slips import trial

from virialab.analysis.reduction import METHODS, reduce
from virialab.analysis.screening import screen
from virialab.config.assumptions import ReadingUncertainties
from virialab.config.decisions import Decisions
from virialab.config.gases import shipped_gases
from virialab.core.units import BAR, PSI
from virialab.measuring.running import run_campaign
from virialab.records.findings import Finding, Source
from virialab.records.sources import load_study
from virialab.records.study import VolumeRatioRun
from virialab.reducing.reprocessing import corrected_study, prepare_study
from virialab.reducing.results_file import load_results, save_results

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


def verdicts(study, code=None):
    findings = screen(study).findings
    assert all(code in (None, finding.code) for finding in findings), findings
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
    assert verdicts(changed(thesis, "isotherms", [0], slight), "off-curve") == [(6, False)]
    assert "expected 100.434" in screen(changed(thesis, "isotherms", [0], slight)).findings[0].message


def test_a_pressure_wrong_in_both_cells_is_found_by_the_curve(thesis):
    slip = each_point(lambda p: {"pressure": p.pressure + 2 * PSI}, only=0)
    spoilt = changed(thesis, "isotherms", [0, 1], slip)
    assert verdicts(spoilt) == [(2, True), (12, True)]
    suggested = [float(re.search(r"or (\S+) psi", f.message)[1]) for f in screen(spoilt).findings]
    assert suggested == pytest.approx([180.303] * 2, abs=0.02)  # the gauge's corrections scatter by 0.01


def test_lost_gas_is_found_although_the_cells_agree(thesis):
    leaky = changed(thesis, "expansions", [2, 7], one_stage(3, -0.01 * PF))
    assert verdicts(leaky, "not-quartered") == [(4, True), (4, True), (9, True), (9, True)]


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
    ("sides", "change", "code", "excluded"),
    [
        (range(24), each_point(lambda p: {"pressure": p.pressure * BAR / PSI}), "foreign-gas", False),
        ([0, 1], each_point(lambda p: {"pressure": p.pressure - 101325}), "c0-off-curve", True),
        ([0, 1], lambda side: replace(side, sample="M16"), "odd-series", False),
        ([0], lambda side: replace(side, c0=side.c0 - 0.3 * PF), "c0-off-curve", True),
        ([0], each_point(lambda p: {"temperature": 30.1}), "series-temperature", False),
    ],
)
def test_a_whole_series_can_be_wrong(thesis, sides, change, code, excluded):
    findings = screen(changed(thesis, "isotherms", sides, change)).findings
    assert [f.excluded for f in findings if f.code == code] == [excluded] * len(sides)


def test_a_row_typed_twice_counts_once(thesis):
    copy = replace(thesis.expansions[0], sources=(Source("x", 99),) * 4, c0_source=None)
    assert screen(replace(thesis, expansions=(*thesis.expansions, copy))).expansions == thesis.expansions


def test_an_odd_volume_ratio_is_left_out(thesis):
    runs = [(7e5, 3.5e5, 7e5, p) for p in (3.48e5, 3.4801e5, 3.58e5, 3.4799e5, 3.48e6)]
    ratios = tuple(VolumeRatioRun(p, (), Source("r", n)) for n, p in enumerate(runs))
    assert verdicts(replace(thesis, volume_ratios=ratios)) == [(2, True), (4, True)]


def ratios(study):
    runs = [(7e5, 3.5e5, 7e5, p) for p in (3.48e5, 3.4801e5, 3.58e5, 3.4799e5)]
    return replace(
        study, volume_ratios=tuple(VolumeRatioRun(p, (), Source("r", n)) for n, p in enumerate(runs))
    )


def slipped_at_a_repeated_pressure(side):
    point = side.points[4]
    again = replace(point, capacitance=point.capacitance + 0.3 * PF, source=Source("more.csv", 2))
    return replace(side, points=(*side.points, again))


@pytest.mark.parametrize(
    ("spoil", "keys"),
    [
        (lambda s: changed(s, "expansions", [3], one_stage(2, 0.05 * PF)), "sample run cell stage"),
        (
            lambda s: changed(
                s, "isotherms", [1], each_point(lambda p: {"capacitance": p.capacitance + PF / 9}, 4)
            ),
            "sample series cell pressure",
        ),
        (
            lambda s: changed(s, "isotherms", [0], lambda side: replace(side, c0=side.c0 - 0.3 * PF)),
            "sample series cell",
        ),
        (
            lambda s: changed(s, "isotherms", [0], slipped_at_a_repeated_pressure),
            "sample series cell file line",
        ),
        (ratios, "volume_ratio"),
    ],
)
def test_a_finding_names_its_readings_as_a_decision_would(thesis, spoil, keys):
    spoilt = spoil(thesis)
    screened = screen(spoilt)
    (finding,) = screened.findings
    (about,) = finding.about
    assert list(about.decision_keys()) == ["kind", *keys.split()]
    assert finding.temperature == (None if about.volume_ratio else 303.25)

    entry = about.decision_keys() | {"reason": "copied"}
    excluded = screen(replace(spoilt, decisions=Decisions(exclude=[entry])))
    assert excluded.series == screened.series != spoilt.series
    assert {each.code for each in excluded.findings} == {"excluded-by-user"}
    forced = screen(replace(spoilt, decisions=Decisions(force=[entry])))
    assert forced.series == spoilt.series and forced.findings[0].about == finding.about


def test_findings_come_back_from_results_json_and_older_ones_open(thesis, tmp_path):
    results = reduce(screen(changed(thesis, "expansions", [3], one_stage(2, 0.05 * PF))), "classic")
    save_results(results, path := tmp_path / "results.json")
    (finding,), stored = results.findings, read_json(path)
    assert load_results(path).findings == [finding]
    assert stored["findings"][0]["code"] == "cells-disagree" and stored["findings"][0]["advice"]
    assert stored["findings"][0]["about"] == [
        {"kind": "expansion", **thesis.expansions[3].labels, "stage": 3}
    ]

    old = {"file": "a.csv", "line": 2, "message": "odd", "excluded": True, "decided": False}
    path.write_text(
        json.dumps(stored | {"findings": [old, old | {"code": "of-a-later-version"}]}), encoding="utf-8"
    )
    assert load_results(path).findings == [Finding(**old), Finding(**old, code="of-a-later-version")]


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
