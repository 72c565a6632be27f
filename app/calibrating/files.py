"""The files that a calibration leaves, and a campaign's issuing of them as soon as the readings are in."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from virialab.analysis.calibration.series import observe
from virialab.core.errors import VirialabError
from virialab.core.system import as_argument
from virialab.core.table import Cell, Column, Table
from virialab.core.units import ZERO_CELSIUS, from_si
from virialab.procedures.engine.recorder import Recorder
from virialab.records.calibration import CALIBRATION_NAME, DIGITAL_NAME, Calibration, read_calibration
from virialab.records.calibration_run import CalibrationRun, Comparison
from virialab.records.log.calibration import CALIBRATION, read_calibration_run
from virialab.records.log.file import Record
from virialab.records.log.progress import Progress
from virialab.records.saving import save_bytes, save_json
from virialab.records.tables.writing import TableValue, as_csv
from virialab.terminal.screen import say, wait_until_shown

CERTIFICATE_NAME, POINTS_NAME = "certificate.html", "calibration-points.csv"
_LONGEST_DRAWING = 60.0


def _tester_cells(run: CalibrationRun, taken: Comparison) -> dict[str, TableValue]:
    assert run.piston is not None
    read, in_air = taken.conditions, run.piston.mode == "gauge"
    named = " + ".join(taken.load) or run.piston.tare.name  # a blank would mean a zero
    above = (
        {"barometer_Pa": read.barometer, "humidity": read.humidity}
        if in_air
        else {"bell_jar_Pa": read.bell_jar}
    )
    return {
        "load": named if taken.total_mass is None else "",
        "total_mass_kg": round(sum(mass for mass, _ in run.piston.pieces(taken.weight)), 10),
        "piston_temperature_degC": round(read.piston_temperature - ZERO_CELSIUS, 9),
        "room_temperature_degC": round(read.room_temperature - ZERO_CELSIUS, 9),
        **above,
    }


def _point_rows(run: CalibrationRun, state: str) -> list[dict[str, TableValue]]:
    """Return the cells of each zero and comparison, by title."""
    seen, unit, at_zero = observe(run), run.plan.unit or "kPa", run.at_zero
    spreads = np.linalg.norm([0 * seen.references, *seen.reference_effects.values()], axis=0)
    in_mode = f"{unit}(g)" if run.mode == "gauge" else unit

    def row(series: int, *pressures: float) -> dict[str, TableValue]:
        titles = (f"reading_{in_mode}", f"reference_{in_mode}", f"u_reference_{unit}")
        numbers = {title: from_si(p, unit, "Pa") for title, p in zip(titles, pressures, strict=True)}
        if run.per_count:
            numbers = {"reading_counts": round(pressures[0] / run.per_count, 6)} | numbers
            del numbers[titles[0]]
        return {
            "gauge": run.gauge,
            **({"state": state} if state else {}),
            "series": f"M{series}" if series else "",
            **numbers,
        }

    def vacuum(series: int) -> dict[str, TableValue]:
        if at_zero is None or at_zero.origin == "assumed":
            return {}
        measured = run.left_at_zeros if at_zero.origin == "measured" else {}
        return {"at_zero_Pa": measured.get(series, at_zero.value), "u_at_zero_Pa": at_zero.u}

    zeros = [row(series, zero, 0.0, 0.0) | vacuum(series) for series, zero in run.zeros.items()]
    loaded = [
        row(taken.series, taken.reading, reference, u) | (_tester_cells(run, taken) if run.piston else {})
        for taken, reference, u in zip(run.comparisons, seen.references, spreads, strict=True)
    ]
    common: dict[str, TableValue] = {"resolution_Pa": run.resolution} if run.resolution else {}
    common |= {"simulated": "yes"} if run.simulated else {}
    return [cells | common for cells in (*zeros, *loaded)]


def write_points(run: CalibrationRun, out: Path) -> Path:
    """The raw readings, their references and the piston's loads, as a table that `virialab calibrate` reads."""
    written = [cells for state, taken in run.states.items() for cells in _point_rows(taken, state)]
    titles = list(dict.fromkeys(title for cells in (written[-1], *written) for title in cells))
    titles.sort(key=("resolution_Pa", "simulated").__contains__)
    rows: list[list[Cell]] = [[cells.get(title) for title in titles] for cells in written]
    save_bytes(out / POINTS_NAME, as_csv(Table([*map(Column, titles)], rows)))
    return out / POINTS_NAME


def write_calibration(run: CalibrationRun, out: Path, *, certificate: bool = True) -> Calibration:
    from virialab.analysis.calibration.budget import certify  # slow to import

    calibration = certify(run)
    if run.piston and run.source.file != POINTS_NAME:  # which may be the very file
        write_points(run, out)
    save_json(out / CALIBRATION_NAME, calibration.model_dump(mode="json"))
    _write_digital(calibration, out)
    if certificate:
        _write_certificate(calibration, out)
    return calibration


def _write_digital(calibration: Calibration, out: Path) -> None:
    from virialab.reports.digital_certificate import certificate_xml

    save_bytes(out / DIGITAL_NAME, certificate_xml(calibration))


def _write_certificate(calibration: Calibration, out: Path) -> None:
    from virialab.reports.certificate.document import certificate_page  # slow to import

    save_bytes(out / CERTIFICATE_NAME, certificate_page(calibration).encode("utf-8", "replace"))


class Certifier:
    """Watches a run, so that a bad gauge is known before weeks are spent measuring with it.

    No failure of its own stops the run, and the certificate is drawn beside the work.
    """

    def __init__(self, run: Path, certificate: bool) -> None:
        self._run, self._certificate = run.absolute(), certificate
        self.recorder: Recorder | None = None
        self._drawing: threading.Thread | None = None

    def __call__(self, record: Record, progress: Progress) -> None:
        if record["kind"] == "step" and (record["procedure"], record["status"]) == (CALIBRATION, "done"):
            self.issue(progress)

    def issue(self, progress: Progress) -> None:
        """Write whichever files of a finished calibration are missing. Those that exist are left alone."""
        passes = [step for step, kind in progress.kinds.items() if kind == CALIBRATION]
        if not any(step in progress.done for step in passes) or any(map(progress.is_left, passes)):
            return
        with self._outliving(CALIBRATION_NAME):
            if self._lacks(CALIBRATION_NAME):
                self._certify()
        with self._outliving(DIGITAL_NAME):
            if self._lacks(DIGITAL_NAME) and not self._lacks(CALIBRATION_NAME):
                _write_digital(read_calibration(self._run / CALIBRATION_NAME), self._run)
        with self._outliving(POINTS_NAME):
            if self._lacks(POINTS_NAME):
                write_points(read_calibration_run(self._run), self._run)
        if self._certificate and self._lacks(CERTIFICATE_NAME) and not self._lacks(CALIBRATION_NAME):
            self._drawing = threading.Thread(target=self._draw, name="virialab certificate", daemon=True)
            self._drawing.start()

    def finish(self, progress: Progress | None = None) -> None:
        """Once the log is closed, wait for the certificate. With `progress`, write what is still missing."""
        self.recorder = None
        if self._has_drawn() and progress:
            self.issue(progress)
            self._has_drawn()
        wait_until_shown()

    def _has_drawn(self) -> bool:
        if self._drawing:
            self._drawing.join(_LONGEST_DRAWING)
            if self._drawing.is_alive():
                self._warn_of(CERTIFICATE_NAME, "Drawing it takes too long.")
                return False
        return True

    def _lacks(self, name: str) -> bool:
        return not (self._run / name).is_file() or not (self._run / name).stat().st_size

    def _certify(self) -> None:
        from virialab.analysis.calibration.budget import certify  # slow to import

        issued = certify(read_calibration_run(self._run))
        save_json(self._run / CALIBRATION_NAME, issued.model_dump(mode="json"))
        for warning in [*issued.warnings, *["The gauge fails its tolerance."] * (issued.passed is False)]:
            self._warn(warning)

    def _draw(self) -> None:
        with self._outliving(CERTIFICATE_NAME):
            _write_certificate(read_calibration(self._run / CALIBRATION_NAME), self._run)

    @contextmanager
    def _outliving(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._warn_of(name, str(error) if isinstance(error, VirialabError) else f"{error!r}.")

    def _warn_of(self, name: str, cause: str) -> None:
        self._warn(f"{name} was not written. {cause} `virialab resume {as_argument(self._run)}` tries again.")

    def _warn(self, message: str) -> None:
        (self.recorder.warn if self.recorder else say)(message)
