"""A calibration's effect on a Study: corrected pressures, their shared errors, and findings about its use."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.calibration.uncertainty import correction, errors_in_use
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.core.units import conversion
from virialab.records.calibration import CALIBRATION_NAME, Calibration
from virialab.records.digits import last_digit
from virialab.records.findings import Code, Finding, Source
from virialab.records.study import Series, Setup, Study
from virialab.records.tables.sheet_notes import line_ranges

__all__ = ["calibrated", "correction", "gauge_number", "shared_pressure_errors"]

_CALIBRATION_FILE = Source(CALIBRATION_NAME, 1)
# An uncalibrated gauge's errors at its highest reading, as shares of it: those that grow as p, as p² and as p³.
# The quartz gauge of 1980 needed corrections of 0.5 %.
UNCALIBRATED_ERRORS = (0.01, 0.01, 0.005)


def shared_pressure_errors(study: Study | Setup, pressures: ArrayLike) -> Array:
    """A matrix L, one row a pressure, such that L Lᵀ is the covariance (Pa²) of the errors they share.

    Each column means the same error in every call with the same calibration.
    """
    column = np.asarray(pressures, dtype=float).reshape(-1, 1)
    of_scale = column * study.readings.u_pressure_scale
    if study.calibration is None and (span := study.uncalibrated_span):
        return np.asarray(span * (column / span) ** np.arange(1, 4) * UNCALIBRATED_ERRORS)
    if study.calibration is None:
        return np.asarray(of_scale)
    errors = errors_in_use(study.calibration, pressures)
    return errors if study.calibration.includes_reference else np.hstack([errors, of_scale])


def gauge_number(study: Study, setup: Setup) -> int:
    """The first of the study's setups whose pressures have the same shared errors as those of `setup`."""

    def errors_of(each: Setup) -> object:
        return each.calibration, each.readings.u_pressure_scale, bool(each.uncalibrated_span)

    return [errors_of(each) for each in study.setups].index(errors_of(setup))


def _doubts(study: Study, calibration: Calibration) -> Iterator[tuple[Code, str]]:
    if study.gauge_identity and not calibration.is_of(study.gauge_identity):
        yield (
            Code.CALIBRATION_OF_OTHER_GAUGE,
            f"it is of the gauge {calibration.gauge!r}, but the readings are of {study.gauge_identity!r}",
        )
    if calibration.simulated and not study.simulated:
        yield Code.CALIBRATION_SIMULATED, "it is simulated, but the readings are not"
    if study.measured and calibration.due:
        first, last = study.measured
        made, due = map(datetime.date.fromisoformat, (calibration.date, calibration.due))
        if calibration.is_overdue(last):
            yield Code.CALIBRATION_OVERDUE, f"it was due on {due}, but the measurements went on until {last}"
        elif made - first > due - made:
            yield (
                Code.CALIBRATION_TOO_LATE,
                f"it was made on {made}, longer after the measurements of {first} than it is valid for",
            )
    if calibration.of_raw_readings:
        yield (
            Code.CALIBRATION_WITHOUT_ZERO,
            "it was made without a zero, so it takes off the gauge's zero of that day a second time",
        )
    yield from ((Code.CALIBRATION_WARNING, warning) for warning in calibration.warnings)


def _gauge_readings(study: Study) -> list[tuple[float, Source]]:
    return [reading for series in study.series for reading in series.raw_pressures()]


def _findings(study: Study, calibration: Calibration, place: Source) -> Iterator[Finding]:
    for code, doubt in _doubts(study, calibration):
        yield Finding(*place, f"the gauge's calibration: {doubt}", code=code)
    outside: dict[float, Source] = {}  # both cells share each reading
    for reading, source in _gauge_readings(study):
        if not calibration.covers(reading):
            outside.setdefault(reading, source)
    if outside:
        span = " to ".join(dict.fromkeys(map(calibration.shown, (min(outside), max(outside)))))
        yield Finding(
            *next(iter(outside.values())),
            f"the calibration covers {calibration.range_in_words}; its correction is extrapolated for "
            f"{len(outside)} of the gauge's readings ({span}), of which this is the first",
            code=Code.CALIBRATION_EXTRAPOLATED,
        )


def _overruled_pressures(study: Study, calibration: Calibration) -> Iterator[Finding]:
    """A table may hold a pressure beside its reading, as an export does. One that was edited there is lost."""
    by_file = defaultdict(list)
    for series in study.series:
        for (reading, source), stated in zip(series.raw_pressures(), series.stated_pressures(), strict=True):
            if stated != reading:
                by_file[source.file].append((source.line, reading, stated))
    units = [conversion(study.pressure_unit, "Pa")[0]]
    for file, rows in by_file.items():
        lines, readings, pressures = map(np.array, zip(*rows, strict=True))
        slack = study.readings.u_pressure + (last_digit(pressures, units) + last_digit(readings, units)) / 2
        if found := lines[np.abs(pressures - readings - correction(calibration, readings)) > slack].tolist():
            yield Finding(
                file,
                min(found),
                f"a pressure written here is not used ({line_ranges(found)}): the gauge's reading beside it is, and "
                "gives another under this calibration. To use the pressure, clear the row's gauge readings. If the "
                "readings are right, delete the column of pressures",
                code=Code.PRESSURE_OVERRULED,
            )


def _own_calibration(study: Study) -> tuple[Calibration | None, Source]:
    """The one that the study names or measured, and where findings about it belong."""
    if study.calibration or study.calibration_run is None:
        return study.calibration, _CALIBRATION_FILE
    from virialab.analysis.calibration.evaluation import fit_calibration  # loads scipy

    try:
        return fit_calibration(study.calibration_run), study.calibration_run.source
    except InputError as error:
        raise InputError(
            f"{error}. The run's own calibration is unusable; give one with --calibration"
        ) from None


def _corrected(study: Study, given: Calibration | None) -> Study:
    """A study whose series all have one setup, corrected. Its findings are the new ones alone."""
    chosen, place = (given, _CALIBRATION_FILE) if given else _own_calibration(study)
    raw = _gauge_readings(study)
    if chosen is None:
        stated = study.readings.is_stated("u_pressure_scale")
        accuracy = (
            f"u_pressure_scale = {study.readings.u_pressure_scale:g}"
            if stated
            else f"only {UNCALIBRATED_ERRORS[0]:.0%} in scale and in shape, since no u_pressure_scale is stated"
        )
        message = (
            "there is no calibration, so the gauge's readings are NOT corrected, and are taken as right to "
            f"{accuracy}. Give one with --calibration"
        )
        return replace(
            study,
            uncalibrated_span=0.0 if stated else max((abs(reading) for reading, _ in raw), default=0.0),
            findings=tuple(Finding(*source, message, code=Code.NO_CALIBRATION) for _, source in raw[:1]),
        )
    if chosen.mode != "absolute" and raw:
        raise InputError(
            f"The calibration of {chosen.date} is of gauge pressures, but these readings are absolute."
        )
    if chosen.per_count and raw:
        raise InputError(f"The calibration of {chosen.date} is of counts, but these readings are pressures.")
    readings = [reading for reading, _ in raw]
    pressures = dict(zip(readings, (readings + correction(chosen, readings)).tolist(), strict=True))
    return replace(
        study,
        series=tuple(series.corrected(pressures) for series in study.series),
        calibration=chosen,
        uncalibrated_span=0.0,
        findings=(
            *_findings(study, chosen, place),
            *_overruled_pressures(study, study.calibration or chosen),
        ),
    )


def calibrated(study: Study, calibration: Calibration | None = None) -> Study:
    """The study with each series' gauge readings corrected by its own calibration, or all by `calibration`."""
    findings = []
    if calibration and not _gauge_readings(study):
        message = (
            "the data hold no raw gauge reading, so the calibration corrects none. The pressures are taken as "
            "corrected by it already, and have its uncertainty"
        )
        findings.append(Finding(*_CALIBRATION_FILE, message, code=Code.CALIBRATION_UNUSED))
    groups: dict[Setup | None, list[Series]] = {None: []}
    for series in study.series:
        groups.setdefault(series.setup, []).append(series)
    corrected: dict[Setup | None, Iterator[Series]] = {}
    used: dict[Setup | None, Study] = {}
    for setup, members in groups.items():
        part = _corrected(study.under(setup or study.setup, members), calibration)
        findings += part.findings if members or not study.series else ()
        used[setup], span = part, part.uncalibrated_span
        settled = setup and replace(setup, calibration=part.calibration, uncalibrated_span=span)
        corrected[setup] = iter([replace(each, setup=settled) if setup else each for each in part.series])
    return replace(
        study,
        series=tuple(next(corrected[series.setup]) for series in study.series),
        calibration=used[None].calibration,
        uncalibrated_span=used[None].uncalibrated_span,
        findings=(*study.findings, *(new for new in dict.fromkeys(findings) if new not in study.findings)),
    )
