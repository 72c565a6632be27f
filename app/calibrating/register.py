"""Every gauge that was calibrated under a folder, with its last result."""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from virialab.analysis.calibration.history import INTERPOLATED, in_order, trend_of
from virialab.core.errors import InputError
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, Trend, read_calibration


@dataclass(frozen=True)
class RegisteredGauge:
    """A gauge's latest calibration and its file, how it was found on that day if it was adjusted, and its drift."""

    latest: Calibration
    path: Path
    as_found: Calibration | None
    trend: Trend | None

    @property
    def is_overdue(self) -> bool:
        return self.latest.is_overdue(datetime.date.today())


@dataclass(frozen=True)
class Register:
    """The gauges, those due soonest first, and what was wrong with each file that is left out."""

    gauges: list[RegisteredGauge] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def stored_under(path: Path) -> list[Path]:
    """Return the calibrations in a folder and all below it, or else the path itself."""
    digital = [file for file in path.rglob(DIGITAL_NAME) if not file.with_name(CALIBRATION_NAME).exists()]
    return sorted([*path.rglob(CALIBRATION_NAME), *digital]) or [path]


def measured_under(
    paths: Iterable[Path | str], problems: list[str] | None = None
) -> Iterator[tuple[Path, Calibration]]:
    """Yield each calibration that is named, or that lies under a folder and was not interpolated.

    The error of one that cannot be read is added to `problems`, if those are given and it was not named itself.
    """
    for named in map(Path, paths):
        for path in stored_under(named):
            is_named = named in (path, path.parent)
            try:
                calibration = read_calibration(path)
            except InputError as error:
                if is_named or problems is None:
                    raise
                problems.append(str(error))
                continue
            if is_named or not any(remark.startswith(INTERPOLATED) for remark in calibration.remarks):
                yield path, calibration


def _are_of_one_gauge(one: Calibration, other: Calibration) -> bool:
    kinds = {(c.mode, c.per_count is None, c.simulated) for c in (one, other)}
    return len(kinds) == 1 and (one.is_of(other.gauge) or other.is_of(one.gauge))


def _registered(stored: dict[Path, Calibration]) -> RegisteredGauge:
    *before, last = history = in_order(stored.values())
    is_last = [
        path for path, c in stored.items() if (c.date, c.coefficients) == (last.date, last.coefficients)
    ]
    path = max(is_last or stored, key=lambda path: (stored[path].date, stored[path].issued or "", path))
    as_found = before[-1] if before and last.adjusted and before[-1].date == last.date else None
    return RegisteredGauge(stored[path], path, stored[path].as_found or as_found, trend_of(history))


def list_gauges(*folders: Path | str) -> Register:
    """List every gauge that has a calibration under these folders.

    >>> for gauge in virialab.list_gauges("gauge").gauges:
    ...     print(gauge.latest.gauge, gauge.latest.passed, gauge.latest.due)
    """
    register, groups = Register(), list[dict[Path, Calibration]]()
    for path, calibration in measured_under(folders, register.problems):
        alike = (group for group in groups if all(_are_of_one_gauge(calibration, c) for c in group.values()))
        if (group := next(alike, None)) is None:
            groups.append(group := {})
        group[path] = calibration
    register.gauges.extend(
        sorted(map(_registered, groups), key=lambda g: (g.latest.due or "9", g.latest.gauge))
    )
    return register
