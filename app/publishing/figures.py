"""A study's figures and results as files, for a paper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from virialab.analysis.reduction import check_method
from virialab.analysis.results import Results
from virialab.core.errors import InputError
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.saving import save_bytes
from virialab.records.sources import Sources
from virialab.reducing.reprocessing import check_output_folder, reduced_subject
from virialab.reports.plots.figures import drawn, every_plot
from virialab.reports.plots.style import pdf_bytes, svg_text, typeset_subscripts
from virialab.reports.results_csv import CSV_NAME, results_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("svg", "pdf")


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
    subject = replace(
        reduced_subject(source, Corrections.of(**files), method, history=True), marks_findings=False
    )
    if on_results:
        on_results(subject.results)
    contents = {CSV_NAME: results_csv(subject, decimal_comma=decimal_comma)}
    for name, plot in every_plot(subject).items():
        with drawn(plot, subject.simulated) as drawing:
            if "svg" in wanted:
                contents[f"{name}.svg"] = svg_text(drawing).encode()
            if "pdf" in wanted:  # last, since it rewrites the figure's subscripts
                contents[f"{name}.pdf"] = pdf_bytes(drawing)
    for name, content in contents.items():
        save_bytes(out / name, content)
    return [out / name for name in contents]


def figure(
    source: Sources, name: str = "isotherms", *, method: str | None = None, **files: Unpack[CorrectionFiles]
) -> "Figure":
    """Return one of the report's figures, which a notebook displays. It is a matplotlib Figure; nothing is written.

    `name` is that of its file, such as "b-eps-12" or "isotherms-303.25K". It takes what `reduce` does.

    >>> virialab.figure("runs/demo-1", "b-eps-12").savefig("line.png")
    """
    check_method(method)
    subject = replace(reduced_subject(source, Corrections.of(**files), method), marks_findings=False)
    plots = every_plot(subject, without=() if name.startswith("history") else ("history",))
    if name not in plots:
        raise InputError(f"there is no figure {name!r}; these readings give {', '.join(plots) or 'none'}")
    with drawn(plots[name], subject.simulated) as drawing:
        vars(drawing)["_repr_svg_"] = svg_text(drawing).__str__  # a notebook then needs no backend
        typeset_subscripts(drawing)
    return drawing
