"""What real instruments and links do that a forgiving simulator would hide."""

import os
import re

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st
from pyvisa_py.protocols.rpc import RPCError
from wires import MODELS, Typist, answering, on_a_pty, panel, simulated

from virialab.config.plumbing import Valve
from virialab.core.errors import InputError, InstrumentError
from virialab.instruments.first_contact import read_once
from virialab.instruments.registry import build_instrument
from virialab.instruments.remote import RemoteInstrument


@pytest.mark.parametrize("connected", [False, True])
def test_valves_stay_shut_when_power_returns_only_because_the_driver_has_seen_to_it(connected):
    rig = simulated("valves", "HP34970A", [{"kind": "power_cut", "instrument": "valves", "at": "100 s"}])
    if connected:
        rig.driver.connect()
    rig.world.move_valve(Valve.SUPPLY, True)
    rig.world.clock.sleep(100)
    assert (
        rig.driver.open_valves() == set(rig.world.state.open_valves) == (set() if connected else {"supply"})
    )


def test_relays_that_are_refused_can_still_shut_their_valves():
    rig = answering("valves", "HP34970A", {"MEM:STAT:REC:AUTO?": "1"})
    rig.world.move_valve(Valve.SUPPLY, True)
    with pytest.raises(InstrumentError, match="would reopen"):
        rig.driver.connect()
    rig.driver.shut_all()
    assert rig.world.state.open_valves == []


def test_a_unit_that_lacks_an_unconfirmed_query_is_used_with_a_warning():
    for role, model, query, warning in [
        ("gauge", "Ruska7250", "OUTP:MODE?", "keep it in MEASURE"),
        ("gauge", "DruckPACE", ":SOUR:VENT?", "whether it is venting"),
        ("valves", "HP34970A", "MEM:STAT:REC:AUTO?", "may reopen valves"),
    ]:
        rig = answering(role, model, {query: ""})
        assert rig.driver.connect() and len(rig.notices) == 1 and warning in rig.notices[0]


@pytest.mark.parametrize("mode", ["control", "vent"])
@pytest.mark.parametrize("model", ["Ruska7250", "DruckPACE"])
def test_a_controller_that_is_switched_on_during_a_run_is_noticed(model, mode):
    rig = simulated("gauge", model, [panel("gauge", mode, at="1 h")])
    rig.driver.read_pressure()
    rig.world.clock.sleep(3600)
    with pytest.raises(InstrumentError, match=f"{mode.upper()} mode"):
        rig.driver.read_pressure()


@given(st.floats(-99, 200) | st.floats(-1e-3, 1e-3))
def test_a_number_is_sent_as_a_short_plain_decimal(value):
    text = RemoteInstrument.decimal(value)
    assert len(text.partition(".")[2]) <= 2 and "e" not in text and text != "-0"
    assert abs(float(text) - value) <= 0.00501


@pytest.mark.parametrize("model", MODELS["bath"])
@pytest.mark.parametrize("kelvin", [273.15 - 3.4e-13, 303.2549, 263.157])
def test_a_bath_takes_any_set_point(model, kelvin):
    rig = simulated("bath", model)
    rig.driver.set_temperature(kelvin)
    assert rig.world.state.bath_setpoint == pytest.approx(kelvin, abs=0.005) and not rig.notices


def test_the_simulator_refuses_bad_numbers_and_drops_unread_output():
    def talk(role, model, *commands):
        device = simulated(role, model).device
        for command in commands:
            device.write(command + b"\n")
        return device.take(999)

    assert talk("bath", "Lauda", b"OUT_SP_00_-3.410605132e-13") == b"ERR_5\r\n"
    assert talk("bath", "Julabo", b"out_sp_00 30.123", b"status") == b"-08 INVALID COMMAND\n"
    assert talk("bridge", "AH2500A", b"*IDN?") == b"ILLEGAL WORD: *IDN?\n"
    assert talk("bridge", "AH2550A", b"*IDN?", b"SH AV") == b"AVERAGE    AVEREXP=4\n"
    with pytest.raises(InputError, match="cannot be left with 'kelvin'; its settings are fahrenheit"):
        simulated("bath", "Julabo", [panel("bath", "kelvin")])


def test_a_julabos_warning_is_logged_once_and_stops_nothing():
    rig = simulated("bath", "Julabo", [panel("bath", "warning")], unit="degC")
    rig.driver.set_temperature(303.15)
    assert [rig.driver.read_temperature().value > 290 for _ in "123"] == [True] * 3
    assert rig.notices == ["it reports '-20 WARNING: CLEAN CONDENSOR', and goes on regulating"]


def test_a_julabo_in_fahrenheit_is_stated_asked_about_or_refused():
    left = [panel("bath", "fahrenheit")]
    for rig in (simulated("bath", "Julabo", left, unit="degF"), simulated("bath", "Julabo", left)):
        rig.driver.set_temperature(303.15)
        assert rig.world.state.bath_setpoint == pytest.approx(303.15)
    rig = simulated("bath", "Julabo", left)
    object.__setattr__(rig.surroundings, "operator", Typist("no idea"))
    with pytest.raises(InstrumentError, match=r'shows 71\.6.* may be in °F: write .* "degF"'):
        rig.driver.set_temperature(303.15)
    assert rig.world.state.bath_setpoint == 295.15


@pytest.mark.parametrize("celsius", [10.0, 0.0, -4.0, -30.0])
def test_a_cold_julabo_in_fahrenheit_is_not_taken_for_a_warm_one(celsius):
    shown = {"in_pv_00": f"{celsius * 1.8 + 32:.2f}"}
    rig = answering("bath", "Julabo", shown, faults=[panel("bath", "fahrenheit")])
    rig.driver.connect()
    rig.driver.set_temperature(298.15)
    assert rig.world.state.bath_setpoint == pytest.approx(298.15)
    assert rig.driver.read_temperature().value == pytest.approx(273.15 + celsius)


@pytest.mark.parametrize(("stated", "left"), [("degC", [panel("bath", "fahrenheit")]), ("degF", [])])
def test_a_julabo_whose_panel_was_switched_since_its_unit_was_stated_gets_no_set_point(stated, left):
    rig = simulated("bath", "Julabo", left, unit=stated)
    with pytest.raises(InstrumentError, match=f"bench.toml says {stated}"):
        rig.driver.set_temperature(303.15)
    assert rig.world.state.bath_setpoint == 295.15


def test_a_hot_julabo_keeps_its_stated_unit_and_is_asked_about_once():
    for answers, warnings in [(["C"], 0), ([], 1)]:
        rig = answering("bath", "Julabo", {"in_pv_00": "75.00"}, unit="degC")
        object.__setattr__(rig.surroundings, "operator", typist := Typist(*answers))
        rig.driver.set_temperature(348.15)
        rig.driver.set_temperature(349.15)
        assert rig.world.state.bath_setpoint == pytest.approx(349.15)
        assert (len(typist.prompts), len(rig.notices)) == (1, warnings)


def test_a_julabo_of_unknown_unit_gets_a_set_point_only_near_room_temperature():
    def unanswered(shown, status="03 REMOTE START"):
        rig = answering("bath", "Julabo", {"in_pv_00": shown, "status": status})
        object.__setattr__(rig.surroundings, "operator", Typist())
        return rig

    with pytest.raises(InstrumentError, match="shows 50, which may be in °F"):
        unanswered("50.00").driver.set_temperature(298.15)
    (running := unanswered("22.00")).driver.set_temperature(298.15)
    assert len(running.surroundings.operator.prompts) == 1 and "taken as °C" in running.notices[0]
    (idle := unanswered("22.00", "02 REMOTE STOP")).driver.set_temperature(298.15)
    assert idle.surroundings.operator.prompts == [] and idle.world.state.bath_setpoint == 298.15


@pytest.mark.parametrize(
    ("role", "model", "replies", "warning"),
    [
        ("gauge", "DruckPACE", {":SOUR:VENT?": ":SOUR:PRES:LEV:IMM:AMPL:VENT 2"}, "has been vented"),
        ("valves", "HP34970A", {"SYST:CTYP? 100": "HEWLETT-PACKARD,34901A,0,1.0"}, "slot 1 .*34901A"),
        ("bridge", "AH2500A", {"SINGLE": "C= 100.04 PF L= 0.0 NS"}, "only to 0.01 pF"),
        ("bridge", "AH2500A", {"SINGLE": "C= 1.00043 E+02 PF L= 0.0 NS"}, "only to 0.001 pF"),
    ],
)
def test_a_doubtful_state_or_too_few_digits_draw_a_warning(role, model, replies, warning):
    rig = answering(role, model, replies)
    rig.driver.connect()
    read_once(role, rig.driver)
    assert len(rig.notices) == 1 and re.search(warning, rig.notices[0])


def test_a_line_that_only_echoes_is_not_called_silent():
    rig = answering("gauge", "Ruska7250", {"*IDN?": "*IDN?"})
    with pytest.raises(InstrumentError, match="only the echo"):
        rig.driver.connect()


def test_a_julabo_that_is_switched_to_fahrenheit_during_a_run_gets_no_set_point():
    rig = simulated("bath", "Julabo", [panel("bath", "fahrenheit", at="1 h")])
    rig.driver.set_temperature(303.15)
    rig.world.clock.sleep(3600)
    with pytest.raises(InstrumentError, match="switched between degC and degF"):
        rig.driver.set_temperature(303.15)
    assert rig.world.state.bath_setpoint == pytest.approx(303.15)


@pytest.mark.parametrize("loses_a_reply", [False, True])
def test_a_julabo_that_was_on_its_second_set_point_regulates_to_ours(loses_a_reply):
    rig = simulated("bath", "Julabo", [panel("bath", "second_setpoint")], unit="degC")
    losses, own = [""] * loses_a_reply, rig.device.firmware.answer
    rig.device.firmware.answer = lambda sent: losses.pop() if sent == "in_mode_01" and losses else own(sent)
    rig.driver.set_temperature(303.15)
    assert rig.world.state.bath_setpoint == pytest.approx(303.15) and "set-point 2" in rig.notices[0]


def test_a_julabo_that_keeps_to_its_second_set_point_is_not_started():
    rig = answering("bath", "Julabo", {"in_mode_01": "1", "out_mode_05 1": "STARTED"}, unit="degC")
    with pytest.raises(InstrumentError, match="keeps to its set-point 2"):
        rig.driver.set_temperature(303.15)
    assert rig.device.take(99) == b""


def test_a_julabo_with_one_set_point_is_asked_about_others_once():
    rig = simulated("bath", "Julabo", [panel("bath", "one_setpoint")], unit="degC")
    heard, own = [], rig.device.firmware.answer
    rig.device.firmware.answer = lambda sent: heard.append(sent) or own(sent)
    for kelvin in (303.15, 304.15):
        rig.driver.set_temperature(kelvin)
    assert rig.world.state.bath_setpoint == pytest.approx(304.15) and not rig.notices
    assert heard.count("in_mode_01") == 1 and "out_mode_01 0" not in heard


@pytest.mark.parametrize("delay", [60.0, 61.0, 62.3, 63.7])
def test_a_super_thermometers_status_is_read_for_our_channel(delay):
    good = simulated("thermometer", "Fluke1594A", [panel("thermometer", "other_channel_open")])
    for _ in range(3):
        assert good.driver.read_temperature().value == pytest.approx(295.15, abs=0.02) and not good.notices
        good.world.clock.sleep(delay)
    bad = simulated("thermometer", "Fluke1594A", [panel("thermometer", "other_channel")], attempts=1)
    bad.driver.read_temperature()
    bad.device.firmware.left.add("questionable")
    bad.world.clock.sleep(delay)
    with pytest.raises(InstrumentError, match="questionable"):
        bad.driver.read_temperature()


@pytest.mark.parametrize("ohms", [25, 100, 200, 500, 1000])
def test_a_millik_takes_the_range_that_its_probe_needs(ohms):
    rig = simulated("thermometer", "IsotechMilliK", certificate={"resistance": f"{ohms} ohm", "iec60751": {}})
    rig.world.set_bath(423.15)
    rig.world.clock.sleep(30000)
    assert rig.driver.read_temperature().resistance == pytest.approx(1.5733 * ohms, rel=1e-4)
    assert len(rig.notices) == (ohms >= 500)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("older", ["34401A", "8845A"])
def test_an_older_multimeter_is_put_in_remote_on_rs232_only(older):
    left = [panel("thermometer", older)]
    with on_a_pty("thermometer", "ScpiMultimeter", left) as on_serial:
        for rig in (on_serial, simulated("thermometer", "ScpiMultimeter", left)):
            assert rig.driver.read_temperature().value == pytest.approx(295.15, abs=0.02)
            assert not rig.notices and not rig.device.firmware.refused


@pytest.mark.parametrize("model", ["Fluke1502A", "Fluke1594A"])
def test_no_measurement_is_given_twice(model):
    rig, turns = simulated("thermometer", model), []
    for _ in range(5):
        rig.driver.read_temperature()
        turns.append(rig.device.firmware.turn())
    assert len(set(turns)) == 5


@pytest.mark.parametrize(
    "error", [RPCError("bad"), EOFError(), ValueError("x"), serial.SerialException("gone")]
)
@pytest.mark.parametrize("call", ["write_raw", "read_bytes"])
def test_whatever_a_link_raises_is_retried(error, call):
    def fail(*arguments, **keywords):
        raise error

    rig = simulated("gauge", "Ruska7250")
    rig.driver.connect()
    setattr(rig.driver._transport._resource, call, fail)
    assert rig.driver.read_pressure().value > 0 and "the link is down" in rig.notices[0]


def test_an_instrument_that_ends_its_replies_otherwise_is_not_called_silent():
    fault = {"kind": "wrong_terminator", "instrument": "gauge", "duration": "1 day"}
    with pytest.raises(InstrumentError, match=r'RUSKA.*ends in CR \(set reply_ending = "CR"\)'):
        simulated("gauge", "Ruska7250", [fault]).driver.connect()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_dtr_is_set_over_visa(monkeypatch):
    levels = []
    monkeypatch.setattr(serial.Serial, "_update_dtr_state", lambda port: levels.append(port.dtr))
    with on_a_pty("gauge", "Ruska7250") as rig:
        port = rig.settings.serial.model_copy(update={"dtr": False})
        visa = {"link": "visa", "visa_library": "@py", "address": f"ASRL{rig.settings.address}::INSTR"}
        gauge = build_instrument(rig.settings.model_copy(update=visa | {"serial": port}), rig.surroundings)
        assert gauge.connect().startswith("RUSKA") and levels[-1] is False
        gauge.close()
