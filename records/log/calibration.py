"""The calibration that a log holds or names."""

from collections import defaultdict
from dataclasses import fields, replace
from pathlib import Path

from virialab.config.calibration import CalibrationPlan
from virialab.config.loading import validate
from virialab.config.piston import PistonCertificate
from virialab.core.errors import InputError
from virialab.records.calibration import Calibration, CalibrationRun, Comparison, Conditions
from virialab.records.findings import Source
from virialab.records.log.file import Record
from virialab.records.log.mending import RunReader
from virialab.records.log.steps import FinishedStep, LoggedRun, add_reading

# The roles of a calibration's readings. A zero's point is its series.
COMPARISON, GAUGE_ZERO = "comparison", "gauge_zero"


def _comparisons(step: FinishedStep) -> tuple[Comparison, ...]:
    """A comparison counts once its note is written. Each condition holds until it is read again."""
    noted = {note["comparison"]: note for note in step.notes if "comparison" in note}
    conditions, found = Conditions(), []
    for point in step.points(COMPARISON):
        read = {field.name: step.mean(COMPARISON, point, field.name) for field in fields(Conditions)}
        conditions = replace(conditions, **{name: value for name, value in read.items() if value is not None})
        if (note := noted.get(point)) and (value := step.values.get((COMPARISON, point, "pressure"))):
            source, load = Source(step.source.file, value.line), tuple(note["load"])
            found.append(
                Comparison(
                    value.mean, note["series"], note["level"], source, load=load, conditions=conditions
                )
            )
    return tuple(found)


def _calibration_run(header: Record, step: FinishedStep) -> CalibrationRun:
    place = f"{step.source.file}, line {step.source.line}"
    stored = header["configuration"]
    # For a damaged log, which has its own finding.
    as_started = {
        "plan": stored["campaign"]["calibration"] or {},
        "piston": stored["bench"]["piston"],
        "previous": None,
    }
    setup = next((note for note in step.notes if "piston" in note), as_started)
    plan, comparisons = validate(CalibrationPlan, setup["plan"], place), _comparisons(step)
    zeros = {series: step.mean(GAUGE_ZERO, series, "pressure") for series in step.points(GAUGE_ZERO)}
    planned = plan.points * plan.series_count
    missing = f"The calibration is incomplete: it has {len(comparisons)} of its {planned} comparisons."
    return CalibrationRun(
        gauge=header["instruments"]["gauge"],
        date=step.time[:10],
        comparisons=comparisons,
        plan=plan,
        source=step.source,
        zeros={series: zero for series, zero in zeros.items() if zero is not None},
        piston=validate(PistonCertificate, setup["piston"], place),
        previous=validate(Calibration, setup["previous"], place) if setup["previous"] else None,
        simulated=header["simulated"],
        traceability={"Tester": header["instruments"].get("tester", "")},
        warnings=(missing,) if len(comparisons) < planned else (),
    )


def logged_calibration_run(run: LoggedRun) -> CalibrationRun | None:
    """The finished calibration. Its piston is the one logged with it, as the bench may since be replaced."""
    steps = run.of_kind("calibration")
    return _calibration_run(run.header, steps[0]) if steps else None


def read_calibration_run(path: Path) -> CalibrationRun:
    """The finished calibration in a log, or else the attempt that got furthest."""
    reader = RunReader(path, essentials_only=True)
    header, file = reader.read_header(), reader.path.name
    attempts: dict[tuple[str, int], FinishedStep] = defaultdict(
        lambda: FinishedStep("calibration", "", 1, Source(file, 1), "", {}, [])
    )
    for line, record in reader:
        if not record.get("step", "").startswith("calibration"):
            continue
        step = attempts[record["step"], record["attempt"]]
        if record["kind"] == "reading":
            add_reading(step.values, line, record)
        elif record["kind"] == "note":
            step.notes.append(record)
        elif record.get("status") != "done":
            continue
        step.source, step.time = Source(file, line), record["time"]
        if record.get("status") == "done":
            return _calibration_run(header, step)
    furthest = max(reversed(attempts.values()), key=lambda step: len(_comparisons(step)), default=None)
    if furthest is None or not _comparisons(furthest):
        raise InputError(f"{reader.path}: holds no comparison of the gauge with the tester")
    return _calibration_run(header, furthest)


def named_calibration(run: LoggedRun) -> Calibration | None:
    """The earlier calibration that the campaign named, as it was copied into the log."""
    stored = run.header.get("calibration")
    return validate(Calibration, stored, "log.jsonl, line 1: calibration") if stored else None
