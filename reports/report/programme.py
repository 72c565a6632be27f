"""The report of a study at several temperatures: report.html compares them, and links a full report of each."""

from collections.abc import Mapping, Sequence

from virialab.records.provenance import Fingerprint
from virialab.reports import notation
from virialab.reports.plots.deviations import deviation_plots
from virialab.reports.plots.history import history_plots
from virialab.reports.plots.temperatures import temperature_plots
from virialab.reports.report import temperature_tables
from virialab.reports.report.document import numbered_figures, page_of
from virialab.reports.report.subject import Subject


def overview_page(subject: Subject, parts: Mapping[str, Subject], sources: Sequence[Fingerprint]) -> str:
    """Return the page that compares the temperatures. `parts` are those of `Subject.parts`."""
    study, results = subject.study, subject.results
    plots = {plot.title.split()[0]: [plot] for plot in temperature_plots(study, results)}
    coefficients = list(plots)
    plots["literature"] = deviation_plots(study, results)
    plots["history"] = history_plots(subject)
    gases = "–".join(map(notation.formula, study.gases))
    coldest, *_, warmest = (part.kelvin for part in results.parts)
    return page_of(
        "programme.html",
        subject,
        sources,
        title=study.title or f"{gases} from {coldest:.2f} to {warmest:.2f} K",
        parts=parts,
        molecular=temperature_tables.molecular_table(study, results, subject.linear_gas),
        tables={name: temperature_tables.coefficient_table(study, results, name) for name in coefficients},
        figures=numbered_figures(plots, subject.simulated),
    )
