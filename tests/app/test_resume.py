import os
import signal
import subprocess
import time

import pytest
from benches import (
    command_line,
    read_json,
    records,
    sample,
    short_configuration,
    short_tables,
    virialab,
    write_files,
)

from virialab.bench.locks import hold_bench
from virialab.core.errors import BenchFault, InputError, Interrupted
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.measuring.status import run_status
from virialab.procedures.engine.station import Station
from virialab.records.sources import load_study

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
CAMPAIGN = {"samples": [sample("Ar", 0, (6.5, 4))], "calibration": None, "volume_ratio": {"runs": 0}}


def bench_state(run):
    return read_json(run / "sim-state.json")["state"]


@pytest.fixture
def live_run(tmp_path):
    """A run in another process, slowed down, that has just reached 150 bar."""
    run, campaign = tmp_path / "run", write_files(tmp_path, short_tables(CAMPAIGN))
    process = subprocess.Popen(
        command_line("run", campaign, "--out", run, "--speed", 20000), stderr=subprocess.PIPE, text=True
    )
    deadline = time.monotonic() + 120
    while not ((run / "log.jsonl").exists() and b'"role":"stage"' in (run / "log.jsonl").read_bytes()):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.005)
    yield run, process
    process.kill()
    process.communicate()


@posix_only
def test_a_live_run_can_be_read_but_not_taken_and_resumes_after_a_kill(live_run, tmp_path):
    run, process = live_run
    process.send_signal(signal.SIGSTOP)
    assert run_status(run)["state"] == "running"
    assert len(load_study(run).isotherms) == 2
    with pytest.raises(InputError, match="another process"):
        resume_campaign(run)
    process.kill()
    process.wait()

    before = (run / "log.jsonl").read_bytes()
    assert max(bench_state(run)["pressure"].values()) > 15e5
    assert "VALVES MAY BE OPEN" in virialab("status", run).stdout
    done = virialab("resume", run, "--no-report")
    assert done.returncode == 0 and "abandoned" in done.stdout and (run / "results.json").exists()
    assert (run / "log.jsonl").read_bytes().startswith(before)
    kinds = [record["kind"] for record in records(run)][before.count(b"\n") :]
    assert kinds[:4] == ["resume", "step", "valves", "reading"] and kinds.index("valve") > 6
    assert len(load_study(run).expansions) == 4 and bench_state(run)["peak_pressure"]["gauge"] < 13.8e5

    finished = (run / "log.jsonl").read_bytes()
    resume_campaign(run)
    assert (run / "log.jsonl").read_bytes() == finished


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGQUIT"])
def test_a_signal_reaches_the_safe_state_even_after_ctrl_z(live_run, name):
    run, process = live_run
    process.send_signal(signal.SIGTSTP)
    process.send_signal(getattr(signal, name))
    assert f"Stopped by {name}. Every valve is shut." in process.stderr.read() and process.wait() == 1
    assert bench_state(run)["open_valves"] == [] and run_status(run)["state"] == "interrupted"


def interrupt_when(condition):
    def observer(record, progress):
        if condition(record):
            signal.raise_signal(signal.SIGINT)

    return [observer]


def test_further_ctrl_cs_do_not_break_the_safe_state(tmp_path, monkeypatch):
    make_safe = Station.make_safe
    monkeypatch.setattr(
        Station, "make_safe", lambda station: signal.raise_signal(signal.SIGINT) or make_safe(station)
    )
    observers = interrupt_when(lambda r: r.get("action") == "compress" or r.get("status") == "abandoned")
    with pytest.raises(Interrupted, match="Ctrl-C"):
        run_campaign(short_configuration(CAMPAIGN), tmp_path, observers=observers)
    assert bench_state(tmp_path)["open_valves"] == [] and bench_state(tmp_path)["pressure"]["line"] < 14e5
    assert records(tmp_path)[-1]["safe"]


def test_an_abort_during_start_up_measures_nothing(tmp_path):
    with pytest.raises(Interrupted):
        run_campaign(
            short_configuration(CAMPAIGN), tmp_path, observers=interrupt_when(lambda r: r["kind"] == "start")
        )
    assert not records(tmp_path, "step") and {moved["valve"] for moved in records(tmp_path, "valve")} == {
        "vent"
    }


def test_a_bug_in_a_procedure_also_reaches_the_safe_state(tmp_path, monkeypatch):
    monkeypatch.setattr(Station, "compress", lambda station, strokes: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run_campaign(short_configuration(CAMPAIGN), tmp_path)
    assert bench_state(tmp_path)["open_valves"] == [] and run_status(tmp_path)["state"] == "failed"


@posix_only
def test_a_full_disk_stops_the_run_safely_and_loudly(tmp_path):
    import resource

    run, campaign = tmp_path / "run", write_files(tmp_path, short_tables(CAMPAIGN))
    done = virialab(
        "run",
        campaign,
        "--out",
        run,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (90_000,) * 2),
    )
    assert (
        done.returncode == 1
        and "log.jsonl: cannot be written" in done.stderr
        and "Every valve is shut" in done.stderr
    )
    assert bench_state(run)["open_valves"] == [] and not (run / "results.json").exists()
    resume_campaign(run)
    assert run_status(run)["state"] == "finished"


def test_a_failed_run_goes_on_once_the_fault_is_mended_but_not_with_another_gauge(tmp_path):
    fault = {"kind": "dead_pump", "duration": "6 min"}
    with pytest.raises(BenchFault):
        run_campaign(short_configuration(CAMPAIGN, simulation={"faults": [fault]}), tmp_path)
    with pytest.raises(InputError, match="measured with 'RUSKA"):
        resume_campaign(tmp_path, bench=short_configuration(bench={"gauge": {"model": "DruckPACE"}}).bench)
    resume_campaign(tmp_path)
    assert run_status(tmp_path)["steps_done"] == 5


def test_a_bench_has_one_holder_however_its_port_is_spelt(tmp_path):
    def bench(link, address):
        return short_configuration(bench={"bath": {"link": link, "address": address}}).bench

    port = tmp_path / "no-such-port"
    held, again = bench("serial", str(port)), bench("visa", f"ASRL{port}::INSTR")
    with hold_bench(held), pytest.raises(InputError, match="in use by another process"), hold_bench(again):
        pass
