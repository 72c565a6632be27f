"""From a run or a study.toml to results.json and the report."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from virialab.analysis.reduction import check_method, reduce
from virialab.analysis.results import RESULTS_NAME, Results
from virialab.core.errors import InputError
from virialab.records.log.file import LOG_NAME
from virialab.records.sources import locate
from virialab.records.study import Study
from virialab.reducing import corrected_study, prepare_study, reduce_prepared
from virialab.reports import REPORT_NAME
from virialab.results_file import load_results, save_results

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


def write_results(
    study: Study,
    results: Results,
    source: Path,
    out: Path,
    *,
    report: bool = True,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    thermometer: Path | str | None = None,
    others: Sequence[Path] = (),
) -> None:
    """Write results.json, and the report if asked. A report of other results is kept, and a note says so.

    `calibration`, `decisions`, `thermometer` and the `others` merged with `source` are for the report to name.
    """
    stale = _outdates_report(results, out)
    # The note goes first, so that it stands even if the new report is never finished.
    save_results(results, out / RESULTS_NAME, [STALE_REPORT] * stale)
    if report:
        from virialab.reports.report.document import write_report  # slow to import

        write_report(
            study,
            results,
            locate(source),
            out,
            calibration=calibration,
            decisions=decisions,
            thermometer=thermometer,
            others=[locate(each) for each in others],
        )
        if stale:
            save_results(results, out / RESULTS_NAME)
    elif stale:
        results.notes.append(STALE_REPORT)


def reprocess(
    source: Path | str | Sequence[Path | str],
    out: Path | str,
    *,
    method: str | None = None,
    report: bool = True,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    cells: Path | str | None = None,
    thermometer: Path | str | None = None,
    strict: bool = False,
) -> Results:
    """Reduce a run folder, a log, a study.toml or its folder into `out`; or a list of them, as one.

    No source is changed.
    """
    sources, out = (
        [Path(each) for each in ([source] if isinstance(source, str | PathLike) else source)],
        Path(out),
    )
    check_method(method)
    check_output_folder(out)
    study = prepare_study(
        sources,
        calibration=calibration,
        decisions=decisions,
        cells=cells,
        thermometer=thermometer,
        strict=strict,
        history=report,
    )
    results = reduce_prepared(study, method, strict=strict)
    write_results(
        study,
        results,
        sources[0],
        out,
        report=report,
        calibration=calibration,
        decisions=decisions,
        thermometer=thermometer,
        others=sources[1:],
    )
    return results


def analyse_run(run: Path | str, *, method: str | None = None, report: bool = True) -> Results:
    """Reduce a run into its own folder, as the end of a campaign does. `virialab.reduce` writes nothing."""
    study = prepare_study(run, history=report)
    results = reduce(study, method)
    write_results(study, results, Path(run), Path(run), report=report)
    return results
