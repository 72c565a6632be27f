"""The bench as a laboratory really leaves it, and what else goes wrong while gas is shut in."""

import math
from contextlib import suppress

import pytest
from bench_family import BENCHES, ROOM, harmed, on_bench
from benches import read_json, records, sample, short_configuration, short_tables, virialab, write_files

from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.core.errors import BenchFault, GuardRefusal, InputError, Interrupted, Spoilt
from virialab.instruments.drivers.druck import DruckPACE
from virialab.instruments.interfaces import Reading
from virialab.measuring.checking import check_campaign
from virialab.measuring.rehearsing import MOST_STEPS
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.measuring.session import open_station
from virialab.measuring.status import run_status
from virialab.procedures.bath import settle_bath
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill, fill_to_density
from virialab.procedures.planning.limits import highest_density
from virialab.sim import operator as simulated_operator
from virialab.sim.apparatus import Apparatus

BRIEF = {"samples": [sample("Ar", 0, [5.0], isotherms=0)], "calibration": None, "volume_ratio": {"runs": 0}}
LIMITS = short_configuration().bench.limits


def state_of(run):
    return read_json(run / "sim-state.json")["state"]


def unharmed(run):
    return harmed(state_of(run)["peak_pressure"], LIMITS) == []


def alarms(run):
    return [event["message"] for event in records(run, "event") if event["level"] == "alarm"]


def stop_with_full_cells(run, campaign):
    configuration = short_configuration(BRIEF | campaign)
    with pytest.raises(Interrupted) as stopped, open_station(configuration, run) as station:
        cylinder = configuration.campaign.samples[0]
        fill_to_density(station, cylinder, cylinder.densities[0])
        raise Interrupted("Stopped by Ctrl-C.")
    return str(stopped.value)


def test_cold_argon_left_in_the_cells_is_let_off_before_the_bath_is_heated(tmp_path):
    cold = {"temperature": "0 degC", "samples": [sample("Ar", 0, [7.7], isotherms=0)]}
    message = stop_with_full_cells(tmp_path / "cold", cold)
    assert state_of(tmp_path / "cold")["pressure"]["A"] > 155e5 and "STILL HOLDING GAS: cell A" in message
    hot = short_configuration(
        BRIEF | {"temperature": "80 degC"}, simulation={"start": {"after": str(tmp_path / "cold")}}
    )
    run_campaign(hot, tmp_path / "hot")
    assert 155e5 < state_of(tmp_path / "hot")["peak_pressure"]["A"] < 170e5 and unharmed(tmp_path / "hot")


@pytest.mark.parametrize("name", BENCHES)
@pytest.mark.parametrize(
    "start",
    [
        {"gas": "He", "pressure": {"A": "19 bar"}},
        {"gas": "SF6", "pressure": {"A": "1 bar", "gauge": "0 bar", "line": "0 bar"}},
        {"gas": "CO2", "pressure": {"A": "55 bar", "line": "55 bar"}, "temperature": "25 degC"},
    ],
    ids=lambda start: start["gas"],
)
def test_any_left_over_gas_is_brought_down(tmp_path, name, start):
    configuration = on_bench(name, simulation={"start": start})
    with open_station(configuration, tmp_path):
        pass
    assert harmed(state_of(tmp_path)["peak_pressure"], configuration.bench.limits) == []
    assert state_of(tmp_path)["pressure"]["A"] < 100


@pytest.mark.parametrize("valve", ["gauge", "pump", "tester", "supply"])
def test_a_valve_that_has_stuck_open_is_found_before_the_cells_are_opened(tmp_path, valve):
    simulation = {
        "start": {"gas": "Ar", "pressure": {"A": "145 bar", "B": "145 bar"}, "open": [valve]},
        "faults": [{"kind": "stuck_valve", "valve": valve}],
    }
    with pytest.raises(BenchFault, match="stuck"):
        run_campaign(short_configuration(BRIEF, simulation=simulation), tmp_path)
    assert unharmed(tmp_path)


def test_resume_does_not_trust_a_valve_that_was_shut_before(tmp_path, monkeypatch):
    stop_with_full_cells(tmp_path, {})
    move = Apparatus.move
    monkeypatch.setattr(Apparatus, "move", lambda self, valve, to: move(self, valve, to or valve == "gauge"))
    with pytest.raises(BenchFault, match="valve is stuck open"):
        resume_campaign(tmp_path)
    assert unharmed(tmp_path) and state_of(tmp_path)["pressure"]["A"] > 100e5


def test_helium_behind_a_vent_that_sticks_is_not_taken_for_a_heavy_gas(tmp_path):
    simulation = {
        "start": {"gas": "He", "pressure": {"A": "19 bar", "B": "19 bar"}},
        "faults": [{"kind": "stuck_valve", "valve": "vent", "at": "4 min"}],
    }
    with pytest.raises(BenchFault, match="vent stuck shut"):
        run_campaign(short_configuration(BRIEF, simulation=simulation), tmp_path)
    assert unharmed(tmp_path)


def held(tmp_path, faults, campaign=None, density=6.9):
    """A Station whose cells are full well before the faults begin, at 10 h."""
    faults = [fault | {"at": "10 h"} for fault in faults]
    campaign = BRIEF | {"samples": [sample("S", 0, [density], isotherms=0)]} | (campaign or {})
    return open_station(short_configuration(campaign, simulation={"faults": faults}), tmp_path)


def fill_up(station):
    cylinder = station.campaign.samples[0]
    fill_to_density(station, cylinder, cylinder.densities[0])
    station.shut_all_but()


def test_a_bath_that_runs_away_during_a_wait_raises_an_alarm_and_the_gas_is_let_off(tmp_path):
    with held(tmp_path, [{"kind": "bath_drift", "offset": "60 K"}]) as station:
        fill_up(station)
        with pytest.raises(Spoilt, match="near 200 bar"):
            station.wait(86400)
        assert station.clock.now() < 11 * 3600
    assert unharmed(tmp_path) and state_of(tmp_path)["pressure"]["A"] < 2e5
    assert "being let off" in alarms(tmp_path)[0]


def test_the_watch_goes_on_while_a_prompt_waits_all_night(tmp_path, monkeypatch):
    with held(tmp_path, [{"kind": "bath_drift", "offset": "60 K"}]) as station:
        fill_up(station)
        monkeypatch.setitem(simulated_operator._TASKS, "sleep", (86400.0, lambda world, details: None))
        with pytest.raises(Spoilt):
            station.ask("sleep", "Come back tomorrow.")
    assert unharmed(tmp_path)


def test_a_bath_that_cools_does_not_condense_the_gas(tmp_path):
    campaign = {"gases": ["N2O"], "temperature": "30 degC"}
    with held(tmp_path, [{"kind": "bath_drift", "offset": "-30 K"}], campaign, 3.0) as station:
        fill_up(station)
        with pytest.raises(Spoilt, match="could condense"):
            station.wait(86400)
        assert station.temperature > 286.5  # where 3 mol/L is saturated, by CoolProp


def test_a_campaign_does_not_wait_out_a_runaway_bath_with_full_cells(tmp_path):
    faults = [{"kind": "bath_drift", "offset": "60 K", "at": "4.2 h"}]
    campaign = BRIEF | {"samples": [sample("Ar", 0, [7.0, 7.0], isotherms=0)]}
    with pytest.raises(BenchFault, match="bath"):
        run_campaign(short_configuration(campaign, simulation={"faults": faults}), tmp_path)
    assert unharmed(tmp_path) and state_of(tmp_path)["pressure"]["A"] < 2e5


def test_the_bath_is_not_moved_under_full_cells(tmp_path):
    with held(tmp_path, []) as station:
        fill_up(station)
        settle_bath(station)
        with pytest.raises(GuardRefusal, match="cell A may hold gas"):
            station.set_bath(353.15)


@pytest.mark.parametrize("value", [math.nan, -5e5, math.inf, None, "59 bar"])
def test_an_impossible_reading_counts_as_unknown_and_is_never_logged(tmp_path, monkeypatch, value):
    with open_station(on_bench("line transducer"), tmp_path) as station:
        connect_gas(station, station.campaign.samples[0])
        fill(station, 59e5)
        station.shut_all_but()
        monkeypatch.setattr(DruckPACE, "read_pressure", lambda driver: Reading(value, repr(value)))
        for act in (station.survey, lambda: station.open(Valve.GAUGE)):
            with pytest.raises(Spoilt, match="cannot be true"):
                act()
        assert station.guard.bound(Volume.LINE) == math.inf
    assert unharmed(tmp_path) and all(each["value"] > -1e4 for each in records(tmp_path, "reading"))


def test_a_suspend_spoils_the_step_and_voids_the_evidence(tmp_path, monkeypatch):
    with open_station(short_configuration(BRIEF), tmp_path) as station:
        assert station.guard.bound(Volume.LINE) < 1e5
        monkeypatch.setattr(SimulatedClock, "suspended", lambda clock: 40.0, raising=False)
        with pytest.raises(Spoilt, match="slept"):
            station.wait(1)
        assert station.guard.bound(Volume.LINE) == math.inf


def test_a_block_that_ends_normally_lets_off_the_line_and_the_compressor(tmp_path):
    with open_station(short_configuration(BRIEF), tmp_path) as station:
        fill_to_density(station, station.campaign.samples[0], 6000.0)
        assert state_of(tmp_path)["pressure"]["compressor"] > 100e5
    pressures, status = state_of(tmp_path)["pressure"], run_status(tmp_path)
    assert max(pressures["line"], pressures["compressor"]) < 2e5 < pressures["A"]
    listed = " ".join(status["holds_gas"])
    assert status["safe"] and "cell A, at up to 1" in listed and "the gauge" in listed
    assert "STILL HOLDING GAS: cell A" in virialab("status", tmp_path).stdout


def test_a_supply_relay_that_closed_by_itself_is_not_logged_as_safe_while_open(tmp_path):
    with suppress(BenchFault), open_station(short_configuration(BRIEF), tmp_path) as station:
        connect_gas(station, station.campaign.samples[0])
        station.set_regulator(50e5)
        station.instruments.valves.move(Valve.SUPPLY, True)
    state = state_of(tmp_path)
    assert state["open_valves"] == [] and state["pressure"]["line"] < 2e5 < state["peak_pressure"]["line"]


def test_a_closing_console_shuts_the_valves_and_opens_none(tmp_path, monkeypatch):
    with pytest.raises(Interrupted, match="the line"), held(tmp_path, []) as station:
        fill_to_density(station, station.campaign.samples[0], 3000.0)
        station.stop.hurried, before = True, station.clock.now()
        monkeypatch.setattr(Station, "open", None)
        raise Interrupted("Stopped.")
    assert station.clock.now() - before < 4 and state_of(tmp_path)["open_valves"] == []


@pytest.mark.parametrize(
    ("gases", "x", "temperature", "density", "place"),
    [
        (["CO2", "N2O"], 0.5, "0 degC", 3.0, "the cells"),
        (["CO2"], 0, "50 degC", 6.8, "the tubes outside the bath"),
        (["N2O"], 0, "30.1 degC", 3.5, "the tubes outside the bath"),
    ],
)
@pytest.mark.parametrize(
    "bench", [{"apparatus": ROOM}, {"cells": {"dead_temperature": {"value": 21.5, "u": 0.5, "unit": "degC"}}}]
)
def test_check_refuses_a_gas_that_would_condense(gases, x, temperature, density, place, bench):
    campaign = BRIEF | {"gases": gases, "temperature": temperature, "samples": [sample("S", x, [density], 0)]}
    with pytest.raises(InputError, match=rf"densities\[1\]: .* may go to .* saturation in {place}"):
        check_campaign(short_configuration(campaign, bench))


def test_check_says_what_is_left_out_and_what_the_operator_is_needed_for(tmp_path):
    tables = short_tables(BRIEF | {"samples": [sample("Ar", 0, [6.5])]}, {"bath": {"link": "manual"}})
    done = virialab("check", write_files(tmp_path, tables))
    assert done.returncode == 0
    for phrase in (
        "State apparatus.room_temperature",
        "has no [calibration]",
        "demo's figures for apparatus.vacuum_capacitance",
        "piston.area",
        "1 × connect a cylinder",
        "work the hand compressor",
        "type every reading of the bath",
    ):
        assert phrase in done.stdout


def test_a_plan_that_is_too_long_to_rehearse_is_refused():
    with pytest.raises(InputError, match=f"may hold {MOST_STEPS} runs"):
        check_campaign(short_configuration({"samples": [sample("Ar", 0, [3.0] * (MOST_STEPS + 1))]}))


def test_xenon_as_dense_as_a_liquid_stays_within_the_rating(tmp_path):
    campaign = {"gases": ["Xe"], "temperature": "19.6 degC"}
    configuration = short_configuration(BRIEF | campaign | {"samples": [sample("S", 0, [3.0], 0)]})
    highest = highest_density(configuration.campaign, configuration.campaign.samples[0], configuration.bench)
    with held(tmp_path, [], campaign, highest / 1e3 - 1e-6) as station:
        fill_up(station)
    assert state_of(tmp_path)["peak_pressure"]["A"] > 100e5
    assert unharmed(tmp_path)


def test_the_compressor_is_not_worked_hard_against_a_valve_that_is_stuck_shut(tmp_path):
    simulation = {
        "start": {"gas": "Ar", "pressure": {"compressor": "170 bar"}},
        "faults": [{"kind": "stuck_valve", "valve": "compressor"}],
    }
    campaign = BRIEF | {"samples": [sample("Ar", 0, [7.0], isotherms=0)]}
    with pytest.raises(BenchFault, match=r"adds no gas.*the compressor, at an unknown"):
        run_campaign(short_configuration(campaign, simulation=simulation), tmp_path)
    assert unharmed(tmp_path)


def test_gas_behind_a_cells_valve_that_is_stuck_shut_is_listed(tmp_path):
    simulation = {
        "start": {"gas": "Ar", "pressure": {"A": "20 bar"}},
        "faults": [{"kind": "stuck_valve", "valve": "A"}],
    }
    with pytest.raises(BenchFault, match="STILL HOLDING GAS: cell A"):
        run_campaign(on_bench("single cell", simulation=simulation), tmp_path)


def test_a_relief_that_fails_says_what_to_do(tmp_path):
    faults = [{"kind": "stuck_valve", "valve": "vent"}, {"kind": "bath_drift", "offset": "50 K"}]
    with (
        pytest.raises(Spoilt, match=r"one may be stuck.*the line, at an unknown"),
        held(tmp_path, faults) as station,
    ):
        fill_up(station)
        station.wait(86400)
    assert "Switch the bath's heater off" in alarms(tmp_path)[1]


@pytest.mark.parametrize("valve", ["gauge", "pump", "tester"])
def test_a_valve_named_by_a_string_passes_the_same_guard(tmp_path, valve):
    with held(tmp_path, []) as station:
        fill_up(station)
        station.open("A")
        with pytest.raises(GuardRefusal):
            station.open(valve)
        with pytest.raises(InputError, match="no valve 'Gauge'"):
            station.shut("Gauge")
        assert station.read_capacitance("B") > station.read_capacitance("A")
    assert unharmed(tmp_path)


@pytest.mark.parametrize("truth", [{"cells": {"volume": "25 cm3"}}, {"plumbing": {"compressor": "80 cm3"}}])
def test_a_stroke_is_measured_and_not_taken_from_rough_volumes(tmp_path, truth):
    campaign = BRIEF | {"samples": [sample("Ar", 0, [7.4], isotherms=0)]}
    run_campaign(short_configuration(campaign, simulation=truth), tmp_path)
    assert unharmed(tmp_path)
    assert any("A stroke adds" in event["message"] for event in records(tmp_path, "event"))
