"""Each error's effect on a fitted coefficient, with its sign, is what fitting again would give."""

from dataclasses import replace

import numpy as np
import pytest
from exact_readings import pure_study

from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.sample import fit as sample_fit
from virialab.analysis.rigorous.sample.propagation import propagate
from virialab.config.fields import Estimate


def test_a_held_input_moves_a_coefficient_the_way_its_component_says(monkeypatch):
    fitted, propagate = [], sample_fit.propagate
    monkeypatch.setattr(
        sample_fit, "propagate", lambda *given: fitted.append(propagate(*given)) or fitted[-1]
    )
    study = pure_study("CH4")[0]
    before = reduce(study).samples["CH4"]["B_eps"]
    [component] = [part for key, part in fitted[-1]["B_eps"].components.items() if key.source == "swelling"]
    dilation = study.cells.dilation
    moved = study.cells.model_copy(update={"dilation": Estimate(dilation.value + dilation.u, dilation.u)})
    after = reduce(replace(study, cells=moved)).samples["CH4"]["B_eps"]
    assert component == pytest.approx([after.value - before.value], rel=0.02)


def test_the_gauges_scale_moves_a_eps_in_proportion():
    study = pure_study("Ar")[0]
    readings = study.readings.model_copy(update={"u_pressure_scale": 1e-3})
    a_eps = reduce(replace(study, readings=readings)).samples["Ar"]["A_eps"]
    assert a_eps.budget["gauge calibration"] == pytest.approx(1e-3 * a_eps.value, rel=0.01)


def test_an_uncertainty_that_comes_from_scatter_has_the_degrees_of_freedom_of_that_scatter():
    study, random = pure_study("Ar", densities=np.linspace(3, 7, 12).tolist())[0], np.random.default_rng(1)
    u = 100 * study.readings.u_capacitance
    rough = [
        replace(side, capacitances=tuple(random.normal(side.capacitances, u))) for side in study.expansions
    ]
    results = reduce(replace(study, expansions=tuple(rough)))
    of_the_fit = results.extras["fits"]["samples"]["Ar"]["expansions"]["dof"]
    assert of_the_fit / 4 < results.samples["Ar"]["B_eps"].dof < 1.1 * of_the_fit


def test_scatter_adds_its_excess_variance_with_its_own_degrees_of_freedom():
    study = pure_study("Ar")[0]
    given = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sample_fit, "propagate", lambda *each: given.append(each) or propagate(*each))
        reduce(study)
    *first, widenings, inputs = given[-1]
    plain = {kind: replace(each, factors=np.ones_like(each.factors)) for kind, each in widenings.items()}
    fourfold = {kind: replace(each, factors=4 * each.factors) for kind, each in plain.items()}
    before, after = (propagate(*first, each, inputs)["B_eps"] for each in (plain, fourfold))
    own = [("Ar", kind) for kind in widenings]
    random = sum(part @ part for key, part in before.components.items() if key.identity in own)
    assert after.u**2 - before.u**2 == pytest.approx(3 * random)
    for kind, each in plain.items():
        leader = each.found_from[0]
        factors = np.array([4.0 if error is leader else 1.0 for error in each.found_from])
        found = propagate(*first, plain | {kind: replace(each, factors=factors)}, inputs)["B_eps"]
        [added] = found.components.keys() - before.components.keys()
        assert (added.identity[-1], added.dof) == (leader.name, each.dof[leader])
