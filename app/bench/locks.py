"""One process a run and one process a bench. The system releases a lock when its holder dies."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from virialab.core.errors import InputError

if TYPE_CHECKING:
    from virialab.config.bench import Bench

# Long enough to outlast someone who only looks at the lock.
_PATIENCE = 1.0


def _lock(key: str) -> FileLock:
    # Kept out of the run's folder, so that looking at a run never writes there.
    name = f"virialab-{hashlib.sha256(key.encode()).hexdigest()[:24]}.lock"
    return FileLock(Path(tempfile.gettempdir()) / name, mode=0o666)


def _run_key(run: Path) -> str:
    return f"run {run.resolve()}"


@contextmanager
def _hold(key: str, refusal: str) -> Iterator[None]:
    lock = _lock(key)
    try:
        lock.acquire(timeout=_PATIENCE)
    except (Timeout, PermissionError):
        raise InputError(refusal) from None
    try:
        yield
    finally:
        lock.release()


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
    lock = _lock(_run_key(run))
    if not Path(lock.lock_file).exists():
        return False
    try:
        with lock.acquire(timeout=0.1):
            return False
    except (Timeout, PermissionError):
        return True
