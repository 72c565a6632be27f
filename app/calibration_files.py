"""The files that a calibration leaves, and a campaign's issuing of them as soon as the readings are in."""

from pathlib import Path

import numpy as np

from virialab.analysis.calibration.series import observe
from virialab.core.errors import VirialabError
from virialab.core.units import from_si
from virialab.procedures.engine.recorder import Recorder
from virialab.records.calibration import CALIBRATION_NAME, Calibration, CalibrationRun
from virialab.records.log.calibration import read_calibration_run
from virialab.records.log.file import Record
from virialab.records.log.progress import Progress
from virialab.records.saving import save_bytes, save_json
from virialab.records.tables.writing import Sheet, Value, as_csv

CERTIFICATE_NAME, POINTS_NAME = "certificate.html", "calibration-points.csv"


def write_points(run: CalibrationRun, out: Path) -> Path:
    """The raw readings and their references, as a table that `virialab calibrate` reads."""
    seen, unit = observe(run), run.plan.unit or "kPa"
    spreads = np.linalg.norm([0 * seen.references, *seen.reference_effects.values()], axis=0)

    def row(series: int, pressures: tuple[float, ...], load: tuple[str, ...] = ()) -> list[Value]:
        return [run.gauge, f"M{series}", *(from_si(p, unit, "Pa") for p in pressures), " + ".join(load)]

    rows = [row(series, (zero, 0.0, 0.0)) for series, zero in run.zeros.items()]
    for taken, reference, u in zip(run.comparisons, seen.references, spreads, strict=True):
        rows.append(row(taken.series, (taken.reading, reference, u), taken.load))
    titles = [
        "gauge",
        "series",
        *(f"{name}_{unit}" for name in ("reading", "reference", "u_reference")),
        "load",
    ]
    save_bytes(out / POINTS_NAME, as_csv(Sheet(titles, rows)))
    return out / POINTS_NAME


def write_calibration(run: CalibrationRun, out: Path, *, certificate: bool = True) -> Calibration:
    from virialab.analysis.calibration.budget import certify  # slow to import

    calibration = certify(run)
    if run.piston:
        write_points(run, out)
    save_json(out / CALIBRATION_NAME, calibration.model_dump(mode="json"))
    if certificate:
        from virialab.reports.certificate.document import certificate_page  # slow to import

        save_bytes(out / CERTIFICATE_NAME, certificate_page(calibration).encode("utf-8", "replace"))
    return calibration


class Certifier:
    """Watches a run, so that a bad gauge is known before weeks are spent measuring with it."""

    def __init__(self, run: Path, certificate: bool) -> None:
        self._run, self._certificate = run, certificate
        self.recorder: Recorder | None = None

    def __call__(self, record: Record, progress: Progress) -> None:
        if record["kind"] == "step" and (record["procedure"], record["status"]) == ("calibration", "done"):
            self.issue(progress)

    def issue(self, progress: Progress) -> None:
        """Write the files of a finished calibration, unless they are there. A failure does not stop the run."""
        finished = any(step.startswith("calibration") for step in progress.done)
        if not finished or (self._run / CALIBRATION_NAME).exists():
            return
        try:
            issued = write_calibration(
                read_calibration_run(self._run), self._run, certificate=self._certificate
            )
            warnings = [*issued.warnings, *["The gauge fails its tolerance."] * (issued.passed is False)]
        except VirialabError as error:
            warnings = [f"The calibration's files were not written. {error}"]
        for warning in warnings:
            if self.recorder:
                self.recorder.event("warning", warning)
