"""The calibration that a log holds or names."""

from virialab.config.bench import Bench
from virialab.config.loading import validate
from virialab.records.calibration import Calibration, CalibrationRun
from virialab.records.log_steps import LoggedRun


def logged_calibration_run(run: LoggedRun, bench: Bench) -> CalibrationRun | None:
    for step in run.of_kind("calibration"):
        zero = step.overall_mean("zero", "pressure") or 0.0
        pairs = [
            (reading - zero, reference)
            for point in step.points("comparison")
            if (reading := step.mean("comparison", point, "pressure")) is not None
            and (reference := step.mean("comparison", point, "reference")) is not None
        ]
        readings, references = zip(*pairs, strict=True)
        gauge = run.header["instruments"]["gauge"]
        return CalibrationRun(gauge, step.time[:10], readings, references, bench.piston.u_relative)
    return None


def named_calibration(run: LoggedRun) -> Calibration | None:
    stored = run.header.get("calibration")
    return validate(Calibration, stored, "log.jsonl, line 1: calibration") if stored else None
