"""What only Windows does to a run. `make test-windows` runs these under wine."""

import ctypes
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from ctypes import wintypes

import pytest
from benches import read_json, records, sample, short_tables, write_files

from virialab import run_status, steer
from virialab.bench.locks import is_running
from virialab.core import system

pytestmark = [pytest.mark.platform, pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")]
CAMPAIGN = {"samples": [sample("Ar", 0, (6.5, 4))], "calibration": None, "volume_ratio": {"runs": 0}}
WM_QUERYENDSESSION, WM_ENDSESSION, LOG_OFF = 0x11, 0x16, 0x80000000


def until(condition):
    deadline = time.monotonic() + 120
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return outcome


def window_of(process_id):
    """Found as Windows finds those to tell of a shutdown: among the top-level windows."""
    user32, windows = ctypes.WinDLL("user32"), []

    @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
    def note(handle, _):
        window, owner, title = wintypes.HWND(handle), wintypes.DWORD(), ctypes.create_unicode_buffer(20)
        user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
        if (
            owner.value == process_id
            and user32.GetWindowTextW(window, title, 20)
            and title.value == "virialab"
        ):
            windows.append(window)
        return True

    user32.EnumWindows(note, None)
    [window] = windows
    assert not user32.IsWindowVisible(window)
    return window


def send(window, message, is_ending=False, flags=0):
    return ctypes.WinDLL("user32").SendMessageW(window, message, is_ending, wintypes.LPARAM(flags))


def taskkill(process_id, *options):
    subprocess.run(["taskkill", *options, "/pid", str(process_id)], capture_output=True, check=False)


def open_valves(run):
    return read_json(run / "sim-state.json")["state"]["open_valves"]


@contextmanager
def detached_run(folder, start=("-m", "virialab"), **options):
    """A run with --no-terminal that waits at its first prompt. Yields its folder, its front and its worker's id."""
    run, campaign = folder / "run", write_files(folder, short_tables(CAMPAIGN, {"operator": "console"}))
    command = [sys.executable, *start, "run", campaign, "--out", run, "--no-terminal"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", **options) as front:
        worker = int(re.search(r"taskkill /pid (\d+)", front.stderr.readline())[1])
        try:
            until(lambda: (run / "truth.json").exists() and run_status(run)["prompt"])
            yield run, front, worker
        finally:
            if is_running(run):
                taskkill(worker, "/f")
            front.kill()


@pytest.mark.parametrize(("flags", "reason"), [(0, "shutdown"), (LOG_OFF, "log-off")])
def test_the_end_of_a_session_is_answered_only_once_the_bench_is_safe(tmp_path, flags, reason):
    run, campaign = tmp_path / "run", write_files(tmp_path, short_tables(CAMPAIGN))
    # It prints its own id, since a venv's python.exe is only a launcher.
    program = "import os, virialab.cli; print(os.getpid(), flush=True); virialab.cli.main()"
    command = [sys.executable, "-c", program, "run", campaign, "--out", run, "--speed", "20"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            process_id = int(process.stdout.readline())
            until(
                lambda: (
                    (run / "truth.json").exists() and b'"kind":"valve"' in (run / "log.jsonl").read_bytes()
                )
            )
            window = window_of(process_id)
            assert send(window, WM_QUERYENDSESSION, flags=flags)
            send(window, WM_ENDSESSION, False, flags)  # someone called it off
            time.sleep(0.5)
            assert run_status(run)["state"] == "running"
            assert send(window, WM_QUERYENDSESSION, flags=flags)
            send(window, WM_ENDSESSION, True, flags)
        finally:
            process.kill()  # as Windows does on the answer
    end = records(run)[-1]
    assert (end["kind"], end["status"], end["safe"]) == ("end", "interrupted", True)
    assert reason in end["reason"] and open_valves(run) == []


def test_a_closing_console_breaks_a_wait():
    """Windows delivers a console's event by starting a thread at CtrlRoutine, and so does this."""
    program = """
import ctypes, threading
from virialab.core.clock import RealClock
from virialab.core.errors import Interrupted
from virialab.procedures.engine.stopping import StopRequest
stop = StopRequest()
with stop.delaying_shutdown(), stop.listening():
    try:
        with stop.waiting():
            threading.Thread(target=ctypes.WinDLL("kernelbase").CtrlRoutine, args=[2], daemon=True).start()
            RealClock().sleep(60)
    except Interrupted as error:
        print(stop.hurried, error, flush=True)
"""
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=50).stdout
    assert shown.startswith(b"True") and b"console" in shown


def test_a_run_with_no_terminal_outlives_the_process_on_the_console(tmp_path):
    with detached_run(tmp_path) as (run, front, worker):
        asked = run_status(run)["prompt_time"]
        front.kill()
        front.wait()
        steer(run, "answer", prompt=asked)
        until(lambda: run_status(run)["prompt_time"] not in (None, asked))
        taskkill(worker)
        until(lambda: not is_running(run))
    assert records(run)[-1]["status"] == "interrupted" and open_valves(run) == []


def test_a_run_with_no_terminal_shows_its_output_and_hears_ctrl_c(tmp_path, monkeypatch):
    # A test cannot press the key for one process alone, so the front raises the signal itself, on a cue.
    program = """
import signal, sys, threading, virialab.cli
from virialab.core import system
def press():
    system.has_input(0, 300)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=press, daemon=True).start()
virialab.cli.main()
"""
    with detached_run(tmp_path, ["-c", program], stdin=subprocess.PIPE) as (run, front, _):
        said = front.communicate("\n", timeout=60)[1]
        assert front.returncode == 1 and "Stopped by Ctrl-C" in said and ">>> " in said
    assert records(run)[-1]["status"] == "interrupted" and open_valves(run) == []


def test_a_name_that_is_closed_to_this_account_is_held(monkeypatch):
    """Wine has one account, so Windows' answer to a second one is imitated."""
    from virialab.core.system import windows

    def deny(*_):
        ctypes.set_last_error(5)

    monkeypatch.setattr(windows._kernel32, "CreateMutexW", deny)
    assert system.claim_name("virialab-test") is None
