"""The safe state, on a simulated bench whose true pressures can be seen."""

import pytest
from benches import short_configuration
from rig import BAR, Rig, failing

from virialab.bench.wiring import connect, environment
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault, Interrupted, LogError
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.safe_state import BrokenGauge, left_safe, make_safe
from virialab.procedures.safety.guard import VENTED
from virialab.records.requests import Inbox, Request, collect, post

TRANSDUCER = {"line_transducer": {"model": "DruckPACE", "link": "simulated"}}
NO_SENSOR = "which was vented but has no sensor to show it"


def test_the_supply_is_shut_first_and_the_vent_last():
    rig = Rig("supply compressor A B AB", bench=TRANSDUCER)
    assert make_safe(rig.station).confirmed
    assert rig.moves[0] == (Valve.SUPPLY, False) and rig.moves[-1] == (Valve.VENT, False)
    assert not rig.world.state.open_valves and not rig.guard.open and rig.station.evidence.positions_known


def test_the_relays_driver_shuts_the_supply_first_and_the_vent_last():
    configuration, moves = short_configuration(), []
    with (
        environment(configuration, None) as where,
        connect(configuration, where, Recorder(where.clock)) as link,
    ):
        for valve in Valve:
            link.instruments.valves.move(valve, True)
        move = where.world.move_valve
        where.world.move_valve = lambda valve, to_open: (moves.append(valve), move(valve, to_open))
        link.instruments.valves.shut_all()
    assert (moves[0], moves[-1], set(moves)) == (Valve.SUPPLY, Valve.VENT, set(Valve))


def test_an_empty_bench_is_only_shut():
    rig = Rig("gauge A")
    state = make_safe(rig.station)
    assert (state.confirmed, state.holds_gas, rig.opened) == (True, (), [])
    assert not rig.logged("reading") and not rig.station.making_safe


def test_the_line_and_the_compressor_are_let_off_and_the_cells_keep_their_gas():
    rig = Rig("A compressor", bench=TRANSDUCER, A=100, line=100, compressor=100)
    state = make_safe(rig.station)
    assert rig.opened == [Valve.VENT, Valve.COMPRESSOR] and not rig.world.state.open_valves
    assert rig.bar("line") < 1.1 and rig.bar("compressor") < 1.1 and rig.bar("A") > 95
    [held] = state.holds_gas
    assert state.confirmed and held.startswith("cell A, at up to ") and held.endswith(" bar")
    assert rig.bar("A") < float(held.split()[-2]) < 1.5 * rig.bar("A")
    assert 10 < rig.station.clock.now() < 35


def test_a_full_compressor_is_let_off_through_an_empty_line():
    rig = Rig(compressor=60)
    assert make_safe(rig.station).holds_gas == (
        f"perhaps the line, {NO_SENSOR}",
        f"perhaps the compressor, {NO_SENSOR}",
    )
    assert rig.bar("compressor") < 1.1


def test_what_has_been_seen_vented_counts_as_empty():
    rig = Rig()
    rig.guard.observe(dict.fromkeys(Volume, VENTED))
    assert make_safe(rig.station).holds_gas == () and not rig.opened and not rig.logged("reading")


def test_the_lines_sensor_shows_the_compressor_empty_while_the_two_are_joined():
    rig = Rig(compressor=5, bench=TRANSDUCER)
    assert make_safe(rig.station).holds_gas == ()


def test_a_compressor_that_is_known_to_be_empty_stays_shut():
    rig = Rig(line=50)
    rig.guard.forget([Volume.COMPRESSOR])
    rig.station.evidence.compressor_is_empty = True
    make_safe(rig.station)
    assert rig.opened == [Valve.VENT]


@pytest.mark.parametrize("why", ["asked", "bath in doubt"])
def test_the_cells_are_emptied_when_their_gas_is_in_danger(why):
    rig = Rig(A=150, B=80)
    rig.station.evidence.bath_in_doubt = why == "bath in doubt"
    state = make_safe(rig.station, empty_cells=why == "asked")
    assert max(rig.bar("A"), rig.bar("B")) < 1.1 and not rig.world.state.open_valves
    assert state.confirmed and 240 <= rig.station.clock.now() < 260


def test_gas_that_the_guard_keeps_in_is_listed_and_the_rest_is_let_off():
    rig = Rig(line=10, compressor=60, A=10, bench=TRANSDUCER)
    rig.guard.proven_shut.discard(Valve.GAUGE)
    state = make_safe(rig.station, empty_cells=True)
    assert rig.opened == [Valve.VENT, Valve.A] and "the compressor, at up to 60 bar" in state.holds_gas
    assert not any(reading["quantity"] == "pressure" for reading in rig.logged("reading"))


def test_a_blocked_vent_is_seen_by_a_sensor_on_the_line():
    rig = Rig(line=50, bench=TRANSDUCER)
    rig.world.apparatus().move = lambda valve, to_open: None
    assert make_safe(rig.station).holds_gas == ("the line, at up to 51.2 bar",)


def test_a_pressure_that_no_part_could_hold_is_called_unknown():
    rig = Rig()
    rig.guard.observe({Volume.TESTER: 300 * BAR})
    assert make_safe(rig.station).holds_gas == ("the tester, at up to 300 bar",)
    rig.guard.observe({Volume.TESTER: 301 * BAR})
    assert make_safe(rig.station).holds_gas == ("the tester, at an unknown pressure",)


def test_left_over_gas_in_a_cell_is_bounded_as_helium_and_that_is_said():
    rig = Rig(A=5, tester=5)
    rig.station.gas.leftovers = True
    cell, tester = make_safe(rig.station).holds_gas
    assert cell.endswith(" bar if its gas is helium") and tester == "the tester, at up to 5 bar"


def test_a_relay_that_closed_by_itself_voids_what_was_known():
    rig = Rig()
    rig.world.move_valve(Valve.SUPPLY, True)
    state = make_safe(rig.station)
    assert state.confirmed and f"perhaps the line, {NO_SENSOR}" in state.holds_gas
    assert not rig.world.state.open_valves


def test_relays_that_cannot_be_read_are_shut_all_the_same():
    rig = Rig("A")
    rig.station.instruments.valves.open_valves = failing(OSError("no reply"))
    assert make_safe(rig.station).confirmed and not rig.world.state.open_valves


def test_relays_that_fail_call_for_a_person_and_nothing_is_opened():
    rig = Rig("A", A=50, B=0, line=50)
    rig.station.instruments.valves.shut_all = failing(RuntimeError("no power"))
    state = make_safe(rig.station)
    assert not state.confirmed and not rig.opened and len(state.holds_gas) == 2
    assert rig.logged("event")[0]["message"] == "SHUT EVERY VALVE BY HAND, the supply first. no power"


def test_a_vent_that_cannot_be_shut_again_is_not_called_safe():
    rig = Rig(line=50)
    valves = rig.station.instruments.valves
    valves.shut_all = lambda: setattr(valves, "shut_all", failing(RuntimeError("no power")))
    assert not make_safe(rig.station).confirmed


def test_a_vent_that_fails_to_open_leaves_the_line_listed():
    rig = Rig(line=50, A=0, B=0)
    rig.station.instruments.valves.move = failing(RuntimeError("jammed"))
    state = make_safe(rig.station)
    assert state.confirmed and state.holds_gas == ("the line, at up to 50 bar",)


def test_a_sensor_that_fails_does_not_hide_the_gas():
    rig = Rig(A=50, line=50, bench=TRANSDUCER)
    instruments = rig.station.instruments
    instruments.bridge.read_capacitance = instruments.line_transducer.read_pressure = failing(OSError())
    assert make_safe(rig.station).holds_gas == ("cell A, at up to 50 bar", f"perhaps the line, {NO_SENSOR}")


def test_neither_a_stop_request_nor_a_failed_log_breaks_it():
    rig = Rig("A", A=50, line=50)
    rig.station.stop.request("Ctrl-C")
    rig.append = failing(LogError("the disk is full"))
    assert make_safe(rig.station).confirmed and rig.bar("line") < 1.1


def test_in_a_hurry_it_shuts_the_valves_and_does_nothing_else():
    rig = Rig("A", A=50, line=50)
    rig.station.stop.hurried, asked = True, []
    rig.station.instruments.valves.open_valves = lambda: asked.append("the relays")
    state = make_safe(rig.station)
    assert state.confirmed and state.holds_gas == (
        "cell A, at up to 50 bar",
        "perhaps cell B, if its valve does not hold",
        "the line, at up to 50 bar",
    )
    assert not (rig.world.state.open_valves or rig.opened or asked or rig.logged("reading"))


@pytest.mark.parametrize(("opened", "known"), [("supply A", True), ("A", False)])
def test_a_hand_valve_that_may_be_open_is_asked_for_without_waiting(opened, known):
    rig = Rig(opened, by_hand="supply")
    rig.station.evidence.positions_known = known
    assert not make_safe(rig.station).confirmed and not rig.station.evidence.positions_known
    assert [(task.action, task.wait) for task in rig.tasks] == [("shut_all", False)]
    assert Valve.A not in rig.world.state.open_valves


def test_shut_hand_valves_need_nobody_and_relays_need_nobody_wherever_they_stand():
    by_hand, wired = Rig("A", by_hand="supply"), Rig("A")
    wired.station.evidence.positions_known = False
    for rig in (by_hand, wired):
        assert make_safe(rig.station).confirmed and rig.station.evidence.positions_known and not rig.tasks


def test_a_vent_that_is_turned_by_hand_is_asked_for_without_waiting():
    rig = Rig(by_hand="vent", line=50, compressor=60, A=0, B=0)
    state, [task] = make_safe(rig.station), rig.tasks
    assert not task.wait and "the line, the compressor by hand" in task.text and not rig.opened
    assert state.holds_gas == ("the line, at up to 50 bar", "the compressor, at up to 60 bar")


def test_gas_behind_a_hand_valve_is_listed_and_nobody_is_waited_for():
    rig = Rig(by_hand="compressor", line=50, compressor=60)
    assert "the compressor, at up to 60 bar" in make_safe(rig.station).holds_gas and not rig.tasks


def test_a_block_that_ends_normally_lets_off_the_line_and_logs_what_is_left():
    rig = Rig("A", bench=TRANSDUCER, A=50, line=50)
    with left_safe(rig.station):
        pass
    end = rig.records[-1]
    assert (end["kind"], end["status"], end["safe"]) == ("end", "finished", True) and rig.bar("line") < 1.1
    assert [held[:6] for held in end["holds_gas"]] == ["cell A"]


def test_a_block_that_ends_normally_waits_for_each_hand_valve():
    rig = Rig(by_hand="A")
    rig.station.open(Valve.A)
    with left_safe(rig.station):
        rig.tasks.clear()
    assert [task.wait for task in rig.tasks] == [True] and rig.records[-1]["safe"]


@pytest.mark.parametrize(
    ("kind", "status", "reason"),
    [
        (BenchFault, "failed", "A leak."),
        (Interrupted, "interrupted", "Stopped."),
        (KeyboardInterrupt, "interrupted", "KeyboardInterrupt"),
        (ValueError, "failed", "a bug"),
    ],
)
def test_any_error_leaves_the_bench_safe_and_says_how(kind, status, reason):
    rig, error = Rig("A", A=50, line=50), kind() if kind is KeyboardInterrupt else kind(reason)
    with pytest.raises(kind) as raised, left_safe(rig.station):
        raise error
    [end] = rig.logged("end")
    assert (end["status"], end["reason"], end["safe"]) == (status, reason, True) and rig.bar("line") < 1.1
    said = str(error) if isinstance(error, BenchFault | Interrupted) else error.__notes__[0]
    assert raised.value is error and "Every valve" in said and "STILL HOLDING GAS: cell A" in said


def test_a_failed_log_does_not_hide_the_error_that_ended_the_run():
    rig = Rig()
    with pytest.raises(BenchFault, match="A leak"), left_safe(rig.station):
        rig.append = failing(LogError("the disk is full"))
        raise BenchFault("A leak.")


@pytest.mark.parametrize("compressor_is_empty", [True, False])
def test_after_a_fault_of_the_bench_the_line_is_vented_whatever_was_believed(compressor_is_empty):
    rig = Rig()
    rig.station.evidence.compressor_is_empty = compressor_is_empty
    with pytest.raises(BenchFault, match=r"may be stuck.*the line, at an unknown"), left_safe(rig.station):
        raise BenchFault("A valve is stuck.")
    assert rig.opened == [Valve.VENT] + [Valve.COMPRESSOR] * (not compressor_is_empty)


def test_after_a_fault_the_lines_sensor_does_not_vouch_for_the_compressor():
    rig = Rig(compressor=5, bench=TRANSDUCER)
    assert "the compressor, at an unknown pressure" in make_safe(rig.station, after_fault=True).holds_gas


def test_after_a_fault_the_cells_and_the_gauge_are_read_again():
    rig = Rig(A=50, gauge=10)
    rig.guard.observe({Volume.A: 0, Volume.GAUGE: 0})
    make_safe(rig.station, after_fault=True)
    assert rig.guard.bound(Volume.A) > 50 * BAR and 10 * BAR < rig.guard.bound(Volume.GAUGE) < 11 * BAR


@pytest.mark.parametrize(("bar", "empty_cells", "alarms"), [(60, True, 1), (30, True, 0), (60, False, 0)])
def test_a_cell_that_stays_far_from_empty_when_it_is_let_off_raises_an_alarm(bar, empty_cells, alarms):
    rig = Rig(A=bar)
    rig.world.apparatus().move = lambda valve, to_open: None
    make_safe(rig.station, empty_cells=empty_cells)
    assert sum("COULD NOT BE SEEN TO EMPTY" in event["message"] for event in rig.logged("event")) == alarms


@pytest.mark.parametrize(
    ("share", "kind", "reason", "is_blamed"),
    [
        (1.06, BenchFault, "A leak.", True),
        (1.04, BenchFault, "A leak.", False),
        (1.06, BrokenGauge, "The gauge is broken.", False),
        (1.06, Interrupted, "Stopped.", False),
    ],
)
def test_a_gauge_against_its_stop_is_named_as_the_cause_of_a_fault(share, kind, reason, is_blamed):
    rig = Rig()
    rig.station.latest["pressure"] = share * rig.station.bench.limits.gauge, 0.0
    with pytest.raises(kind, match=reason) as raised, left_safe(rig.station):
        raise kind(reason)
    assert str(raised.value).startswith("The gauge reads") == is_blamed


@pytest.mark.parametrize(("is_read", "told"), [(True, "cell A, at up to 1"), (False, "perhaps cell A")])
def test_a_cell_beside_a_full_line_is_not_taken_for_empty_on_its_valves_word(is_read, told):
    rig = Rig(by_hand="vent", line=10, A=10)
    rig.guard.observe({Volume.A: 0})
    rig.station.reads_unattended = lambda volume: is_read
    assert any(each.startswith(told) for each in make_safe(rig.station).holds_gas)


def on_a_real_clock(rig, on_sleep=lambda: None):
    """Have the station take its clock for a real one. Returns the naps that it takes with the vent open."""
    clock, naps, sleep = rig.station.clock, [], rig.station.clock.sleep

    def nap(seconds):
        sleep(seconds)
        if Valve.VENT in rig.world.state.open_valves and rig.station.evidence.positions_known:
            naps.append(seconds)
            on_sleep()

    clock.simulated, clock.sleep = False, nap
    return naps


def test_on_a_real_clock_the_line_is_let_off_for_its_whole_time():
    rig = Rig(line=50, bench=TRANSDUCER)
    naps = on_a_real_clock(rig)
    assert make_safe(rig.station).holds_gas == () and sum(naps) == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("after", [0.01, 29.5])
def test_a_shutdown_that_arrives_while_the_line_is_let_off_shuts_the_vent_at_once(after):
    rig = Rig(line=50, A=0, B=0)
    naps = on_a_real_clock(rig, lambda: setattr(rig.station.stop, "hurried", sum(naps) >= after))
    state = make_safe(rig.station)
    assert after <= sum(naps) < after + 0.15
    assert state.confirmed and rig.opened == [Valve.VENT] and not rig.world.state.open_valves
    assert "the line, at up to 50 bar" in state.holds_gas and not rig.logged("reading")


def test_a_shutdown_that_arrives_as_the_vent_opens_lets_no_further_valve_open():
    rig = Rig(line=50, compressor=60, A=50)
    move = rig.world.move_valve
    rig.world.move_valve = lambda *how: (move(*how), setattr(rig.station.stop, "hurried", bool(rig.opened)))
    assert make_safe(rig.station, empty_cells=True).confirmed
    assert rig.opened == [Valve.VENT] and not rig.world.state.open_valves


def test_an_open_prompt_is_taken_back():
    rig = Rig()
    rig.station.recorder.write("prompt", action="compress", text="Work the compressor.")
    make_safe(rig.station)
    assert [record["action"] for record in rig.logged("withdrawn")] == ["compress"]


def test_the_last_record_names_each_valve_that_may_be_stuck_open():
    rig = Rig()
    rig.station.latest["pressure"] = 1.1 * rig.station.bench.limits.gauge, 0.0
    with pytest.raises(BenchFault) as raised, left_safe(rig.station):
        raise BenchFault("A leak.", stuck_open=(Valve.SUPPLY,))
    assert rig.records[-1]["stuck_open"] == [Valve.SUPPLY, Valve.GAUGE] and raised.value.tells_safe_state


def test_a_run_that_is_left_unfinished_is_logged_as_interrupted():
    rig = Rig()
    with left_safe(rig.station, left_unfinished="Emptied."):
        pass
    assert (rig.records[-1]["status"], rig.records[-1]["reason"]) == ("interrupted", "Emptied.")


def test_a_request_that_comes_as_the_run_ends_is_refused(tmp_path):
    rig = Rig()
    rig.station.steering.listen(Inbox(tmp_path), {})
    with pytest.raises(Interrupted), left_safe(rig.station):
        ticket = post(tmp_path, Request("pause"))
        raise Interrupted("Stopped.")
    assert not collect(tmp_path, ticket).accepted and rig.records[-1]["kind"] == "end"


def test_after_a_fault_a_sensor_that_repeats_itself_is_read_again_and_named():
    rig = Rig(gauge=5)
    gauge, fault = rig.station.instruments.gauge, BenchFault("A leak.")
    reading = gauge.read_pressure()
    gauge.read_pressure = lambda: reading
    with pytest.raises(BenchFault), left_safe(rig.station):
        for _ in range(2):
            rig.station.read_pressure()
        raise fault
    assert sum(record["quantity"] == "pressure" for record in rig.logged("reading")) > 5
    assert "frozen" in str(fault)
