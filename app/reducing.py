"""From readings to results, writing nothing."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from virialab.analysis import reduction
from virialab.analysis.gauge_correction import calibrated
from virialab.analysis.helium_calibration import combined, with_own_helium
from virialab.analysis.results import Results
from virialab.analysis.screening import screen
from virialab.analysis.thermometer_correction import with_true_temperatures
from virialab.combining import Sources, decisions_by_source, named_sources
from virialab.config.decisions import DECISIONS_NAME, Decisions
from virialab.config.loading import load
from virialab.config.measured_cells import read_cells
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.cells import doubts_about_cells, with_measured_cells
from virialab.records.findings import Code, Finding
from virialab.records.sources import load_study
from virialab.records.study import Study


def corrected_study(
    source: Study | Path | str,
    *,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    cells: Path | str | None = None,
    thermometer: Path | str | None = None,
    history: bool = False,
) -> Study:
    """Every readable value at `source`, with the pressures corrected for the gauge. `cells` is a cells.json."""
    if isinstance(source, Study):
        study = replace(source, decisions=load(Decisions, Path(decisions))) if decisions else source
    else:
        study = load_study(source, decisions, history=history)
    if thermometer:
        study = with_true_temperatures(
            study, load(ThermometerCorrection, Path(thermometer)), Path(thermometer).name
        )
    if cells:
        study = with_measured_cells(study, read_cells(cells))
    if doubts := [each for each in doubts_about_cells(study) if each not in study.findings]:
        study = replace(study, findings=(*study.findings, *doubts))
    return calibrated(study, read_calibration(calibration) if calibration else None)


def _refuse_unsettled(findings: Iterable[Finding]) -> None:
    if unsettled := [finding for finding in findings if not finding.decided]:
        lines = [str(replace(finding, excluded=False)) for finding in unsettled]
        advice = f"Correct the data, or exclude or force the readings in {DECISIONS_NAME}."
        if any(finding.code in (Code.UNUSED_COLUMN, Code.UNUSED_SHEET) for finding in unsettled):
            advice += " To pass over columns or sheets, give the table `ignore` or `sheet` in study.toml."
        raise InputError("\n".join([f"--strict refuses data with findings ({len(lines)}):", *lines, advice]))


def prepare_study(
    source: Sources,
    *,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    cells: Path | str | None = None,
    thermometer: Path | str | None = None,
    strict: bool = False,
    history: bool = False,
) -> Study:
    """The readings at `source`, corrected for the gauge and screened for mistakes. A report uses `history`.

    A list of sources gives one study, in which each has its own calibration and decisions.
    """
    named = named_sources(source)
    own = (
        decisions_by_source(load(Decisions, Path(decisions)), [*named], decisions)
        if decisions and len(named) > 1
        else {}
    )
    studies = {}
    for name, each in named.items():
        try:
            study = corrected_study(
                each,
                calibration=calibration,
                decisions=decisions,
                cells=cells,
                thermometer=thermometer,
                history=history and len(named) == 1,
            )
            if study.screened and decisions:
                raise InputError(
                    f"{decisions}: cannot be applied to a study that is screened already; load it again"
                )
            reduction.check_size(study)
            studies[name] = with_own_helium(
                study if study.screened else screen(replace(study, decisions=own.get(name, study.decisions)))
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") if len(named) > 1 else error from None
    study = combined(studies) if len(studies) > 1 else studies.popitem()[1]
    if strict:
        _refuse_unsettled(study.findings)
    return study


def reduce_prepared(study: Study, method: str | None, *, strict: bool) -> Results:
    """With `strict`, what only the fit finds is refused too, such as a pure gas that misses its known values."""
    results = reduction.reduce(study, method)
    if strict:
        _refuse_unsettled(results.findings)
    return results


def reduce(
    source: Sources,
    method: str | None = None,
    *,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    cells: Path | str | None = None,
    thermometer: Path | str | None = None,
    strict: bool = False,
) -> Results:
    """Correct, screen and fit a Study, a run's folder, a log, a study.toml, or a list of them as one.

    No file is written or deleted.
    """
    reduction.check_method(method)
    study = prepare_study(
        source,
        calibration=calibration,
        decisions=decisions,
        cells=cells,
        thermometer=thermometer,
        strict=strict,
    )
    return reduce_prepared(study, method, strict=strict)
