"""A study as a list of series, in memory, in a log and in tables."""

from dataclasses import replace

import pytest
from benches import THESIS
from exact_readings import HERE, pure_study

import virialab
from virialab.config.fields import Estimate
from virialab.records.calibration import Calibration
from virialab.records.log.steps import FinishedStep, Value
from virialab.records.series import expansion
from virialab.records.study import Expansion, Study, VolumeRatioRun
from virialab.reducing.preparing import corrected_study

HEADER = "sample,run,cell,c0_pF,c1_pF,c2_pF,c3_pF"


@pytest.fixture(scope="module")
def thesis():
    return virialab.load_study(THESIS)


def test_a_study_is_the_same_from_its_series_or_from_each_kind(thesis):
    by_kind = Study(thesis.gases, thesis.temperature, thesis.isotherms, thesis.expansions)
    assert by_kind == Study(thesis.gases, thesis.temperature, series=(*thesis.expansions, *thesis.isotherms))
    assert by_kind.series == thesis.series == (*thesis.isotherms, *thesis.expansions)


def test_replace_changes_what_it_is_given_and_nothing_else(thesis):
    assert replace(thesis, title="other").series == thesis.series
    assert replace(thesis, isotherms=()).series == thesis.expansions
    assert replace(thesis, series=()).isotherms == ()
    few = replace(thesis, series=thesis.series[:2])
    assert (few.isotherms, few.expansions) == (thesis.isotherms[:2], ())
    assert replace(few, expansions=thesis.expansions).series == (*thesis.isotherms[:2], *thesis.expansions)
    both = replace(thesis, series=few.series, expansions=thesis.expansions[:1])
    assert both.series == (*few.series, thesis.expansions[0])


def test_a_series_follows_its_study_until_it_is_given_a_setup(thesis):
    warmer = Estimate(310.0, 0.1)
    follows = replace(thesis, temperature=warmer)
    keeps = replace(thesis, series=thesis.standalone_series("1980"), temperature=warmer)
    assert follows.setup_of(follows.series[0]).temperature == warmer
    assert keeps.setup_of(keeps.series[0]).temperature == thesis.temperature
    assert virialab.reduce(keeps).kelvin == 303.25


def test_each_series_is_corrected_under_its_own_calibration():
    def run(name, offset):
        raw = (8e5, 4e5, 8e5, 4e5)
        curve = {"coefficients": (offset,), "covariance": ((1.0,),), "scale": 1e6, "valid_range": (0, 1e6)}
        calibration = Calibration(gauge="g", date="2026-01-01", **curve) if offset else None
        alone = Study(
            ("Ar",), Estimate(300.0), series=(VolumeRatioRun(raw, raw, HERE),), calibration=calibration
        )
        return alone.standalone_series(name)

    study = Study(("Ar",), Estimate(300.0), series=run("may", 10.0) + run("june", -30.0) + run("july", None))
    corrected = corrected_study(study)
    assert [each.pressures[0] for each in corrected.series] == [8e5 + 10, 8e5 - 30, 8e5]
    assert [finding.code for finding in corrected.findings] == ["no-calibration"]
    assert corrected_study(corrected) == corrected


@pytest.mark.parametrize("stages", [3, 4, 7])
def test_a_log_gives_every_stage_of_the_cells_that_it_has(stages):
    values = {("stage", n, "A"): Value(10 + n, 2 * (100.0 + n), 2) for n in range(1, stages + 1)}
    step = FinishedStep("expansion", "Ar", 1, HERE, "", values | {("vacuum", 0, "A"): Value(5, 99.0, 1)}, [])
    [side] = expansion.FORMAT.from_log(step)
    assert side.capacitances == tuple(100.0 + n for n in range(1, stages + 1))
    assert [source.line for source in side.sources] == list(range(11, 11 + stages))


def test_an_expansion_of_two_stages_is_refused():
    with pytest.raises(virialab.InputError, match="3 stages or more"):
        Expansion("Ar", "1", "A", 1.0, (1.2, 1.1), (HERE, HERE))


def table_study(folder, text):
    (folder / "e.csv").write_text(text, encoding="utf-8")
    settings = """
        gases = ["Ar"]
        temperature = { value = 303.25, u = 0.01, unit = "K" }
        tables = { expansions = "e.csv" }
    """
    (folder / "study.toml").write_text(settings, encoding="utf-8")
    return virialab.load_study(folder)


@pytest.mark.parametrize(
    ("more_titles", "more_cells", "stages", "findings"),
    [
        ("", "", 3, []),
        (",c4_pF", ",", 4, ["c4"]),
        (",c4_pF", ",oops", 4, ["c4"]),
        (",c4_pF,c5_pF,c6_pF", ",101,,", 4, []),
        (",c4_pF,c5_pF,c6_pF", ",101,,100.25", 6, ["c5"]),
        (",c5_pF", ",100.5", 5, ["c4"]),
    ],
)
def test_a_table_has_any_number_of_stages_and_no_silent_gap(
    tmp_path, more_titles, more_cells, stages, findings
):
    study = table_study(tmp_path, f"{HEADER}{more_titles}\nAr,1,A,100,108,104,102{more_cells}\n")
    assert len(study.expansions[0].capacitances) == stages
    assert [finding.message[:2] for finding in study.findings] == findings


def test_stages_beyond_a_tables_limit_are_refused(tmp_path):
    with pytest.raises(virialab.InputError, match="line 2: a table holds 20 stages at most"):
        table_study(tmp_path, f"{HEADER},c21_pF\nAr,1,A,100,108,104,102,100.1\n")


def test_long_expansions_and_their_decisions_survive_an_export(tmp_path):
    sides = pure_study("Ar", stages=6)[0].expansions
    rows = [[s.sample, s.run, s.cell, *(f"{1e12 * c:.6f}" for c in (s.c0, *s.capacitances))] for s in sides]
    table_study(tmp_path, f"{HEADER},c4_pF,c5_pF,c6_pF\n" + "\n".join(map(",".join, rows)))
    decision = '[[exclude]]\nsample = "Ar"\nrun = 2\nstage = 6\nreason = "knocked"\n'
    (tmp_path / "decisions.toml").write_text(decision, encoding="utf-8")
    virialab.export(tmp_path, tmp_path / "out")
    before, after = virialab.reduce(tmp_path), virialab.reduce(tmp_path / "out")
    assert [(a.cell, a.stage) for finding in after.findings for a in finding.about] == [("A", 6), ("B", 6)]
    assert after.samples["Ar"]["B_eps"].value == pytest.approx(before.samples["Ar"]["B_eps"].value, rel=1e-8)
