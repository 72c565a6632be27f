import itertools
import random

import pytest
from CoolProp.HumidAirProp import HAPropsSI
from gauges import calibration_only
from hypothesis import given
from hypothesis import strategies as st

from virialab.analysis.calibration.loads import plan_loads
from virialab.analysis.calibration.reference import (
    air_density,
    head_correction,
    influences,
    normal_gravity,
    reference_pressure,
)
from virialab.config.calibration import CalibrationPlan
from virialab.config.piston import PistonCertificate
from virialab.config.sim_metrology import SimTester
from virialab.records.calibration_run import Conditions
from virialab.sim.piston import balanced_pressure

DEMO = calibration_only().bench.piston


def worked_piston(mode):
    return PistonCertificate(
        mode=mode,
        area={"value": 49.02, "u": 0, "unit": "mm2"},
        reference_temperature="20 degC",
        expansion={"value": 9e-6, "u": 0, "unit": "1/K"},
        distortion={"value": 1e-12, "u": 0, "unit": "1/Pa"},
        gravity={"value": 9.80665, "u": 0, "unit": "m/s2"},
        head={"value": 0, "u": 0, "unit": "m"},
        tare={"name": "piston", "mass": "1 kg"},
        masses=[{"name": "9", "mass": "9 kg"}],
        density="7920 kg/m3",
        u_mass=0,
    )


def test_the_check_values():
    assert air_density(293.15, 101325, 0.5) == pytest.approx(1.199314, abs=5e-7)
    assert air_density(293.15, 101325, 0) == pytest.approx(1.204557, abs=5e-7)
    assert normal_gravity(45) == pytest.approx(9.806198, abs=5e-7)
    room = Conditions(piston_temperature=295.15)
    assert reference_pressure(worked_piston("gauge"), ("9",), room) - 101325 == pytest.approx(
        2000197.65, abs=0.005
    )
    assert reference_pressure(worked_piston("vacuum"), ("9",), room) == pytest.approx(2000500.58, abs=0.005)
    assert head_correction(23, 1.199314, 9.80665, 0.25) == pytest.approx(-53.45, abs=0.005)


@given(st.floats(288, 300), st.floats(7e4, 1.1e5), st.floats(0, 0.9))
def test_air_density_agrees_with_coolprop(kelvin, pressure, humidity):
    expected = 1 / HAPropsSI("Vha", "T", kelvin, "P", pressure, "R", humidity)
    assert air_density(kelvin, pressure, humidity) == pytest.approx(expected, rel=1e-4)


SIMULATED_ERRORS = {
    "piston area": ("scale_error", -1 / DEMO.area.value),
    "masses": ("mass_error", 1),
    "gravity": ("gravity_error", 1 / DEMO.gravity.value),
    "thermal expansion": ("expansion_error", 1),
    "distortion": ("distortion_error", 1),
    "gas head": ("head_error", 1),
    "mass density": ("density_error", 1),
}


@pytest.mark.parametrize("mode", ["vacuum", "gauge"])
def test_the_simulators_own_physics_agrees_error_by_error(mode):
    piston, load = DEMO.model_copy(update={"mode": mode}), ("5kg-1", "5kg-2", "2kg-1")
    stated = {
        key: getattr(piston, key).value for key in ("area", "expansion", "distortion", "head", "gravity")
    }
    stated |= {"mode": mode, "reference_temperature": 293.15, "surface_force": 0, "molar_mass": 0.0280134}
    stated["pieces"] = piston.pieces(load)
    room, tester = Conditions(294.65, 295.05, 3.0, 100600.0, 45.0), SimTester().perfect()
    ours, theirs = reference_pressure(piston, load, room), balanced_pressure(tester, stated, 0)
    assert ours == pytest.approx(theirs, rel=1e-7)
    for name, u in influences(piston).items():
        if name in SIMULATED_ERRORS:
            key, factor = SIMULATED_ERRORS[name]
            moved = balanced_pressure(tester.model_copy(update={key: factor * u}), stated, 0) - theirs
            assert reference_pressure(piston, load, room, {name: u}) - ours == pytest.approx(moved, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_each_load_is_the_nearest_that_any_masses_give(seed):
    chance = random.Random(seed)
    pieces = [{"name": f"m{n}", "mass": f"{chance.uniform(0.5, 7)} kg"} for n in range(9)]
    piston = calibration_only(piston={"masses": pieces}).bench.piston
    names = [piece["name"] for piece in pieces]
    subsets = [load for size in range(10) for load in itertools.combinations(names, size)]
    possible = [reference_pressure(piston, load, Conditions()) for load in subsets]
    plan = CalibrationPlan(lowest="2 bar", highest="10 bar", points=6)
    for target, load in zip(plan.targets, plan_loads(plan, piston), strict=True):
        assert abs(load.pressure - target) <= min(abs(p - target) for p in possible) + 1e-3 * plan.highest


@pytest.mark.parametrize(
    ("mode", "plan", "cause"),
    [
        ("gauge", {"lowest": "5 psi"}, "gauge mode adds the atmosphere; raise lowest"),
        ("vacuum", {"highest": "20 bar"}, "all the masses together give 15.75 bar"),
        ("vacuum", {"points": 400}, "fewer points"),
    ],
)
def test_an_impossible_load_is_explained(mode, plan, cause):
    with pytest.raises(ValueError, match=cause):
        plan_loads(CalibrationPlan(**plan), DEMO.model_copy(update={"mode": mode}))
