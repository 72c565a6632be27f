"""The report of a study at several temperatures: report.html compares them, and links a full report of each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from virialab.analysis.results import Results, covariance_section
from virialab.records.provenance import Fingerprint
from virialab.records.temperatures import by_temperature
from virialab.reports import notation
from virialab.reports.plots.temperatures import temperature_plots
from virialab.reports.report import temperature_tables
from virialab.reports.report.document import numbered_figures, page_of, report_page
from virialab.reports.report.subject import Subject


def _alone(whole: Results, index: int) -> Results:
    """One temperature's results, with what the whole holds for it."""
    part = whole.temperatures[index]
    extras = dict(part.extras)
    if stored := whole.extras.get("covariance"):
        rows = [row for row, place in enumerate(stored["quantities"]) if place[:2] == ["temperatures", index]]
        extras["covariance"] = covariance_section(
            part.by_place(), np.asarray(stored["matrix"])[np.ix_(rows, rows)]
        )
    return replace(
        part, findings=whole.findings, tables=whole.tables, notes=whole.notes + part.notes, extras=extras
    )


def part_subjects(subject: Subject) -> dict[str, Subject]:
    """One for each temperature, by a name that suits a file, such as "303.25K"."""
    return {
        f"{study.temperature.value:.2f}K": replace(
            subject, study=study, results=_alone(subject.results, index), is_part=True
        )
        for index, study in enumerate(by_temperature(subject.study))
    }


def programme_pages(subject: Subject, sources: Sequence[Fingerprint]) -> Iterator[tuple[str, str]]:
    """The suffix of each page's name, and its HTML. The overview, whose suffix is empty, comes last."""
    study, results, parts = subject.study, subject.results, part_subjects(subject)
    for name, part in parts.items():
        yield f"-{name}", report_page(part, sources)
    plots = {plot.title.split()[0]: [plot] for plot in temperature_plots(study, results)}
    gases = "–".join(map(notation.formula, study.gases))
    coldest, *_, warmest = (part.kelvin for part in results.temperatures)
    page = page_of(
        "programme.html",
        subject,
        sources,
        title=study.title or f"{gases} from {coldest:.2f} to {warmest:.2f} K",
        parts=parts,
        molecular=temperature_tables.molecular_table(study, results, subject.linear_gas),
        tables={name: temperature_tables.coefficient_table(study, results, name) for name in plots},
        figures=numbered_figures(plots, subject.simulated),
    )
    yield "", page
