"""`virialab probe`, and the tests that its transcript gives a driver's author."""

import json
import os
import re
import socket
import threading
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace

import pytest
from benches import short_configuration, short_tables, write_files
from typer.testing import CliRunner
from wires import DRIVERS, PT100, on_a_pty, panel, simulated

from virialab.bench.probing import probe
from virialab.bench.serving import make_server, write_client_files
from virialab.cli import app
from virialab.core.errors import InputError, InstrumentError
from virialab.instruments import port_search
from virialab.instruments.drivers.ruska import Ruska7250
from virialab.instruments.first_contact import Contact
from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.registry import build_driver
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.testing import check_contract, replay

ROOT = Path(__file__).parents[2]
BY_HAND = {role: {"link": "manual"} for role in ("bridge", "gauge", "bath", "valves", "tester")}


def bench_file(folder, bench=None, simulation=None):
    bench = {"name": str(folder)} | (bench or {})  # a bench's name is locked for the whole computer
    return write_files(folder, short_tables(bench=bench, simulation=simulation)).with_name("bench.toml")


def command(*arguments):
    return CliRunner().invoke(app, ["probe", *map(str, arguments)])


@pytest.mark.parametrize(("role", "model"), DRIVERS)
def test_every_shipped_driver_passes_the_suite_offered_to_authors(tmp_path, role, model):
    stated = {"link": "simulated", "model": model} | ({"certificate": PT100} if role == "thermometer" else {})
    found = probe(bench_file(tmp_path, BY_HAND | {role: stated}), tmp_path / "probe.json")
    assert list(found) == [role] and found[role].contact.problem is None
    assert not [command for command, (verdict, _) in found[role].unconfirmed.items() if verdict == "FAILED"]
    check_contract(tmp_path / "probe.json")


def test_it_shows_plain_units_goes_on_past_a_failure_and_overwrites_nothing(tmp_path):
    faults = [panel("gauge", "vent"), panel("bath", "fahrenheit")]
    bench, out = bench_file(tmp_path, simulation={"faults": faults}), tmp_path / "probe.json"
    done = command(bench, "--out", out)
    assert "Not ready: gauge" in str(done.exception) and "put it in MEASURE mode" in done.output
    assert "22.0" in done.output and " pF" in done.output and "open valves: none" in done.output
    assert "trying other" not in done.output and "OUTP:MODE?: held" in done.output
    assert re.findall(r"checked +In place of a name: .*(SH AV|PISTON)", done.output) == ["SH AV", "PISTON"]
    assert "VER: held" in done.output and "MEAS?: not tried" in done.output
    assert [each.problem is None for each in replay(out)] == [True, False, True, True, True]
    assert isinstance(command(bench, "--out", out).exception, InputError)


def test_it_moves_nothing_on_a_served_bench(tmp_path):
    configuration = short_configuration(simulation={"start": {"open": ["AB", "A"]}})
    server, stop = make_server(configuration, speed=0), threading.Event()
    thread = threading.Thread(target=server.serve, args=(stop,))
    thread.start()
    try:
        before = asdict(server._world.state)
        found = probe(write_client_files(configuration, server, tmp_path))
    finally:
        stop.set()
        thread.join()
    assert found["valves"].contact.reading["open"] == "A, AB" and not any(
        x.contact.problem for x in found.values()
    )
    for output in ("open_valves", "selected_cell", "bath_setpoint", "piston_pressure"):
        assert getattr(server._world.state, output) == before[output]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_it_finds_the_baud_rate_and_the_endings(tmp_path, monkeypatch):
    import termios

    def hear(port, sent):  # a unit at 19200 baud, for which LF ends nothing
        return sent.replace(b"\n", b"") if termios.tcgetattr(port)[4] == termios.B19200 else b""

    monkeypatch.setattr(port_search, "_PATIENCE", 0.1)
    monkeypatch.setattr("virialab.instruments.remote._RETRY_WAITS", (0.0,))
    with on_a_pty("gauge", "Ruska7250", alter=hear) as rig:
        rig.device.firmware.ending = b"\r"
        link = {"link": "serial", "address": rig.settings.address, "timeout": "0.3 s"}
        done = command(bench_file(tmp_path, BY_HAND | {"gauge": link}), "--out", tmp_path)
    for line in ("baud = 19200", 'command_ending = "CRLF"', 'reply_ending = "CR"', "RUSKA,7250", " psi"):
        assert line in done.output
    assert "Not ready: gauge" in str(done.exception) and not rig.device.firmware.refused
    assert replay(tmp_path / "transcript.json")[0].reading["pressure"] == pytest.approx(1e5, rel=0.05)


def test_a_silent_instrument_and_an_absent_port_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.setattr("virialab.instruments.remote._RETRY_WAITS", (0.0,))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"TCPIP0::127.0.0.1::{silent.getsockname()[1]}::SOCKET"
        links = {
            "gauge": {"link": "visa", "visa_library": "@py", "address": address, "timeout": "0.05 s"},
            "bath": {"link": "serial", "address": str(tmp_path / "no-port")},
        }
        found = probe(bench_file(tmp_path, BY_HAND | links))
    assert "no complete reply to '*IDN?'" in found["gauge"].contact.problem
    assert "the link is down" in found["bath"].contact.problem
    assert "No other line ending" in found["gauge"].contact.problem and not found["bath"].contact.exchanges
    assert "No other" not in found["bath"].contact.problem


def echoing_2550():
    """An AH 2550A on RS-232 that lacks the 2500A's settings. Its complaints are read some commands later."""
    result, average = "C= 100.043193    PF L= 0.000014    NS V= 15.0   V", "AVERAGE    AVEREXP=7"
    late = ["BAUD ......0", "ILLEGAL WORD: BAUD", "FO SP 0", "PL C 9", "AV 7", "SINGLE", result]
    exchanges = [
        *((each, []) for each in ("BAUD ......0", "FO SP 0", "PL C 9", "AV 7", "SINGLE")),
        ("SH AV", [*late, "SH AV", average]),
        ("SH AV", ["SH AV", average]),
        ("*IDN?", ["*IDN?", "ANDEEN-HAGERLING,AH2550A,1,1"]),
        ("SH AV", ["SH AV", average]),
        ("SINGLE", ["SINGLE", result]),
    ]
    return {
        "role": "bridge",
        "settings": {"model": "AH2550A", "link": "serial", "address": "COM3"},
        "identity": "ANDEEN-HAGERLING,AH2550A,1,1",
        "reading": {"capacitance": 100.043193e-12},
        "exchanges": [(f"{sent}\r", [f">{line}\r\n" for line in lines]) for sent, lines in exchanges],
    }


def test_a_complaint_that_is_read_late_counts_against_its_own_command():
    contact = Contact(**echoing_2550())
    assert [contact.verdict_on(each) for each in ("BAUD ......0", "FO SP 0")] == [
        "FAILED",
        "drew no complaint",
    ]


def test_the_suite_passes_a_transcript_whose_replies_lag_behind(tmp_path):
    (tmp_path / "lag.json").write_text(json.dumps({"instruments": [echoing_2550()]}), encoding="utf-8")
    check_contract(tmp_path / "lag.json")


@pytest.fixture(scope="module")
def transcript(tmp_path_factory):
    folder = tmp_path_factory.mktemp("probe")
    probe(bench_file(folder), folder / "probe.json")
    return folder / "probe.json"


def outside(**members):
    """Someone's own driver for the Ruska."""

    def read_pressure(self):
        return self.reliably(lambda: Reading(1e3 * float(self.expect("MEAS?", NUMBER)[0]), "raw"))

    usual = {"landmark": Ruska7250.landmark, "read_pressure": read_pressure, "__module__": __name__}
    kept = {name: member for name, member in (usual | members).items() if member is not None}
    return type("Ruska7250", (RemoteInstrument, Gauge), kept)


def lenient(self):
    reply = self.reliably(lambda: self.query("MEAS?"))
    return Reading(1e3 * float(reply) if reply[0] == "+" else 0.0, reply)


@pytest.mark.parametrize(
    ("read_pressure", "failure"),
    [
        (lambda self: Reading(float(self.reliably(lambda: self.query("MEAS?"))), ""), "reads .*, not"),
        (lambda self: self.reliably(lambda: self.query("READ?")), r"sends \['READ"),
        (lambda self: Reading(1e3 * float(self.query("MEAS?")), ""), "outside `reliably`"),
        (
            lambda self: self.reliably(lambda: Reading(1e3 * float(self.query("MEAS?")), "")),
            "breaks on noise",
        ),
        (lenient, "after noise"),
    ],
)
def test_the_suite_catches_a_drivers_mistakes(transcript, read_pressure, failure):
    check_contract(transcript, outside())
    with pytest.raises(AssertionError, match=failure):
        check_contract(transcript, outside(read_pressure=read_pressure))


@pytest.mark.parametrize(
    ("members", "mistake"),
    [
        ({"read_pressure": lambda self: 1 / 0}, r"raised ZeroDivisionError.* at .*test_probe\.py, line \d+"),
        ({"read_pressure": lambda self: 1e5}, "returned 100000.0, not a Reading"),
        ({"read_pressure": lambda self: Reading("1e5", "1e5")}, "not a number and its text"),
        ({"read_pressure": None}, "it lacks read_pressure"),
        ({"landmark": None}, "landmark"),
        ({"__init__": lambda self: None}, "__init__ raised TypeError"),
    ],
)
def test_a_mistake_in_an_outside_driver_is_reported_as_its_own(members, mistake):
    rig = simulated("gauge", "Ruska7250")
    with pytest.raises(
        InstrumentError, match=f"not part of virialab, has a bug: .*{mistake}.*Tell its author"
    ):
        build_driver(outside(**members), rig.bench.gauge, None, rig.surroundings).read_pressure()


@pytest.mark.parametrize(
    ("members", "mistake"),
    [
        ({"landmark": None}, "has a bug: its landmark"),
        ({"landmark": ("*IDN?", "(")}, "has a bug: its landmark"),
        ({"landmark": (b"*IDN?", ",")}, "has a bug: its landmark"),
        ({"unconfirmed": ["MEAS?"]}, "has a bug: its unconfirmed"),
        ({"port": {"baud": 9600}}, "has a bug: its port"),
        ({"reply_ending": "\n"}, "has a bug: its reply_ending"),
        ({"configure": lambda self: 1 / 0}, "has a bug: connect raised"),
        ({"read_pressure": lambda self: Reading(float("nan"), "")}, "Ruska7250.* gives nan"),
    ],
)
def test_probe_reports_an_outside_drivers_mistake(tmp_path, monkeypatch, members, mistake):
    entry = SimpleNamespace(load=lambda: outside(**members))
    monkeypatch.setattr("virialab.instruments.registry.EntryPoint", lambda *names: entry)
    done = command(bench_file(tmp_path, BY_HAND | {"gauge": {"link": "simulated"}}), "--out", tmp_path)
    assert isinstance(done.exception, InstrumentError) and "trying other" not in done.output
    assert re.search(mistake, f"{done.output} {done.exception}")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "upgrade virialab"),
        ({"instruments": []}, "holds no instrument"),
        ({"x": 1}, "unknown key"),
    ],
)
def test_a_bad_transcript_is_refused(transcript, tmp_path, change, cause):
    changed = json.loads(transcript.read_text(encoding="utf-8")) | change
    (tmp_path / "bad.json").write_text(json.dumps(changed), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        replay(tmp_path / "bad.json")


def test_a_transcript_of_the_first_format_replays():
    assert len(replay(ROOT / "tests" / "samples" / "transcript-1.json")) == 6


def test_each_models_transcript_of_the_last_release_still_passes():
    path = ROOT / "tests" / "samples" / "release-0.2" / "transcript.json"
    assert [(each.role, each.settings["model"]) for each in replay(path)] == DRIVERS
    check_contract(path)


def test_the_manuals_pymeasure_driver_passes_on_a_transcript_written_by_hand(tmp_path):
    pytest.importorskip("pymeasure")
    try:
        import serial.tools.list_ports  # noqa: F401
    except AttributeError:
        pytest.skip("PyMeasure imports pyserial's list of ports, which needs a function that wine 8 lacks")
    page, names = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8"), {"__name__": "our_lab"}
    exec(page.split("```py\n")[1].split("```")[0], names)
    identity = "Agilent Technologies,34410A,MY1,2.35"
    contact = {
        "role": "thermometer",
        "settings": {"model": "OurMultimeter", "link": "visa", "address": "GPIB::22", "certificate": PT100},
        "identity": identity,
        "reading": {"temperature": 273.15, "resistance": 100.0},
        "exchanges": [["*IDN?\n", [f"{identity}\n"]], ["MEAS:FRES? DEF,DEF\n", ["+1.00000000E+02\n"]]],
    }
    (tmp_path / "ours.json").write_text(json.dumps({"instruments": [contact]}), encoding="utf-8")
    check_contract(tmp_path / "ours.json", names["OurMultimeter"])
