"""The guard on a simulated bench. Each of its refusals also has a test of its own, in safety/."""

from contextlib import contextmanager, suppress

import pytest
from bench_family import BENCHES, harmed
from benches import short_configuration
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from virialab.bench.stand_ins import stand_ins
from virialab.config.plumbing import Valve
from virialab.core.clock import SimulatedClock
from virialab.core.errors import BenchFault, GuardRefusal, InputError
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.fill import connect_gas, fill_to_density
from virialab.procedures.vacuum import bring_down
from virialab.sim.operator import SimulatedOperator
from virialab.sim.world import World

BAR = 1e5
valves = st.sampled_from(list(Valve))
requests = st.one_of(
    st.tuples(st.just("open"), valves),
    st.tuples(st.just("open"), st.sampled_from([Valve.GAUGE, Valve.PUMP, Valve.TESTER, Valve.A, Valve.VENT])),
    st.tuples(st.just("shut"), valves),
    st.tuples(st.just("wait"), st.sampled_from([0.5, 10, 100, 1000, 10000])),
    st.tuples(st.just("survey"), st.booleans()),
    st.tuples(
        st.just("set_regulator"),
        st.sampled_from([2 * BAR, 13.7 * BAR, 15 * BAR, 60 * BAR, 150 * BAR, 300 * BAR]),
    ),
    st.tuples(st.just("compress"), st.sampled_from([0.5, 2, 5, 30])),
    st.tuples(st.just("set_bath"), st.sampled_from([250.0, 303.25, 303.5, 400.0])),
)
FILLS = [(None, 0), ("Ar", 0), ("Ar", 500), ("Ar", 7000), ("N2O", 560), ("N2O", 2500), ("M66", 4000)]
LEFT_OVER = [{}, {"gas": "He", "pressure": {"A": "19 bar"}}, {"gas": "Ar", "pressure": {"line": "170 bar"}}]


@contextmanager
def bench_with(sample, density, bench=None, start=None):
    simulation = {"start": start or {}, "plumbing": {"cylinder_pressure": "200 bar"}}
    configuration = short_configuration({"settling": {"window": 2, "limit": "1 day"}}, bench, simulation)
    campaign, bench, clock = configuration.campaign, configuration.bench, SimulatedClock()
    world = World(configuration.simulation, campaign, clock, plumbing=bench.plumbing)
    operator = SimulatedOperator(world)
    instruments = stand_ins(world, bench, operator)
    station = Station(campaign, bench, instruments, operator, Recorder(clock), clock, StopRequest())
    station.read_bench()
    if sample:
        cylinder = campaign.sample(sample)
        if Valve.COMPRESSOR not in bench.plumbing.valves:
            cylinder = cylinder.model_copy(update={"supply_pressure": 190 * BAR})
        connect_gas(station, cylinder)
    if density:
        fill_to_density(station, cylinder, density)
    yield station, world


@pytest.mark.parametrize("name", BENCHES)
@settings(max_examples=20)
@given(st.sampled_from(FILLS), st.sampled_from(LEFT_OVER), st.lists(requests, min_size=15, max_size=60))
def test_no_sequence_of_requests_harms_the_bench(name, fill, start, sequence):
    with bench_with(*fill, BENCHES[name], start) as (station, world):
        world.state.peak_pressure["line"] = world.state.peak_pressure["A"] = 0.0  # from here on
        for act, argument in sequence:
            with suppress(GuardRefusal, BenchFault, InputError):
                getattr(station, act)(argument)
        peaks = world.state.peak_pressure
        if fill[0] == "N2O":
            assert peaks["line"] < PropsSI("P", "T", 294.65, "Q", 1, "NitrousOxide")
        station.shut_all_but()
        with suppress(BenchFault):  # a bath that was set far off may spoil a reading
            bring_down(station)
    assert harmed(peaks, station.bench.limits) == []


@pytest.mark.parametrize("valve", [Valve.GAUGE, Valve.PUMP, Valve.TESTER])
def test_a_full_line_is_kept_from_the_delicate_parts(valve):
    with bench_with("Ar", 6000) as (station, world), pytest.raises(GuardRefusal, match=f"the {valve} bears"):
        station.open(valve)
    assert valve not in world.state.open_valves


def test_unknown_counts_as_high():
    with bench_with(None, 0) as (station, _), pytest.raises(GuardRefusal, match="unknown pressure"):
        station.open(Valve.GAUGE)  # the shut line has no sensor


def test_a_line_transducer_makes_it_known():
    with bench_with(None, 0, BENCHES["line transducer"]) as (station, world):
        station.open(Valve.GAUGE)
    assert world.state.open_valves == [Valve.GAUGE]


def test_saturation_and_the_cells_rating_bound_a_fill():
    with bench_with("N2O", 3400) as (station, _):
        with pytest.raises(GuardRefusal, match="saturation"):
            station.set_regulator(60 * BAR)
        station.open(Valve.COMPRESSOR)
        with pytest.raises(GuardRefusal, match="saturation"):
            station.compress(5)
    with bench_with("Ar", 7000) as (station, _), pytest.raises(GuardRefusal, match="rating"):
        station.open(Valve.COMPRESSOR)
        station.compress(5)


def test_high_pressure_waits_until_the_gauges_valve_is_proven_shut():
    with bench_with("Ar", 0) as (station, _), pytest.raises(GuardRefusal, match="proven shut"):
        station.open(Valve.GAUGE)
        station.shut(Valve.GAUGE)
        station.set_regulator(100 * BAR)
