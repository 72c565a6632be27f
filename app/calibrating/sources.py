"""Calibrating the gauge, on a bench or from a table, into calibration.json and a certificate."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from virialab.analysis.calibration.reference import reference_pressure
from virialab.calibrating.files import CERTIFICATE_NAME, POINTS_NAME, write_calibration, write_points
from virialab.calibrating.options import OF_A_TABLE, flag, is_job, of_a_table, read_job, with_options
from virialab.config.assumptions import Vacuum
from virialab.config.bench import Bench
from virialab.config.calibration import OF_THE_BENCH, CalibrationPlan, PressureMode
from virialab.config.configuration import load_configuration
from virialab.config.fields import Estimate, Settings
from virialab.config.loading import load, read_toml, validate
from virialab.config.piston import PistonCertificate
from virialab.core.errors import InputError, VirialabError
from virialab.core.system import as_argument
from virialab.core.tasks import Operator
from virialab.procedures.engine.recorder import Observer
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, read_calibration
from virialab.records.calibration_run import CalibrationRun, Conditions
from virialab.records.log.calibration import read_calibration_run
from virialab.records.log.file import LOG_NAME
from virialab.records.tables.calibration import calibration_run_from_table
from virialab.records.tables.loads import LoadReader


def _check_free(out: Path, *more: str) -> None:
    if any(path.is_file() for path in (out, *out.parents)):
        raise InputError(f"{out}: is a file or lies under one; --out needs a folder")
    for name in (CALIBRATION_NAME, CERTIFICATE_NAME, DIGITAL_NAME, *more):
        if (out / name).exists():
            raise InputError(f"{out / name}: exists already, and is never overwritten; choose another --out")


def _issue(run: CalibrationRun, out: Path, certificate: bool, *, names_previous: bool) -> Calibration:
    if names_previous:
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
    sheet: str | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    mode: str | None = None,
    bench: Path | str | None = None,
    certificate: bool = True,
    **settings: Any,
) -> Calibration:
    """Calibrate a gauge from a table of its readings, write the calibration into `out`, and return it.

    `u_reference` is relative; `settings` are any other keys of a job file, such as `columns` or `tolerance`.

    With `bench`, the pressures are those of the table's loads on that bench.toml's [piston].

    >>> calibration = virialab.calibrate_from_table("readings.csv", "gauge/2026", u_reference=1e-4)
    >>> print(calibration.range_in_words, calibration.coefficients)
    """
    options: dict[str, Any] = {
        "gauge": gauge,
        "date": date,
        "u_reference": u_reference or None,
        "skip_bad_rows": skip_bad_rows,
    }
    options |= {"sheet": sheet, "decimal": decimal, "encoding": encoding, "mode": mode, "bench": bench}
    return _from_table(Path(table), Path(out), certificate, options | settings, "the options")


def _from_table(
    table: Path, out: Path, certificate: bool, options: dict[str, Any], place: str
) -> Calibration:
    """An error in the `options` is blamed on `place`."""
    from virialab.analysis.calibration.parts import check_parts_agree  # loads scipy

    reading, plan = of_a_table(options, place)
    _check_free(out, *[POINTS_NAME] * (bool(reading.bench) and table.name != POINTS_NAME))
    reference = _read_reference(reading.bench) if reading.bench else None
    run = calibration_run_from_table(
        table,
        plan,
        **{key: value for key, value in reading if key not in ("bench", "mode")},
        mode=reading.mode or (reference.mode if reference else None),
        loads=LoadReader(reference.piston, reference.pressure) if reference else None,
        vacuum=reference.at_zero if reference else None,
    )
    for state in run.states.values():
        check_parts_agree(state)
    return _issue(run, out, certificate, names_previous=bool(plan.previous))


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
    logged = replace(logged, plan=with_options(logged.plan, settings))
    if bench:
        reference = _read_reference(bench)
        piston = reference.piston
        if logged.piston is None or piston.mode != logged.piston.mode:
            raise InputError(f"{bench}: needs a [piston] in the mode in which the readings were taken")
        used = {
            name
            for state in logged.states.values()
            for comparison in state.comparisons
            for name in comparison.load
        }
        if missing := sorted(used - {piece.name for piece in piston.masses}):
            raise InputError(f"{bench}: piston.masses lacks {', '.join(missing)}, which the run used")
        corrected: dict[str, Any] = {"piston": piston, "vacuum": reference.at_zero or logged.vacuum}
        logged = replace(
            logged, **corrected, as_found=logged.as_found and replace(logged.as_found, **corrected)
        )
    return _issue(logged, out, certificate, names_previous=bool(settings.get("previous")))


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
    from virialab.measuring.running import run_campaign, seeded  # loads the instruments' libraries

    out, configuration = Path(out), seeded(load_configuration(Path(campaign)), seed)
    plan, bench = configuration.campaign.calibration or CalibrationPlan(), configuration.bench
    plan = with_options(plan.model_copy(update={"file": None}), settings)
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
                f"{error}\n{_what_is_kept(out)}Go on from its last complete cycle with: "
                f"virialab resume {as_argument(out)}",
            )
        raise
    return read_calibration(out)


def _what_is_kept(run: Path) -> str:
    with suppress(VirialabError):
        taken = read_calibration_run(run)
        count = sum(len(state.comparisons) for state in taken.states.values())
        return (
            f"The {count} comparisons taken are in the log and in {write_points(taken, run)}.\n"
            f"Evaluate them with: virialab calibrate {run} --out {run}-partial\n"
        )
    return ""


def source_kind(source: Path) -> str:
    """Whether `source` is a "log", a "campaign", a "job" or a "table"."""
    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if source.is_dir():
        return "log" if (source / LOG_NAME).exists() else "campaign"
    if source.suffix.lower() == ".toml":
        return "job" if is_job(source) else "campaign"
    return "log" if source.suffix.lower() == ".jsonl" else "table"


def _refuse_others(kind: str, source: Path, options: dict[str, Any]) -> None:
    of_a_run = ("seed", "speed", "operator", "observers", *OF_THE_BENCH)
    others = {
        "campaign": [key for key in OF_A_TABLE if key != "gauge"],
        "log": [key for key in (*OF_A_TABLE, *of_a_run) if key != "bench"],
    }
    for key in sorted(options.keys() & others.get(kind, of_a_run)):
        raise InputError(f"{flag(key)}: does not apply to {source}, which is a {kind}")


def destination(source: Path, out: Path | str | None) -> Path:
    """Return the folder for a calibration: `out`, or else the one that a job names."""
    if not (out := out or (source_kind(source) == "job" and read_job(source).get("out")) or None):
        raise InputError("--out: name the folder for calibration.json and the certificates")
    return Path(out)


def calibrate(source: Path | str, out: Path | str | None = None, **options: Any) -> Calibration:
    """Calibrate a gauge from a job file, a table, a run's log or a campaign's bench, and write the result into `out`.

    `options` are keys of a job file, and override those of `source`.

    >>> calibration = virialab.calibrate("pressure-lab/job.toml")
    >>> print(calibration.passed, [point.U_in_use for point in calibration.points])
    """
    kind, out = source_kind(source := Path(source)), destination(source, out)
    options = {key: value for key, value in options.items() if value is not None}
    if kind == "job":
        job = read_job(source)
        options = job | options | {"columns": _columns_of(job, source) | options.get("columns", {})}
    _refuse_others(kind, source, options)
    if kind == "campaign":
        return calibrate_on_bench(source, out, **options)
    if kind == "log":
        return calibrate_from_log(source, out, **options)
    options.pop("out", None)
    place = str(source) if kind == "job" else "the options"
    return _from_table(
        Path(options.pop("table", source)), out, options.pop("certificate", True), options, place
    )


def _columns_of(job: dict[str, Any], path: Path) -> dict[str, str]:
    if not isinstance(columns := job.get("columns", {}), dict):
        raise InputError(f'{path}: columns: write this as {{ reading = "its title", … }}')
    return columns
