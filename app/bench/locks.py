"""One process a run and one process a bench. The system releases a lock when its holder dies."""

import hashlib
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from virialab.core import system
from virialab.core.errors import InputError

if TYPE_CHECKING:
    from virialab.config.bench import Bench

# Long enough to outlast someone who only looks at the lock.
_PATIENCE = 1.0
_KERNEL_HOLDS_NAMES, _shared_folder = system.KERNEL_HOLDS_NAMES, system.shared_folder


class _Taken(Exception):
    pass


@contextmanager
def _name_in_kernel(name: str, patience: float) -> Iterator[None]:
    deadline = time.monotonic() + patience
    while not (release := system.claim_name(name)):
        if time.monotonic() > deadline:
            raise _Taken
        time.sleep(0.02)
    try:
        yield
    finally:
        release()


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
    """Take the locks of `key`. None is in the run's folder, which may be moved.

    Raises _Taken if another process holds one, and OSError if the one that all accounts share cannot be opened.
    """
    name = f"virialab-{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:24]}.lock"
    with ExitStack() as held:

        def take_file_in(folder: Path) -> None:
            if not only_looking or (folder / name).exists():
                held.enter_context(_file_in(folder, name, patience))

        is_in_kernel = False
        if _KERNEL_HOLDS_NAMES:
            with suppress(OSError):  # a sandbox may forbid it
                held.enter_context(_name_in_kernel(name, patience))
                is_in_kernel = True
        if not is_in_kernel:
            take_file_in(_shared_folder())
        # The first release, which may still be running, has its locks here. A file that another account
        # left behind may be closed to us for ever, and says nothing.
        with suppress(OSError):
            take_file_in(Path(tempfile.gettempdir()))
        return held.pop_all()


def _run_key(run: Path) -> str:
    return f"run {run.resolve()}"


def _hold(key: str, refusal: str) -> ExitStack:
    try:
        return _take(key, _PATIENCE)
    except _Taken:
        raise InputError(refusal) from None
    except OSError as error:
        raise InputError(
            f"{error.filename or _shared_folder()}: this lock cannot be opened ({error.strerror}), so another "
            f"account may hold the {key}. If none does, let every account write to the lock and its folder"
        ) from None


@contextmanager
def hold_run(run: Path) -> Iterator[None]:
    with _hold(_run_key(run), f"{run}: another process is running it; stop that one first"):
        yield


def _same_link(address: str) -> str:
    """One spelling for the names that a port or a bus address goes by."""
    name = re.sub(r"::INSTR$|^(ASRL)?(\\\\\.\\)?(COM)?", "", address.strip(), flags=re.IGNORECASE)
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
    """Return whether a process holds the run. A lock that cannot be opened counts as held."""
    try:
        with _take(_run_key(run), 0.1, only_looking=True):
            return False
    except (_Taken, OSError):
        return True
