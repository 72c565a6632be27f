"""Effects in time, on readings that CoolProp gives: measured where a log shows them, and allowed for in tables."""

from dataclasses import replace

import numpy as np
import pytest
from drifting_readings import PSI, DriftingBench, as_logged, as_tables
from effect_cases import DENSITIES
from real_readings import B_EPS_12, RealGas

import virialab
from virialab.analysis.reduction import reduce
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.config.loading import validate
from virialab.core.errors import InputError

ARGON = {"Ar": RealGas(("Ar",))}
# Each at a size that spoils a result, with the finding that it gives in tables.
EFFECTS = {
    "loss": (3e-4, "gas-lost"),
    "c0_drift": (3e-16, "c0-drifts"),
    "zero_drift": (700.0, "zero-drifts"),
}


def argon(route, seed=None, **effects):
    random = None if seed is None else np.random.default_rng(seed)
    return route(DriftingBench(**effects).run(ARGON, DENSITIES, random=random), ARGON)


def worst(results):
    found = results.samples["Ar"]
    return max(
        abs(found[name].value - ARGON["Ar"].truth[name]) / found[name].u for name in ("A_eps", "B_eps", "B_p")
    )


def codes(results):
    return [finding.code for finding in results.findings]


def taken_as_steady(study):
    return replace(study, drifts=Drifts(**dict.fromkeys([*EFFECTS, "fractionation"], Estimate(0.0))))


@pytest.mark.parametrize("name", EFFECTS)
def test_what_a_log_measures_is_corrected(name):
    size = {name: EFFECTS[name][0]}
    assert worst(reduce(taken_as_steady(argon(as_tables, **size)))) > 3
    results = reduce(argon(as_logged, **size))
    assert worst(results) < 0.2 and codes(results) == ["cell-leaks"] * (name == "loss")


@pytest.mark.parametrize("name", EFFECTS)
def test_a_table_names_a_drift_beyond_its_allowance_and_is_corrected_once_it_is_stated(name):
    size, code = EFFECTS[name]
    study = argon(as_tables, **{name: size})
    assert code in codes(reduce(study))
    told = reduce(replace(study, drifts=Drifts(**{name: Estimate(size, size / 1000)})))
    assert worst(told) < 1 and not told.findings and told.extras["assumptions"][name]["origin"] == "stated"


def test_a_leak_across_the_valve_is_covered_though_it_stops_when_that_opens():
    results = reduce(argon(as_logged, loss_across=3e-5))
    assert worst(results) < 2.5 and codes(results) == ["cell-leaks"] * 2


def test_a_leak_in_one_expansion_is_found_there():
    tight, leaking = argon(as_logged, seed=1), argon(as_logged, seed=1, loss=3e-4)
    results = reduce(
        replace(tight, expansions=tight.expansions[:2] + leaking.expansions[2:4] + tight.expansions[4:])
    )
    [finding] = results.findings
    assert (finding.code, finding.about[0].run, finding.about[0].cell) == ("cell-leaks", "1", "A") and worst(
        results
    ) < 2


def test_an_allowance_scales_with_the_stated_noise_and_a_measurement_replaces_it():
    study = argon(as_tables)
    noisier = study.readings.model_copy(update={"u_capacitance": 3 * study.readings.u_capacitance})
    usual, wider = (reduce(one) for one in (study, replace(study, readings=noisier)))
    for name in ("loss", "c0_drift"):
        assert wider.extras["assumptions"][name]["u"] == pytest.approx(
            3 * usual.extras["assumptions"][name]["u"]
        )
    logged, steady = reduce(argon(as_logged)), reduce(taken_as_steady(study))
    u_table, u_log, u_steady = (results.samples["Ar"]["B_eps"].u for results in (usual, logged, steady))
    assert "loss" not in logged.extras["assumptions"] and u_log < 1.05 * u_steady < u_table


def test_the_u_of_a_measured_leak_is_the_scatter_of_its_correction():
    def shift(seed):
        noisy, exact = argon(as_logged, seed), argon(as_logged)
        sides = zip(exact.expansions, noisy.expansions, strict=True)
        holds = [
            replace(
                side,
                holds=tuple(
                    h and h._replace(capacitance=h.capacitance - c + true)
                    for h, c, true in zip(other.holds, other.capacitances, side.capacitances, strict=True)
                ),
            )
            for side, other in sides
        ]
        return reduce(replace(exact, expansions=holds)).samples["Ar"]["B_eps"].value - 1.71

    expected = reduce(argon(as_logged)).samples["Ar"]["B_eps"].budget["gas loss"]
    assert np.sqrt(np.mean([shift(seed) ** 2 for seed in range(20)])) == pytest.approx(expected, rel=0.4)


def test_the_moles_are_balanced_from_both_cells():
    study = argon(as_logged, unsettled=1.5e-8)
    balanced, settled = (reduce(one).samples["Ar"]["B_eps"] for one in (study, argon(as_logged)))
    assert balanced.value == pytest.approx(1.71, abs=0.005) and balanced.u < 1.1 * settled.u
    assert reduce(replace(study, drifts=Drifts(emptied_first="A"))).samples["Ar"]["B_eps"].value > 2.3
    assert worst(reduce(argon(as_tables, seed=0, unsettled=1.5e-8))) < 2


def test_an_isotherm_that_also_rises_shows_hysteresis_and_tells_a_drift_from_the_gas():
    falling = np.linspace(190, 45, 10) * PSI
    orders = tuple(falling), (*falling[::2], *falling[::-2])
    one_way, both = (reduce(argon(as_logged, pressures=order)).samples["Ar"]["B_p"] for order in orders)
    assert both.budget["zero drift"] < one_way.budget["zero drift"] / 2
    hidden, shown = (reduce(argon(as_logged, pressures=order, hysteresis=130)) for order in orders)
    assert (
        hidden.extras["fits"]["samples"]["Ar"]["widening"]
        < 1.5
        < shown.extras["fits"]["samples"]["Ar"]["widening"]
    )


@pytest.fixture(scope="module")
def mixtures():
    samples = {f"M{x}": RealGas(("Ar", "N2O"), x) for x in (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)}
    return samples, {name: np.linspace(1, 0.6, 4) * (6000 - 3400 * gas.x) for name, gas in samples.items()}


def test_fractionation_is_named_and_corrected_once_it_is_stated(mixtures):
    study = as_logged(DriftingBench(fractionation=3e-4).run(*mixtures, isotherms=1), mixtures[0])
    assert codes(reduce(study)) == ["fractionation"]
    told = reduce(replace(study, drifts=Drifts(fractionation=Estimate(3e-4, 1e-6))))
    assert told.mixture["B_eps_12"].value == pytest.approx(B_EPS_12, abs=0.1) and not told.findings


@pytest.mark.parametrize("route", [as_logged, as_tables])
def test_another_cylinder_is_a_finding(mixtures, route):
    run = DriftingBench(other_cylinders={"M0.4": RealGas(("Ar", "N2O"), 0.5)}).run(*mixtures, isotherms=1)
    findings = reduce(route(run, mixtures[0])).findings
    assert {(finding.code, finding.about[0].sample) for finding in findings} == {("other-cylinder", "M0.4")}


@pytest.mark.parametrize("route", [as_logged, as_tables])
def test_monte_carlo_agrees(route):
    study = argon(route, seed=3, loss=1e-4, c0_drift=2e-17, unsettled=1e-8)
    assert all(check.agrees for check in monte_carlo(study, 400, workers=1).checks.values())


def exported(folder):
    study = argon(as_logged, seed=2, loss=1e-4, c0_drift=1e-16, zero_drift=200.0, unsettled=1e-8)
    virialab.export(study, folder)
    return study


def test_exported_tables_carry_all_that_was_measured(tmp_path):
    study = exported(tmp_path)
    before, after = (virialab.reduce(source).by_place() for source in (study, tmp_path))
    for place, quantity in before.items():
        assert (after[place].value, after[place].u) == pytest.approx(
            (quantity.value, quantity.u), abs=1e-4 * quantity.u
        )


@pytest.mark.parametrize(
    ("table", "title", "slip"),
    [
        ("isotherms", "final_c0_pF", "101.3"),
        ("isotherms", "elapsed_s", ""),
        ("expansions", "final_c0_pF", "101.3"),
        ("expansions", "held1_pF", "100.5"),
        ("expansions", "hold1_s", ""),
        ("expansions", "elapsed2_s", ""),
    ],
)
def test_a_slip_in_those_columns_is_a_finding_and_spoils_nothing(tmp_path, table, title, slip):
    exported(tmp_path)
    file = tmp_path / f"{table}.csv"
    rows = [line.split(",") for line in file.read_text("utf-8-sig").splitlines()]
    rows[1][rows[0].index(title)] = slip
    file.write_text("\n".join(map(",".join, rows)), "utf-8")
    results = virialab.reduce(tmp_path)
    assert "bad-course" in codes(results) and worst(results) < 3


def test_a_drift_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match="loss and its u must lie"):
        validate(Drifts, {"loss": {"value": 30, "u": 5}}, "study.toml")
