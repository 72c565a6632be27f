"""A gauge over several calibrations: its drift, and its calibration on a day between two of them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from virialab.analysis.calibration.history import in_order, trend_of
from virialab.analysis.calibration.interpolation import interpolate
from virialab.calibrating.register import measured_under
from virialab.core.errors import InputError
from virialab.records.calibration import CALIBRATION_NAME, Calibration, Trend
from virialab.records.saving import save_json


@dataclass(frozen=True)
class GaugeHistory:
    """The gauge's states, oldest first, and the line through them. As found and as left are two."""

    calibrations: list[Calibration]
    trend: Trend


def _read(calibrations: Sequence[Path | str] | Path | str) -> list[Calibration]:
    paths = [calibrations] if isinstance(calibrations, Path | str) else calibrations
    return in_order(calibration for _, calibration in measured_under(paths))


def gauge_history(calibrations: Sequence[Path | str] | Path | str) -> GaugeHistory:
    """Fit the drift of one gauge over these calibrations, and over the earlier ones that they hold.

    >>> history = virialab.gauge_history(["gauge/2025", "gauge/2026"])
    >>> print(history.trend.rate, "±", history.trend.U, "Pa a year")
    """
    history = _read(calibrations)
    if not history or (trend := trend_of(history)) is None:
        raise InputError(
            "A history needs calibrations of two different days, whose ranges overlap, with no adjustment between them."
        )
    return GaugeHistory(history, trend)


def _middle_day(source: Path | str) -> datetime.date:
    from virialab.records.sources import load_study

    if (measured := load_study(source).measured) is None:
        raise InputError(f"{source}: does not say when it was measured; give a date, such as 2026-03-31")
    return measured[0] + (measured[1] - measured[0]) / 2


def interpolate_calibration(
    calibrations: Sequence[Path | str] | Path | str, when: datetime.date | Path | str, out: Path | str
) -> Calibration:
    """Interpolate between a gauge's calibrations, and write the result into `out` as calibration.json.

    `when` is a date, or a run or a study, whose middle day is taken.

    >>> virialab.interpolate_calibration(["gauge/2025", "gauge/2026"], "runs/demo-1", "gauge/between")
    """
    path = Path(out) / CALIBRATION_NAME
    if path.exists():
        raise InputError(f"{path}: exists already, and is never overwritten; choose another --out")
    try:
        day = datetime.date.fromisoformat(str(when))
    except ValueError:
        day = _middle_day(str(when))
    calibration = interpolate(_read(calibrations), day)
    save_json(path, calibration.model_dump(mode="json"))
    return calibration
