"""The gas law takes the thermodynamic temperature, and thermometers read ITS-90."""

from dataclasses import replace

import pytest
from effect_cases import DENSITIES
from real_readings import RealApparatus, RealGas

import virialab
from virialab.analysis.physics.temperature_scale import thermodynamic_excess
from virialab.analysis.reduction import reduce
from virialab.config.sim import Truth
from virialab.sim.fluid import Fluid


def argon(kelvin, warmer=0.0):
    return RealApparatus(warmer=warmer).study({"Ar": RealGas(("Ar",), kelvin=kelvin)}, DENSITIES, isotherms=1)


@pytest.mark.parametrize(("t90", "millikelvin"), [(273.16, 0.0), (303.0, 4.3), (348.15, 8.75)])
def test_the_analysis_and_the_simulator_each_know_the_difference(t90, millikelvin):
    assert 1e3 * thermodynamic_excess(t90).value == pytest.approx(millikelvin, abs=0.05)
    ideal = Fluid(("Ar",), t90, Truth()).pressure_and_slope(1e-6, t90, 0.0)[0] / (1e-6 * 8.314462618)
    assert 1e3 * (ideal - t90) == pytest.approx(millikelvin, abs=0.05)


def test_readings_on_its_90_are_corrected_and_stated_at_their_own_temperature():
    study = argon(348.15, warmer=0.00875)
    taken_as_thermodynamic, results = reduce(study), reduce(replace(study, temperature_scale="ITS-90"))
    errors = [
        1e6 * (each.samples["Ar"]["A_eps"].value / 4.140686 - 1) for each in (taken_as_thermodynamic, results)
    ]
    assert errors == pytest.approx([-25.1, 0], abs=0.5) and results.kelvin == 348.15
    assert results.samples["Ar"]["A_eps"].budget["temperature scale"] == pytest.approx(
        4.14 * 0.000875 / 348, rel=0.02
    )


def test_below_the_triple_point_the_difference_is_an_uncertainty():
    study = argon(200.0)
    before, after = (
        reduce(replace(study, temperature_scale=s)).samples["Ar"]["A_eps"]
        for s in ("thermodynamic", "ITS-90")
    )
    assert after.value == before.value and after.budget["temperature scale"] == pytest.approx(
        4.14 * 0.008 / 200, rel=0.02
    )


def test_a_study_states_its_scale_and_the_classic_method_ignores_it(tmp_path):
    virialab.export(argon(348.15), tmp_path)
    study = virialab.load_study(tmp_path)
    assert study.temperature_scale == "thermodynamic"
    classic = [
        reduce(each, "classic").samples for each in (study, replace(study, temperature_scale="ITS-90"))
    ]
    assert classic[0] == classic[1]
