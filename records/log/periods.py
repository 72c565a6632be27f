"""When each series of a log was measured."""

from datetime import datetime
from functools import lru_cache
from pathlib import Path

from virialab.records.log.file import moment
from virialab.records.log.mending import RunReader

Period = tuple[datetime, datetime]


@lru_cache(maxsize=16)
def _periods(log: Path, version: tuple[int, int]) -> dict[int, Period]:
    reader = RunReader(log, essentials_only=True)
    reader.read_header()
    attempts: dict[tuple[str, int], tuple[list[int], list[datetime]]] = {}
    for line, record in reader:
        if record["kind"] == "reading" or record["kind"] == "step":
            lines, times = attempts.setdefault((record["step"], record["attempt"]), ([], []))
            lines.append(line)
            times += [moment(record)] if record["kind"] == "reading" else []
    return {line: (times[0], times[-1]) for lines, times in attempts.values() if times for line in lines}


def periods_by_line(log: Path) -> dict[int, Period]:
    """Return, for each line of an attempt at a step, the times of that attempt's first and last reading."""
    status = log.stat()
    return _periods(log, (status.st_size, status.st_mtime_ns))
