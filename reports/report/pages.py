"""Writing a report's pages: one for each temperature, and with several, an overview."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Unpack

from virialab.analysis.results import Results
from virialab.core.errors import VirialabError
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.saving import save_bytes
from virialab.records.study import Study
from virialab.reports import REPORT_NAME
from virialab.reports.report.document import report_page
from virialab.reports.report.programme import overview_page
from virialab.reports.report.subject import Subject

# Every temperature's page has it, in every release.
_LINK_TO_OVERVIEW = b'<a href="report.html">several temperatures</a>'


def _save(out: Path, suffix: str, page: str) -> None:
    save_bytes(out / REPORT_NAME.replace(".", f"{suffix}."), page.encode("utf-8", errors="replace"))


def _remove_stale_pages(out: Path, suffixes: Collection[str]) -> None:
    """Delete the pages of temperatures that an earlier report had. A file that is not such a page stays."""
    for path in out.glob("report-*K.html"):
        suffix = path.stem.removeprefix("report")
        if suffix not in suffixes and re.fullmatch(r"-\d+\.\d\dK", suffix) and path.is_file():
            try:
                if _LINK_TO_OVERVIEW in path.read_bytes():
                    path.unlink()
            except OSError as error:
                raise VirialabError(
                    f"{path}: is of an earlier report, and cannot be removed: {error.strerror}"
                ) from None


def write_pages(subject: Subject, out: Path) -> None:
    """Write report.html into `out`, and with several temperatures a report of each beside it."""
    parts, read = subject.parts(), subject.fingerprints()
    for suffix, part in parts.items():
        _save(out, suffix, report_page(part, read))
    if "" not in parts:
        _save(out, "", overview_page(subject, parts, read))
    _remove_stale_pages(out, parts)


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
