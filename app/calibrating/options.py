"""A calibration's options. A job file's keys, the command's flags and the API's keywords are one set of them.

Each is a field of `TableOptions` or of `CalibrationPlan`. What is given outright overrides a job file, and that
overrides laboratory.toml.
"""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.fields import Label, Pressure, Settings
from virialab.config.laboratory import laboratory_options
from virialab.config.loading import read_toml, validate
from virialab.core.errors import InputError

Options = dict[str, Any]
# The options that name a file, or a list of them.
_PATHS = ("table", "out", "lab", "bench", "previous")
_OF_A_STANDARD = ("u_reference", "standard", "standard_certificate", "standard_due", "u_standard_drift")


class TableOptions(Settings):
    """How a table of readings is read. `u_reference` is relative, and `columns` gives the table's own titles."""

    gauge: Label | None = None
    date: datetime.date | None = None
    u_reference: float = 0.0
    skip_bad_rows: bool = False
    sheet: Label | tuple[Label, ...] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    mode: PressureMode | None = None
    bench: str | None = None
    columns: dict[str, Label] = Field(default_factory=dict)
    per_count: Pressure | None = None

    @field_validator("u_reference")
    @classmethod
    def _is_relative(cls, u: float) -> float:
        if not 0 <= u < 0.1:
            raise ValueError("give a relative standard uncertainty, such as 7.5e-5")
        return u

    @field_validator("date")
    @classmethod
    def _has_come(cls, date: datetime.date | None) -> datetime.date | None:
        if date and date > datetime.date.today():
            raise ValueError(f"{date} is yet to come")
        return date


# The options that only a table has.
OF_A_TABLE = (*TableOptions.model_fields, *_OF_A_STANDARD)


def flag(key: str) -> str:
    return "--column" if key == "columns" else f"--{key.replace('_', '-')}"


def _given(options: Mapping[str, Any]) -> Options:
    """Return the options that have a value, with paths as text and with those of their `lab`."""

    def as_text(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [*map(as_text, value)]
        return str(value) if isinstance(value, Path) else value

    given = {key: as_text(value) for key, value in options.items() if value is not None}
    if lab := given.pop("lab", None):
        return laboratory_options(str(lab), str(given.get("standard", ""))) | given
    return given


def with_options(
    plan: CalibrationPlan, options: Mapping[str, Any], place: str = "the options"
) -> CalibrationPlan:
    """Return the plan with these options in place of its own settings, and of those that they rule out."""
    given, own = _given(options), plan.model_dump(mode="json")
    if "valid_for" in given:
        given.setdefault("due_agreed", True)
    if "at_zero" in given:
        given.setdefault("measure_at_zero", False)
    if isinstance(given.get("points"), list):
        del own["lowest"], own["highest"]
    return validate(CalibrationPlan, own | given, place)


def of_a_table(
    options: Mapping[str, Any], place: str = "the options"
) -> tuple[TableOptions, CalibrationPlan]:
    """Check a table's options, and return how it is read and how it is evaluated."""
    given = _given(options)
    for key in (key for key in _OF_A_STANDARD if given.get(key) and given.get("bench")):
        raise InputError(f"{flag(key)}: does not apply with --bench, whose [piston] is the reference")
    reading = {key: given.pop(key) for key in TableOptions.model_fields if key in given}
    return validate(TableOptions, reading, place), with_options(CalibrationPlan(), given, place)


def is_job(path: Path) -> bool:
    """Return whether a settings file is a job, which names a table, and not a campaign."""
    return "table" in map(str.casefold, read_toml(path))


def read_job(path: Path) -> Options:
    """Return a job file's options, with its paths taken from its own folder."""

    def beside(key: str, name: object) -> object:
        if key == "previous" and isinstance(name, list):
            return [beside("", one) for one in name]
        if not isinstance(name, str) or not name:
            raise InputError(f'{path}: {key or "previous"}: give a path, in "quotes"')
        return path.parent / name.replace("\\", "/")

    written = {key.casefold(): value for key, value in read_toml(path).items()}
    if not isinstance(written.get("certificate", True), bool):
        raise InputError(f"{path}: certificate: give true or false. The certificate's number is `number`")
    return {key: beside(key, value) if key in _PATHS else value for key, value in written.items()}
