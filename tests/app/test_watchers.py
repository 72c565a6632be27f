"""What only watches can neither block nor stop the work."""

import os
import subprocess
import sys
import threading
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

from virialab.calibrating import files as calibration_files
from virialab.commands import campaign as commands
from virialab.core.errors import Interrupted, VirialabError
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.measuring.status import run_status
from virialab.procedures.engine import recorder
from virialab.records.log import observing
from virialab.reducing import reprocessing

CALIBRATED = {"samples": [sample("Ar", 0, (3, 2))], "volume_ratio": {"runs": 0}}
BRIEF = CALIBRATED | {"calibration": None}
OUTPUTS = ("calibration.json", "calibration-points.csv", "certificate.html", "results.json", "report.html")


def warnings(run):
    return " ".join(event["message"] for event in records(run, "event"))


def test_a_stalled_observer_holds_up_nothing_and_still_gets_each_record_with_its_progress(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(observing, "_LONGEST_WAIT", 0.05)
    ended, seen = threading.Event(), []

    def stalled(record, progress):
        assert ended.wait(60)
        time.sleep(0.001)
        seen.append((record["kind"], len(progress.done), progress.last is record))

    observers = [stalled, lambda record, progress: record["kind"] == "end" and ended.set()]
    run_campaign(short_configuration(BRIEF), tmp_path, observers=observers)
    expected, done = [], 0
    for record in records(tmp_path):
        done += record.get("status") == "done"
        expected += [(record["kind"], done, True)] * (record["kind"] not in ("reading", "valve"))
    assert seen == expected and "observer" not in warnings(tmp_path)


def test_an_observer_that_hangs_for_ever_is_left_behind_and_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(recorder, "_PATIENCE", 0.1)
    released = threading.Event()
    run_campaign(short_configuration(BRIEF), tmp_path, observers=[lambda *_: released.wait()])
    released.set()
    assert run_status(tmp_path)["state"] == "finished" and "<lambda> hangs" in capsys.readouterr().err


@pytest.mark.parametrize("error", [ValueError("\udc80"), SystemExit(1)])
def test_a_raising_observer_is_reported_once_and_breaks_no_safe_state(tmp_path, error):
    def broken(record, progress):
        raise error

    def impatient(record, progress):
        if record.get("procedure") == "expansion":
            raise KeyboardInterrupt

    observers = [broken, observing.Immediate(broken), impatient]
    with pytest.raises(Interrupted, match="Ctrl-C"):
        run_campaign(short_configuration(BRIEF), tmp_path, observers=observers)
    assert records(tmp_path)[-1]["safe"] and warnings(tmp_path).count("broken failed") == 2
    assert read_json(tmp_path / "sim-state.json")["state"]["open_valves"] == []


def test_a_certificate_that_hangs_then_fails_stops_nothing(tmp_path, monkeypatch, capsys):
    ended = threading.Event()

    def draw(calibration, out):
        raise RuntimeError(f"no fonts; the run ended first: {ended.wait(30)}")

    monkeypatch.setattr(calibration_files, "_write_certificate", draw)
    observers = [lambda record, progress: record["kind"] == "end" and ended.set()]
    run_campaign(short_configuration(CALIBRATED), tmp_path, observers=observers)
    said = capsys.readouterr().err
    assert "certificate.html was not written" in said and "first: True" in said and "False" not in said
    assert run_status(tmp_path)["state"] == "finished" and (tmp_path / "calibration.json").exists()


def test_resume_writes_what_a_finished_run_lacks_under_a_notebooks_backend(tmp_path, monkeypatch):
    run_campaign(short_configuration(CALIBRATED), tmp_path, certificate=False)
    before = {name: (tmp_path / name).read_bytes() for name in ("log.jsonl", *OUTPUTS[:2])}
    for name in OUTPUTS[:2]:
        (tmp_path / name).unlink()
        resume_campaign(tmp_path, certificate=False)
    done = virialab("resume", tmp_path, env=os.environ | {"MPLBACKEND": "module://absent.backend_inline"})
    assert done.returncode == 0 and "finished already" in done.stdout, done.stderr
    assert all((tmp_path / name).stat().st_size for name in OUTPUTS)
    assert before == {name: (tmp_path / name).read_bytes() for name in before}

    def failing_to_draw(run, *, report, analyse=reprocessing.analyse_run, **options):
        return 1 / 0 if report else analyse(run, report=report, **options)

    monkeypatch.setattr(reprocessing, "analyse_run", failing_to_draw)
    (tmp_path / "results.json").unlink()
    with pytest.raises(VirialabError, match="finished, but its report was not written"):
        commands.resume(tmp_path)
    assert (tmp_path / "results.json").exists()


def test_a_valid_backend_stays_the_programs_own():
    code = "import virialab.reports.plots.style, matplotlib; print(matplotlib.get_backend())"
    shown = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": "pdf"})
    assert shown.strip() == b"pdf"


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_changes_nothing(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    campaign, run = write_files(tmp_path, short_tables(BRIEF)), tmp_path / "run"
    command = command_line("run", campaign, "--out", run, "--no-report")
    assert subprocess.call(command, stdout=writing, stderr=writing, timeout=120) == 0
    os.close(writing)
    assert (run / "results.json").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_on_a_paused_terminal_the_run_goes_on_and_sigterm_ends_it_safely(tmp_path):
    import termios

    master, terminal = os.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    campaign, log = write_files(tmp_path, short_tables(BRIEF)), tmp_path / "run" / "log.jsonl"
    command = command_line("run", campaign, "--out", log.parent, "--speed", 20000)
    process = subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal)
    try:
        deadline = time.monotonic() + 120
        while not (log.exists() and b'"valve":"supply"' in log.read_bytes()):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.01)
        process.terminate()
        assert process.wait(60) == 1 and records(log.parent)[-1]["safe"]
    finally:
        process.kill()
        os.close(master)
        os.close(terminal)
