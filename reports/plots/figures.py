"""Every figure of a study, for the report or as files."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from matplotlib.figure import Figure

from virialab.reports.plots.context import quadrupole_plots, truth_plots
from virialab.reports.plots.deviations import deviation_plots
from virialab.reports.plots.fits import gauge_plots, mixing_plots, sample_plots
from virialab.reports.plots.history import history_plots
from virialab.reports.plots.kinds import SERIES_PLOTS
from virialab.reports.plots.panels import Plot, write
from virialab.reports.plots.style import PURPLE, styled_figure
from virialab.reports.plots.temperatures import temperature_plots
from virialab.reports.report.subject import Subject


def plots_by_topic(subject: Subject) -> dict[str, list[Plot]]:
    """Every plot, by topic in the report's order. A topic that the data cannot give has no plot."""
    return {
        "gauge": gauge_plots(subject),
        **{each.name: sample_plots(subject, each) for each in SERIES_PLOTS},
        "mixing": mixing_plots(subject),
        "quadrupole": quadrupole_plots(subject),
        "literature": [] if subject.is_part else deviation_plots(subject.study, subject.results),
        "truth": truth_plots(subject),
        "history": history_plots(subject),
    }


def every_plot(subject: Subject, without: Collection[str] = ()) -> dict[str, Plot]:
    """Return each figure of a study once, by the name of its file. `without` names topics to leave out."""
    study, results = subject.study, subject.results
    shared = [*temperature_plots(study, results), *deviation_plots(study, results), *gauge_plots(subject)]
    plots = {plot.name: plot for plot in shared}
    for suffix, part in subject.parts().items():
        where = f", at {part.results.kelvin:.2f} K" if suffix else ""
        for topic, of_topic in plots_by_topic(part).items():
            if topic not in ("gauge", "literature", *without):
                plots |= {plot.name + suffix: replace(plot, title=plot.title + where) for plot in of_topic}
    return plots


@contextmanager
def drawn(plot: Plot, simulated: bool) -> Iterator[Figure]:
    """The plot as a figure, to be saved inside the block. A simulated one is marked, as it may travel alone."""
    width, height = plot.size
    with styled_figure(width, height) as figure:
        plot.draw(figure)
        if simulated:
            write(
                figure,
                width - 0.08,
                height - 0.14,
                "SIMULATED",
                ha="right",
                color=PURPLE,
                fontsize=7,
                weight="bold",
            )
        yield figure
