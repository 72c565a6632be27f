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
from virialab.core import system
from virialab.core.clock import RealClock, SimulatedClock
from virialab.core.errors import InputError, Interrupted
from virialab.measuring.session import open_station

pytestmark = pytest.mark.platform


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


def test_the_systems_end_is_held_until_the_bench_is_safe(tmp_path, monkeypatch):
    handlers, last_when_let_go = [], []
    monkeypatch.setattr(system, "hearing_of_the_end", lambda on_end: nullcontext(handlers.append(on_end)))

    def close_the_console():
        handlers[-1]("the console's closing", True)
        last_when_let_go.append(records(tmp_path)[-1])

    windows = threading.Timer(0.1, close_the_console)
    with (
        pytest.raises(Interrupted, match="console"),
        open_station(short_configuration(), tmp_path) as station,
    ):
        windows.start()
        with station.stop.waiting():
            RealClock().sleep(60)
    windows.join()
    assert station.stop.hurried and last_when_let_go[0]["safe"]


def test_a_shutdown_that_would_go_unheard_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "hearing_of_the_end", lambda on_end: nullcontext("no desktop"))
    monkeypatch.setattr(SimulatedClock, "simulated", False)
    monkeypatch.setattr(os, "fsync", lambda file: None)
    with open_station(short_configuration(), tmp_path):
        pass
    assert any("no desktop" in event["message"] for event in records(tmp_path, "event"))


def test_a_shell_with_other_folders_sees_the_lock_even_after_a_cleaning(tmp_path, monkeypatch):
    mine, other, run = tmp_path / "mine", tmp_path / "other", tmp_path / "run"
    mine.mkdir()
    other.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(mine))
    names = (
        "TMPDIR",
        "TEMP",
        "TMP",
        "HOME",
        "XDG_RUNTIME_DIR",
        "XDG_STATE_HOME",
        "XDG_CACHE_HOME",
        "XDG_DATA_HOME",
    )
    code = "import sys, pathlib, virialab.bench.locks as l; print(l.is_running(pathlib.Path(sys.argv[1])))"
    with locks.hold_run(run):
        for path in mine.iterdir() if os.name == "posix" else ():
            path.unlink()
        environment = os.environ | dict.fromkeys(names, str(other))
        assert subprocess.check_output([sys.executable, "-c", code, run], env=environment).strip() == b"True"
        with pytest.raises(InputError, match="another process"), locks.hold_run(run):
            pass
    assert not locks.is_running(run)


def test_without_the_kernels_names_a_shared_folder_holds_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_KERNEL_HOLDS_NAMES", False)
    monkeypatch.setattr(locks, "_shared_folder", lambda: tmp_path / "shared")
    with locks.hold_run(tmp_path):
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        assert locks.is_running(tmp_path)
    assert not locks.is_running(tmp_path)


def test_a_lock_that_cannot_be_opened_is_not_free(tmp_path, monkeypatch):
    shared = tmp_path / "shared"
    monkeypatch.setattr(locks, "_KERNEL_HOLDS_NAMES", False)
    monkeypatch.setattr(locks, "_shared_folder", lambda: shared)

    class AnotherAccounts(locks.FileLock):
        def acquire(self, *arguments, **options):
            if self.lock_file.startswith(str(shared)):
                raise PermissionError(13, "Access is denied", self.lock_file)
            return super().acquire(*arguments, **options)

    with locks.hold_run(tmp_path):
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
        monkeypatch.setattr(locks, "FileLock", AnotherAccounts)
        assert locks.is_running(tmp_path)
        with pytest.raises(InputError, match=r"shared.virialab-\w+\.lock"), locks.hold_run(tmp_path):
            pass


@pytest.mark.parametrize("other", ["com12", "ASRL12::INSTR", "ASRLCOM12::INSTR", r"\\.\COM12"])
def test_a_windows_port_has_one_lock_however_it_is_spelt(other):
    assert locks._same_link(other) == locks._same_link("COM12") != locks._same_link("COM1")
