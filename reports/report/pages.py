"""Writing a report's pages: one for each temperature, and with several, an overview."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from virialab.analysis.results import Results
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.saving import save_bytes
from virialab.records.study import Study
from virialab.reports import REPORT_NAME
from virialab.reports.report.document import report_page
from virialab.reports.report.programme import overview_page
from virialab.reports.report.subject import Subject


def _save(out: Path, suffix: str, page: str) -> None:
    save_bytes(out / REPORT_NAME.replace(".", f"{suffix}."), page.encode("utf-8", errors="replace"))


def write_pages(subject: Subject, out: Path) -> None:
    """Write report.html into `out`, and with several temperatures a report of each beside it."""
    parts, read = subject.parts(), subject.fingerprints()
    for suffix, part in parts.items():
        _save(out, suffix, report_page(part, read))
    if "" not in parts:
        _save(out, "", overview_page(subject, parts, read))


def write_report(
    study: Study,
    results: Results,
    source: Path,
    out: Path,
    *,
    others: Sequence[Path] = (),
    **files: Unpack[CorrectionFiles],
) -> None:
    """Write the report of a study that was read from `source` and any `others`, and corrected by `files`."""
    write_pages(Subject(study, results, source, tuple(others), corrections=Corrections.of(**files)), out)
