"""Replies as manuals and others' drivers record them, byte for byte."""

import pytest
from wires import scripted

from virialab.config.plumbing import Valve
from virialab.core.errors import InstrumentError

AVERAGE = (b"SH AV\n", b"AVERAGE    AVEREXP=4\n")
OPENING = {
    "AH2500A": [(b"FO SP 0\n",), (b"PL C 9\n",), (b"AV 7\n",), AVERAGE],
    "AH2700A": [(b"FIELD OFF,OFF,9,9,ON,OFF\n",), (b"FR 1000\n",), (b"AV 7\n",), AVERAGE],
}


@pytest.mark.parametrize(
    ("model", "reply", "picofarads"),
    [
        ("AH2500A", b"C= 1.234567    PF L= 0.000014    NS V= 0.750   V\n", 1.234567),
        ("AH2700A", b"F= 1000.00 HZ C= 4.20188     PF L=-0.0260      NS V= 15.0     V\n", 4.20188),
        ("AH2700A", b"F= 1000.0  HZ C= 0.000001    PF L> 0.0         DS V= 15.0     V\n", 0.000001),
    ],
)
def test_bridge_results(model, reply, picofarads):
    with scripted("bridge", model, [*OPENING[model], (b"SINGLE\n", reply)]) as bridge:
        reading = bridge.read_capacitance()
    assert (
        reading.value * 1e12 == pytest.approx(picofarads, rel=1e-15) and reading.raw == reply.decode().strip()
    )


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (b"F= 1000.0  HZ C= 0.0000059   PF L=-0.4         DS V= 15.0     V OVEN\n", "OVEN"),
        (b"F= 1000.0  HZ C> 0.000001    PF L= 0.0         DS V= 15.0     V\n", "C>"),
        (b"EXCESS NOISE\n", "EXCESS NOISE"),
        (b"H TO GND SHORT\n", "H TO GND SHORT"),
        (b"F= 1000.00 HZ C= 4.20", "no complete reply"),
    ],
)
def test_bridge_replies_that_are_no_reading(reply, cause):
    transcript = [*OPENING["AH2700A"], (b"SINGLE\n", reply)]
    with scripted("bridge", "AH2700A", transcript) as bridge, pytest.raises(InstrumentError, match=cause):
        bridge.read_capacitance()


def test_bridge_on_rs232_with_echo_and_prompt():
    transcript = [
        (b"BAUD ......0\r", b"BAUD ......0\r\n"),
        *[(command.replace(b"\n", b"\r"), *replies) for command, *replies in OPENING["AH2500A"]],
        (b"SINGLE\r", b">C= 1.234567    PF L= 0.000014    NS V= 0.750   V\r\n"),
    ]
    with scripted("bridge", "AH2500A", transcript, link="serial") as bridge:
        assert bridge.read_capacitance().value * 1e12 == pytest.approx(1.234567)


def test_ruska_over_range():
    transcript = [
        (b"UNIT KPA\n",),
        (b"*IDN?\n", b"RUSKA,7250,1,1\r\n"),
        (b"MEAS?\n", b"+1.01325000E+02\r\n"),
        (b"UNIT?\n", b"KPA\r\n"),
        (b"STAT:QUES:COND?\n", b"260\r\n"),
    ]
    with (
        scripted("gauge", "Ruska7250", transcript) as gauge,
        pytest.raises(InstrumentError, match="over-range"),
    ):
        gauge.read_pressure()


def test_druck_pace():
    identity = (b"*IDN?\n", b"*IDN GE Druck,Pace5000 User Interface,58784,01.05.04\n")
    transcript = [
        (b":unit:pres bar\n",),
        identity,
        identity,
        (b":SENS:PRES?\n", b":SENS:PRES 1099.9993896\n"),
        (b":UNIT:PRES?\n", b":UNIT:PRES BAR\n"),
    ]
    with scripted("gauge", "DruckPACE", transcript) as gauge:
        assert gauge.connect() == "GE Druck,Pace5000 User Interface,58784,01.05.04"
        assert gauge.read_pressure().value == pytest.approx(1099.9993896e5, rel=1e-15)


def test_pg7000():
    transcript = [
        (b"PISTON\r\n", b"PISTON=1\r\n"),
        (b"PR\r\n", b"R   7.003647 kPa g\r\n"),
        (b"PR\r\n", b"R A 7.003647 kPa a\r\n"),
        (b"PR\r\n", b"ERR #23\r\n"),
    ]
    with scripted("tester", "FlukePG7000", transcript) as tester:
        assert tester.read_piston()[:3] == (True, pytest.approx(7003.647), False)
        assert not tester.read_piston().floating
        with pytest.raises(InstrumentError, match="ERR #23"):
            tester.read_piston()


def test_fluke_bath_that_wakes_echoing_and_sampling():
    transcript = [
        (b"sa=0\r\n", b"t: 21.00 C\r\n", b"sa=0\r\n"),
        (b"du=h\r\n", b"du=h\r\n"),
        (b"lf=on\r\n",),
        (b"*ver\r\n", b"ver.7341,1.00\r\n"),
        (b"t\r\n", b"t: 55.69 C\r\n"),
        (b"t\r\n", b"t:212.00 F\r\n"),
        (b"u=c\r\n",),
        (b"s=150\r\n",),
        (b"s\r\n", b"set: 150.00 C\r\n"),
    ]
    with scripted("bath", "Fluke7341", transcript) as bath:
        assert [bath.read_temperature().value for _ in "12"] == pytest.approx([328.84, 373.15])
        bath.set_temperature(423.15)


def test_julabo():
    running = (b"status\r", b"03 REMOTE START\r\n")
    transcript = [
        running,
        (b"out_sp_00 55.5\r",),
        running,
        (b"out_mode_05 1\r",),
        (b"in_sp_00\r", b"\x1155.5\r\n"),
        (b"out_sp_00 55.5\r",),
        (b"status\r", b"-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE\r\n"),
    ]
    with scripted("bath", "Julabo", transcript) as bath:
        bath.set_temperature(328.65)
        with pytest.raises(InstrumentError, match="NOT ALLOWED"):
            bath.set_temperature(328.65)


def test_lauda():
    transcript = [
        (b"TYPE\r\n", b"PRO\r\n"),
        (b"IN_PV_00\r\n", b"030.48\r\n"),
        (b"STATUS\r\n", b"0\r\n"),
        (b"OUT_SP_00_30.5\r\n", b"ERR_6\r\n"),
    ]
    with scripted("bath", "Lauda", transcript) as bath:
        assert bath.read_temperature().value == pytest.approx(303.63)
        with pytest.raises(InstrumentError, match="ERR_6"):
            bath.set_temperature(303.65)


def test_relays_with_an_inverted_valve():
    transcript = [
        (b"*IDN?\n", b"HEWLETT-PACKARD,34970A,0,9-1-2\n"),
        (b"ROUT:OPEN (@109)\n",),
        (b"ROUT:CLOS? (@101,102,103,104,105,106,107,108,109)\n", b"0,0,0,0,0,1,0,0,0\n"),
    ]
    with scripted("valves", "HP34970A", transcript, inverted=(Valve.VENT,)) as valves:
        assert valves.move(Valve.VENT, True) == {Valve.A, Valve.VENT}
