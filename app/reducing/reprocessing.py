"""From a run or a study.toml to results.json and the report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from virialab.analysis.reduction import check_method
from virialab.analysis.results import RESULTS_NAME, Results
from virialab.core.errors import InputError
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.log.file import LOG_NAME
from virialab.records.sources import Sources, named_sources
from virialab.records.study import Study
from virialab.reducing.preparing import (
    as_one,
    corrected_studies,
    corrected_study,
    prepare_study,
    reduce_prepared,
)
from virialab.reducing.results_file import load_results, save_results
from virialab.reducing.what_if import decisions_made
from virialab.reports import REPORT_NAME
from virialab.reports.report.subject import Subject

__all__ = [
    "RESULTS_NAME",
    "analyse_run",
    "check_output_folder",
    "corrected_study",
    "prepare_study",
    "reprocess",
    "write_results",
]

STALE_REPORT = f"The {REPORT_NAME} in this folder is of an earlier reduction, not of these results."


def check_output_folder(out: Path) -> None:
    if (out / LOG_NAME).exists():
        raise InputError(f"{out}: holds a run, which is never overwritten; choose another --out")
    if any(path.is_file() for path in (out, *out.parents)):
        raise InputError(f"{out}: is a file or lies under one; --out needs a folder")


def _outdates_report(results: Results, out: Path) -> bool:
    """Whether `out` holds a report that was made for other results than these."""
    if not (out / REPORT_NAME).exists():
        return False
    try:
        earlier = load_results(out)
    except InputError:
        return True
    return STALE_REPORT in earlier.notes or _shown(earlier) != _shown(results)


def _shown(results: Results) -> object:
    """What a reader would take from a report."""
    findings = [(str(finding), finding.decided) for finding in results.findings]
    return results.method, findings, {place: str(each) for place, each in results.by_place().items()}


def _write(subject: Subject, out: Path, report: bool) -> None:
    """Write results.json, and the report if asked. A report of other results is kept, and a note says so."""
    results = subject.results
    stale = _outdates_report(results, out)
    # The note goes first, so that it stands even if the new report is never finished.
    save_results(results, out / RESULTS_NAME, [STALE_REPORT] if stale else [])
    if report:
        from virialab.reports.report.pages import write_pages  # slow to import

        write_pages(subject, out)
        if stale:
            save_results(results, out / RESULTS_NAME)
    elif stale:
        results.notes.append(STALE_REPORT)


def reduced_subject(
    sources: Sources,
    corrections: Corrections,
    method: str | None = None,
    *,
    strict: bool = False,
    history: bool = False,
    weigh_decisions: bool = False,
) -> Subject:
    """Reduce the sources, and return all that a report is made from. Weighing a decision costs a further reduction."""
    studies = corrected_studies(sources, corrections, history=history and len(named_sources(sources)) == 1)
    study = as_one(studies, strict=strict)
    results = reduce_prepared(study, method, strict=strict)
    made = decisions_made(studies, results) if weigh_decisions else ()
    return replace(Subject.of(study, results, sources, corrections), decisions=tuple(made))


def write_results(
    study: Study,
    results: Results,
    source: Path,
    out: Path,
    *,
    report: bool = True,
    others: Sequence[Path] = (),
    **files: Unpack[CorrectionFiles],
) -> None:
    """Write results.json and the report of a study that was read from `source` and any `others`."""
    _write(Subject.of(study, results, [source, *others], Corrections.of(**files)), out, report)


def reprocess(
    source: Path | str | Sequence[Path | str],
    out: Path | str,
    *,
    method: str | None = None,
    report: bool = True,
    strict: bool = False,
    **files: Unpack[CorrectionFiles],
) -> Results:
    """Reduce a run, a log, a study.toml or a list of them, and write results.json and the report into `out`.

    It takes the corrections that `reduce` does, and changes no source.

    >>> virialab.reprocess("runs/demo-1", "again", method="classic", report=False).method
    'classic'
    """
    corrections = Corrections.of(**files)
    check_method(method)
    check_output_folder(Path(out))
    subject = reduced_subject(
        source, corrections, method, strict=strict, history=report, weigh_decisions=report
    )
    _write(subject, Path(out), report)
    return subject.results


def analyse_run(run: Path | str, *, method: str | None = None, report: bool = True) -> Results:
    """Reduce a run, and write the results into its own folder, as the end of a campaign does.

    >>> virialab.analyse_run("runs/demo-1", report=False).method
    'rigorous'
    """
    subject = reduced_subject(run, Corrections(), method, history=report, weigh_decisions=report)
    _write(subject, Path(run), report)
    return subject.results
