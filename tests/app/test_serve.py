import socket
import subprocess

import pytest
from benches import command_line, sample, short_configuration, short_tables, virialab, write_files

from virialab.config.configuration import load_configuration
from virialab.core.errors import InputError, InstrumentError
from virialab.measuring.checking import check_campaign
from virialab.measuring.running import run_campaign
from virialab.records.log.progress import read_progress
from virialab.reducing.reprocessing import analyse_run

CAMPAIGN = {"samples": [sample("Ar", 0, (6.5, 4))], "volume_ratio": {"runs": 0}}


def test_a_campaign_runs_through_the_sockets_with_pyvisa_py(tmp_path):
    faults = [{"kind": "unplugged", "instrument": "gauge", "at": "5 h"}]
    tables = short_tables(
        CAMPAIGN, {"bath": {"model": "Lauda"}, "gauge": {"timeout": "1 s"}}, {"faults": faults}
    )
    arguments = command_line("sim", "serve", write_files(tmp_path, tables), "--out", tmp_path / "client")
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            while "Serving" not in server.stdout.readline():
                assert server.poll() is None
            client = load_configuration(tmp_path / "client")
            assert check_campaign(client).identities["bath"].startswith("Lauda")
            run_campaign(client, tmp_path / "run")
        finally:
            server.terminate()
    assert client.bench.bridge.address.startswith("TCPIP0::127.0.0.1::")
    assert read_progress(tmp_path / "run").header["simulated"]
    assert b"gauge: " in (tmp_path / "run" / "log.jsonl").read_bytes()
    found = analyse_run(tmp_path / "run", report=False).samples["Ar"]
    for name, true in (("A_eps", 4.140686), ("B_eps", 1.71)):
        assert found[name].value == pytest.approx(true, abs=4 * found[name].u)


def test_check_identifies_and_estimates_and_writes_nothing(tmp_path):
    campaign = write_files(tmp_path, short_tables(bench={"bath": {"link": "manual"}}))
    done = virialab("check", campaign)
    assert done.returncode == 0 and len(list(tmp_path.iterdir())) == 3
    assert all(
        text in done.stdout for text in ("RUSKA,7250", "(manual)", "Open valves: none", "duration: 2 d")
    )


def test_check_names_an_instrument_that_does_not_answer():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # reserved, but not listening
        address = f"TCPIP0::127.0.0.1::{ours.getsockname()[1]}::SOCKET"
        bath = {"link": "visa", "visa_library": "@py", "address": address, "attempts": 1, "timeout": "0.2 s"}
        with pytest.raises(InstrumentError, match=r"The bath .Fluke7341 at TCPIP0::127"):
            check_campaign(short_configuration(bench={"bath": bath}))


def test_a_served_clock_is_refused_to_real_instruments():
    with pytest.raises(InputError, match=r"every link must be to 127\.0\.0\.1"):
        short_configuration(bench={"simulator_port": 5000})
