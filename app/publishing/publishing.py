"""From any mix of sources to what a journal asks for: tables, figures, a preview and a supplement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from virialab.analysis.curves.measured_points import measured_points
from virialab.analysis.results import Results
from virialab.analysis.shifts import Change
from virialab.core.errors import InputError, VirialabError
from virialab.publishing.exporting import export
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.saving import save_bytes
from virialab.records.sources import SOURCES_NAME, STUDY_NAME
from virialab.records.tables.writing import as_csv
from virialab.reducing.preparing import reduce
from virialab.reducing.reprocessing import check_output_folder, reduced_subject
from virialab.reports.paper import documents, points, tables
from virialab.reports.plots.figures import drawn, every_plot
from virialab.reports.plots.style import pdf_bytes
from virialab.reports.report.shift_tables import effect_in_words
from virialab.reports.results_csv import results_table

PREVIEW_NAME, SUPPLEMENT_NAME = "preview.tex", "data"
# In u: how closely the supplement must give the results again.
_REPRODUCED_WITHIN = 0.01
# These tables are written even if they are empty.
_ALWAYS = ("coefficients", "points", "budget")
# They are about the run or the simulator, and no part of a paper.
_NOT_FOR_A_PAPER = ("history", "truth")


@dataclass(frozen=True)
class Publication:
    """The files written, and the results that they give."""

    files: list[Path]
    results: Results
    # What the user stated that the supplement has no place for.
    warnings: tuple[str, ...] = ()


def _contents(paper: tables.Paper) -> dict[str, bytes]:
    measured = measured_points(paper.subject.study)
    every = {
        "samples": tables.samples(paper),
        "coefficients": tables.coefficients(paper),
        "literature": tables.literature(paper),
        "budget": tables.budget(paper),
        "points": points.points_table(paper, measured),
        "stages": points.stages_table(paper, measured),
    }
    written = {name: table for name, table in every.items() if table.plain or name in _ALWAYS}
    contents, figures = {}, {}
    for name, table in written.items():
        contents[f"{name}.tex"] = documents.latex_file(paper, name, table).encode()
        contents[f"{name}.csv"] = as_csv(table.plain, for_programs=True)
    for name, plot in every_plot(paper.subject, without=_NOT_FOR_A_PAPER).items():
        figures[f"{name}.pdf"] = plot
        with drawn(plot, paper.subject.simulated) as figure:
            contents[f"{name}.pdf"] = pdf_bytes(figure)
    return contents | {PREVIEW_NAME: documents.preview(paper, list(written), figures).encode()}


def _refuse_existing(*paths: Path) -> None:
    for path in paths:
        if path.exists():
            raise InputError(f"{path}: exists, and is never overwritten; choose another --out")


def _check_supplement(folder: Path, results: Results) -> None:
    """Raise VirialabError unless the supplement gives these results again."""
    change = Change.between("", results, reduce(folder))
    gaps = (max(abs(shift.in_u), abs(shift.after.u / shift.before.u - 1)) for shift in change.shifts)
    if change.lost or change.gained or max(gaps, default=0.0) > _REPRODUCED_WITHIN:
        raise VirialabError(
            f"{folder}: does not give the same results and uncertainties as its sources, so publish those in its "
            f"place. {effect_in_words(change)}"
        )


def publish(
    source: Path | str | Sequence[Path | str],
    out: Path | str,
    *,
    coverage: int = 1,
    strict: bool = False,
    **files: Unpack[CorrectionFiles],
) -> Publication:
    """Write a paper's tables as LaTeX and CSV, its figures, preview.tex and a supplement into `out`.

    It takes the sources and corrections that `reprocess` does, and reduces them rigorously. `coverage` is the
    factor k, 1 or 2. The supplement is reduced once more, to check it. No file is overwritten.

    >>> published = virialab.publish("runs/demo-1", "submitted", coverage=2)
    >>> "points.csv" in [file.name for file in published.files]
    True
    """
    if coverage not in (1, 2):
        raise InputError(f"--coverage: k is 1 or 2, not {coverage!r}")
    check_output_folder(out := Path(out))
    _refuse_existing(supplement := out / SUPPLEMENT_NAME)
    subject = reduced_subject(source, Corrections.of(**files), strict=strict, weigh_decisions=True)
    if not subject.results.by_place():
        raise InputError(" ".join(["These readings give no result to publish.", *subject.results.notes]))
    paper = tables.Paper(replace(subject, marks_findings=False), int(coverage))
    contents = {out / name: content for name, content in _contents(paper).items()}
    _refuse_existing(*contents)
    exported = export(source, supplement, **files)
    studies = (file.parent for file in exported.files if file.name == STUDY_NAME)
    folders = [folder.relative_to(supplement).as_posix() for folder in studies if folder != supplement]
    if folders:
        contents[supplement / SOURCES_NAME] = "".join(f"{folder}\n" for folder in folders).encode()
    contents[supplement / "README.md"] = documents.supplement_readme(paper, folders).encode()
    contents[supplement / "expected-results.csv"] = as_csv(results_table(subject), for_programs=True)
    for path, content in contents.items():
        save_bytes(path, content)
    _check_supplement(supplement, subject.results)
    return Publication([*contents, *exported.files], subject.results, exported.warnings)
