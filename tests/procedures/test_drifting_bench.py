"""The real procedures on a simulated bench that drifts and leaks."""

from itertools import pairwise

import pytest
from benches import read_json, sample, short_configuration

import virialab
from virialab.config.campaign import Campaign

QUICK = {"calibration": None, "volume_ratio": {"runs": 1}, "isotherm": {"points": 6}}
TRUE_GAUGE = {"nonlinearity": [], "hysteresis": "0 Pa"}
STATED = {"readings": {"u_pressure_scale": 1e-5}}


def run(folder, samples, campaign=None, **simulation):
    simulation = {"gauge": TRUE_GAUGE} | simulation
    configuration = short_configuration(QUICK | {"samples": samples} | (campaign or {}), STATED, simulation)
    virialab.run_campaign(configuration, folder, certificate=False)
    results = virialab.reduce(folder)
    results.findings = [finding for finding in results.findings if finding.code != "no-calibration"]
    return results


def test_a_leak_and_both_drifts_are_measured_and_corrected(tmp_path):
    results = run(
        tmp_path,
        [sample("Ar", 0, (3.0, 2.4, 1.8), 2)],
        {"checks": {"gas_loss": "0.001 pF"}, "settling": {"capacitance": "0.0003 pF", "pressure": "200 Pa"}},
        leaks={"A": "8e-6 cm3/s"},
        cells={"c0_drift": "0.0006 pF/day"},
        gauge=TRUE_GAUGE | {"zero_drift": "1500 Pa/day"},
    )
    truth, found = read_json(tmp_path / "truth.json")["samples"]["Ar"], results.samples["Ar"]
    assert all(
        abs(found[name].value - truth[name]["value"]) < 3 * found[name].u
        for name in ("A_eps", "B_eps", "B_p")
    )
    assert [(finding.code, finding.message[:6]) for finding in results.findings] == [("cell-leaks", "cell A")]
    course = virialab.load_study(tmp_path).isotherms[0].course
    days = course.duration / 86400
    assert course.zeros[1] - course.zeros[0] == pytest.approx(1500 * days, abs=40)
    assert course.c0_change == pytest.approx(6e-16 * days, abs=2.5e-17)


def test_an_isotherm_falls_and_then_rises(tmp_path):
    results = run(tmp_path, [sample("Ar", 0, (), 1)], {"isotherm": {"points": 6, "direction": "both"}})
    pressures = [point.pressure for point in virialab.load_study(tmp_path).isotherms[0].points]
    assert [later > earlier for earlier, later in pairwise(pressures)] == [False, False, False, True, True]
    a_eps = results.samples["Ar"]["A_eps"]
    assert a_eps.value == pytest.approx(4.140686, abs=3 * a_eps.u) and not results.findings


@pytest.mark.parametrize(("x", "is_other"), [(0.5, False), (0.53, True)])
def test_a_cylinder_is_compared_with_its_earlier_connection(tmp_path, x, is_other):
    fault = {"kind": "wrong_cylinder", "sample": "M", "x": x, "at": "5 h"}
    run(tmp_path, [sample("M", 0.5, (), 1)], {"volume_ratio": {"runs": 0}}, faults=[fault])
    more = Campaign(gases=["Ar", "N2O"], temperature="30.10 degC", samples=[sample("M", 0.5, (2.0,), 1)])
    virialab.extend_campaign(tmp_path, more, certificate=False)
    assert (
        "other-cylinder" in [finding.code for finding in virialab.load_study(tmp_path).findings]
    ) == is_other
