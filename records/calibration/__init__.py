"""A gauge's calibration as it is stored. `schema` is calibration.json, and `dcc` is certificate.xml."""

from pathlib import Path

import orjson

from virialab.config.loading import validate
from virialab.core.errors import InputError
from virialab.core.text import MEGABYTE, read_bytes, read_text
from virialab.records.calibration.schema import (
    CALIBRATION_NAME,
    DIGITAL_NAME,
    RANGE_MARGIN,
    AtZero,
    Calibration,
    CalibrationPoint,
    CurveFit,
    Hysteresis,
    Limit,
    RawReading,
    Specification,
    Trend,
    in_unit,
)

__all__ = [
    "CALIBRATION_NAME",
    "DIGITAL_NAME",
    "RANGE_MARGIN",
    "AtZero",
    "Calibration",
    "CalibrationPoint",
    "CurveFit",
    "Hysteresis",
    "Limit",
    "RawReading",
    "Specification",
    "Trend",
    "in_unit",
    "read_calibration",
]

_LARGEST = 20 * MEGABYTE


def read_calibration(path: Path | str) -> Calibration:
    """Read a calibration.json or a certificate.xml that virialab wrote, or the one in a folder."""
    path = Path(path)
    if path.is_dir():
        only_digital = (path / DIGITAL_NAME).exists() and not (path / CALIBRATION_NAME).exists()
        path = path / (DIGITAL_NAME if only_digital else CALIBRATION_NAME)
    content = read_bytes(path, _LARGEST)
    if path.suffix.lower() == ".xml" or content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        from virialab.records.calibration.dcc import calibration_from_xml  # seldom needed

        return calibration_from_xml(content, path)
    try:
        return validate(Calibration, orjson.loads(read_text(path)), str(path))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
