"""What a merge makes of its sources' statements, and how runs that were fitted alone are held against each other."""

import math
from datetime import date
from itertools import count
from types import SimpleNamespace

import pytest

from virialab import InputError, Study
from virialab.analysis.rigorous.kinds.base import SharedConstants
from virialab.analysis.rigorous.study import runs
from virialab.analysis.uncertain import Uncertain
from virialab.config.assumptions import CellProperties, ClassicChoices, PureValues, Theory
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.config.report import ReportDetails
from virialab.records.findings import Code, Finding, Source
from virialab.records.merging import by_run, merged
from virialab.records.study import Isotherm, IsothermPoint, VolumeRatioRun

# All different, so that no series is a copy of another.
CAPACITANCES = count(1.01e-10, 1e-13)
RATIO = VolumeRatioRun((4e5, 2e5, 4e5, 2e5), (), Source("ratios", 2))


def study(gases=("Ar", "N2O"), samples=("M",), kelvin=300.0, **more):
    sides = [
        Isotherm(sample, "1", "A", 1e-10, (IsothermPoint(1e5, next(CAPACITANCES), Source("table", line)),))
        for line, sample in enumerate(samples, 2)
    ]
    return Study(gases, Estimate(kelvin, 0.01), **{"isotherms": tuple(sides)} | more)


def merge(*studies):
    return merged(dict(zip("abcd", studies, strict=False)))


def test_the_first_source_s_constants_are_used_and_a_note_says_so():
    first, second = (constants_of("Ar").model_copy(update={"A_eps_slope": slope}) for slope in (1e-5, 2e-5))
    both = merge(study(), study(constants={"Ar": first}), study(constants={"Ar": second}))
    assert both.constants == {"Ar": first} and "those of b are used" in both.notes[-1]
    assert len(merge(study(), study(constants={"Ar": first})).notes) == 1


def test_a_certified_x_keeps_its_meaning_when_a_source_lists_the_gases_the_other_way():
    def cylinders(name):
        return {name: Cylinder(x=Estimate(0.25, 0.001)), name * 2: Cylinder(lot="7")}

    both = merge(
        study(("N2O",), ["N2O"]),
        study(cylinders=cylinders("M")),
        study(("N2O", "Ar"), cylinders=cylinders("P")),
    )
    assert both.gases == ("Ar", "N2O") and both.pure_samples == {"N2O": "N2O"}
    assert {name: each.x for name, each in both.cylinders.items()} == {
        "M": Estimate(0.25, 0.001),
        "MM": None,
        "P": Estimate(0.75, 0.001),
        "PP": None,
    }


@pytest.mark.parametrize(
    ("key", "stated"),
    [
        ("cylinders", lambda n: {"M": Cylinder(lot=str(n))}),
        ("pure", lambda n: {"Ar": PureValues(B_p=Estimate(n, 1))}),
        ("theory", lambda n: Theory(B_ind=Estimate(n, 1))),
    ],
)
def test_what_any_source_states_is_used_and_a_contradiction_is_refused(key, stated):
    one = study(**{key: stated(1)})
    assert getattr(merge(study(), one, one), key) == getattr(merge(one, study()), key) == stated(1)
    with pytest.raises(InputError, match=f"a and b differ in {key}"):
        merge(one, study(**{key: stated(2)}))


def test_a_third_gas_is_refused():
    with pytest.raises(InputError, match="two gases at most"):
        merge(study(), study(("He",), ["He"]))


def test_nothing_that_a_later_source_states_is_dropped_in_silence():
    choices = ClassicChoices(density_ratio=0.25)
    first = study(
        title="May",
        report=ReportDetails(laboratory="Room 1"),
        measured=(date(2027, 5, 1), date(2027, 5, 9)),
        notes=("own",),
    )
    second = study(
        title="June",
        report=ReportDetails(laboratory="Room 2", operator="N"),
        measured=(date(2027, 6, 1), date(2027, 6, 9)),
        classic=choices,
        screened=True,
    )
    both = merge(first, second, study(title="May"))
    assert (both.report.laboratory, both.report.operator, both.title) == ("Room 1; Room 2", "N", "")
    assert both.measured == (date(2027, 5, 1), date(2027, 6, 9)) and not both.screened
    own, _, classic, titles = both.notes
    assert own == "a: own" and classic.startswith("[classic] of b is not used") and "b: June" in titles
    alike = merge(second, second)
    assert (alike.title, alike.classic, alike.screened, len(alike.notes)) == ("June", choices, True, 1)
    assert merge(study()).notes == () and merge(study()).measured is None


def test_a_simulated_source_beside_a_real_one_is_a_finding():
    simulated = study(simulated=True, findings=(Finding("table", 3, "a slip"),))
    both = merge(study(), simulated)
    assert both.simulated and [(f.file, f.line) for f in both.findings] == [("b/table", 3), ("b", 1)]
    assert (
        both.findings[1].code == Code.SOURCE_SIMULATED
        and len(merge(simulated, study(simulated=True)).findings) == 1
    )
    assert merge(study(), study()).findings == ()


def test_each_series_keeps_its_run_and_setup_and_every_run_has_the_apparatus_s_series():
    whole = merge(study(volume_ratios=(RATIO,)), merge(study(kelvin=320.0)))
    alone = by_run(whole)
    assert {
        name: [(one.setup.run, one.setup.temperature.value) for one in run.series]
        for name, run in alone.items()
    } == {
        "a": [("a", 300), ("a", 300)],
        "b/a": [("b/a", 320), ("a", 300)],
    }


def noisy(value, u=1.0):
    """Named as every fit names the noise of its readings."""
    return Uncertain.stated(Estimate(value, u), "bridge", "sample", "isotherms")


def compared(monkeypatch, *outcomes, constants=()):
    """The comparison of runs that each give these results, and its findings. They share an error of 50."""
    whole, shared = (
        merge(*(study(samples=["M", "P"]) for _ in outcomes)),
        Uncertain.stated(Estimate(0, 50), "swelling"),
    )

    def fit(alone):
        number = "abcd".index(alone.isotherms[0].setup.run)
        if outcomes[number] is None:
            raise InputError("no helium")
        of_build = (constants[number][0], noisy(constants[number][1])) if constants else None
        results = {place: noisy(value) + shared for place, value in outcomes[number].items()}
        return SimpleNamespace(fits={}, results=lambda: results, constants=SharedConstants(of_build=of_build))

    monkeypatch.setattr(runs, "StudyFit", fit)
    comparison = runs.compare_runs(whole)
    return comparison, runs.disagreements(comparison, whole)


M, P, CROSS = ("samples", "M", "A_eps"), ("samples", "P", "A_eps"), ("mixture", "B_eps_12")


def test_runs_that_disagree_add_their_unexplained_spread(monkeypatch):
    outcomes = [{M: 0, P: 1, ("samples", "M", "C_p"): 0}, {M: 11, P: 2}, {M: 1, CROSS: 4}, None]
    comparison, [finding] = compared(monkeypatch, *outcomes)
    assert comparison.chi2 == pytest.approx({M: 74, P: 0.5}) and list(comparison.excesses) == [M]
    assert (
        comparison.excesses[M].value,
        comparison.excesses[M].u,
        comparison.excesses[M].dof,
    ) == pytest.approx((0, 12**0.5, 2))
    assert (finding.file, finding.line, finding.code, finding.temperature) == (
        "b/table",
        2,
        Code.RUNS_DISAGREE,
        300,
    )
    assert [(each.source, each.sample) for each in finding.about] == [("b", "M")]
    assert "on 2 degrees" in finding.message and "same cylinder" in finding.message
    assert compared(monkeypatch, {CROSS: 0}, {CROSS: 40})[1][0].message.endswith("all of them are used")
    assert [(tuple(each["quantity"]), each["unit"], each.get("agree")) for each in comparison.as_json()] == [
        (M, "cm3/mol", False),
        (P, "cm3/mol", True),
        (CROSS, "cm6/mol2", None),
    ]


@pytest.mark.parametrize(
    ("chi2", "others", "disagree"), [(9, {}, False), (10, {}, True), (10, {P: 0}, False), (11, {P: 0}, True)]
)
def test_a_false_alarm_comes_once_in_500_however_many_results_are_compared(
    monkeypatch, chi2, others, disagree
):
    comparison, findings = compared(monkeypatch, {M: 0} | others, {M: math.sqrt(2 * chi2)} | others)
    assert bool(comparison.disagreeing) == bool(findings) == disagree
    assert all("same cylinder" in each.message for each in findings)


def test_each_sample_and_the_mixture_have_one_finding_about_their_worst_result(monkeypatch):
    b_p = ("samples", "M", "B_p")
    comparison, findings = compared(
        monkeypatch, dict.fromkeys([M, P, b_p, CROSS], 0), {M: 10, P: 20, b_p: 30, CROSS: 40}
    )
    assert set(comparison.excesses) == {M, P, b_p}
    assert [(each.file, each.line, len(each.about)) for each in findings] == [
        ("b/table", 2, 1),
        ("b/table", 3, 1),
        ("b/table", 2, 0),
    ]
    assert [
        word in each.message
        for word, each in zip(("on B_p", "Every sample", "the mixture"), findings, strict=True)
    ] == [True] * 3
    assert compared(monkeypatch, {M: 0})[0].numbers == {}


def test_runs_share_a_cell_constant_if_their_cells_are_alike_and_they_agree_on_it(monkeypatch):
    usual, other = CellProperties(), CellProperties(volume="50 cm3")
    constants = [(usual, 0), (usual, 20), (other, 40), (usual, 21)]
    comparison, [finding] = compared(monkeypatch, *[{}] * 4, constants=constants)
    assert comparison.builds == {"a": 0, "b": 1, "c": 0, "d": 1}
    assert (finding.file, finding.code) == ("b/table", Code.CELL_CONSTANTS_DISAGREE)
    assert compared(monkeypatch, {}, {}, constants=[(usual, 0), (usual, 1)])[1] == []


@pytest.mark.parametrize(
    ("values", "odd"),
    [((0, 0, 1), None), ((0, 4.4), 320), ((0, 4.3), None), ((9, 0, 1), 300), ((9, 0, 10), 320)],
)
def test_an_x_that_changes_is_placed_at_the_temperature_that_is_furthest_off(values, odd):
    fits = [
        SimpleNamespace(
            study=study(samples=["P", "M"], kelvin=300.0 + 20 * number),
            compositions={"M": SimpleNamespace(measured=noisy(value)), "P": SimpleNamespace(measured=None)},
        )
        for number, value in enumerate(values)
    ]
    findings = [
        (each.file, each.line, each.temperature, each.about[0].source)
        for each in runs.changing_compositions(fits)
    ]
    assert findings == ([("table", 3, odd, None)] if odd else [])
