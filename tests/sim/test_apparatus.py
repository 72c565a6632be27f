import numpy as np
import pytest
from benches import short_configuration
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.sim.wander import Wander
from virialab.sim.world import World

INNER_VALVES = [Valve.A, Valve.B, Valve.AB, Valve.GAUGE, Valve.TESTER, Valve.COMPRESSOR]


def filled_world(pressure, x=0.0, **simulation):
    configuration = short_configuration(simulation={"leaks": {"line": "0 cm3/s"}, **simulation})
    world = World(configuration.simulation, configuration.campaign, SimulatedClock())
    world.set_bath(303.25)
    world.state.regulator, world.state.cylinder_x = pressure, x
    for valve in (Valve.A, Valve.B):
        world.move_valve(valve, True)
    for valve in (Valve.PUMP, Valve.SUPPLY):
        hold_open(world, valve, 30000)
    for valve in (Valve.A, Valve.B):
        world.clock.sleep(10000)
        world.move_valve(valve, False)
    return world


def hold_open(world, valve, seconds):
    world.move_valve(valve, True)
    world.clock.sleep(seconds)
    world.move_valve(valve, False)


@pytest.mark.parametrize(("fluid", "x", "pressure"), [("Argon", 0, 140e5), ("NitrousOxide", 1, 50e5)])
def test_density_follows_coolprop(fluid, x, pressure):
    apparatus = filled_world(pressure, x, imperfections=False).apparatus()
    density = apparatus.state.moles[Volume.A] / apparatus.volumes[Volume.A]
    on_its_90 = pressure * 303.25 / 303.2543  # CoolProp's gas law takes the thermometer's temperature
    assert density == pytest.approx(PropsSI("Dmolar", "T", 303.25, "P", on_its_90, fluid), rel=2e-5)


@given(st.lists(st.tuples(st.sampled_from(INNER_VALVES), st.booleans(), st.floats(0, 900)), max_size=15))
def test_moles_of_each_gas_are_conserved(moves):
    world = filled_world(60e5, 0.4, leaks={"line": "0 cm3/s", "AB": "1e-3 cm3/s"})
    state = world.state

    def totals():
        world.apparatus().pressure(Volume.A)
        return sum(state.moles.values()), sum(state.moles[v] * state.x[v] for v in Volume)

    before = totals()
    for valve, to_open, seconds in moves:
        world.move_valve(valve, to_open)
        world.clock.sleep(seconds)
    assert totals() == pytest.approx(before, rel=1e-11)


@pytest.mark.parametrize(("seconds", "least", "most"), [(30, 5e-3, 5e-2), (3600, 0, 1e-8)])
def test_shutting_ab_early_leaves_the_cells_unequal(seconds, least, most):
    world = filled_world(100e5)
    world.move_valve(Valve.B, True)
    hold_open(world, Valve.VENT, 3000)
    world.move_valve(Valve.B, False)
    world.clock.sleep(5000)
    hold_open(world, Valve.AB, seconds)
    a, b = (world.state.moles[cell] / world.apparatus().volumes[cell] for cell in (Volume.A, Volume.B))
    assert least <= abs(a / b - 1) <= most


def test_the_gauge_breaks_and_stays_broken():
    world = filled_world(100e5)
    world.move_valve(Valve.GAUGE, True)
    hold_open(world, Valve.VENT, 3000)
    assert world.apparatus().damage() == ["gauge"]
    assert world.sensors().gauge_pressure() > world.settings.gauge.full_scale


def test_a_capacitor_creeps_after_the_pressure():
    def readings(creep):
        world = filled_world(100e5, 0, cells={"creep": creep, "creep_time": "20 h", "cooling": "0 K/bar"})
        first = world.apparatus().capacitance(Volume.A)
        world.clock.sleep(400 * 3600)
        return first, world.apparatus().capacitance(Volume.A)

    prompt, late = readings(0.0), readings(0.5)
    assert (
        late[1] == pytest.approx(prompt[1], rel=1e-8, abs=0)
        and 1e-7 < late[0] / prompt[0] - 1 <= 0.5 * 2.2e-5
    )


def test_a_mixture_fractionates_as_it_expands():
    world = filled_world(20e5, 0.5, cells={"fractionation": 1e-3})
    for valve in (Valve.AB, Valve.A):
        world.move_valve(valve, False)
    world.move_valve(Valve.B, True)
    hold_open(world, Valve.PUMP, 3600)
    world.move_valve(Valve.B, False)
    before = world.state.x[Volume.A]
    world.move_valve(Valve.AB, True)
    assert before - world.state.x[Volume.A] == pytest.approx(1e-3, rel=0.02)


def test_the_bridge_wanders_slowly_by_its_rms():
    wander = Wander(2.0, seed=1)
    values = np.array([wander.at(600.0 * n) for n in range(3000)])
    assert values.std() == pytest.approx(2.0, rel=0.05) and np.corrcoef(values[1:], values[:-1])[0, 1] > 0.85
