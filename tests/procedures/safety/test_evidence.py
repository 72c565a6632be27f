"""What each transition teaches, what it makes the run forget, and that its record replays it."""

import json
import math
import random
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import get_args

import pytest
from benches import short_configuration
from guards import BAR, valves
from knowledge import logged_knowledge

from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.core.errors import GuardRefusal, InstrumentError, LogError
from virialab.procedures.safety.evidence import Evidence
from virialab.procedures.safety.guard import EMPTY
from virialab.records.log.kinds import Transition

GIVEN = cache(short_configuration)
A_EPS = 4.14e-6


def fresh(log=lambda record: None, bench=None):
    return Evidence(
        StepConditions.of(GIVEN().campaign), bench or GIVEN().bench, SimulatedClock(elapsed=50), log
    )


def argon(evidence):
    return evidence.expected_gas(GIVEN().campaign.samples[0])


def well_known(log=lambda record: None):
    """Evidence that knows all that can be known of a shut, empty bench."""
    evidence = fresh(log)
    evidence.valves_found(frozenset())
    evidence.guard.observe(dict.fromkeys(Volume, 0.0))
    for valve in valves("gauge pump tester"):
        evidence.valve_proved(valve)
    evidence.emptied([Volume.A, Volume.B, Volume.COMPRESSOR])
    evidence.cells_pumped()
    evidence.vacuum_read({Volume.A: 1e-10, Volume.B: 1.1e-10})
    evidence.gauge_shut_on(BAR)
    evidence.gas_connected(argon(evidence))
    evidence.gas_identified(A_EPS)
    evidence.regulator_set(7 * BAR)
    evidence.bath_settled()
    return evidence


def beliefs(evidence):
    guard = evidence.guard
    held = {
        "positions": evidence.positions_known,
        "bounds": any(math.isfinite(guard.bound(volume)) for volume in Volume),
        **{f"{valve}-proof": valve in guard.proven_shut for valve in valves("gauge pump tester")},
        "empty-compressor": evidence.compressor_is_empty,
        "no-leftovers": not evidence.gas.leftovers,
        "pumped": evidence.pumped_at > -math.inf,
        "vacuum": bool(evidence.vacuum),
        "trapped": evidence.trapped_in_gauge is not None,
        "gas": evidence.gas.identified is not None,
        "regulator": guard.regulator is not None,
        "settled": evidence.bath_is_settled,
    }
    return {name for name, is_held in held.items() if is_held}


def warmer(evidence):
    evidence.follow(replace(evidence.conditions, temperature=evidence.conditions.temperature + 10))


FORGETTING = {
    "a new cylinder": (Evidence.cylinder_removed, "gas regulator"),
    "a regulator being turned": (lambda e: e.regulator_set(None), "regulator"),
    "a pause": (Evidence.left_to_people, "positions regulator pumped"),
    "a disturbed bench": (
        Evidence.disturbed,
        "bounds gauge-proof pump-proof tester-proof empty-compressor no-leftovers vacuum trapped gas",
    ),
    "a sleeping computer": (Evidence.unwatched, "bounds settled"),
    "a bath that strays": (Evidence.bath_strayed, "settled"),
    "a new set-point": (Evidence.bath_moved, "settled vacuum"),
    "another temperature": (warmer, "gas settled"),
    "other settings": (lambda e: e.follow(replace(e.conditions, operator=None, gases=("Ar",))), ""),
    "a spoilt attempt": (Evidence.vacuum_doubted, "vacuum"),
    "a valve in motion": (Evidence.positions_doubted, "positions"),
    "a gauge in doubt": (Evidence.trapped_gas_doubted, "trapped"),
    "a leaking valve": (lambda e: e.valves_doubted(valves("gauge A")), "gauge-proof"),
    "valves found shut": (lambda e: e.valves_found(frozenset()), ""),
    "the pump found open": (lambda e: e.valves_found(valves("pump")), "bounds pump-proof"),
    "the compressor found open": (lambda e: e.valves_found(valves("compressor")), "bounds empty-compressor"),
    "opening the gauge": (lambda e: e.valve_opening(Valve.GAUGE), "gauge-proof trapped pumped"),
    "opening the compressor": (lambda e: e.valve_opening(Valve.COMPRESSOR), "empty-compressor pumped"),
    "opening the vent": (lambda e: e.valve_opening(Valve.VENT), "pumped"),
    "opening the pump": (lambda e: e.valve_opening(Valve.PUMP), ""),
    "opening a cell": (lambda e: e.valve_opening(Valve.A), ""),
}


def test_at_first_nothing_is_known():
    evidence = fresh()
    assert not beliefs(evidence) and evidence.cells_hold_gas and not evidence.bath_in_doubt
    assert (evidence.bath_target, evidence.stroke_gain, evidence.trim, evidence.coming_f) == (
        None,
        None,
        0,
        0,
    )
    assert len(beliefs(well_known())) == 13


@pytest.mark.parametrize("log_fails", [False, True])
@pytest.mark.parametrize("event", FORGETTING)
def test_each_event_voids_just_what_it_can_have_changed_even_if_the_log_fails(event, log_fails):
    def log(record):
        if is_failing:
            raise LogError("the disk is full")

    is_failing = False
    (transition, lost), evidence = FORGETTING[event], well_known(log)
    before, is_failing = beliefs(evidence), log_fails
    with suppress(LogError):
        transition(evidence)
    assert before - beliefs(evidence) == set(lost.split())


def test_the_supply_stays_shut_to_a_new_cylinder_until_its_own_regulator_is_set():
    evidence = well_known()
    evidence.cylinder_removed()
    evidence.gas_connected(argon(evidence))
    with pytest.raises(GuardRefusal, match="regulator"):
        evidence.guard.check_opening(Valve.SUPPLY)
    evidence.regulator_set(7 * BAR)
    assert evidence.guard.allows(Valve.SUPPLY) and evidence.gas.identified is None


def test_what_is_learnt_is_kept():
    evidence = well_known()
    evidence.vacuum_read({Volume.A: 1.2e-10})
    evidence.bath_sent_to(300.0)
    evidence.bath_trimmed(0.2)
    evidence.stroke_measured(1.4)
    evidence.line_brought_to(2 * BAR)
    evidence.positions_doubted()
    evidence.positions_confirmed()
    assert evidence.vacuum == {Volume.A: 1.2e-10, Volume.B: 1.1e-10} and evidence.positions_known
    assert (evidence.bath_target, evidence.trim, evidence.stroke_gain) == (300.0, 0.2, 1.4)
    assert (evidence.gas.identified.a_eps, evidence.pumped_at, evidence.trapped_in_gauge) == (A_EPS, 50, BAR)
    assert (evidence.guard.bound(Volume.LINE), evidence.guard.bound(Volume.A)) == (2 * BAR, 0)


def test_a_valve_is_open_from_the_start_of_its_move_until_it_is_shut():
    evidence = well_known()
    evidence.valve_opening(Valve.A)
    evidence.valve_opening(Valve.B)
    evidence.valves_found(valves("A B"))
    evidence.valve_shut(Valve.A)
    assert evidence.guard.open == {Valve.B} and "bounds" in beliefs(evidence)


def test_no_move_or_finding_of_a_valve_empties_the_compressor():
    evidence = fresh()
    evidence.valves_found(valves("A"))
    evidence.valve_opening(Valve.B)
    assert not evidence.compressor_is_empty


@pytest.mark.parametrize(
    ("volumes", "learnt"),
    [("", ""), ("A", ""), ("A B", "no-leftovers"), ("B compressor", "empty-compressor")],
)
def test_pumping_out_vouches_only_for_what_was_pumped(volumes, learnt):
    evidence, known = fresh(), well_known()
    for each in (evidence, known):
        each.emptied(map(Volume, volumes.split()))
    assert beliefs(evidence) == set(learnt.split()) and beliefs(known) == beliefs(well_known())


def test_gas_from_before_the_run_is_still_feared_at_the_next_temperature():
    evidence = fresh()
    warmer(evidence)
    assert evidence.gas.leftovers and argon(evidence).expected.temperature == evidence.conditions.temperature


@pytest.mark.parametrize(("pressure", "holds_gas"), [(EMPTY, False), (1.01 * EMPTY, True)])
def test_gas_in_one_cell_is_gas_in_the_cells(pressure, holds_gas):
    evidence = well_known()
    evidence.guard.observe({Volume.B: pressure, Volume.GAUGE: 10 * BAR})
    assert evidence.cells_hold_gas == holds_gas


def test_the_bath_is_in_doubt_from_a_failed_reading_until_it_has_settled():
    evidence = well_known()
    with evidence.reading_bath():
        pass
    assert not evidence.bath_in_doubt
    with pytest.raises(InstrumentError), evidence.reading_bath():
        raise InstrumentError("no reply")
    with evidence.reading_bath():
        pass
    assert evidence.bath_in_doubt
    evidence.bath_settled()
    assert not evidence.bath_in_doubt


def test_a_bath_that_the_watch_sees_stray_while_someone_types_its_reading_stays_in_doubt():
    evidence = well_known()
    with evidence.reading_bath():
        evidence.bath_strayed()
    assert evidence.bath_in_doubt


def test_the_operators_word_and_the_coming_gas_count_only_within_their_block():
    evidence = well_known()
    evidence.valves_doubted([Valve.PUMP])
    with pytest.raises(InstrumentError), evidence.vouched_for(Valve.PUMP), evidence.compressing_to(0.02):
        assert not evidence.guard.unproven and evidence.coming_f == 0.02
        raise InstrumentError("no reply")
    assert not evidence.guard.proven_shut and evidence.coming_f == 0


def test_what_changes_nothing_is_not_logged_again():
    records = []
    evidence = fresh(records.append)
    for _ in range(2):
        evidence.follow(evidence.conditions)
        evidence.valve_proved(Valve.PUMP)
        evidence.stroke_measured(1.0)
        evidence.valves_doubted([Valve.GAUGE])
        evidence.vacuum_doubted()
    warmer(evidence)
    told = [record.get("change", record["kind"]) for record in records]
    assert told == ["conditions", "valve proved", "stroke measured", "conditions"]
    assert records[-1]["temperature"] == evidence.conditions.temperature


def any_transition(evidence, draw):
    valve, value = draw.choice([Valve.GAUGE, Valve.PUMP]), draw.uniform(1, 2)
    draw.choice(
        [
            lambda: evidence.valve_proved(valve),
            lambda: evidence.valves_doubted([valve]),
            lambda: evidence.line_brought_to(draw.choice([0.0, value])),
            lambda: evidence.emptied(draw.sample([Volume.A, Volume.B, Volume.COMPRESSOR], 2)),
            lambda: evidence.vacuum_read({draw.choice([Volume.A, Volume.B]): value}),
            lambda: evidence.gas_connected(evidence.expected_gas(draw.choice(GIVEN().campaign.samples[:2]))),
            lambda: evidence.gas.connected and evidence.gas_identified(value * A_EPS),
            lambda: evidence.regulator_set(draw.choice([None, value])),
            lambda: evidence.stroke_measured(value),
            lambda: evidence.bath_trimmed(value),
            evidence.vacuum_doubted,
            evidence.cylinder_removed,
            evidence.bath_settled,
            evidence.bath_strayed,
            evidence.bath_moved,
            evidence.unwatched,
            evidence.left_to_people,
            evidence.disturbed,
        ]
    )()


def test_replaying_the_records_of_any_transitions_gives_the_same_knowledge():
    draw, replayed, changes = random.Random(1), fresh(), set()

    def log(record):
        changes.add(record["change"])
        replayed.replay(json.loads(json.dumps(record)))

    live = fresh(log)
    for _ in range(400):
        any_transition(live, draw)
        assert logged_knowledge(replayed) == logged_knowledge(live)
        assert replayed.guard.bound(Volume.LINE) == live.guard.bound(Volume.LINE)
    assert changes == set(get_args(Transition))


@pytest.mark.parametrize("change", ["gas identified", "cells pumped", "of a later release"])
def test_a_record_that_cannot_be_followed_teaches_nothing(change):
    evidence = fresh()
    evidence.replay({"kind": "evidence", "change": change, "value": A_EPS})
    assert not beliefs(evidence)


def test_a_replayed_cylinder_has_its_own_supply_pressure():
    replayed = fresh()
    live, weak = (
        fresh(replayed.replay),
        GIVEN().campaign.samples[0].model_copy(update={"supply_pressure": 9 * BAR}),
    )
    live.gas_connected(live.expected_gas(weak))
    assert replayed.gas.connected.supply_pressure == 9 * BAR
