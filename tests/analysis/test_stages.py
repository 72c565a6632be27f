"""Expansions of any number of stages."""

from dataclasses import replace

import numpy as np
import pytest
from exact_readings import USUAL_DENSITIES, pure_study, without_d_eps

import virialab
from virialab.analysis.rigorous.monte_carlo import Draws, _disturbed, monte_carlo
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.config.assumptions import CellProperties
from virialab.config.fields import Estimate

U_BRIDGE = 1e-17


def noisy(study, seed):
    chance = np.random.default_rng(seed)

    def disturbed(side):
        read = side.capacitances + chance.normal(0, U_BRIDGE, len(side.capacitances))
        return replace(side, c0=side.c0 + chance.normal(0, U_BRIDGE), capacitances=tuple(read))

    return replace(study, expansions=tuple(map(disturbed, study.expansions)))


def of_readings(results):
    """The findings, less the right one that this made-up argon is unlike the real gas."""
    return [finding for finding in results.findings if finding.code != "pure-gas-disagrees"]


@pytest.mark.parametrize("stages", [3, 5, 8])
def test_exact_readings_give_the_truth_and_no_finding(stages):
    study, truth = pure_study("Ar", stages=stages)
    results = virialab.reduce(study)
    assert of_readings(results) == []
    assert len(results.extras["residuals"]["Ar"]["expansions"]["step"]) == len(study.expansions) * (
        stages - 2
    )
    for name in ("B_eps", "B_p"):
        found = results.samples["Ar"][name]
        assert found.value == pytest.approx(truth[name], abs=found.u / 20)


def u_from_the_raw_readings(study, truth):
    """Least squares on every capacitance, each an independent reading; no ratio is formed.

    The odd and the even stages of each side start from an unknown density, which two expansions quarter.
    """
    sides = study.expansions

    def readings(unknowns):
        (b, c), rest, found = unknowns[:2], unknowns[2:].reshape(-1, 3), []
        for side, (c0, *starts) in zip(sides, rest, strict=True):
            found.append(c0)
            for stage, read in enumerate(side.capacitances):
                d = 1e-3 * starts[stage % 2] / 4 ** (stage // 2)
                f = truth["A_eps"] * d + b * d**2 + c * d**3
                found += [] if read is None else [c0 * (1 + 2 * f) / (1 - f)]
        return np.array(found)

    own = [(1e12 * side.c0, (d := USUAL_DENSITIES[int(side.run)]), d / 2) for side in sides]
    point = np.array([truth["B_eps"], truth["C_eps"], *np.ravel(own)])
    slopes = np.array([readings(point + 1e-30j * step).imag / 1e-30 for step in np.eye(len(point))]).T
    return 1e12 * U_BRIDGE * np.linalg.norm(np.linalg.pinv(slopes)[0])


@pytest.mark.parametrize(("stages", "gap"), [(3, None), (4, None), (5, None), (8, None), (7, 0)])
def test_ratios_that_share_a_reading_give_the_uncertainty_of_the_raw_readings(stages, gap):
    study, truth = pure_study("Ar", stages=stages, series=0)
    if gap is not None:
        study = replace(
            study, expansions=[s.without({gap}) if s.cell == "A" else s for s in study.expansions]
        )
    found = virialab.reduce(without_d_eps(study)).samples["Ar"]["B_eps"]
    assert found.budget["bridge"] == pytest.approx(u_from_the_raw_readings(study, truth), rel=0.01)


def test_chi_squared_and_the_residuals_are_as_large_as_they_should_be():
    study = pure_study("Ar", stages=8, series=0, densities=list(np.linspace(3, 7, 60)))[0]
    extras = virialab.reduce(noisy(without_d_eps(study), 1)).extras
    fit, residuals = extras["fits"]["samples"]["Ar"], extras["residuals"]["Ar"]["expansions"]
    assert fit["dof"] == 60 * 2 * 6 - 2 and fit["chi2"] == pytest.approx(fit["dof"], rel=0.15)
    assert np.std(np.divide(residuals["residual"], residuals["u"])) == pytest.approx(1, abs=0.15)


def test_monte_carlo_agrees_for_long_expansions():
    study = pure_study("Ar", stages=7)[0]
    exact = CellProperties(
        **{
            name: Estimate(getattr(study.cells, name).value)
            for name in ("delta", "dilation", "compressibility")
        }
    )
    check = monte_carlo(replace(study, cells=exact), 2000, workers=1).checks["samples", "Ar", "C_eps"]
    assert check.deviation == pytest.approx(check.u, rel=0.05)


def test_a_trial_gives_both_ratios_the_same_value_of_the_reading_that_they_share():
    study = pure_study("Ar", stages=5, series=0)[0]
    readings = StudyFit(study).readings["Ar"]["expansions"]
    values = _disturbed(study, readings, Draws(np.random.default_rng(0), 20))
    c3_in_first, c3_in_third = values["after"][..., 0::3], values["before"][..., 2::3]
    assert np.array_equal(c3_in_first, c3_in_third) and c3_in_first.std(axis=0).all()


@pytest.mark.parametrize(("stages", "stage"), [(3, 0), (3, 2), (6, 2), (6, 4), (6, 5)])
def test_a_wrong_digit_in_any_stage_is_left_out_alone(stages, stage):
    study = noisy(pure_study("Ar", stages=stages)[0], 2)
    first, *others = study.expansions
    slipped = tuple(c + 2e-14 * (n == stage) for n, c in enumerate(first.capacitances))
    study = replace(study, expansions=(replace(first, capacitances=slipped), *others))
    [finding] = of_readings(virialab.reduce(study))
    assert finding.excluded and [(a.run, a.cell, a.stage) for a in finding.about] == [("0", "A", stage + 1)]


def test_a_wrong_c0_is_found_among_runs_of_different_lengths():
    short, long = (noisy(pure_study("Ar", stages=stages)[0], stages) for stages in (3, 6))
    for wrong in (0, 6):
        sides = [*short.expansions[:6], *long.expansions[6:]]
        sides[wrong] = replace(sides[wrong], c0=sides[wrong].c0 + 1e-14)
        [finding] = of_readings(virialab.reduce(replace(short, expansions=sides)))
        assert finding.excluded and finding.code == "cells-offset"
        assert [(a.run, a.cell, a.stage) for a in finding.about] == [(str(wrong // 2), "A", None)]


def test_the_classic_method_says_which_stages_it_cannot_use():
    three, four, six = (virialab.reduce(pure_study("Ar", stages=n)[0], "classic") for n in (3, 4, 6))
    assert six.samples == four.samples and "B_eps" in three.samples["Ar"]
    [note] = set(six.notes) - set(four.notes)
    assert note.startswith("Ar: the classic method cannot use stages after the fourth")
