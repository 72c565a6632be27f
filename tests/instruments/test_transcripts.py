"""Replies as manuals and others' drivers record them: each parses, or is refused for its true cause."""

import pytest
from wires import SPRT, answering, scripted

from virialab.config.plumbing import Valve
from virialab.core.errors import InstrumentError
from virialab.instruments.first_contact import read_once

PSI = 6894.757293168361
FOUR_WIRES = ':SENS:FUNC "FRES";:READ?'
BRIDGES = ("AH2500A", "AH2550A", "AH2700A")


@pytest.mark.parametrize(
    ("reply", "picofarads"),
    [
        ("C= 1.234567    PF L= 0.000014    NS V= 0.750   V", 1.234567),
        ("F= 1000.00 HZ C= 4.20188     PF L=-0.0260      NS V= 15.0     V", 4.20188),
        ("F= 1000.0  HZ C= 0.000001    PF L> 0.0         DS V= 15.0     V", 0.000001),
        ("F= 14.000 E+03 HZ C= 843.318 E-03 PF L= 14.0 E-06 GO V= 15.0 E+00 V", 0.843318),
        ("C=-0.000002    PF L= 0.000014    KO", -0.000002),
        ('"C=", 1.23, "PF", "L=", 0.000014, "NS", "V=", 15.0, "V"', 1.23),
        ("00 C= 1.234567    PF L= 0.000014    GW V= 0.750   V", 1.234567),
        (">C= 1.234567    PF L= 0.000014    NS V= 0.750   V", 1.234567),
    ],
)
def test_bridge_results(reply, picofarads):
    for model in BRIDGES:
        reading = answering("bridge", model, {"SINGLE": reply}).driver.read_capacitance()
        assert reading.value * 1e12 == pytest.approx(picofarads, rel=1e-15) and reading.raw == reply.strip(
            ">"
        )


READINGS = [
    ("bridge", "AH2700A", {"SH AV": "AVERAGE    AVEREXP=7", "SINGLE": "C= 1 PF L= 0 NS"}, 1e-12),
    ("gauge", "Ruska7250", {"MEAS?": "+1.01325000E+02", "STAT:QUES:COND?": "4"}, 101325),
    ("gauge", "Ruska7250", {"MEAS?": "101.325", "OUTP:MODE?": "MEASURE"}, 101325),
    ("gauge", "DruckPACE", {":SENS:PRES?": ":SENS:PRES 1099.9993896"}, 1099.9993896e5),
    ("gauge", "DruckPACE", {":SENS:PRES?": "1.5", ":UNIT:PRES?": ":UNIT:PRES BAR"}, 1.5e5),
    ("gauge", "Digiquartz", {"*0100P3": "*000114.503"}, 14.503 * PSI),
    ("gauge", "Digiquartz", {"*0100P3": "*000114.6959494", "*0100UN": "*0001UN=2"}, 1469.59494),
    ("gauge", "Digiquartz", {"*0100P3": "*000114.6190", "*0100UN": "*0001UN=5"}, 14.619e6),
    ("tester", "FlukePG7000", {"PR": "R   7.003647 kPa g"}, 7003.647),
    ("tester", "FlukePG7000", {"PR": "NRL 7.003647 MPaa", "VER": "ERR #9"}, 7003647),
    ("bath", "Fluke7341", {"t": "t: 55.69 C"}, 328.84),
    ("bath", "Fluke7341", {"t": "t:212.00 F"}, 373.15),
    ("bath", "Julabo", {"in_pv_00": "\x1155.5\r", "status": "02 REMOTE STOP"}, 328.65),
    ("bath", "Julabo", {"in_pv_00": "55.5", "status": "-40 NIVEAU LEVEL WARNUNG"}, 328.65),
    ("bath", "Julabo", {"in_pv_00": "55.5", "status": "-20 WARNING: CLEAN CONDENSOR"}, 328.65),
    ("bath", "Lauda", {"IN_PV_00": "030.48", "VERSION": "ERR_3"}, 303.63),
    ("thermometer", "Fluke1502A", {"T": "t:   29.998 C"}, 303.148),
    ("thermometer", "Fluke1502A", {"T": "t:   86.000 F 14:33:20"}, 303.15),
    ("thermometer", "Fluke1502A", {"T": "t:  303.151 K"}, 303.151),
]


@pytest.mark.parametrize(("role", "model", "replies", "value"), READINGS)
def test_readings(role, model, replies, value):
    driver = answering(role, model, replies, certificate=None).driver
    driver.connect()
    assert next(iter(read_once(role, driver).values())) == pytest.approx(value, rel=1e-12)


def bridge(reply, cause):
    return "bridge", "AH2700A", {"SINGLE": reply}, cause


REFUSALS = [
    bridge("F= 1000.0  HZ C= 0.0000059   PF L=-0.4         DS V= 15.0     V OVEN", "not at temperature"),
    bridge("F= 1000.0  HZ C> 0.000001    PF L= 0.0         DS V= 15.0     V", "lower bound"),
    bridge("15 C= 1.234567    PF L= 0.000014    NS V= 0.750   V", "error code"),
    bridge("1.234567, 0.000014, 0.750", "labels are switched off"),
    bridge("C= 1,234567    PF L= 0,000014    NS V= 0,750   V", "C= 1,234567"),
    *(bridge(f"{what} TOO {how}", "off its scale") for what in ("CAP", "LOSS") for how in ("HIGH", "NEG")),
    bridge("INDETERM SCALE", "off its scale"),
    *(bridge(text, f"{text}.*pick up") for text in ("EXCESS NOISE", "AC ON L INPUT", "DC ON L INPUT")),
    bridge("ERRATIC INPUT", "changes too fast"),
    *(bridge(f"{pair} SHORT", f"{pair} SHORT.*shorted") for pair in ("H TO L", "H TO GND", "L TO GND")),
    ("bridge", "AH2550A", {"*IDN?": "ILLEGAL WORD: *IDN?"}, "is the model in bench.toml right"),
    ("bridge", "AH2500A", {"SH AV": "AVERAGE    AVEREXP=4"}, "AVEREXP=4"),
    ("bridge", "AH2700A", {"SH FR": "FREQUENCY      1200.0 Hz"}, "1200.0 Hz, not 1000"),
    ("gauge", "Ruska7250", {"STAT:QUES:COND?": "260"}, "over-range"),
    ("gauge", "Ruska7250", {"STAT:QUES:COND?": "8"}, "oven"),
    ("gauge", "Ruska7250", {"STAT:QUES:COND?": "128"}, "not calibrated"),
    ("gauge", "Ruska7250", {"UNIT?": "%FS"}, "unit was changed to %FS"),
    ("gauge", "Ruska7250", {"*IDN?": "Mensor CPG2500"}, "answered 'Mensor CPG2500' to '.IDN.'"),
    ("gauge", "Ruska7250", {"MEAS?": "E+1.01325E+02"}, "answered 'E.1.01325"),
    ("gauge", "DruckPACE", {":OUTP:STAT?": ":OUTP:STAT 1"}, "CONTROL mode"),
    ("tester", "FlukePG7000", {"PR": "ERR #23"}, "no vacuum reference"),
    *(("bath", "Julabo", {"status": text}, "manual mode") for text in ("00 MANUAL STOP", "01 MANUAL START")),
    ("bath", "Julabo", {"status": "-01 LOW LEVEL ALARM"}, "LOW LEVEL ALARM"),
    ("bath", "Lauda", {"STATUS": "-1"}, "reports a fault"),
    ("bath", "Lauda", {"IN_PV_00": "ERR_3"}, "does not know that command"),
    ("bath", "Lauda", {"IN_PV_00": "ERR_2"}, "input was bad"),
    ("valves", "HP34970A", {"SYST:CTYP? 100": "HEWLETT-PACKARD,0,0,0"}, "no module in slot 1"),
    ("valves", "HP34970A", {"MEM:STAT:REC:AUTO?": "1"}, "would reopen valves"),
    ("thermometer", "Fluke1502A", {"T": "t:   29.998 C"}, "certificate needs ohms"),
    ("thermometer", "Fluke1594A", {"FETCH? 1": ""}, "is channel 1 switched on"),
    ("thermometer", "Fluke1594A", {"FETCH? 1": "231.92811,C,4,2009-03-23 14:33:20"}, "231.92811,C,4"),
    ("thermometer", "ScpiMultimeter", {FOUR_WIRES: "9.900000E+37"}, "overload"),
    (
        "thermometer",
        "ScpiMultimeter",
        {FOUR_WIRES: "1.200272E-03"},
        "cannot have 0.00120027 ohm: check its leads",
    ),
]


@pytest.mark.parametrize(("role", "model", "replies", "cause"), REFUSALS)
def test_replies_that_are_no_reading(role, model, replies, cause):
    driver = answering(role, model, replies).driver
    with pytest.raises(InstrumentError, match=cause):
        driver.connect()
        read_once(role, driver)


@pytest.mark.parametrize(
    ("model", "replies", "cause"),
    [
        *(
            ("Julabo", {"status": text}, text)
            for text in (
                "-08 INVALID COMMAND",
                "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE",
                "-10 VALUE TOO SMALL",
                "-11 VALUE TOO LARGE",
            )
        ),
        ("Lauda", {"OUT_SP_00_30.5": "ERR_5"}, "cannot read the value"),
        ("Lauda", {"OUT_SP_00_30.5": "ERR_6"}, "outside the limits"),
        ("Fluke7341", {"s": "set: 150.00 C"}, "holds the set-point 423.15 K"),
    ],
)
def test_a_set_point_that_is_not_taken(model, replies, cause):
    with pytest.raises(InstrumentError, match=cause):
        answering("bath", model, replies).driver.set_temperature(303.65)


@pytest.mark.parametrize(
    ("role", "model", "query", "reply"),
    [
        ("gauge", "DruckPACE", "*IDN?", "*IDN GE Druck,Pace5000 User Interface,58784,01.05.04"),
        ("gauge", "DruckPACE", "*IDN?", "*IDN GE Druck,PACE1000,11240594,DK0406  v01.10.12"),
        ("gauge", "DruckPACE", "*IDN?", "GE Druck,PACE1000,11240594,DK0406  v01.10.12"),
        ("bath", "Fluke7341", "*ver", "ver.7341,1.00"),
        ("valves", "HP34970A", "*IDN?", "HEWLETT-PACKARD,34970A,0,9-1-2"),
        ("thermometer", "Fluke1502A", "*IDN?", "HART,1502A,A1234,1.10"),
        ("thermometer", "Fluke1594A", "*IDN?", "FLUKE,1594,A9C111,1.10/1.00"),
        ("thermometer", "IsotechMilliK", "*IDN?", "Isothermal Technology,milliK,21-P2460,4.0.0"),
        (
            "thermometer",
            "ScpiMultimeter",
            "*IDN?",
            "Keysight Technologies,34461A,MY53206545,A.03.03-02.40-03.03-00.52-01-01",
        ),
    ],
)
def test_identities(role, model, query, reply):
    assert answering(role, model, {query: reply}).driver.connect() == reply.removeprefix("*IDN ")


def test_all_four_lines_of_a_bridges_identity_are_read_before_the_bus_discards_them():
    identity = answering("bridge", "AH2550A", {}).driver.connect()
    assert identity == "MANUFACTURER ANDEEN-HAGERLING, AH2550A, SIMULATED, 1.0"


def test_a_multimeters_ohms():
    rig = answering("thermometer", "ScpiMultimeter", {FOUR_WIRES: "+1.00001428E+01"}, certificate=SPRT)
    assert rig.driver.read_temperature().resistance == 10.0001428


def test_a_super_thermometer_is_believed_only_once_its_time_stamp_moves():
    news = (b"STAT:OPER?\n", b"16\r\n")
    old, new = (f"231.92811,C,4,2009-03-23 14:33:{second}\r\n".encode() for second in (20, 22))
    transcript = [
        identity := (b"*IDN?\n", b"FLUKE,1594,A9C111,1.10/1.00\r\n"),
        (b"INIT:CONT 1\n",),
        identity,
        (b"STAT:OPER?\n", b"0\r\n"),
        *[news, (b"FETCH? 4\n", old)] * 2,
        *[news, (b"FETCH? 4\n", new)],
        (b"STAT:QUES:COND?\n", b"0\r\n"),
    ]
    with scripted("thermometer", "Fluke1594A", transcript, channel=4, certificate=None) as thermometer:
        assert thermometer.read_temperature().value == pytest.approx(505.07811, abs=1e-9)


def test_what_a_2700a_is_told():
    settings = (b"FO NOTAT FLOAT", b"FO LA ON", b"FO IEE OF", b"FIELD OFF,OFF,9,9,ON,ON", b"FR 1000", b"AV 7")
    transcript = [
        (b"SH AV\n", b"4\n"),
        (b"*IDN?\n", b"ANDEEN-HAGERLING,AH2700A,1,1\n"),
        (b"SH AV\n", b"4\n"),
        *((setting + b"\n",) for setting in settings),
        (b"SH AV\n", b"AVERAGE    AVEREXP=7\n"),
        (b"SH FR\n", b"FREQUENCY      1000.0 Hz\n"),
        (b"SINGLE\n", b"F= 1000.00 HZ C= 4.20"),
    ]
    with (
        scripted("bridge", "AH2700A", transcript) as bridge,
        pytest.raises(InstrumentError, match="no complete"),
    ):
        bridge.read_capacitance()


def test_fluke_bath_that_wakes_echoing_and_sampling():
    transcript = [
        (b"*ver\r\n", b"t: 21.00 C\r*ver\rver.7341,1.00\rt: 21.0"),
        (b"sa=0\r\n", b"t: 21.00 C\r\n", b"sa=0\r\n"),
        (b"du=h\r\n", b"du=h\r\n"),
        (b"lf=on\r\n",),
        (b"*ver\r\n", b"ver.7341,1.00\r\n"),
        (b"u=c\r\n",),
        (b"s=150\r\n",),
        (b"s\r\n", b"set: 150.00 C\r\n"),
    ]
    with scripted("bath", "Fluke7341", transcript) as bath:
        bath.set_temperature(423.15)


def test_relays_with_an_inverted_valve():
    transcript = [
        *[(b"*IDN?\n", b"HEWLETT-PACKARD,34970A,0,9-1-2\n")] * 2,
        (b"ROUT:OPEN (@109)\n",),
        (b"ROUT:CLOS? (@101,102,103,104,105,106,107,108,109)\n", b"0,0,0,0,0,1,0,0,0\n"),
    ]
    with scripted("valves", "HP34970A", transcript, inverted=(Valve.VENT,)) as valves:
        assert valves.move(Valve.VENT, True) == {Valve.A, Valve.VENT}
