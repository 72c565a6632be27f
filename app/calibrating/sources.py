"""Calibrating the gauge, on a bench or from a table, into calibration.json and a certificate."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from pydantic import Field

from virialab.analysis.calibration.reference import reference_pressure
from virialab.calibrating.files import CERTIFICATE_NAME, POINTS_NAME, write_calibration, write_points
from virialab.config.assumptions import Vacuum
from virialab.config.bench import Bench
from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.configuration import load_configuration
from virialab.config.fields import Estimate, Settings
from virialab.config.loading import load, read_toml, validate
from virialab.config.piston import PistonCertificate
from virialab.core.errors import InputError, VirialabError
from virialab.core.tasks import Operator
from virialab.procedures.engine.recorder import Observer
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, read_calibration
from virialab.records.calibration_run import CalibrationRun, Conditions
from virialab.records.log.calibration import read_calibration_run
from virialab.records.log.file import LOG_NAME
from virialab.records.tables.calibration import calibration_run_from_table
from virialab.records.tables.loads import LoadReader

_OF_A_STANDARD = ("standard", "standard_certificate", "u_standard_drift")


def _with_settings(plan: CalibrationPlan, settings: dict[str, Any]) -> CalibrationPlan:
    given = {key: str(v) if isinstance(v, Path) else v for key, v in settings.items() if v is not None}
    if isinstance(previous := given.get("previous"), list | tuple):
        given["previous"] = [str(path) for path in previous]
    if "valid_for" in given:
        given.setdefault("due_agreed", True)
    if "at_zero" in given:
        given.setdefault("measure_at_zero", False)
    return validate(CalibrationPlan, plan.model_dump(mode="json") | given, "the options")


def _check_free(out: Path, *more: str) -> None:
    if any(path.is_file() for path in (out, *out.parents)):
        raise InputError(f"{out}: is a file or lies under one; --out needs a folder")
    for name in (CALIBRATION_NAME, CERTIFICATE_NAME, DIGITAL_NAME, *more):
        if (out / name).exists():
            raise InputError(f"{out / name}: exists already, and is never overwritten; choose another --out")


def _issue(run: CalibrationRun, settings: dict[str, Any], out: Path, certificate: bool) -> Calibration:
    if settings.get("previous"):
        *older, latest = map(read_calibration, run.plan.previous_files)
        run = replace(run, previous=latest, older=tuple(older))
    return write_calibration(run, out, certificate=certificate)


class _Reference(Settings):
    """All that a calibration's evaluation needs of a bench.toml, whose other sections may be missing."""

    piston: PistonCertificate
    vacuum: Vacuum = Field(default_factory=Vacuum)
    mode: PressureMode | None = None

    @property
    def at_zero(self) -> Estimate | None:
        return self.vacuum.at_zero if self.vacuum.is_stated("at_zero") else None

    def pressure(self, load: tuple[str, ...] | float, conditions: Conditions, mode: PressureMode) -> float:
        return float(reference_pressure(self.piston, load, conditions, mode=mode))


def _read_reference(bench: Path | str) -> _Reference:
    path = Path(bench) / "bench.toml" if Path(bench).is_dir() else Path(bench)
    tables = {key.casefold(): table for key, table in read_toml(path).items()}
    wanted: dict[str, Any] = {key: tables[key] for key in ("piston", "vacuum") if key in tables}
    if "gauge" in tables:  # a whole bench is checked whole
        whole = load(Bench, path)
        wanted["mode"] = "gauge" if whole.gauge_mode == "gauge" else None
    return validate(_Reference, wanted, str(path))


def calibrate_from_table(
    table: Path | str,
    out: Path | str,
    *,
    gauge: str | None = None,
    date: datetime.date | None = None,
    u_reference: float = 0.0,
    skip_bad_rows: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    mode: str | None = None,
    bench: Path | str | None = None,
    certificate: bool = True,
    **settings: Any,
) -> Calibration:
    """Calibrate a gauge from a table of its readings, write the calibration into `out`, and return it.

    `u_reference` is relative; `settings` are keys of [calibration].

    With `bench`, the pressures are those of the table's loads on that bench.toml's [piston].

    >>> calibration = virialab.calibrate_from_table("readings.csv", "gauge/2026", u_reference=1e-4)
    >>> print(calibration.range_in_words, calibration.coefficients)
    """
    writes_points = bool(bench) and Path(table).name != POINTS_NAME
    _check_free(out := Path(out), *[POINTS_NAME] * writes_points)
    if not 0 <= u_reference < 0.1:
        raise InputError("--u-reference: give a relative standard uncertainty, such as 7.5e-5")
    if decimal not in (None, ".", ","):
        raise InputError('--decimal: give "." or ","')
    if date and date > datetime.date.today():
        raise InputError(f"--date: {date} is yet to come")
    if mode not in (None, "absolute", "gauge"):
        raise InputError('--mode: give "absolute" or "gauge"')
    reference = _read_reference(bench) if bench else None
    of_pressures = {"u_reference": u_reference} | {key: settings.get(key) for key in _OF_A_STANDARD}
    for key in (key for key, value in of_pressures.items() if value and reference):
        raise InputError(
            f"--{key.replace('_', '-')}: does not apply with --bench, whose [piston] is the reference"
        )
    run = calibration_run_from_table(
        Path(table),
        _with_settings(CalibrationPlan(), settings),
        gauge=gauge,
        date=date,
        u_reference=u_reference,
        skip_bad_rows=skip_bad_rows,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        mode=cast(PressureMode | None, mode) or (reference.mode if reference else None),
        loads=LoadReader(reference.piston, reference.pressure) if reference else None,
        vacuum=reference.at_zero if reference else None,
    )
    return _issue(run, settings, out, certificate)


def calibrate_from_log(
    run: Path | str,
    out: Path | str,
    *,
    bench: Path | str | None = None,
    certificate: bool = True,
    **settings: Any,
) -> Calibration:
    """Evaluate a run's calibration again, finished or not. `bench` gives a corrected [piston] and [vacuum]."""
    _check_free(out := Path(out))
    logged = read_calibration_run(Path(run))
    logged = replace(logged, plan=_with_settings(logged.plan, settings))
    if bench:
        reference = _read_reference(bench)
        piston = reference.piston
        if logged.piston is None or piston.mode != logged.piston.mode:
            raise InputError(f"{bench}: needs a [piston] in the mode in which the readings were taken")
        used = {name for comparison in logged.comparisons for name in comparison.load}
        if missing := sorted(used - {piece.name for piece in piston.masses}):
            raise InputError(f"{bench}: piston.masses lacks {', '.join(missing)}, which the run used")
        logged = replace(logged, piston=piston, vacuum=reference.at_zero or logged.vacuum)
    return _issue(logged, settings, out, certificate)


def calibrate_on_bench(
    campaign: Path | str,
    out: Path | str,
    *,
    gauge: str | None = None,
    seed: int | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
    **settings: Any,
) -> Calibration:
    """Do only the calibration of a campaign.toml, into the new run folder `out`. `gauge` is its serial number."""
    from virialab.measuring.running import run_campaign  # loads the instruments' libraries

    out, configuration = Path(out), load_configuration(Path(campaign)).with_seed(seed)
    plan, bench = configuration.campaign.calibration or CalibrationPlan(), configuration.bench
    plan = _with_settings(plan.model_copy(update={"file": None}), settings)
    if gauge:
        bench = bench.model_copy(update={"gauge": bench.gauge.model_copy(update={"serial_number": gauge})})
    alone = configuration.campaign.without_samples().model_copy(update={"calibration": plan})
    configuration = configuration.model_copy(update={"campaign": alone, "bench": bench})
    try:
        run_campaign(
            configuration, out, speed=speed, operator=operator, observers=observers, certificate=certificate
        )
    except VirialabError as error:
        if not isinstance(error, InputError) and (out / LOG_NAME).exists():
            error.args = (
                f"{error}\n{_what_is_kept(out)}Go on from its last complete cycle with: virialab resume {out}",
            )
        raise
    return read_calibration(out)


def _what_is_kept(run: Path) -> str:
    with suppress(VirialabError):
        taken = read_calibration_run(run)
        return (
            f"The {len(taken.comparisons)} comparisons taken are in the log and in {write_points(taken, run)}.\n"
            f"Evaluate them with: virialab calibrate {run} --out {run}-partial\n"
        )
    return ""


def source_kind(source: Path) -> str:
    """Whether `source` is a "log", a "campaign" or a "table"."""
    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if source.is_dir():
        return "log" if (source / LOG_NAME).exists() else "campaign"
    return {".jsonl": "log", ".toml": "campaign"}.get(source.suffix.lower(), "table")
