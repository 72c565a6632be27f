"""From readings to results, writing nothing."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from virialab.analysis import reduction
from virialab.analysis.gauge_correction import calibrated
from virialab.analysis.helium_calibration import combined, with_own_helium
from virialab.analysis.results import Results
from virialab.analysis.screening import screen
from virialab.analysis.thermometer_correction import with_true_temperatures
from virialab.config.decisions import DECISIONS_NAME
from virialab.config.loading import load
from virialab.config.measured_cells import read_cells
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.cells import doubts_about_cells, with_measured_cells
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.findings import Code, Finding
from virialab.records.sources import Sources, load_study, named_sources
from virialab.records.study import Study


@contextmanager
def naming(source: str, among: int) -> Iterator[None]:
    """Put a source's name before any InputError, if there are others."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") if among > 1 else error from None


def _corrected(study: Study, corrections: Corrections, calibration: Path | None) -> Study:
    if file := corrections.thermometer:
        study = with_true_temperatures(study, load(ThermometerCorrection, file), file.name)
    if corrections.cells:
        study = with_measured_cells(study, read_cells(corrections.cells))
    if doubts := [doubt for doubt in doubts_about_cells(study) if doubt not in study.findings]:
        study = replace(study, findings=(*study.findings, *doubts))
    return calibrated(study, read_calibration(calibration) if calibration else None)


def corrected_studies(
    sources: Sources, corrections: Corrections, *, history: bool = False
) -> dict[str, Study]:
    """Read each source whole and apply the corrections. Returns the studies by name, not yet screened."""
    named, studies = named_sources(sources), {}
    calibrations, decisions = (
        corrections.calibration_by_source(named),
        corrections.decisions_by_source([*named]),
    )
    for name, source in named.items():
        with naming(name, len(named)):
            study = (
                source
                if isinstance(source, Study)
                else load_study(source, corrections.decisions, history=history)
            )
            if name in decisions:
                if study.screened:
                    raise InputError(
                        f"{corrections.decisions}: cannot be applied to a study that is screened already; load it again"
                    )
                study = replace(study, decisions=decisions[name])
            studies[name] = _corrected(study, corrections, calibrations[name])
    return studies


def screened_studies(
    sources: Sources, corrections: Corrections, *, history: bool = False
) -> dict[str, Study]:
    """Read, correct and screen each source on its own. Returns the studies by name."""
    studies = corrected_studies(sources, corrections, history=history)
    for name, study in studies.items():
        with naming(name, len(studies)):
            reduction.check_size(study)
            studies[name] = with_own_helium(study if study.screened else screen(study))
    return studies


def _refuse_unsettled(findings: Iterable[Finding]) -> None:
    if unsettled := [finding for finding in findings if not finding.decided]:
        lines = [str(replace(finding, excluded=False)) for finding in unsettled]
        advice = f"Correct the data, or exclude or force the readings in {DECISIONS_NAME}."
        if any(finding.code in (Code.UNUSED_COLUMN, Code.UNUSED_SHEET) for finding in unsettled):
            advice += " To pass over columns or sheets, give the table `ignore` or `sheet` in study.toml."
        raise InputError("\n".join([f"--strict refuses data with findings ({len(lines)}):", *lines, advice]))


def prepared(
    sources: Sources, corrections: Corrections, *, strict: bool = False, history: bool = False
) -> Study:
    """Return the sources as one study that is ready to reduce. `history` keeps a lone log's traces for a report."""
    studies = screened_studies(sources, corrections, history=history and len(named_sources(sources)) == 1)
    study = combined(studies) if len(studies) > 1 else studies.popitem()[1]
    if strict:
        _refuse_unsettled(study.findings)
    return study


def reduce_prepared(study: Study, method: str | None, *, strict: bool) -> Results:
    """Fit a prepared study. `strict` refuses the fit's findings, such as a pure gas that misses its known values."""
    results = reduction.reduce(study, method)
    if strict:
        _refuse_unsettled(results.findings)
    return results


def corrected_study(
    source: Study | Path | str, *, history: bool = False, **files: Unpack[CorrectionFiles]
) -> Study:
    """Return every readable value of one source, corrected but not screened."""
    [study] = corrected_studies(source, Corrections.of(**files), history=history).values()
    return study


def prepare_study(
    source: Sources, *, strict: bool = False, history: bool = False, **files: Unpack[CorrectionFiles]
) -> Study:
    """Return one source or a list of them as one study, corrected and screened for mistakes."""
    return prepared(source, Corrections.of(**files), strict=strict, history=history)


def reduce(
    source: Sources, method: str | None = None, *, strict: bool = False, **files: Unpack[CorrectionFiles]
) -> Results:
    """Correct, screen and fit a Study, a run's folder, a log, a study.toml, or a list of them as one.

    `calibration`, `cells`, `thermometer` and `decisions` name files that correct the readings. `strict` refuses
    data with findings that no decision settles. No file is written or deleted.

    >>> argon = virialab.reduce("runs/demo-1").samples["Ar"]
    >>> print(f"{argon['A_eps']:.2f}", argon["A_eps"].unit)
    4.14 cm3/mol
    >>> virialab.reduce(["runs/may", "runs/june"], calibration={"june": "gauge/calibration.json"})  # doctest: +SKIP
    """
    reduction.check_method(method)
    return reduce_prepared(prepare_study(source, strict=strict, **files), method, strict=strict)
