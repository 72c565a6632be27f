"""A kind of series that the product does not have, added from outside by listing its model."""

import inspect
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest
from exact_readings import HERE, TEMPERATURE, ExactGas, pure_study

import virialab
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas
from virialab.analysis.rigorous.measurement.readings import CellStep, ReadingLabel
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.analysis.screening import CHECKS
from virialab.config.decisions import Decision, Decisions
from virialab.config.study import Tables
from virialab.procedures.sequencing.schedule import BENCH_KINDS, GAS_KINDS
from virialab.procedures.step import Step
from virialab.records.series import FORMATS
from virialab.records.series.base import Series, SeriesState
from virialab.reports.plots.kinds import SERIES_PLOTS

R = 8.314462618e6  # Pa cm³/(mol K)


@dataclass(frozen=True)
class Thinning(Series):
    """Pressures of a gas whose density falls by exactly a fifth at each step."""

    kind, title = "thinning", "thinning"
    sample: str
    pressures: tuple

    @property
    def labels(self):
        return {"sample": self.sample}

    def states(self):
        return [SeriesState(n, HERE, pressure=p) for n, p in enumerate(self.pressures) if p]

    def without(self, positions):
        kept = tuple(None if n in positions else p for n, p in enumerate(self.pressures))
        return replace(self, pressures=kept) if any(kept) else None


def entries(series, temperature):
    for n, pair in enumerate(pairwise(series.pressures)):
        if all(pair):
            yield CellStep(ReadingLabel("1", "", n + 1, 1), n, (*pair, temperature), follows=n - 1)


def misfit(values, state, reference):
    gas, density = (
        ModelledGas("thinnings", state, reference, values["temperature"]),
        values["before"] / (R * TEMPERATURE),
    )
    for _ in range(12):
        density = density * values["before"] / gas.pressure(density)
    return gas.pressure(0.8 * density) - values["after"]


MODEL = SeriesModel(
    "thinnings",
    Thinning.kind,
    entries,
    fields=("before", "after", "temperature"),
    misfit=misfit,
    fitted=("B_p", "C_p"),
    densities=lambda values, a_eps: values["before"] / (R * values["temperature"]),
    group_title="run",
    abscissa=lambda values: {"pressure": values["before"]},
    residual_unit="Pa",
    pressures=("before", "after"),
    shared_reading=("before", "after"),
)


@pytest.fixture
def studies(monkeypatch):
    monkeypatch.setitem(MODELS, MODEL.name, MODEL)
    study, truth = pure_study("Ar", series=1)
    thinning = Thinning("Ar", tuple(ExactGas.pure("Ar").pressure(2000 * 0.8**n) for n in range(12)))
    return study, replace(study, series=(*study.series, thinning)), truth


def test_it_enters_the_fit_the_budget_and_the_monte_carlo_check(studies):
    before, after, truth = studies
    results = virialab.reduce(after)
    found = results.samples["Ar"]["B_p"]
    assert found.value == pytest.approx(truth["B_p"], abs=found.u / 5)
    assert found.u < 0.5 * virialab.reduce(before).samples["Ar"]["B_p"].u
    assert np.abs(results.extras["residuals"]["Ar"]["thinnings"]["residual"]).max() < 5
    assert all(check.agrees for check in monte_carlo(after, 500, workers=1).checks.values())


def test_a_user_can_exclude_its_readings(studies):
    study = studies[1]
    decisions = Decisions(exclude=[Decision(reason="knocked", file=HERE.file, sample="Ar")])
    results = virialab.reduce(replace(study, isotherms=(), expansions=(), decisions=decisions))
    assert results.samples == {} and "Ar: p = " in results.findings[0].message


def test_the_classic_method_says_that_it_cannot_use_it(studies):
    assert any("cannot use any thinning" in note for note in virialab.reduce(studies[1], "classic").notes)


def descendants(parent):
    return [kind for child in parent.__subclasses__() for kind in (child, *descendants(child))]


def test_every_kind_of_series_is_in_every_list():
    """A kind that measures only the apparatus has no equation and no plot."""
    shipped = {k for k in descendants(Series) if hasattr(k, "kind") and k.__module__.startswith("virialab.")}
    assert {each.series.kind for each in FORMATS} == {kind.kind for kind in shipped}
    assert {each.table for each in FORMATS} == set(Tables.model_fields)
    assert {f"check_{each.table}" for each in FORMATS} <= {check.__name__ for check in CHECKS}
    of_samples = {kind.kind for kind in shipped if kind.measures_sample}
    assert {model.kind for model in MODELS.values()} == {plot.kind for plot in SERIES_PLOTS} == of_samples
    assert {kind.kind for kind in GAS_KINDS} == {kind.kind for kind in shipped}


def test_every_kind_of_step_is_scheduled():
    concrete = {kind for kind in descendants(Step) if not inspect.isabstract(kind)}
    assert {kind for kind in concrete if kind.__module__.startswith("virialab.")} == {
        *BENCH_KINDS,
        *GAS_KINDS,
    }
