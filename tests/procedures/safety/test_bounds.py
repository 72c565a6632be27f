"""What the guard takes as known, and when it stops doing so."""

import math

import pytest
from guards import BAR, campaign_of, gas_of, guard_with, limits, valves

from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.procedures.safety.guard import Guard


def in_bar(guard, names):
    return [guard.bound(Volume(name)) / BAR for name in names.split()]


def unknown(guard):
    return {volume for volume in Volume if guard.bound(volume) == math.inf}


def open_valve(guard, name):
    guard.moved(Valve(name), guard.open | {Valve(name)})


def test_nothing_is_known_until_it_is_measured():
    guard = Guard(limits(), SimulatedClock(), frozenset())
    assert unknown(guard) == set(Volume) and guard.last_bound(Volume.A) == math.inf
    assert guard.unproven == valves("gauge tester pump") and guard.regulator is None


def test_evidence_expires_but_still_says_what_holds_gas():
    clock = SimulatedClock(elapsed=5000)
    guard = guard_with(bar={"A": 7}, clock=clock, evidence_age="10 min")
    clock.sleep(600)
    assert guard.bound(Volume.A) == 7 * BAR
    clock.sleep(1)
    assert unknown(guard) == set(Volume) and guard.last_bound(Volume.A) == 7 * BAR


@pytest.mark.parametrize("readings", [(2, 90), (90, 2)])
def test_the_highest_of_joined_sensors_counts(readings):
    guard = guard_with("A gauge")
    guard.observe({Volume.A: readings[0] * BAR, Volume.GAUGE: readings[1] * BAR})
    assert in_bar(guard, "A line gauge B") == [90, 90, 90, 1]


def test_a_reading_bounds_nothing_that_is_open_to_the_supply():
    guard = guard_with("A")
    open_valve(guard, "supply")
    assert unknown(guard) == {"line", "A"}
    guard.observe({Volume.A: BAR, Volume.B: 5 * BAR})
    assert unknown(guard) == {"line", "A"} and in_bar(guard, "B") == [5]


def test_only_what_is_opened_to_the_supply_becomes_unknown():
    guard = guard_with(bar={"B": 5})
    open_valve(guard, "supply")
    open_valve(guard, "AB")
    assert in_bar(guard, "A B") == [5, 5]
    open_valve(guard, "A")
    assert unknown(guard) == {"line", "A", "B"}


def test_joined_volumes_take_the_higher_bound_and_the_older_evidence():
    clock = SimulatedClock()
    guard = guard_with(clock=clock, evidence_age="10 min")
    clock.sleep(500)
    guard.observe({Volume.A: 9 * BAR})
    open_valve(guard, "A")
    assert in_bar(guard, "A line B") == [9, 9, 1]
    clock.sleep(101)
    assert guard.bound(Volume.A) == math.inf


def test_shutting_a_valve_parts_the_volumes_and_changes_no_bound_or_proof():
    guard = guard_with("A gauge", {"A": 5})
    guard.proven_shut.add(Valve.GAUGE)
    guard.moved(Valve.GAUGE, valves("A"))
    assert in_bar(guard, "A line gauge") == [5, 5, 5] and guard.gauge_proven_shut
    assert guard.group(Volume.LINE) == (Volume.A, Volume.LINE)


def test_opening_a_valve_voids_its_proof_but_for_the_pumps():
    guard = guard_with()
    for name in ("gauge", "tester", "pump"):
        open_valve(guard, name)
    guard.moved(Valve.PUMP, valves("gauge tester"))
    assert guard.unproven == valves("gauge tester")


@pytest.mark.parametrize("proven", [True, False])
def test_the_gauges_proof_can_be_set_by_name(proven):
    guard = guard_with(unproven="gauge" if proven else "")
    guard.gauge_proven_shut = proven
    assert guard.gauge_proven_shut is proven and guard.unproven == valves("" if proven else "gauge")


def test_only_an_open_vent_shows_the_line_to_be_near_the_atmosphere():
    shut, vented = guard_with("A", {"A": 50}), guard_with("A vent", {"A": 50, "B": 50})
    shut.observe_vented()
    vented.observe_vented()
    assert shut.bound(Volume.LINE) == vented.bound(Volume.B) == 50 * BAR
    assert 1.085 * BAR < vented.bound(Volume.A) < 1.5 * BAR  # above the highest barometer on record


def test_forgetting_a_volume_forgets_all_that_is_joined_to_it():
    guard = guard_with("A gauge")
    guard.forget([Volume.A])
    assert unknown(guard) == {"A", "line", "gauge"}


def test_a_compression_leaves_its_volumes_unknown():
    guard = guard_with("compressor A B")
    guard.check_compression(3000, gas_of(campaign_of("Ar")))
    assert unknown(guard) == {"compressor", "line", "A", "B"}


def test_the_testers_volumes_are_unknown_until_the_operator_has_done():
    guard = guard_with("tester gauge")
    guard.check_tester(9 * BAR)
    assert unknown(guard) == {"tester", "line", "gauge"}
    guard.observe_tester(9 * BAR)
    assert in_bar(guard, "tester line gauge A") == [9, 9, 9, 1]


def test_an_open_vent_lets_air_into_what_it_is_joined_to_whatever_a_sensor_says():
    guard = guard_with("A", dict.fromkeys(Volume, 0))
    open_valve(guard, "vent")
    assert guard.bound(Volume.A) > 1.085 * BAR
    guard.observe({Volume.A: 0, Volume.B: 0})
    assert guard.bound(Volume.A) > 1.085 * BAR and guard.bound(Volume.B) == 0


def test_supposing_a_valve_open_joins_its_volumes_and_leaves_the_guard_as_it_is():
    guard = guard_with(bar={Volume.A: 100})
    assert not guard.supposing_open([Valve.GAUGE]).allows(Valve.A)
    assert guard.allows(Valve.A) and not guard.open
