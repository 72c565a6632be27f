"""A gauge calibration: the comparisons it rests on, and the curve fitted to them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import orjson

from virialab.config.errors import InputError
from virialab.config.fields import Settings
from virialab.config.loading import validate
from virialab.config.text import read_text


@dataclass(frozen=True)
class CalibrationRun:
    """Zero-corrected gauge readings, and the absolute reference pressure at each."""

    gauge: str
    date: str
    readings: tuple[float, ...]
    references: tuple[float, ...]
    u_reference_relative: float


class Calibration(Settings):
    """correction = Σ coefficients[k] (reading / scale)^k, in Pa, is added to a zero-corrected reading."""

    format: Literal[1] = 1
    gauge: str
    date: str
    valid_range: tuple[float, float]
    scale: float
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]


def read_calibration(path: Path) -> Calibration:
    try:
        return validate(Calibration, orjson.loads(read_text(path)), str(path))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
