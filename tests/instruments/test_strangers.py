"""No setting reaches a device that has not shown itself to be the right one, by whatever route."""

from contextlib import suppress
from itertools import permutations

import pytest
from benches import sample, short_configuration
from wires import DRIVERS, panel, simulated

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, InstrumentError, Interrupted
from virialab.instruments import port_search
from virialab.instruments.first_contact import make_contact, read_once
from virialab.instruments.identity import WrongInstrument
from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.registry import build_driver, find_driver
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.measuring.running import resume_campaign
from virialab.measuring.session import open_station
from virialab.sim.devices.device import ModelDevice
from virialab.sim.devices.firmware import Firmware

# Written out here, so that a driver cannot widen the list.
QUERIES = {
    "*IDN?",
    "SH AV",
    "*0100SN",
    "*ver",
    "status",
    "version",
    "TYPE",
    "STATUS",
    "VERSION",
    "PISTON",
    "VER",
}
CHANGES = {
    "bath": [lambda bath: bath.set_temperature(303.15)],
    "valves": [
        lambda valves: valves.move(Valve.A, True),
        lambda valves: valves.shut_all(),
        lambda valves: valves.select_cell(Volume.B),
    ],
}


class Cable:
    """A link whose far end can be moved. It keeps the commands that the present device has heard."""

    def __init__(self, device, ending=b"\n"):
        self.ending = ending
        self.plug_into(device)

    def plug_into(self, device):
        self.device, self.heard = device, []

    def open(self):
        pass

    close = open

    def write(self, message):
        self.heard += filter(None, [message.decode().strip()])
        self.device.write(message)

    def read(self, timeout):
        return self.device.take(512, self.ending)

    @property
    def settings_heard(self):
        return [command for command in self.heard if command not in QUERIES]


def device(role, model, link="bus", faults=(), **replies):
    rig = simulated(role, model, faults)
    played = ModelDevice(rig.world, rig.bench, role, link)
    own = played.firmware.answer
    played.firmware.answer = lambda command: replies[command] if command in replies else own(command)
    return played


def calling_itself(identity, role="gauge", model="Ruska7250"):
    return device(role, model, **{"*IDN?": identity})


def wired(role, model, far_end, driver=None, **stated):
    rig = simulated(role, "Ruska7250" if driver else model)
    driver, cable = driver or find_driver(role, model), Cable(far_end)
    cable.ending = b"\r" if driver.reply_ending == "CR" else b"\n"
    settings = rig.bench.instruments[role].model_copy(update={"model": model, **stated})
    return build_driver(driver, settings, cable, rig.surroundings), cable


@pytest.fixture(scope="module")
def rigs():
    return {model: simulated(role, model) for role, model in DRIVERS}


@pytest.mark.parametrize("link", ["bus", "serial"])
def test_every_driver_refuses_every_other_model_and_sends_it_no_setting(rigs, link):
    for (role, model), (other_role, other) in permutations(DRIVERS, 2):
        rig, driver, stranger = rigs[model], find_driver(role, model), rigs[other]
        played = ModelDevice(stranger.world, stranger.bench, other_role, link)
        # Each with the line ending that suits the stranger, so that no refusal rests on a garbled link.
        ending = "CR" if other == "IsotechMilliK" else "LF"
        stated = {"reply_ending": ending, "attempts": 2} | ({"link": "serial"} if link == "serial" else {})
        settings = rig.bench.instruments[role].model_copy(update=stated)
        cable = Cable(played, b"\r" if ending == "CR" else b"\n")
        instrument = build_driver(driver, settings, cable, rig.surroundings)
        for use in [
            type(instrument).connect,
            lambda it, role=role: read_once(role, it),
            *CHANGES.get(role, []),
        ]:
            with pytest.raises(InstrumentError, match="sent no setting"):
                use(instrument)
        instrument.close()
        assert make_contact(role, driver, settings, cable, rig.bench, rig.world.clock).problem
        assert cable.heard and not cable.settings_heard, (model, other)


def test_the_search_for_a_port_sends_a_stranger_only_the_landmark(rigs, monkeypatch):
    monkeypatch.setattr(port_search.time, "sleep", lambda seconds: None)
    for role, model in DRIVERS:
        driver, cable = find_driver(role, model), Cable(device("thermometer", "ScpiMultimeter", "serial"))
        settings = rigs[model].bench.instruments[role].model_copy(update={"link": "serial"})
        port_search.find_working_link(settings, driver, lambda settings, cable=cable: cable)
        assert set(cable.heard) == {driver.landmark[0]} <= QUERIES


@pytest.mark.parametrize(("role", "model"), DRIVERS)
def test_a_cable_that_is_moved_to_a_stranger_carries_no_setting(role, model):
    other = ("valves", "HP34970A") if role == "thermometer" else ("thermometer", "Fluke1502A")
    for change in CHANGES.get(role, [None]):
        instrument, cable = wired(role, model, device(role, model))
        instrument.connect()
        cable.plug_into(device(*other))
        instrument.clock.sleep(120)
        if change is None:  # the reading fails, and the driver then starts afresh
            with pytest.raises(InstrumentError):
                read_once(role, instrument)
            assert set(cable.settings_heard) <= {
                "SINGLE",
                "MEAS?",
                ":OUTP:STAT?",
                "*0100P3",
                "PR",
                "T",
                "STAT:OPER?",
                "OUTP:MODE?",
                ":SENS:PRES?",
            }
        else:
            with pytest.raises(InstrumentError):
                change(instrument)
            assert not cable.settings_heard


def test_another_laboratorys_relays_are_not_switched_though_they_cause_no_fault():
    valves, cable = wired("valves", "HP34970A", ours := device("valves", "HP34970A"))
    valves.move(Valve.A, True)
    cable.plug_into(calling_itself("HEWLETT-PACKARD,34970A,0,13-2-2", "valves", "HP34970A"))
    with pytest.raises(WrongInstrument):
        valves.shut_all()
    assert not cable.settings_heard
    cable.plug_into(ours)
    valves.shut_all()
    assert ours.world.state.open_valves == []


@pytest.mark.parametrize(
    ("role", "model", "identity"),
    [
        ("gauge", "Ruska7250", "Stanford_Research_Systems,SR830,7250,1.0"),
        ("gauge", "Ruska7250", "AMETEK,7270,1,1.0"),
        ("gauge", "Ruska7250", "RUSKA,2456,1,1.0"),
        ("gauge", "DruckPACE", "GE Druck,DPI515,1,1.0"),
        ("gauge", "DruckPACE", "Druck,DPI515,PACE,1"),
        ("thermometer", "ScpiMultimeter", "Agilent Technologies,E3631A,34401A,1.0"),
        ("thermometer", "ScpiMultimeter", "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1,C30"),
        ("thermometer", "Fluke1502A", "FLUKE,1594,1502777,1.0"),
        ("bridge", "AH2500A", "ANDEEN-HAGERLING,AH2550A,1,1"),
        ("bridge", "AH2550A", "ANDEEN-HAGERLING,AH2500A,1,1"),
    ],
)
def test_a_near_miss_is_refused_unless_bench_toml_states_that_identity(role, model, identity):
    instrument, cable = wired(role, model, calling_itself(identity, role, model))
    with pytest.raises(WrongInstrument) as refusal:
        instrument.connect()
    assert refusal.value.identity == identity and not cable.settings_heard
    assert (
        wired(role, model, calling_itself(identity, role, model), identity=identity)[0].connect() == identity
    )
    with pytest.raises(WrongInstrument):
        wired(role, model, device(role, model), identity=identity)[0].connect()


def test_a_later_bridge_does_not_pass_as_a_2500a_when_a_reply_is_lost():
    bridge, cable = wired("bridge", "AH2500A", later := device("bridge", "AH2550A"))
    losses, own = [""], later.firmware.answer
    later.firmware.answer = lambda command: losses.pop() if command == "*IDN?" and losses else own(command)
    with pytest.raises(WrongInstrument):
        bridge.connect()
    assert not cable.settings_heard


@pytest.mark.parametrize("reply", ["", "MANUFACTURER    ANDEEN-HAGERLING\nMODEL AH2500A\n1\n1.0"])
def test_a_2500a_keeps_its_name_whatever_it_makes_of_the_identity_query(reply):
    bridge, _ = wired("bridge", "AH2500A", calling_itself(reply, "bridge", "AH2500A"))
    assert bridge.connect() == "Andeen-Hagerling 2500A"


def test_a_streaming_bridge_is_identified_among_its_results():
    bridge, _ = wired(
        "bridge",
        "AH2550A",
        device("bridge", "AH2550A", "serial", [panel("bridge", "continuous")]),
        link="serial",
    )
    assert bridge.connect() == "MANUFACTURER ANDEEN-HAGERLING, AH2550A, SIMULATED, 1.0"


def plug_in(**members):
    """Someone's own driver, whose landmark any SCPI instrument matches."""

    def read_pressure(self):
        return self.reliably(lambda: Reading(1e3 * float(self.expect("MEAS?", NUMBER)[0]), "raw"))

    usual = {"landmark": ("*IDN?", ",.*,"), "read_pressure": read_pressure, "__module__": __name__}
    return type("PlugIn", (RemoteInstrument, Gauge), usual | members)


def keeping_the_link(self, settings, link, surroundings):
    RemoteInstrument.__init__(self, settings, link, surroundings)
    self.link = link


HASTY = {
    "in configure": {"configure": lambda self: self.send("UNIT KPA")},
    "before connecting": {"connect": lambda self: self.send("UNIT KPA") or RemoteInstrument.connect(self)},
    "in identify": {"identify": lambda self: self.send("UNIT KPA") or self.query("*IDN?")},
    "on closing": {"close": lambda self: self.send("UNIT KPA")},
    "past send": {
        "__init__": keeping_the_link,
        "connect": lambda self: self.link.write(b"UNIT KPA\n") or "ours",
    },
}


@pytest.mark.parametrize("where", HASTY)
def test_a_plug_in_drivers_setting_reaches_only_its_own_model(where):
    for identity, expected in [("RUSKA,7050,1,1", ["UNIT KPA"]), ("Keysight Technologies,34461A,1,1", [])]:
        gauge, cable = wired("gauge", "Ruska7050", calling_itself(identity), plug_in(**HASTY[where]))
        for use in (gauge.connect, gauge.close):
            with suppress(WrongInstrument):
                use()
        assert cable.settings_heard == expected and cable.heard[0] == "*IDN?"


def test_a_plug_in_driver_cannot_talk_before_it_is_built():
    hasty = plug_in(__init__=lambda self, settings, link, surroundings: link.write(b"*RST\n"))
    with pytest.raises(InstrumentError, match="__init__ talks to the instrument"):
        wired("gauge", "Ruska7050", device("gauge", "Ruska7250"), hasty)


@pytest.mark.parametrize(
    ("model", "identity", "is_taken"),
    [
        ("Ruska7050", "RUSKA,7250,1,1", True),
        ("CPG2500", "MENSOR,CPG2500,1,1", True),
        ("Ruska7050", "RIGOL,DS1054Z,1,1", False),
        ("Fluke2271", "FLUKE,1594,1,1", False),
        ("OurGauge", "MENSOR,CPG2500,1,1", True),
        ("OurGauge", "RUSKA,7250,1,1", True),
        ("OurGauge", "HEWLETT-PACKARD,34970A,0,9-1-2", False),
    ],
)
def test_a_driver_that_states_no_identity_is_held_to_its_name(model, identity, is_taken):
    gauge, _ = wired("gauge", model, calling_itself(identity), plug_in())
    accepted = None
    with suppress(WrongInstrument):
        accepted = gauge.connect()
    assert accepted == (identity if is_taken else None)


def test_a_resumed_run_sets_nothing_on_another_gauge_of_the_same_model(tmp_path, monkeypatch):
    brief = {
        "samples": [sample("Ar", 0, [5.0], isotherms=0)],
        "calibration": None,
        "volume_ratio": {"runs": 0},
    }
    with suppress(Interrupted), open_station(short_configuration(brief), tmp_path / "run"):
        raise Interrupted("Stopped.")
    heard, own = [], Firmware.answer

    def answer(firmware, command):
        if firmware.role != "gauge":
            return own(firmware, command)
        heard.append(command)
        return "RUSKA,7250,OTHER,1.0" if command == "*IDN?" else own(firmware, command)

    monkeypatch.setattr(Firmware, "answer", answer)
    with pytest.raises(InputError, match="OTHER"):
        resume_campaign(tmp_path / "run", certificate=False)
    assert set(heard) == {"*IDN?"}
