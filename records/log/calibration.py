"""The calibration that a log holds or names."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from virialab.config.calibration import AS_FOUND, AS_LEFT, CalibrationPlan
from virialab.config.fields import Estimate
from virialab.config.loading import validate
from virialab.config.piston import PistonCertificate
from virialab.core.errors import InputError
from virialab.core.units import ATMOSPHERE, PSI
from virialab.records.calibration import Calibration
from virialab.records.calibration_run import CalibrationRun, Comparison, Conditions
from virialab.records.digits import are_marks, last_digit
from virialab.records.findings import Code, Finding, Source
from virialab.records.log.file import LOG_NAME
from virialab.records.log.kinds import Note, Start
from virialab.records.log.steps import FinishedStep, LoggedRun, read_finished_steps

CALIBRATION = "calibration"
# The roles of a calibration's readings. A zero's point is its series.
COMPARISON, GAUGE_ZERO = "comparison", "gauge_zero"
# In Pa, the units in whose decades a gauge may round: Pa, psi, torr, inHg and kgf/cm².
_DISPLAY_UNITS = (1.0, PSI, ATMOSPHERE / 760, 3386.389, 98066.5)
# An instrument that rounds in one unit may reply in another, to about this share of its range.
_REPLY_PRECISION = 1e-6


def _comparisons(step: FinishedStep) -> tuple[Comparison, ...]:
    """A comparison counts once its note is written. Each condition holds until it is read again."""
    noted = {note["comparison"]: note for note in step.notes if "comparison" in note}
    conditions, found = Conditions(), []
    for point in step.points(COMPARISON):
        read = {each.name: step.mean(COMPARISON, point, each.name) for each in fields(Conditions)}
        conditions = replace(conditions, **{name: value for name, value in read.items() if value is not None})
        if (note := noted.get(point)) and (value := step.values.get((COMPARISON, point, "pressure"))):
            source, load = Source(step.source.file, value.line), tuple(note["load"])
            found.append(
                Comparison(
                    value.mean, note["series"], note["level"], source, load=load, conditions=conditions
                )
            )
    return tuple(found)


@dataclass(frozen=True)
class Cycles:
    """What an attempt at a calibration took. A cycle is a rising series and the falling one after it."""

    comparisons: tuple[Comparison, ...] = ()
    zeros: dict[int, float] = field(default_factory=dict)
    left_at_zeros: dict[int, float] = field(default_factory=dict)
    # Single readings, whose digits show the resolution.
    shown: tuple[float, ...] = ()
    # The last series of the last complete cycle, and the day on which this was read.
    complete: int = 0
    day: str = ""

    def whole(self) -> "Cycles":
        """Without the cycle that was broken off."""
        return replace(
            self,
            comparisons=tuple(taken for taken in self.comparisons if taken.series <= self.complete),
            zeros={series: zero for series, zero in self.zeros.items() if series <= self.complete},
            left_at_zeros={series: p for series, p in self.left_at_zeros.items() if series <= self.complete},
        )

    def as_json(self) -> object:
        return TypeAdapter(Cycles).dump_python(self, mode="json")


def _setup(step: FinishedStep) -> Note:
    return next((note for note in step.notes if "piston" in note), Note())


def _kept(step: FinishedStep) -> Cycles:
    stored = _setup(step).get("kept")
    return TypeAdapter(Cycles).validate_python(stored) if stored else Cycles()


def _cycles(step: FinishedStep) -> Cycles:
    """Return an attempt's comparisons and zeros, with the complete cycles carried over from interrupted attempts."""
    kept, own = _kept(step), _comparisons(step)

    def by_series(channel: str) -> dict[int, float]:
        means = {series: step.mean(GAUGE_ZERO, series, channel) for series in step.points(GAUGE_ZERO)}
        return {series: mean for series, mean in means.items() if mean is not None}

    # The first release noted no end of a cycle, but the start of the next shows it.
    ends = [note["cycle_ends"] for note in step.notes if "cycle_ends" in note]
    return Cycles(
        comparisons=kept.comparisons + own,
        zeros=kept.zeros | by_series("pressure"),
        left_at_zeros=kept.left_at_zeros | by_series("residual"),
        shown=kept.shown + tuple(note["shown"] for note in step.notes if "shown" in note),
        complete=max([kept.complete, *ends, *(taken.series - 1 for taken in own if taken.series % 2)]),
        day=kept.day or step.time[:10],
    )


def _with_particulars(plan: CalibrationPlan, configuration: dict[str, Any]) -> CalibrationPlan:
    """Return the plan with what it leaves out taken from [report], and from a gauge that is read by hand."""
    report, gauge = configuration["campaign"].get("report") or {}, configuration["bench"]["gauge"]
    elsewhere = {
        "laboratory": report.get("laboratory"),
        "calibrated_by": report.get("operator"),
        "unit": gauge.get("unit") if gauge["link"] == "manual" else None,
    }
    return plan.model_copy(
        update={key: text for key, text in elsewhere.items() if text and not getattr(plan, key)}
    )


def _calibration_run(header: Start, step: FinishedStep) -> CalibrationRun:
    place = f"{step.source.file}, line {step.source.line}"
    stored = header["configuration"]
    # For a damaged log, which has its own finding.
    setup = _setup(step) or Note(
        plan=stored["campaign"]["calibration"] or {}, piston=stored["bench"]["piston"]
    )
    plan, taken, kept = validate(CalibrationPlan, setup["plan"], place), _cycles(step), _kept(step)
    plan = _with_particulars(plan, stored)
    planned = plan.point_count * plan.series_count
    shown = taken.shown or [c.reading for c in taken.comparisons]
    digit = last_digit(shown, _DISPLAY_UNITS, _REPLY_PRECISION)
    on_marks = bool(digit) and are_marks(shown, [0.0] * len(shown), digit, plan.point_count)
    missing = f"The calibration is incomplete: it has {len(taken.comparisons)} of its {planned} comparisons."
    resumed = f"It was interrupted. M1 to M{kept.complete}, of {kept.day}, were kept, and the rest taken after that."
    return CalibrationRun(
        gauge=header["instruments"]["gauge"],
        date=step.time[:10],
        comparisons=taken.comparisons,
        plan=plan,
        source=step.source,
        zeros=taken.zeros,
        left_at_zeros=taken.left_at_zeros,
        vacuum=Estimate(*vacuum) if (vacuum := setup.get("vacuum")) else None,
        mode=setup.get("mode", "absolute"),
        of_raw_readings=setup.get("of_raw_readings", False),
        digit=0.0 if on_marks else digit,
        on_marks=on_marks,
        piston=validate(PistonCertificate, setup["piston"], place),
        previous=validate(Calibration, setup["previous"], place) if setup.get("previous") else None,
        older=tuple(validate(Calibration, each, place) for each in setup.get("older", ())),
        simulated=header["simulated"],
        traceability={"Tester": header["instruments"].get("tester", "")},
        remarks=(resumed,) if kept.complete else (),
        warnings=(missing,) if len(taken.comparisons) < planned else (),
    )


def _state(step: FinishedStep) -> str:
    """Only a pass as left has the number 2, which counts where the note of its setup is lost."""
    return _setup(step).get("state", AS_LEFT if step.number == 2 and not _setup(step) else "")


def _with_its_as_found(run: LoggedRun, step: FinishedStep) -> CalibrationRun:
    taken, first = _calibration_run(run.header, step), next(iter(run.of_kind(CALIBRATION)), step)
    if _state(step) == AS_FOUND and step is first and run.of_kind(CALIBRATION):
        warning = (
            "The pass as left was not finished. If the gauge was adjusted, this correction no longer holds."
        )
        return replace(taken, warnings=(*taken.warnings, warning))
    if _state(step) != AS_LEFT:
        return taken
    if first is step:  # the log has lost the first pass
        return replace(taken, plan=taken.plan.model_copy(update={"adjusted": True}))
    return replace(taken, as_found=_calibration_run(run.header, first))


def logged_calibration_run(run: LoggedRun) -> CalibrationRun | None:
    """Return the finished calibration. Its piston is the one logged with it, as the bench may since be replaced."""
    steps = run.of_kind(CALIBRATION)
    as_left = [step for step in steps if _state(step) == AS_LEFT]
    return _with_its_as_found(run, (as_left or steps)[0]) if steps else None


def read_calibration_run(path: Path) -> CalibrationRun:
    """Return the finished calibration in a log, or else the attempt that got furthest.

    An unfinished pass as left counts once it has met every point.
    """
    run = read_finished_steps(path)
    finished, done = logged_calibration_run(run), {step.name for step in run.steps}
    attempts = [
        step for step in reversed(run.broken_off) if step.procedure == CALIBRATION and step.name not in done
    ]
    if finished:
        attempts = [step for step in attempts if _state(step) == AS_LEFT]
    furthest = max(attempts, key=lambda step: len(_cycles(step).comparisons), default=None)
    if furthest and len(_cycles(furthest).comparisons) >= (finished.plan.point_count if finished else 1):
        return _with_its_as_found(run, furthest)
    if finished:
        return finished
    log = path / LOG_NAME if path.is_dir() else path
    raise InputError(f"{log}: holds no comparison of the gauge with the tester")


def _attempts(path: Path, name: str) -> list[FinishedStep]:
    return [step for step in read_finished_steps(path).broken_off if step.name == name and _setup(step)]


def was_adjusted(path: Path, name: str) -> bool:
    """Return whether a broken-off attempt at the step `name` got to the end of the gauge's adjustment."""
    return any(note.get("adjusted") for step in _attempts(path, name) for note in step.notes)


def complete_cycles(path: Path, name: str, plan: CalibrationPlan, piston: PistonCertificate) -> Cycles:
    """Return those of the latest broken-off attempt at the step `name`, if it had this plan and this piston."""
    if not (attempts := _attempts(path, name)):
        return Cycles()
    setup, cycles = _setup(attempts[-1]), _cycles(attempts[-1]).whole()
    as_then = (
        validate(CalibrationPlan, setup["plan"], name),
        validate(PistonCertificate, setup["piston"], name),
    )
    is_intact = (
        len(cycles.comparisons) == plan.point_count * cycles.complete
    )  # a damaged log may have lost some
    return cycles if as_then == (plan, piston) and cycles.complete and is_intact else Cycles()


def with_kept_cycles_told(run: LoggedRun) -> list[Finding]:
    """Return the run's findings, corrected where a broken-off calibration's complete cycles were kept after all."""
    kept = {taken.source.line for step in run.of_kind(CALIBRATION) for taken in _kept(step).comparisons}
    donors = [step for step in run.broken_off if kept & {value.line for value in step.values.values()}]
    failures = [finding for finding in run.findings if finding.code == Code.FAILED_ATTEMPT]
    ends = {next((f for f in failures if f.line > donor.source.line), None) for donor in donors}
    return [
        replace(f, message=f"{f.message} Its complete cycles are kept.", excluded=False) if f in ends else f
        for f in run.findings
    ]


def named_calibration(run: LoggedRun) -> Calibration | None:
    """The earlier calibration that the campaign named, as it was copied into the log."""
    stored = run.header.get("calibration")
    return validate(Calibration, stored, "log.jsonl, line 1: calibration") if stored else None
