"""Following a log as it grows. Nothing here writes."""

import time
from datetime import UTC, datetime
from pathlib import Path

from virialab.bench.locks import is_running
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.core.errors import InputError
from virialab.live.bench import LoggedBench
from virialab.live.evidence import ReplayedSession
from virialab.live.pressures import Pressures
from virialab.records.log.file import LOG_NAME
from virialab.records.log.file import has_begun as has_begun
from virialab.records.log.mending import RunReader

# Enough of the first line to hold the microsecond at which the run began.
_SIGNATURE = 64
_PROBE_SECONDS = 2.0


class Follower:
    """Each `refresh` reads only what the log has gained."""

    def __init__(self, run: Path) -> None:
        if not has_begun(run):
            raise InputError(f"{run}: is not a run's folder, as it holds no {LOG_NAME} with a record")
        self.run, self._reader = run, RunReader(run / LOG_NAME)
        self.state = LoggedBench()
        self.progress = self.state.progress
        self._signature, self._size = self._look()
        self._held, self._probed_at, self._probed_seq = False, 0.0, -1
        self.state.apply(self._reader.read_header())
        self.refresh()

    @property
    def _session(self) -> ReplayedSession:
        assert self.state.session is not None
        return self.state.session

    @property
    def campaign(self) -> Campaign:
        return self._session.campaign

    @property
    def bench(self) -> Bench:
        return self._session.bench

    @property
    def conditions(self) -> StepConditions:
        """The temperature and the settings in force."""
        return self._session.evidence.conditions

    @property
    def pressures(self) -> Pressures:
        return Pressures(self.campaign, self.bench)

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
        for _, record in self._reader:
            self.state.apply(record)
        self.progress.damage, self.progress.next_seq = self._reader.damage, self._reader.next_seq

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
