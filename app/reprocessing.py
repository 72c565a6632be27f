"""From a run or a study.toml to results.json and the report."""

from dataclasses import replace
from pathlib import Path

from virialab.analysis.gauge_correction import calibrated
from virialab.analysis.reduction import check_method, reduce
from virialab.analysis.results import Results
from virialab.analysis.screening import screen
from virialab.config.decisions import DECISIONS_NAME
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.log.file import LOG_NAME
from virialab.records.saving import save_json
from virialab.records.sources import load_study, locate
from virialab.records.study import Study
from virialab.reports import REPORT_NAME

RESULTS_NAME = "results.json"


def check_output_folder(out: Path) -> None:
    if (out / LOG_NAME).exists():
        raise InputError(f"{out}: holds a run, which is never overwritten; choose another --out")
    if any(path.is_file() for path in (out, *out.parents)):
        raise InputError(f"{out}: is a file or lies under one; --out needs a folder")


def corrected_study(
    source: Path | str,
    *,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    history: bool = False,
) -> Study:
    """Every readable value at `source`, with the pressures corrected for the gauge."""
    study = load_study(Path(source), Path(decisions) if decisions else None, history=history)
    return calibrated(study, read_calibration(Path(calibration)) if calibration else None)


def prepare_study(
    source: Path | str,
    *,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    strict: bool = False,
    history: bool = False,
) -> Study:
    """The readings at `source`, corrected for the gauge and screened for mistakes. A report uses `history`."""
    study = screen(corrected_study(source, calibration=calibration, decisions=decisions, history=history))
    if strict and (unsettled := [finding for finding in study.findings if not finding.decided]):
        lines = [str(replace(finding, excluded=False)) for finding in unsettled]
        advice = f"Correct the data, or exclude or force the readings in {DECISIONS_NAME}."
        raise InputError("\n".join([f"--strict refuses data with findings ({len(lines)}):", *lines, advice]))
    return study


def write_results(
    study: Study,
    results: Results,
    source: Path,
    out: Path,
    *,
    report: bool = True,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
) -> None:
    """`calibration` and `decisions` are those that `study` was prepared with, for the report to name."""
    (out / REPORT_NAME).unlink(missing_ok=True)  # an earlier report must not pass for that of these results
    save_json(out / RESULTS_NAME, results.as_json())
    if report:
        from virialab.reports.report.document import write_report  # slow to import

        write_report(study, results, locate(source), out, calibration=calibration, decisions=decisions)


def reprocess(
    source: Path | str,
    out: Path | str,
    *,
    method: str | None = None,
    report: bool = True,
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
    strict: bool = False,
) -> Results:
    """Reduce a run folder, a log, a study.toml or its folder into `out`. The source is never changed."""
    source, out = Path(source), Path(out)
    check_method(method)
    check_output_folder(out)
    study = prepare_study(source, calibration=calibration, decisions=decisions, strict=strict, history=report)
    results = reduce(study, method)
    write_results(study, results, source, out, report=report, calibration=calibration, decisions=decisions)
    return results


def analyse_run(run: Path | str, *, method: str | None = None, report: bool = True) -> Results:
    """Reduce a run into its own folder, as the end of a campaign does."""
    study = prepare_study(run, history=report)
    results = reduce(study, method)
    write_results(study, results, Path(run), Path(run), report=report)
    return results
