"""The computer is not trusted: its sleep, its console and its locks."""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, nullcontext
from types import SimpleNamespace

import pytest
import wakepy
from benches import records, short_configuration

from virialab.bench import locks
from virialab.core.clock import RealClock, SimulatedClock
from virialab.core.errors import InputError, Interrupted
from virialab.procedures.engine import stopping
from virialab.session import open_station


@pytest.mark.parametrize("outcome", [True, False, OSError("no desktop")])
def test_a_real_clock_keeps_the_computer_awake_or_warns(tmp_path, monkeypatch, outcome):
    held = []

    @contextmanager
    def running(**options):
        if isinstance(outcome, Exception):
            raise outcome
        held.append(True)
        yield SimpleNamespace(active=outcome)
        held.clear()

    monkeypatch.setattr(wakepy.keep, "running", running)
    monkeypatch.setattr(SimulatedClock, "simulated", False)
    monkeypatch.setattr(os, "fsync", lambda file: None)
    with open_station(short_configuration(), tmp_path):
        assert held or outcome is not True
    warned = any("cannot be kept awake" in event["message"] for event in records(tmp_path, "event"))
    assert not held and warned == (outcome is not True) and records(tmp_path)[-1]["status"] == "finished"


def test_a_closing_console_is_held_until_the_bench_is_safe(tmp_path, monkeypatch):
    handlers, last_when_let_go = [], []
    monkeypatch.setattr(stopping, "_console_handler", lambda handle: nullcontext(handlers.append(handle)))
    windows = threading.Timer(0.1, lambda: handlers[-1](2) and last_when_let_go.append(records(tmp_path)[-1]))
    with (
        pytest.raises(Interrupted, match="console"),
        open_station(short_configuration(), tmp_path) as station,
    ):
        assert handlers[-1](0) is False and not station.stop.hurried  # Ctrl-C is left to Python
        windows.start()
        with station.stop.waiting():
            RealClock().sleep(60)
    windows.join()
    assert station.stop.hurried and last_when_let_go[0]["safe"]


def test_a_shell_with_other_folders_sees_the_lock_even_after_a_cleaning(tmp_path, monkeypatch):
    mine, other, run = tmp_path / "mine", tmp_path / "other", tmp_path / "run"
    mine.mkdir()
    other.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(mine))
    names = ("TMPDIR", "HOME", "XDG_RUNTIME_DIR", "XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME")
    code = "import sys, pathlib, virialab.bench.locks as l; print(l.is_running(pathlib.Path(sys.argv[1])))"
    with locks.hold_run(run):
        for path in mine.iterdir() if os.name == "posix" else ():
            path.unlink()
        environment = os.environ | dict.fromkeys(names, str(other))
        assert subprocess.check_output([sys.executable, "-c", code, run], env=environment).strip() == b"True"
        with pytest.raises(InputError, match="another process"), locks.hold_run(run):
            pass
    assert not locks.is_running(run)


def test_without_linuxs_names_a_shared_folder_holds_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_KERNEL_HOLDS_NAMES", False)
    monkeypatch.setattr(locks, "_shared_folder", lambda: tmp_path / "shared")
    with locks.hold_run(tmp_path):
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        assert locks.is_running(tmp_path)
    assert not locks.is_running(tmp_path)
