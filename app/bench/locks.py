"""One process a run and one process a bench. The system releases a lock when its holder dies."""

import errno
import hashlib
import re
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from virialab.core.errors import InputError

if TYPE_CHECKING:
    from virialab.config.bench import Bench

# Long enough to outlast someone who only looks at the lock.
_PATIENCE = 1.0
_KERNEL_HOLDS_NAMES = sys.platform == "linux"


class _Taken(Exception):
    pass


@contextmanager
def _name_in_kernel(name: str, patience: float) -> Iterator[None]:
    """Linux's abstract socket names have no file to clean away and no owner. Nothing listens on ours."""
    deadline = time.monotonic() + patience
    with socket.socket(socket.AF_UNIX) as holder:
        while True:
            try:
                holder.bind(f"\0{name}")
                break
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
                if time.monotonic() > deadline:
                    raise _Taken from None
                time.sleep(0.02)
        yield


def _shared_folder() -> Path:
    """The same for every account and shell, and not emptied by the system."""
    if sys.platform == "win32":
        from platformdirs import site_data_path

        return site_data_path("virialab", appauthor=False)
    return Path("/var/tmp/virialab")


@contextmanager
def _file_in(folder: Path, name: str, patience: float) -> Iterator[None]:
    with suppress(FileExistsError):
        folder.mkdir(parents=True)
        folder.chmod(0o777)
    lock = FileLock(folder / name, mode=0o666)
    try:
        lock.acquire(timeout=patience)
    except Timeout:
        raise _Taken from None
    try:
        yield
    finally:
        lock.release()


def _take(key: str, patience: float, *, only_looking: bool = False) -> ExitStack:
    """Every lock of `key` that this computer offers. None is in the run's folder, which may be moved."""
    name = f"virialab-{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:24]}.lock"
    # The temporary folder is where the first release, which may still be running, has its locks.
    folders = [Path(tempfile.gettempdir()), *([] if _KERNEL_HOLDS_NAMES else [_shared_folder()])]
    locks = [_name_in_kernel(name, patience)] if _KERNEL_HOLDS_NAMES else []
    locks += [_file_in(f, name, patience) for f in folders if not only_looking or (f / name).exists()]
    with ExitStack() as held:
        failures = []
        for lock in locks:
            try:
                held.enter_context(lock)
            except OSError as error:  # such as another account's file
                failures.append(error)
        if failures and len(failures) == len(locks) and not only_looking:
            raise failures[0]
        return held.pop_all()


def _run_key(run: Path) -> str:
    return f"run {run.resolve()}"


def _hold(key: str, refusal: str) -> ExitStack:
    try:
        return _take(key, _PATIENCE)
    except _Taken:
        raise InputError(refusal) from None


@contextmanager
def hold_run(run: Path) -> Iterator[None]:
    with _hold(_run_key(run), f"{run}: another process is running it; stop that one first"):
        yield


def _same_link(address: str) -> str:
    """One spelling for the names that a port or a bus address goes by."""
    name = re.sub(r"::INSTR$|^ASRL|^COM", "", address.strip(), flags=re.IGNORECASE)
    if name.startswith("/"):
        return str(Path(name).resolve())
    return re.sub(r"^(GPIB|TCPIP)::", r"\g<1>0::", name.upper())


@contextmanager
def hold_bench(bench: "Bench") -> Iterator[None]:
    """Each link of a real bench, and a manual bench by its name. A simulated one is private to its run."""
    claims = {}
    for role, settings in bench.instruments.items():
        if settings.is_remote:
            claims[f"link {_same_link(settings.address)}"] = f"The {role} at {settings.address}"
        elif settings.link == "manual" and not bench.simulator_plays_operator:
            claims[f"bench {bench.name}"] = f"The bench {bench.name!r}"
    with ExitStack() as held:
        for key, what in sorted(claims.items()):
            held.enter_context(_hold(key, f"{what} is in use by another process; stop that one first"))
        yield


def is_running(run: Path) -> bool:
    try:
        with _take(_run_key(run), 0.1, only_looking=True):
            return False
    except _Taken:
        return True
