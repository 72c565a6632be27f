"""Following a log as it grows. Nothing here writes."""

import time
from datetime import UTC, datetime
from pathlib import Path

from virialab.bench.locks import is_running
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.loading import validate
from virialab.core.errors import InputError
from virialab.live.bench import LoggedBench
from virialab.live.pressures import Pressures
from virialab.records.log.file import LOG_NAME
from virialab.records.log.mending import RunReader
from virialab.records.log.progress import Progress

# Enough of the first line to hold the microsecond at which the run began.
_SIGNATURE = 64
_PROBE_SECONDS = 2.0


def has_begun(run: Path) -> bool:
    log = run / LOG_NAME
    return log.is_file() and log.stat().st_size > 0


class Follower:
    """Each `refresh` reads only what the log has gained."""

    def __init__(self, run: Path) -> None:
        if not has_begun(run):
            raise InputError(f"{run}: is not a run's folder, as it holds no {LOG_NAME} with a record")
        self.run, self._reader = run, RunReader(run / LOG_NAME)
        self.progress, self.state = Progress(), LoggedBench()
        self._signature, self._size = self._look()
        self._held, self._probed_at, self._probed_seq = False, 0.0, -1
        header = self._reader.read_header()
        self.progress.apply(header)
        self.state.apply(header)
        self.campaign = validate(
            Campaign, header["configuration"]["campaign"], f"{self._reader.path}, line 1"
        )
        self._configure()
        self.refresh()

    def _configure(self) -> None:
        self.bench = validate(Bench, self.progress.bench, f"{self._reader.path}: bench")
        self.state.plumbing = self.bench.plumbing
        self.pressures = Pressures(self.campaign, self.bench)

    def _look(self) -> tuple[bytes, int]:
        with self._reader.path.open("rb") as file:
            return file.read(_SIGNATURE), file.seek(0, 2)

    def is_same_log(self) -> bool:
        """False once the log was removed, cut short or replaced by another run's."""
        if not has_begun(self.run):
            return False
        signature, size = self._look()
        same, self._size = signature == self._signature and size >= self._size, max(size, self._size)
        return same

    def _read(self) -> None:
        progress, state = self.progress, self.state
        for _, record in self._reader:
            progress.apply(record)
            state.apply(record)
            if record is progress.opening:  # a resume may bring another bench
                self._configure()
        progress.damage, progress.next_seq = self._reader.damage, self._reader.next_seq

    def refresh(self) -> None:
        self._read()
        # Testing a free lock takes it for an instant. So it is tested only while a run seems to hold it,
        # and never again once it was found free, until the log shows that a resume has got it.
        due = time.monotonic() - self._probed_at > _PROBE_SECONDS
        if self.progress.end is None and (due if self._held else self.progress.next_seq != self._probed_seq):
            self._held, self._probed_at = is_running(self.run), time.monotonic()
            self._probed_seq = self.progress.next_seq
            self._read()  # the run may have ended meanwhile

    @property
    def status(self) -> str:
        """running, finished, failed, interrupted, or killed where the log has no final record."""
        if self.progress.end:
            return str(self.progress.end["status"])
        return "running" if self._held else "killed"

    @property
    def on_real_clock(self) -> bool:
        remote = any(settings.is_remote for settings in self.bench.instruments.values())
        return not self.progress.header["simulated"] or (remote and not self.bench.simulator_port)

    @property
    def now(self) -> datetime:
        """The bench's time. A simulated clock is seen only through its records."""
        last = self.progress.last_time
        return max(last, datetime.now(UTC)) if self.on_real_clock else last
