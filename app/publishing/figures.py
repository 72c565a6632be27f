"""A study's figures and results as files, for a paper."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Unpack

from virialab.analysis.reduction import check_method, reduce
from virialab.analysis.results import Results
from virialab.core.errors import InputError
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.saving import save_bytes
from virialab.reducing.preparing import prepared
from virialab.reducing.reprocessing import check_output_folder
from virialab.reports.plots.figures import drawn, plots_by_topic
from virialab.reports.plots.fits import gauge_plots
from virialab.reports.plots.panels import Plot
from virialab.reports.plots.style import pdf_bytes, svg_text
from virialab.reports.plots.temperatures import temperature_plots
from virialab.reports.report.subject import Subject
from virialab.reports.results_csv import CSV_NAME, results_csv

FORMATS = ("svg", "pdf")


def _plots(subject: Subject) -> Iterator[tuple[str, list[Plot]]]:
    """Yield the plots, each topic's with the end of its files' names."""
    yield "", temperature_plots(subject.study, subject.results)
    yield "", gauge_plots(subject)  # which all temperatures share
    for suffix, part in subject.parts().items():
        yield from ((suffix, plots) for topic, plots in plots_by_topic(part).items() if topic != "gauge")


def save_figures(
    source: Path | str | Sequence[Path | str],
    out: Path | str,
    *,
    formats: Sequence[str] = ("svg",),
    method: str | None = None,
    decimal_comma: bool = False,
    on_results: Callable[[Results], object] | None = None,
    **files: Unpack[CorrectionFiles],
) -> list[Path]:
    """Write the report's figures, and results.csv, into `out`. Returns the files; no source is changed.

    It takes the sources and corrections that `reprocess` does. `on_results` is given the results, with their
    findings, before anything is drawn.

    >>> virialab.save_figures("runs/demo-1", "figures", formats=["pdf", "png"])
    """
    out, wanted = Path(out), [name.lower() for name in formats]
    if unknown := [name for name in wanted if name not in FORMATS]:
        raise InputError(f"--format: {unknown[0]!r} is not one of {', '.join(FORMATS)}")
    check_method(method)
    check_output_folder(out)
    corrections = Corrections.of(**files)
    study = prepared(source, corrections, history=True)
    subject = Subject.of(study, reduce(study, method), source, corrections)
    if on_results:
        on_results(subject.results)
    contents = {CSV_NAME: results_csv(subject, decimal_comma=decimal_comma)}
    for suffix, plots in _plots(subject):
        for plot in plots:
            with drawn(plot, subject.simulated) as figure:
                if "svg" in wanted:
                    contents[f"{plot.name}{suffix}.svg"] = svg_text(figure).encode()
                if "pdf" in wanted:  # last, since it rewrites the figure's subscripts
                    contents[f"{plot.name}{suffix}.pdf"] = pdf_bytes(figure)
    for name, content in contents.items():
        save_bytes(out / name, content)
    return [out / name for name in contents]
