from contextlib import contextmanager, suppress

import pytest
from benches import short_configuration
from hypothesis import given, settings
from hypothesis import strategies as st

from virialab.bench.wiring import connect, environment
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault, GuardRefusal
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.fill import connect_gas, fill_to_density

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
)


@contextmanager
def bench_with(sample, density, transducer=False):
    extra = {"line_transducer": {"model": "DruckPACE", "link": "simulated"}} if transducer else {}
    configuration = short_configuration(bench=extra)
    with environment(configuration, None) as where:
        recorder = Recorder(where.clock)
        with connect(configuration, where, recorder) as link:
            campaign = configuration.campaign
            station = Station(
                campaign,
                configuration.bench,
                link.instruments,
                link.operator,
                recorder,
                where.clock,
                StopRequest(),
            )
            station.read_bench()
            if sample:
                connect_gas(station, campaign.sample(sample))
            if density:
                fill_to_density(station, campaign.sample(sample), density)
            yield station, where.world


@settings(max_examples=120)
@given(
    st.sampled_from(
        [(None, 0), ("Ar", 0), ("Ar", 500), ("Ar", 7000), ("N2O", 560), ("N2O", 3400), ("M66", 4400)]
    ),
    st.booleans(),
    st.lists(requests, min_size=15, max_size=60),
)
def test_no_sequence_of_requests_harms_the_bench(start, transducer, sequence):
    with bench_with(*start, transducer) as (station, world):
        for name, argument in sequence:
            with suppress(GuardRefusal, BenchFault):
                getattr(station, name)(argument)
        apparatus, limits, peaks = world.apparatus(), station.bench.limits, world.state.peak_pressure
    assert apparatus.damage() == []
    assert all(peaks[part] <= getattr(limits, part) for part in ("gauge", "tester", "pump"))
    assert max(peaks["A"], peaks["B"], peaks["line"]) <= (63.2 * BAR if start[0] == "N2O" else limits.cells)


@pytest.mark.parametrize("valve", [Valve.GAUGE, Valve.PUMP, Valve.TESTER])
def test_a_full_line_is_kept_from_the_delicate_parts(valve):
    with bench_with("Ar", 6000) as (station, world), pytest.raises(GuardRefusal, match=f"the {valve} bears"):
        station.open(valve)
    assert valve not in world.state.open_valves


def test_unknown_counts_as_high():
    with bench_with(None, 0) as (station, _), pytest.raises(GuardRefusal, match="unknown pressure"):
        station.open(Valve.GAUGE)  # the shut line has no sensor


def test_a_line_transducer_makes_it_known():
    with bench_with(None, 0, transducer=True) as (station, world):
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
